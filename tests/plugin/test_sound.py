"""The plug-in plays what the engine plays."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from native.parameters import PARAMETERS, built_in_places
from rtsynth import Engine
from rtsynth.daw.packing import RATES_HZ
from rtsynth.engine.sources import SOURCES
from rtsynth.kernels.controls import CONTROLS
from tests.rigs.hosts import (
    BUILT,
    BUNDLES,
    LONGEST_BLOCK,
    assert_same,
    each_format,
    engine,
    host,
    in_pedalboard,
    needs_plugin,
    playing,
)
from tests.rigs.sound import RATE_HZ, level_db, part, quiet, tone

pytestmark = needs_plugin
PLAYING = playing()


def in_stereo(mono):
    return np.column_stack([mono, mono])


@each_format
@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_at_its_defaults_each_output_is_the_engine(kind, rate_hz):
    assert_same(host(kind, rate_hz).play(PLAYING, right=tone(700, 0.6)), in_stereo(Engine(rate_hz).process(PLAYING)))


def test_in_pedalboard_it_is_the_engine_and_can_be_automated_saved_and_restored():
    plugin, sound = in_pedalboard(), np.stack([PLAYING, 0 * PLAYING])
    for rate_hz in (44100, 48000, 96000):
        assert_same(plugin(sound, rate_hz).T, in_stereo(Engine(rate_hz).process(PLAYING)))
    plugin.preset, plugin.parameters["transpose_semitones"].raw_value = "oboe", 0.75
    expected = engine(preset="oboe", transpose=12).process(PLAYING)
    assert_same(plugin(sound, RATE_HZ).T, expected)
    other = in_pedalboard()
    other.raw_state = plugin.raw_state
    assert_same(other(sound, RATE_HZ).T, expected)


@each_format
@given(blocks=st.lists(st.integers(1, LONGEST_BLOCK), max_size=6))
def test_changing_blocks_change_no_sample(kind, blocks, opened):
    plugin = opened(kind)
    whole = plugin.play(PLAYING[:9000], blocks=[LONGEST_BLOCK])
    plugin.reset()
    assert np.array_equal(plugin.play(PLAYING[:9000], blocks=[*blocks, 61]), whole) and whole.any()


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("voices", "rate_hz"), [(1, 176400), (2, 44100), (3, 96000), (4, 48000)])
def test_each_source_and_number_of_voices(source, voices, rate_hz):
    f0_hz = 1.5 * SOURCES[source].lowest_hz * RATE_HZ / rate_hz
    chord = np.r_[quiet(0.05), tone(f0_hz, 0.9) + (voices > 1) * tone(1.26 * f0_hz, 0.9)]
    heard = host("clap", rate_hz, source=source, voices=voices).play(chord)
    assert_same(heard, engine(rate_hz, source=source, voices=voices).process(chord))


@pytest.mark.parametrize("preset", built_in_places().values())
def test_each_preset(preset):
    assert_same(host("clap", preset=preset).play(PLAYING), engine(preset=preset).process(PLAYING))


@each_format
@pytest.mark.parametrize("name", [symbol for symbol in PARAMETERS if symbol in CONTROLS])
def test_automation_moves_each_control_as_the_engine_does(kind, name, opened):
    plugin, twin, control = opened(kind), engine(), CONTROLS[name]
    for piece, share in zip(np.split(PLAYING, 3), (None, 0.75, 0.25), strict=True):
        if share:
            value = control.lowest + share * (control.highest - control.lowest)
            value = round(value) if PARAMETERS[name].whole else value
            plugin.set(**{name: value})
            twin.set(name, value)
        expected = twin.process(piece)
        assert_same(plugin.play(piece), expected)


@each_format
def test_a_preset_changes_mid_note_as_in_the_engine(kind):
    plugin, twin = host(kind), engine()
    for piece, preset in zip(np.split(PLAYING, 3), ("erhu", "trumpet", "sine"), strict=True):
        plugin.set(preset=preset)
        twin.set_preset(preset)
        assert_same(plugin.play(piece), twin.process(piece))


@pytest.mark.parametrize(("heard", "left", "right"), [("left", 1, np.nan), ("right", np.nan, 1), ("both", 0.5, 1.5)])
def test_it_hears_the_chosen_input_alone(heard, left, right):
    assert_same(host("clap", input=heard).play(left * PLAYING, right * PLAYING), engine().process(PLAYING))


@pytest.mark.parametrize(
    "settings", [{}, {"bypass": 1}, {"dry": 1, "reverb": 1}, {"input": "both"}, {"rate_hz": 22050}]
)
def test_faulty_input_never_reaches_the_output(settings):
    sound = PLAYING.copy()
    sound[5000:5003] = np.nan, np.inf, -np.inf
    heard = host("clap", **settings).play(sound, sound)
    assert np.isfinite(heard).all() and level_db(part(heard, 0.5)) > -30


@given(st.dictionaries(st.sampled_from(list(PARAMETERS)), st.floats(), max_size=8))
def test_no_value_from_a_host_breaks_it(opened, settings):
    plugin = opened("clap")
    plugin.play(PLAYING[:4000])
    plugin.set(**settings)
    assert np.abs(plugin.play(PLAYING[4000:8000])).max() <= 1
    assert all(each.lowest <= plugin.get(symbol) <= each.highest for symbol, each in PARAMETERS.items())


@each_format
@pytest.mark.parametrize("rate_hz", [32000, 384000])
def test_at_another_rate_the_dry_sound_passes(kind, rate_hz):
    assert np.array_equal(host(kind, rate_hz).play(PLAYING, -PLAYING), np.column_stack([PLAYING, -PLAYING]))


def test_it_follows_the_host_from_rate_to_rate_and_says_when_it_cannot():
    plugin = host("clap")
    for rate_hz, status in ((96000, "playing"), (32000, "bad_rate"), (44100, "playing")):
        plugin.plugin.change_rate(rate_hz)
        heard = plugin.play(PLAYING, PLAYING)
        assert plugin.status == status
        assert_same(heard, in_stereo(PLAYING if status == "bad_rate" else Engine(rate_hz).process(PLAYING)))


@each_format
def test_eight_instances_at_once_share_nothing(kind):
    presets = list(built_in_places().values())[:8]
    cases = [{"preset": preset, "reverb": n / 8, "voices": 1 + n % 2} for n, preset in enumerate(presets)]
    plugins, sounds = [host(kind, **case) for case in cases], [np.roll(PLAYING, 200 * n) for n in range(8)]
    with ThreadPoolExecutor(8) as threads:
        heard = list(threads.map(lambda plugin, sound: plugin.play(sound, blocks=[64]), plugins, sounds))
    for case, sound, each in zip(cases, sounds, heard, strict=True):
        assert_same(each, engine(**case).process(sound))


PLAY_ALONE = """
import sys, pathlib, numpy
from benchmarks.rigs.clap_host import Clap
sound = numpy.load(sys.argv[2])
plugin = Clap(pathlib.Path(sys.argv[1]), 48000, sound.size)
plugin.buffer[0] = sound
plugin.process(sound.size)
numpy.save(sys.argv[2], plugin.buffer.T)
"""


@pytest.mark.posix("qemu")
@pytest.mark.skipif(sys.platform == "linux" and not shutil.which("qemu-x86_64"), reason="needs qemu-user")
@pytest.mark.parametrize("processor", ["Nehalem", "SandyBridge", "Haswell"])
def test_it_plays_on_older_processors(tmp_path, processor):
    np.save(file := tmp_path / "sound.npy", PLAYING[:9000])
    command = ["qemu-x86_64", "-cpu", processor, sys.executable, "-c", PLAY_ALONE, BUNDLES / "rtsynth.clap", file]
    subprocess.run(command, cwd=BUILT.parents[1], env=os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}, check=True)
    assert_same(np.load(file), engine().process(PLAYING[:9000]))


RIG = {"harmony_1": -3, "spread": 1, "hold": 1, "dry_level": -6, "filter_hz": 3000, "echo": 0.5, "echo_ms": 100}


@each_format
def test_the_rig_is_the_engines(kind):
    heard = host(kind, preset="trumpet", preset_2="harp", preset_3="cello", **RIG).play(PLAYING)
    assert_same(heard, engine(preset=["trumpet", "harp", "cello"], **RIG).process(PLAYING))
