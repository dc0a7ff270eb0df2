"""The LV2 and the VST3 in a headless Ardour 7, which is too large to ask of everyone who runs the tests.

With Debian 12's `ardour` installed: make test ARGS=tests/plugin/try_ardour.py
About one run in six finds no ports: headless, Ardour sometimes registers none, also with no plug-in.
"""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.rigs.hosts import BUNDLES
from tests.rigs.jack import Interface, jack_server, running
from tests.rigs.live_hosts import FULL_BEND, PIPES, SINE_PROGRAM, assert_a_bent_sine, heard_partials_db, wire

ARDOUR_SCRIPT = """
assert(AudioEngine:set_backend("JACK", "ardour", ""))
create_session("song", "song", 48000)
local function count(kind, n) return ARDOUR.ChanCount(ARDOUR.DataType(kind), n) end
local track = Session:new_midi_track(count("midi", 1), count("audio", 2), false, ARDOUR.PluginInfo(), nil, nil, 1,
    "violin", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
track:input():add_port("", nil, ARDOUR.DataType("audio"))
local plugin = ARDOUR.LuaAPI.new_plugin(Session, "rtsynth", ARDOUR.PluginType[os.getenv("FORMAT")], "")
assert(track:add_processor_by_index(plugin, 0, nil, true) == 0)
track:monitoring_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
print("ready") io.flush()
local program = io.read()
local loaded = plugin:to_insert():plugin(0)
if program ~= "" then assert(loaded:load_preset(loaded:preset_by_label(program))) end
print("ready") io.flush() io.read()
Session:save_state("", false, false, false, false, false)
track, plugin, loaded = nil, nil, nil
collectgarbage()
close_session()
load_session("song", "song")
print("ready") io.flush() io.read()
close_session()
"""
ARDOUR = Path("/usr/lib/ardour7")
PORTS = [f"violin/{port} 1" for port in ("audio_in", "audio_out", "midi_in")]


@pytest.mark.parametrize("kind", ["lv2", "vst3"])
def test_in_ardour_it_plays_obeys_pedals_and_reopens_the_same(kind, new_computer):
    home = new_computer()
    (home / f".{kind}").mkdir()
    bundle = shutil.copytree(BUNDLES / f"rtsynth.{kind}", home / f".{kind}" / f"rtsynth.{kind}")
    (home / "script.lua").write_text(ARDOUR_SCRIPT)
    with jack_server() as server, Interface(server) as interface:
        environment = server.environment | {"FORMAT": kind.upper(), "XDG_CACHE_HOME": str(home)}
        if kind == "vst3":
            scanning = environment | {"LD_LIBRARY_PATH": str(ARDOUR)}
            subprocess.run([ARDOUR / "ardour-vst3-scanner", bundle], env=scanning, check=True)
        with running(["ardour7-lua", "script.lua"], cwd=home, env=environment, **PIPES) as ardour:
            assert "ready\n" in ardour.stdout
            wire(interface, *PORTS)
            assert heard_partials_db(interface)[4] > -30, "the erhu has partials that the input lacks"
            # Ardour 7 gives a VST3 every program change as the first, so there the program comes from its menu.
            interface.send(FULL_BEND, *[SINE_PROGRAM] * (kind == "lv2"))
            _go_on(ardour, "9 sine" * (kind == "vst3"))
            assert_a_bent_sine(interface)
            _go_on(ardour)
            wire(interface, *PORTS)
            assert_a_bent_sine(interface)
            ardour.communicate("\n", timeout=60)
            assert ardour.returncode == 0


def _go_on(ardour, line=""):
    print(line, file=ardour.stdin, flush=True)
    assert "ready\n" in ardour.stdout
