"""A project that was saved with the plug-in's format 1 opens with the same sound, and its automation still fits."""

import json
import lzma
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import periodogram

from benchmarks.rigs.clap_host import Clap
from native.parameters import PARAMETERS
from rtsynth.daw import packing, shelf
from tests.rigs.hosts import (
    BUNDLES,
    FORMATS,
    assert_same,
    assert_same_tone,
    each_format,
    host,
    needs_plugin,
    our_part,
    playing,
)
from tests.rigs.sound import RATE_HZ, level_db, part

pytestmark = [needs_plugin, pytest.mark.usefixtures("new_computer")]
FIXTURES = Path(__file__).with_name("fixtures")
RELEASED = json.loads((FIXTURES / "plugin-1.json").read_text())
THIRD = json.loads((FIXTURES / "interface-6f54ed3.json").read_text())
PLAYING = playing(0.4)
SETTINGS = {"source": "viola", "voices": 2, "input": "right", "reverb": 0.25, "brightness": -1.5}
SETTINGS |= {"transpose": -12, "partial_2": -6, "volume": -1.8303}
TONE_DB = 1.5  # brightness counts against a note's first hops, so their timing tilts the tone a little


def state(kind):
    """On a preset of the user's, with a controller moved. A VST3's bytes are the same as a CLAP's."""
    return lzma.decompress((FIXTURES / f"plugin-1.{kind.replace('vst3', 'clap')}.xz").read_bytes())


def partials_db(sound):
    """The level around each of the lowest partials of both notes, which sound an octave down."""
    levels_db = []
    for start_s, end_s, f0_hz in ((0.11, 0.23, 196), (0.28, 0.4, 261.5)):
        hz, power = periodogram(part(sound, start_s, end_s).mean(axis=1), RATE_HZ, "hann")
        levels_db += [10 * np.log10(power[np.abs(hz / f0_hz - k) < 0.2].sum()) for k in range(1, 7)]
    return np.array(levels_db)


def sounds_as_it_did(sound):
    """A better tracker may start a note a hop earlier or later, which moves every phase. The tone must stay."""
    then = soundfile.read(FIXTURES / "plugin-1.flac")[0]
    side_db = level_db(np.diff(sound)) - level_db(np.diff(then))
    return abs(side_db) < TONE_DB and np.abs(partials_db(sound) - partials_db(then)).max() < TONE_DB


def by_hand(cli, **changes):
    """The sound of the stored preset file, with the stored settings made anew."""
    entries, slot = packing.unpack(our_part(state("clap"))), shelf.SLOTS[0]
    shelf.folder().mkdir(parents=True, exist_ok=True)
    (shelf.folder() / slot.file_name).write_bytes(entries[f"preset.{slot.place}"])
    assert "damaged" not in cli("plugin", "list").stdout
    return host("clap", preset=slot.place, **SETTINGS | changes).play(0 * PLAYING, PLAYING)


@each_format
def test_a_stored_project_sounds_as_it_did(cli, kind):
    plugin = host(kind)
    plugin.load(state(kind))
    sound = plugin.play(0 * PLAYING, PLAYING)
    assert sounds_as_it_did(sound)
    assert_same(sound, by_hand(cli))


@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_a_project_of_6f54ed3_keeps_its_own_trumpet_in_a_section_and_in_harmony(kind):
    plugin = host(kind)
    plugin.load(lzma.decompress((FIXTURES / "plugin-6f54ed3.clap.xz").read_bytes()))
    assert_same_tone(plugin.play(playing(0.6)), soundfile.read(FIXTURES / "plugin-6f54ed3.flac")[0])


@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_from_keys_which_need_no_tracker_it_gives_the_very_samples_of_6f54ed3(kind):
    plugin, then = host(kind), soundfile.read(FIXTURES / "plugin-6f54ed3-keys.flac")[0]
    plugin.load(lzma.decompress((FIXTURES / "plugin-6f54ed3.clap.xz").read_bytes()))
    plugin.set(keyboard="play")
    keys = [(0, 0x90, 67, 90), (9600, 0x90, 72, 60), (19200, 0x80, 72, 0)]
    assert_same(plugin.play(np.zeros(len(then)), midi=keys), then)


def test_a_stored_preset_file_sounds_as_it_did(cli):
    assert sounds_as_it_did(by_hand(cli))


@pytest.mark.parametrize("lost", ["reverb", "brightness", "transpose", "partial_2", "volume"])
def test_a_lost_setting_would_be_heard(cli, lost):
    assert not sounds_as_it_did(by_hand(cli, **{lost: 0}))


def test_parameters_keep_their_identifiers_ranges_and_defaults():
    clap, vst3 = host("clap").plugin, host("vst3").plugin
    vst3_ids = {info["name"]: int(info["id"]) for info in map(vst3.get_param_info, range(vst3.num_params))}
    now = {
        symbol: [info.id, vst3_ids[info.name.decode()], info.lowest, info.highest, info.default]
        for symbol, info in clap.infos.items()
    }
    for release in (RELEASED, THIRD):
        assert {symbol: now.get(symbol) for symbol in release["parameters"]} == release["parameters"]
    for symbol, labels in RELEASED["labels"].items():
        assert host("clap").labels(symbol)[: len(labels)] == labels


def test_projects_find_it_by_the_same_names():
    import minihost

    assert host("clap").plugin.id == b"rtsynth.rtsynth"
    assert minihost.probe(str(BUNDLES / "rtsynth.vst3"))["unique_id"] == "0FF1CB0F"
    if "lv2" in FORMATS:
        described = (BUNDLES / "rtsynth.lv2" / "rtsynth.ttl").read_text()
        ports = re.findall(r'lv2:index (\d+) ;[^\]]*?lv2:symbol "(\w+)"', described)
        assert "<urn:rtsynth:rtsynth>" in described
        assert {symbol: int(index) for index, symbol in ports}.items() >= RELEASED["ports"].items()


@pytest.mark.parametrize(("name", "then"), THIRD["products"].items())
def test_both_products_keep_their_identifiers_and_ports(name, then):
    import minihost

    assert Clap(BUNDLES / f"{name}.clap", RATE_HZ, 64).id.decode() == then["clap"]
    assert minihost.probe(str(BUNDLES / f"{name}.vst3"))["unique_id"] == then["vst3"]
    if "lv2" in FORMATS:
        described = (BUNDLES / f"{name}.lv2" / f"{name}.ttl").read_text()
        ports = re.findall(r'lv2:index (\d+) ;[^\]]*?lv2:symbol "(\w+)"', described)
        assert f"<{then['lv2']}>" in described
        assert {symbol: int(index) for index, symbol in ports}.items() >= then["ports"].items()


@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_a_stored_project_returns_later_parameters_to_their_defaults(kind):
    later = {symbol: each for symbol, each in PARAMETERS.items() if symbol not in RELEASED["parameters"]}
    used, new = host(kind, **{symbol: each.highest for symbol, each in later.items()}), host(kind)
    used.play(0 * PLAYING)
    for plugin in (used, new):
        plugin.load(state(kind))
        plugin.reset()
    assert_same(used.play(0 * PLAYING, PLAYING), new.play(0 * PLAYING, PLAYING))
    assert {symbol: used.get(symbol) for symbol in later} == pytest.approx(
        {symbol: each.default for symbol, each in later.items()}, abs=1e-4
    )
