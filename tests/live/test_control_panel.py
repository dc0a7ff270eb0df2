"""The controller map, and the control panel that keys and MIDI work."""

import numpy as np
import pytest

from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.songs import SetList, Song
from rtsynth.midi.decoder import Decoder, Move
from rtsynth.midi.messages import Binding, MidiMap
from tests.rigs.jack import wait_until

TONE = (0.1 * np.sin(2 * np.pi * 440 * np.arange(24000) / 48000)).astype(np.float32)


@pytest.fixture
def processor():
    return Processor(48000, "sine", "violin")


def test_14_bit_is_opt_in_and_a_high_byte_clears_the_low():
    assert Decoder({}).interpret((0xB0, 33, 100)) == []
    decoder = Decoder({}, MidiMap(chosen={"dry": Binding(1, (0, 1), fine=True)}))
    assert decoder.interpret((0xB0, 33, 100)) == []
    for number, position, steps in [(1, 10, 1280), (33, 127, 1407), (1, 11, 1408), (1, 127, 16256), (33, 127, 16383)]:
        assert decoder.interpret((0xB0, number, position)) == [Move("dry", pytest.approx(steps / 16383))]


def test_a_chosen_controller_replaces_the_standard_ones():
    decoder = Decoder({}, MidiMap(chosen={"dry": Binding(1, (1, 0.25)), "morph": Binding(1)}))
    assert decoder.interpret((0xB0, 1, 127)) == [Move("morph", 1), Move("dry", 0.25)]
    assert decoder.interpret((0xB0, 12, 127)) == []


def test_another_channel_neither_moves_nor_hides_a_controller(processor):
    panel = ControlPanel(processor, midi_map=MidiMap(channel=2))
    panel.receive([(0xB1, 91, 127), (0xB0, 91, 0)])
    assert panel.values["reverb"] == 1 and panel.last_midi[1] == "ch 1 CC 91 = 0"


def test_mute_outlasts_the_volume_pedal_and_returns_to_it(processor):
    panel = ControlPanel(processor)
    panel.set("dry", 0.9)  # in equal parts, the two sines could cancel
    panel.toggle_mute()
    panel.receive([(0xB0, 7, 127)])
    assert np.abs(processor.process(TONE)[-4800:]).max() < 1e-6
    panel.toggle_mute()
    assert processor.process(TONE)[-4800:].std() > 0.01 and processor.values["volume"] == panel.values["volume"] > 4


def test_programs_and_keys_follow_the_set_list(processor):
    said = []
    panel = ControlPanel(processor, SetList([Song("flute"), Song("sine"), Song("erhu")]), say=said.append)
    assert panel.programme.index == 1
    with panel.running():
        panel.receive([(0xC0, 2), (0xC0, 3)])
        wait_until(lambda: panel.programme.index == 2, "the program", 10)
        assert panel.preset_name == "erhu" and "only 3 in the set list" in said[0]
        panel.choose_song(0)
        wait_until(lambda: panel.preset_name == "flute", "the key", 10)


def test_learning_takes_the_first_controller_moved_and_survives_a_failed_save(processor):
    said, saved = [], []

    def save(changes):
        saved.append(changes)
        raise RtsynthError("The disk is full.")

    panel = ControlPanel(processor, midi_map=MidiMap(chosen={"dry": Binding(21)}), save=save, say=said.append)
    with panel.running():
        panel.learn("reverb")
        panel.receive([(0xB0, 123, 0), (0xB0, 21, 5), (0xB0, 53, 9), (0xB0, 21, 127)])
    assert (panel.learning, panel.cc_of("reverb"), panel.cc_of("dry")) == (None, 21, None)
    assert (panel.values["reverb"], panel.values["dry"]) == (1, 0)
    assert saved == [{"dry": Binding(None), "reverb": Binding(21)}]
    assert said == ["CC 21 now moves reverb, and no longer dry, but only until you quit. The disk is full."]


def test_learning_names_a_standard_control_that_loses_its_controller(processor):
    said = []
    panel = ControlPanel(processor, say=said.append)
    with panel.running():
        panel.learn("reverb")
        panel.receive([(0xB0, 1, 5)])
    assert said == ["CC 1 now moves reverb, and no longer vibrato_depth."]


@pytest.mark.parametrize("binding", [Binding(21), Binding(21, (-12, 7)), Binding(21, fine=True)])
def test_a_pedal_transposes_by_whole_semitones(binding):
    decoder = Decoder({}, MidiMap(chosen={"transpose": binding}))
    values = [decoder.interpret((0xB0, 21, position))[0].value for position in range(128)]
    assert set(values) == set(range(*np.add(binding.span or (-24, 24), (0, 1))))
