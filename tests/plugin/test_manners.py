"""Bypass, reset, the tail, switching without clicks, and the audio thread's rules."""

import gc
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from native.parameters import PARAMETERS
from rtsynth.engine.sources import SOURCES
from tests.rigs.hosts import (
    BUILT,
    BUNDLES,
    assert_same,
    each_format,
    engine,
    host,
    in_pedalboard,
    needs_plugin,
    playing,
)
from tests.rigs.sound import RATE_HZ, cents, click_db, db, level_db, part, quiet, tone

pytestmark = needs_plugin
PLAYING = playing()
CLICK_DB = -60


@each_format
def test_bypass_is_both_inputs_exactly_and_ends_in_the_middle_of_the_note(kind):
    plugin, (first, second) = host(kind, bypass=1, reverb=0.5), np.split(PLAYING, 2)
    assert np.array_equal(plugin.play(first, -first), np.column_stack([first, -first]))
    plugin.set(bypass=0)
    assert_same(part(plugin.play(second), 0.03), part(engine(reverb=0.5).process(PLAYING), 0.33))


@each_format
def test_a_reset_forgets_the_sound_and_keeps_the_settings(kind):
    plugin = host(kind, reverb=1, preset="oboe", source="viola")
    first = plugin.play(PLAYING)
    plugin.reset()
    assert np.array_equal(plugin.play(PLAYING), first)
    plugin.reset()
    assert np.abs(plugin.play(quiet(0.1))).max() < 1e-9 < first.max()


def test_the_room_rings_in_stereo_for_no_longer_than_the_declared_tail():
    plugin = host("vst3", reverb=1, volume=12)
    plugin.play(PLAYING)
    tail = plugin.play(quiet(plugin.plugin.tail_seconds + 0.1))
    assert level_db(part(tail, 0.3, 0.4) @ [1, -1]) > -40
    assert db(np.abs(part(tail, plugin.plugin.tail_seconds)).max()) < -110


@pytest.mark.parametrize(
    ("symbol", "values"),
    [
        ("bypass", (1, 0, 1)),
        ("input", ("right", "both", "left")),
        ("source", ("cello", "bass", "erhu", "voice", "viola", "ensemble", "violin")),
        ("voices", (2, 4, 1, 3)),
    ],
)
@pytest.mark.parametrize("apart_s", [0.005, 0.3])
def test_switching_in_the_middle_of_a_note_neither_clicks_nor_drops_it(symbol, values, apart_s):
    plugin, note = host("clap", preset="sine"), tone(440, 0.6 + apart_s * len(values), levels_db=(0, -12, -18))
    ends = np.round((0.3 + apart_s * np.arange(len(values))) * RATE_HZ).astype(int)
    first, *pieces = np.split(note, ends)
    heard = [plugin.play(first, 0.9 * first)]
    for value, piece in zip(values, pieces, strict=True):
        plugin.set(**{symbol: value})
        heard.append(plugin.play(piece, 0.9 * piece))
    heard = part(np.concatenate(heard)[:, 0], 0.2)
    assert click_db(heard) < CLICK_DB
    levels_db = [level_db(piece) for piece in np.array_split(heard, heard.size // 480)]
    assert symbol == "bypass" or np.ptp(levels_db) < 2


@pytest.mark.parametrize("voices", [1, 2])
def test_a_new_source_takes_effect_while_playing(voices):
    plugin, low = host("clap", preset="sine"), tone(0.5 * SOURCES["violin"].lowest_hz, 0.8)
    plugin.play(PLAYING)
    plugin.set(source="cello", voices=voices)
    assert np.abs(cents(part(plugin.play(low)[:, 0], 0.5), 0.5 * SOURCES["violin"].lowest_hz)).max() < 10


def test_a_new_source_holds_up_the_next_note_only_briefly():
    plugin = host("clap", preset="sine")
    plugin.play(tone(440, 0.3))
    plugin.set(source="viola")
    assert np.abs(cents(part(plugin.play(tone(660, 0.2))[:, 0], 0.08), 660)).max() < 10


@each_format
def test_a_host_sees_names_units_and_round_numbers(kind):
    plugin = host(kind)
    assert plugin.labels("source") == list(SOURCES)
    assert [float(plugin.text("volume", value).removesuffix(" dB")) for value in (0, -6.5)] == pytest.approx(
        [0, -6.5], abs=1e-7 if kind != "lv2" else 1e-4
    )
    if kind != "clap":
        infos = {info["name"]: info for info in map(plugin.plugin.get_param_info, range(plugin.plugin.num_params))}
        offered = {name for name, info in infos.items() if info["is_automatable"]}
        assert offered == {each.name for each in PARAMETERS.values()} - {"Status"}
        assert kind == "lv2" or infos["Glide"]["label"] == "ms"


WATCHED = """
import ctypes, sys
from benchmarks.rigs.clap_host import MIDI_EVENT, MidiEvent
from tests.rigs.hosts import host, playing
spy, plugin, sound = ctypes.CDLL(sys.argv[1]), host(sys.argv[2], reverb=0.5), playing()
ours = [line for line in open("/proc/self/maps") if "build/plugins" in line and "-window.so" not in line]
spans = [line.split()[0].split("-") for line in ours]  # of one library, or others would lie between them

def calls(action, *arguments):
    spy.watch(*(ctypes.c_size_t(int(end, 16)) for end in (spans[0][0], spans[-1][1])))
    action(*arguments)
    return spy.calls()

midi, count = [(9, 0xC0, 3), (600, 0xB0, 74, 9), (700, 0xE0, 0, 9), (800, 0xB0, 120, 0)], 0
for settings in ({}, {"preset": 9}, {"preset": 20}, {"source": 2}, {"voices": 4}, {"bypass": 1}):
    plugin.set(**settings)
    count += calls(plugin.play, sound, None, midi)
if sys.argv[2] == "clap":
    plugin.plugin._waiting.append(MidiEvent(99, 0, 0, MIDI_EVENT))  # of the wrong size, which DPF complains of
    count += calls(plugin.reset) + calls(plugin.play, sound)
print(count, calls(plugin.save))
"""


@pytest.fixture(scope="module")
def spy(tmp_path_factory):
    library = tmp_path_factory.mktemp("spy") / "spy.so"
    source = Path(__file__).with_name("spy.c")
    subprocess.run(
        [sys.executable, "-m", "ziglang", "cc", "-O1", "-fno-builtin", "-shared", source, "-o", library], check=True
    )
    return library


@each_format
@pytest.mark.posix("LD_PRELOAD")
def test_the_audio_thread_allocates_locks_and_writes_nothing(kind, spy):
    environment = os.environ | {"LD_PRELOAD": str(spy)}
    command = [sys.executable, "-c", WATCHED, spy, kind]
    printed = subprocess.check_output(command, cwd=BUILT.parents[1], env=environment)
    while_playing, while_saving = map(int, printed.split())
    assert while_playing == 0 < while_saving


@pytest.mark.posix("dlclose")
def test_a_host_that_has_unloaded_it_can_exit():
    unload = "import _ctypes, ctypes, sys; _ctypes.dlclose(ctypes.CDLL(sys.argv[1])._handle)"
    assert subprocess.run([sys.executable, "-c", unload, BUNDLES / "rtsynth.clap"]).returncode == 0


def test_it_outlives_another_host_in_its_process():
    plugin = host("vst3")
    in_pedalboard()
    gc.collect()
    assert_same(host("vst3").play(PLAYING), plugin.play(PLAYING))
