"""rtsynth Keys: the same engine as an instrument with no input."""

import ctypes as c
import itertools
import re

import numpy as np
import pytest

from benchmarks.rigs.clap_host import Entry, Factory
from rtsynth.midi.automation import Automation
from tests.rigs.hosts import BUNDLES, ClapHost, JuceHost, Vst3Host, assert_same, each_format, engine, needs_plugin
from tests.rigs.sound import RATE_HZ, quiet, tone

pytestmark = needs_plugin
NOTES = [(0, 0x90, 60, 100), (3001, 0x90, 64, 40), (8000, 0xE0, 0, 96), (9500, 0x80, 60, 0)]


class ClapDescriptor(c.Structure):
    _fields_ = (("version", c.c_uint32 * 3), ("words", c.c_char_p * 8), ("features", c.POINTER(c.c_char_p)))


def clap_listing(product):
    """Its identifier, name and features."""
    path = BUNDLES / f"{product}.clap"
    entry = Entry.in_dll(c.CDLL(str(path)), "clap_entry")
    entry.init(bytes(path))
    factory = entry.get_factory(b"clap.plugin-factory")
    listed = ClapDescriptor.from_address(Factory.from_address(factory).describe(factory, 0))
    return *listed.words[:2], list(itertools.takewhile(bool, listed.features))


def keys(kind):
    opened = {"clap": ClapHost, "vst3": Vst3Host, "lv2": JuceHost}[kind](BUNDLES / f"rtsynth-keys.{kind}", RATE_HZ)
    if kind == "clap":
        opened.plugin._process.input_count = 0
    return opened


@each_format
@pytest.mark.parametrize("settings", [{}, {"preset": "oboe", "transpose": -5}], ids=["as inserted", "set"])
def test_it_plays_notes_as_the_engine_does_and_ignores_what_is_in_the_buffer(kind, settings):
    plugin, messages = keys(kind), [(at / RATE_HZ, message) for at, *message in NOTES]
    plugin.set(**settings)
    expected = Automation(engine(keyboard="play", **settings), messages).process(quiet(0.4))
    assert_same(plugin.play(np.float32(tone(440, 0.4)), midi=NOTES), expected)


def test_the_clap_is_an_instrument_of_its_own_with_no_input():
    identifier, name, features = clap_listing("rtsynth-keys")
    assert (identifier, name, features[0]) == (b"rtsynth.keys", b"rtsynth Keys", b"instrument")
    assert b"audio-effect" not in features and identifier != clap_listing("rtsynth")[0]
    clap = keys("clap").plugin
    ports = clap._plugin.get_extension(clap._address, b"clap.audio-ports")
    count = c.CFUNCTYPE(c.c_uint32, c.c_void_p, c.c_bool).from_address(ports)
    assert (count(clap._address, True), count(clap._address, False)) == (0, 1)


def test_the_vst3_is_an_instrument_with_no_input():
    import pedalboard

    (library,) = (BUNDLES / "rtsynth-keys.vst3" / "Contents").glob("*/*")
    plugin = pedalboard.load_plugin(str(library if library.suffix == ".vst3" else library.parents[2]))
    assert plugin.name == "rtsynth Keys" and plugin.is_instrument and plugin.category == "Instrument|Synth"
    assert keys("vst3").plugin.num_input_buses == 0


def test_the_vst3_has_its_own_class():
    import minihost

    effect, instrument = (minihost.probe(str(BUNDLES / f"{name}.vst3")) for name in ("rtsynth", "rtsynth-keys"))
    assert effect["unique_id"] != instrument["unique_id"]


@pytest.mark.posix("LV2")
def test_the_lv2_is_an_instrument_of_its_own_with_no_input():
    bundle = BUNDLES / "rtsynth-keys.lv2"
    text, manifest = (bundle / "rtsynth-keys.ttl").read_text(), (bundle / "manifest.ttl").read_text()
    assert re.search(r"<urn:rtsynth:keys>\s+a lv2:InstrumentPlugin", text) and '"rtsynth Keys"' in text
    assert re.findall(r"lv2:(\w+)Port, lv2:AudioPort", text) == ["Output", "Output"]
    assert "urn:rtsynth:rtsynth" not in text + manifest
    assert set(re.findall(r":binary <(.*)>", manifest)) == {each.name for each in bundle.glob("*.so")}
