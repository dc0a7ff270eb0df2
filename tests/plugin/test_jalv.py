"""The LV2 in jalv, live on a private JACK server."""

import os
import shutil

import pytest

from rtsynth.daw.lv2_menu import PLUGIN_URI
from rtsynth.daw.shelf import SLOTS
from tests.rigs.hosts import BUNDLES, needs_plugin
from tests.rigs.jack import Interface, jack_server, running, wait_until
from tests.rigs.live_hosts import FULL_BEND, PIPES, SINE_PROGRAM, assert_a_bent_sine, heard_partials_db, wire
from tests.rigs.sound import preset_file

pytestmark = [needs_plugin, pytest.mark.posix("JACK")]


@pytest.mark.skipif(not (shutil.which("jalv") and shutil.which("jackd")), reason="needs jalv and jackd")
def test_it_plays_live_in_jalv_on_a_preset_chosen_by_name_and_obeys_pedals(cli, new_computer, tmp_path):
    home = new_computer()
    assert cli("plugin", "add", preset_file(tmp_path, (0, -120, -10), "hollow 胡")).status == 0
    with jack_server() as server, Interface(server) as interface:
        environment = server.environment | {"LV2_PATH": os.pathsep.join([str(BUNDLES), str(home / ".lv2")])}
        with running(["jalv", "-x", "-n", "jalv", PLUGIN_URI], env=environment, **PIPES) as jalv:
            jalv.stdin.write(f"presets\npreset {PLUGIN_URI}#yours-{SLOTS[0].number}\n")
            jalv.stdin.flush()
            wire(interface, "lv2_audio_in_1", "lv2_audio_out_1", "lv2_events_in")
            wait_until(lambda: heard_partials_db(interface)[1] < -50, "the preset", 30)
            assert heard_partials_db(interface)[2] == pytest.approx(-10, abs=1)
            interface.send(FULL_BEND, SINE_PROGRAM)
            assert_a_bent_sine(interface)
            assert "hollow 胡" in jalv.communicate(timeout=30)[0]
