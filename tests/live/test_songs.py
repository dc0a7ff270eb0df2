"""Songs, the source and the voices, changed through the control panel while an engine runs."""

import numpy as np
import pytest

from rtsynth.engine.hearing_switch import HearingSwitch
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.songs import DEFAULTS, SetList, Song
from tests.rigs.jack import wait_until

RATE_HZ, BLOCK = 48000, 128
AIR = Song("sine", "Air", {"transpose": 7, "harmony_1": 4, "vibrato_depth": 20, "volume": -6})
BARE, OTHER = Song("sine"), Song("sine", "Other", {"reverb": 0.5})


def tone(hz, seconds, partials=1):
    turns = 2 * np.pi * hz * np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    return sum(0.1 / k * np.sin(k * turns) for k in range(1, partials + 1)).astype(np.float32)


def clicks(sound):
    """The largest third difference, which all but removes a low sine, as a share of the sound's peak."""
    return np.abs(np.diff(sound, 3)).max() / np.abs(sound).max()


def panel_for(*songs, **options):
    processor = Processor(RATE_HZ, "sine", "violin")
    return processor, ControlPanel(processor, SetList(songs), **options)


def go_to(panel, index, *then):
    panel.receive([(0xC0, index), *then])
    panel._do_slow_work()
    assert panel.programme.index == index


def test_nothing_of_one_song_is_left_in_the_next():
    set_list = SetList([AIR, OTHER], {"reverb": 0.2})
    values = set_list.start("sine") | {"morph": 1, "voices": 3}
    assert set_list.enter(OTHER, values) == DEFAULTS | {"reverb": 0.5}
    assert set_list.enter(BARE, DEFAULTS | {"reverb": 0.5}) == DEFAULTS | {"reverb": 0.2}


def test_pedals_and_the_rig_stay_and_between_bare_presets_everything_does():
    set_list, moved = SetList(), {"volume": -20, "expression": 0.5, "gate": -50, "source": 2}
    assert set_list.enter(BARE, DEFAULTS | {"morph": 1})["morph"] == 1
    in_air = set_list.enter(AIR, DEFAULTS | moved)
    assert in_air == DEFAULTS | moved | AIR.own
    assert set_list.enter(BARE, in_air) == DEFAULTS | moved


def test_one_program_changes_the_whole_sound_without_a_click():
    processor, panel = panel_for(BARE, AIR)
    pieces = []
    for index, piece in zip((0, 1, 0), np.split(tone(220, 1.5), 3), strict=True):
        go_to(panel, index)
        pieces.append(processor.process(piece))
    peaks_hz = [4 * np.abs(np.fft.rfft(piece[-RATE_HZ // 4 :])).argmax() for piece in pieces]
    assert peaks_hz == pytest.approx([220, 330, 220], abs=4)
    assert clicks(np.concatenate(pieces)[RATE_HZ // 4 :]) < 0.005


def test_controllers_sent_with_a_program_outlast_it_and_so_does_mute():
    processor, panel = panel_for(BARE, OTHER, AIR)
    panel.toggle_mute()
    go_to(panel, 1, (0xB0, 91, 127))
    assert panel.values["reverb"] == 1
    go_to(panel, 2)
    assert (panel.values["reverb"], panel.values["volume"]) == (0, -6)
    assert np.abs(processor.process(tone(220, 0.4))[RATE_HZ // 4 :]).max() < 1e-6


def test_a_reset_returns_to_this_songs_values():
    _, panel = panel_for(BARE, AIR)
    for index, depth in ((1, 20), (0, 0)):
        go_to(panel, index)
        panel.receive([(0xB0, 1, 127), (0xB0, 121, 0)])
        assert panel.values["vibrato_depth"] == depth


def test_a_saved_sound_comes_back_with_its_song_and_an_added_one_has_a_program():
    said = []
    _, panel = panel_for(BARE, OTHER, say=said.append)
    panel.set("snap", 1)
    panel.choose_preset("flute")
    panel.save_sound()
    panel.save_sound(is_new=True)
    for index, preset, snap in ((1, "sine", 0), (0, "flute", 1), (1, "sine", 0), (2, "flute", 1)):
        go_to(panel, index)
        assert (panel.preset_name, panel.values["snap"]) == (preset, snap)
    assert said == ["Saved as song 1 of the set list.", "Added as song 3 of the set list."]


def test_a_failed_save_is_told_and_the_sound_stays():
    def save(_):
        raise RtsynthError("The disk is full.")

    said = []
    _, panel = panel_for(BARE, say=said.append, save_sound=save)
    with panel.running():
        panel.set("snap", 1)
        panel.save_sound(is_new=True)
    assert said == ["The sound was not saved. The disk is full."]
    assert panel.values["snap"] == 1 and panel.programme.numbers == [1]


def test_a_song_brings_its_source_and_voices():
    processor, panel = panel_for(BARE, Song("sine", "Suite", {"source": 2, "voices": 2}))
    with panel.running():
        panel.choose_song(1)
        wait_until(lambda: processor.process(np.zeros(BLOCK, np.float32)).size and processor.voices == 2, "it", 20)
    processor.drain_frames()
    processor.process(tone(98, 0.5, 8) + tone(165, 0.5, 8))
    assert sorted(processor.drain_frames()["f0_hz"][-1, :2]) == pytest.approx([98, 165], rel=0.01)


@pytest.mark.parametrize(("source", "voices"), [("cello", 1), ("violin", 3), ("bass", 4)])
def test_a_note_goes_on_through_a_new_source_or_number_of_voices(source, voices):
    processor = Processor(RATE_HZ, "sine", "violin", settings={"noise": 0})
    switch, sound = HearingSwitch(processor), tone(330, 1, 6)
    out = [processor.process(sound[: RATE_HZ // 2])[-4800:]]
    for block in np.split(sound[RATE_HZ // 2 :], 50):
        switch.follow(source, voices)
        out.append(processor.process(block))
    assert (processor.source.name, processor.voices) == (source, voices)
    levels_db = 20 * np.log10([block.std() / out[0].std() for block in out])
    assert np.abs(levels_db).max() < 1.5 and clicks(np.concatenate(out)) < 0.005


def test_the_analysis_is_not_touched_until_the_engine_has_let_go_of_it():
    processor = Processor(RATE_HZ, "sine", "violin")
    switch, before = HearingSwitch(processor), processor.memory["path"].tobytes()
    for _ in range(3):
        switch.follow("cello", 2)
    assert processor.memory["path"].tobytes() == before and processor.voices == 1
    processor.process(tone(440, 0.01))
    switch.follow("violin", 1)  # the player has thought better of it
    processor.process(tone(440, 0.2))
    assert processor.drain_frames()["f0_hz"][-1, 0] == pytest.approx(440, rel=0.01)
