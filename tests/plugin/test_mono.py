"""A violin's track is mono: each format plays mono to mono and mono to stereo, and starts in stereo."""

import numpy as np
import pytest

from benchmarks.rigs.clap_host import INVALID_ID, Clap
from tests.rigs import bare_lv2
from tests.rigs.bare_vst3 import AUDIO, FALSE, INPUT, MONO, OK, OUTPUT, STEREO, SURROUND, BareVst3, id_of
from tests.rigs.hosts import BUNDLES, FORMATS, Vst3Host, assert_same, engine, host, in_pedalboard, needs_plugin, playing
from tests.rigs.sound import RATE_HZ

pytestmark = needs_plugin
PLAYING = playing(0.3)
each_width = pytest.mark.parametrize("outputs", [1, 2])
needs_lv2 = pytest.mark.skipif("lv2" not in FORMATS, reason="there is no LV2 for this system")


def expected(outputs):
    """With a room, so that the two sides differ."""
    stereo = engine(reverb=0.5).process(PLAYING)
    return stereo if outputs == 2 else stereo.mean(axis=1, keepdims=True)


def in_clap(outputs, **settings):
    plugin = host("clap", **settings)
    assert plugin.plugin.select_layout(1, outputs)
    return plugin.play(PLAYING, np.ones_like(PLAYING))[:, :outputs]  # the second buffer is not the plug-in's to read


def in_minihost(outputs, **settings):
    plugin = Vst3Host(BUNDLES / "rtsynth.vst3", RATE_HZ, (1, outputs))
    plugin.set(**settings)
    assert (plugin.plugin.num_input_channels, plugin.plugin.num_output_channels) == (1, outputs)
    blocks = np.array_split(PLAYING, 10)
    heard = [np.empty((outputs, block.size), np.float32) for block in blocks]
    for block, out in zip(blocks, heard, strict=True):
        plugin.plugin.process(block[None], out)
    return np.hstack(heard).T


def in_lv2(outputs, **settings):
    return bare_lv2.play(PLAYING, outputs, **settings)


each_host = pytest.mark.parametrize("play", [in_clap, in_minihost, pytest.param(in_lv2, marks=needs_lv2)])


@each_host
@each_width
@pytest.mark.parametrize("channel", [0, 1])
def test_a_mono_track_is_heard_whichever_input_is_chosen(play, outputs, channel):
    assert_same(play(outputs, reverb=0.5, input=channel), expected(outputs))


@each_width
def test_bypass_gives_a_lone_input_to_every_output(outputs):
    vst3 = BareVst3()
    vst3.arrange(MONO, (MONO, STEREO)[outputs - 1])
    vst3.flush({id_of("bypass"): [1]})
    heard = [vst3.play(PLAYING), in_clap(outputs, bypass=1)]
    if "lv2" in FORMATS:
        heard.append(in_lv2(outputs, lv2_enabled=0))
    for each in heard:
        assert np.array_equal(each, np.column_stack([PLAYING] * outputs))


def test_pedalboard_plays_a_mono_file():
    plugin = in_pedalboard()
    plugin.reverb = 0.5
    assert_same(plugin(PLAYING[None], RATE_HZ).T, expected(1))


def test_a_vst3_takes_three_layouts_and_keeps_its_own_when_it_refuses_another():
    plugin, widths, agreed = BareVst3(), {MONO: 1, STEREO: 2}, (STEREO, STEREO)
    taken = [(MONO, MONO), (MONO, STEREO), (STEREO, STEREO)]
    for asked in [(STEREO, MONO), taken[0], (MONO, SURROUND), taken[1], (SURROUND, STEREO), (0, MONO), taken[2]]:
        assert plugin.arrange(*asked) == (OK if asked in taken else FALSE)
        agreed = asked if asked in taken else agreed
        assert (plugin.arrangement(INPUT), plugin.arrangement(OUTPUT)) == agreed
        assert [plugin.channels(AUDIO, direction) for direction in (INPUT, OUTPUT)] == [widths[each] for each in agreed]


def test_a_claps_ports_are_stereo_and_then_follow_the_chosen_layout():
    clap, kinds = host("clap").plugin, {1: b"mono", 2: b"stereo"}
    assert [clap.audio_port(is_input).channels for is_input in (True, False)] == [2, 2]
    assert list(clap.layouts()) == [(2, 2), (1, 1), (1, 2)]
    for widths, layout in clap.layouts().items():
        assert clap.select_layout(*widths)
        ports = [clap.audio_port(is_input) for is_input in (True, False)]
        assert [(port.channels, port.kind) for port in ports] == [(width, kinds[width]) for width in widths]
        assert [layout.input_kind, layout.output_kind] == [port.kind for port in ports]
        assert ports[0].pair == (ports[1].id if widths[0] == widths[1] else INVALID_ID)


@needs_lv2
def test_an_lv2s_second_ports_are_optional():
    audio = {symbol: text for symbol, text in bare_lv2.ports().items() if "audio" in symbol}
    optional = [symbol for symbol, text in audio.items() if "lv2:connectionOptional" in text]
    assert optional == ["lv2_audio_in_2", "lv2_audio_out_2"]


@pytest.mark.skipif(not (BUNDLES / "rtsynth-keys.vst3").exists(), reason="needs rtsynth Keys")
def test_the_instrument_has_no_input_and_fits_a_mono_track_too():
    assert list(Clap(BUNDLES / "rtsynth-keys.clap", RATE_HZ, 64).layouts()) == [(0, 2), (0, 1)]
