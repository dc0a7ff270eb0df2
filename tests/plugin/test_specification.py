"""What the headers of VST3 and CLAP ask of a plug-in, where DPF as packaged does otherwise."""

import uuid
from contextlib import suppress

import numpy as np
import pytest

from benchmarks.rigs.clap_host import IS_ENUM, IS_STEPPED, MIDI_DIALECT, MPE_DIALECT
from native.parameters import PARAMETERS
from tests.rigs.bare_vst3 import EVENTS, INPUT, NOTE_OFF, NOTE_ON, OUTPUT, PROGRAM_ID, BareVst3, id_of
from tests.rigs.hosts import BUNDLES, assert_same, engine, host, needs_plugin, our_part, playing
from tests.rigs.sound import quiet

pytestmark = needs_plugin
PLAYING = playing(0.3)
TRUMPET_PROGRAM = 9


def assert_reopens_as(state, expected):
    plugin = host("clap")
    plugin.load(state)
    assert_same(plugin.play(PLAYING), expected)


def test_a_vst3_names_its_sdk_as_cubase_expects():
    assert BareVst3().info.sdk == b"VST 3.7.4"


@pytest.mark.parametrize(("product", "unique"), [("rtsynth", b"yStR"), ("rtsynth-keys", b"yKtR")])
def test_each_vst3_has_its_own_class_id_which_windows_reads_the_same(product, unique):
    if not (BUNDLES / f"{product}.vst3").exists():
        pytest.skip(f"needs {product}")
    class_id = bytes(BareVst3(product).info.id)
    assert class_id == uuid.UUID(bytes=class_id).bytes_le == b"RttRyyss" + unique + bytes(4)


def test_a_vst3_parameter_set_while_stopped_is_read_back_saved_and_heard():
    plugin, expected = BareVst3(), engine(reverb=0.25).process(PLAYING)
    plugin.flush({id_of("reverb"): [1, 0.25]})
    assert plugin.share("reverb") == 0.25
    assert_reopens_as(plugin.save(), expected)
    assert_same(plugin.play(PLAYING), expected)


def test_a_vst3_is_bypassed_while_stopped():
    plugin = BareVst3()
    plugin.flush({id_of("bypass"): [1]})
    assert plugin.share("bypass") == 1
    assert np.array_equal(plugin.play(PLAYING)[:, 0], PLAYING)


def test_a_vst3_program_chosen_while_stopped_is_heard():
    plugin = BareVst3()
    plugin.flush({PROGRAM_ID: [TRUMPET_PROGRAM / 127]})
    assert_same(plugin.play(PLAYING), engine(preset="trumpet").process(PLAYING))


def test_a_vst3s_controller_reads_back_what_it_was_told_until_the_processor_hears_otherwise():
    plugin = BareVst3()
    plugin.tell_controller("reverb", 0.75)
    assert plugin.share("reverb") == 0.75
    plugin.flush({id_of("reverb"): [0.25]})
    assert plugin.share("reverb") == 0.25
    assert_reopens_as(plugin.save(), engine(reverb=0.25).process(PLAYING))


def test_a_vst3_has_sixteen_channels_and_its_notes_have_no_ids():
    plugin = BareVst3()
    assert [plugin.channels(EVENTS, direction) for direction in (INPUT, OUTPUT)] == [16, 16]
    plugin.flush({id_of("midi_out"): [1]})
    plugin.play(np.append(PLAYING, quiet(0.2)))
    id_word = {NOTE_ON: 4, NOTE_OFF: 2}
    ids = {(event.kind, event.words[id_word[event.kind]]) for event in plugin.sent if event.kind in id_word}
    assert ids == {(NOTE_ON, -1), (NOTE_OFF, -1)}


@pytest.mark.parametrize("deliver", [lambda clap: clap.flush(), lambda clap: clap.process(0)], ids=["flush", "process"])
def test_a_clap_parameter_set_while_stopped_is_read_back_saved_and_heard(deliver):
    plugin, expected = host("clap", reverb=0.25), engine(reverb=0.25).process(PLAYING)
    deliver(plugin.plugin)
    assert plugin.get("reverb") == 0.25
    assert_reopens_as(plugin.save(), expected)
    assert_same(plugin.play(PLAYING), expected)


@pytest.mark.parametrize("deliver", [lambda clap: clap.flush(), lambda clap: clap.process(8)], ids=["flush", "process"])
@pytest.mark.parametrize(("field", "value"), [("space", 7), ("id", 2**31)])
def test_a_clap_ignores_an_event_of_another_namespace_or_for_no_parameter(deliver, field, value):
    clap = host("clap", reverb=0.25, dry=0.5).plugin
    setattr(clap._waiting[0], field, value)
    deliver(clap)
    assert (clap.get("reverb"), clap.get("dry")) == (PARAMETERS["reverb"].default, 0.5)


def test_a_claps_note_ports_speak_mpe():
    clap = host("clap").plugin
    assert [clap.note_port(is_input).dialects for is_input in (True, False)] == [MIDI_DIALECT | MPE_DIALECT] * 2


def test_a_clap_marks_its_lists_shows_units_and_has_no_folders():
    clap = host("clap").plugin
    lists = {symbol for symbol, info in clap.infos.items() if info.flags & IS_ENUM and info.flags & IS_STEPPED}
    assert lists == {symbol for symbol, each in PARAMETERS.items() if each.labels}
    assert {info.module for info in clap.infos.values()} == {b""}
    assert [clap.text("volume", -6.5), clap.text("glide", 20)] == ["-6.5 dB", "20 ms"]
    assert clap.value_of("volume", "-6.5 dB") == -6.5


@pytest.mark.parametrize("kept", [0, 10, 5000, -100, -2])
def test_a_claps_truncated_state_fails(kept):
    plugin = host("clap")
    state = plugin.save()
    assert plugin.load(state)
    assert not plugin.load(state[:kept])


@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_a_truncated_state_is_named_and_what_came_of_it_is_saved_again(kind):
    plugin, cut = host(kind), host("clap").save()[: 26 + 5000]  # DPF's keys, and then whole groups of base 64
    with suppress(RuntimeError):  # JUCE may pass the failure on
        plugin.load(cut)
    assert_same(plugin.play(PLAYING), engine().process(PLAYING))
    assert our_part(plugin.save()) == our_part(cut)
    assert kind != "clap" or plugin.status == "damaged_state"
