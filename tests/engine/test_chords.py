"""Several voices in the live engine."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth import Engine
from rtsynth.demo.bowed import bow
from rtsynth.engine.processor import Processor
from tests.rigs.sound import RATE_HZ, level_db, part, partials_db, quiet, ringing, times, tone

RICH = (0, -4, -7, -9, -12, -14, -17, -20)
LOW_E = 28  # 41 Hz


def hz(note):
    return 440 * 2 ** ((note - 69) / 12)


def chord(notes, seconds=0.5):
    steady = np.ones(round(seconds * RATE_HZ))
    return np.sum([bow(hz(note) * steady, 0.2 * steady, RATE_HZ) for note in notes], axis=0, dtype=np.float32)


def frames_of(*sounds, voices=2, source="violin"):
    processor = Processor(RATE_HZ, "sine", source, voices)
    processor.process(np.concatenate([quiet(0.1), *sounds], dtype=np.float32))
    frames = processor.drain_frames()
    frames["time_s"] -= 0.1
    return frames


def between(frames, start_s, end_s):
    return frames[(frames["time_s"] > start_s) & (frames["time_s"] < end_s)]


def note_sets(frames):
    return {tuple(sorted(round(69 + 12 * np.log2(f0 / 440)) for f0 in row if f0)) for row in frames["f0_hz"]}


def test_the_papers_triads_are_found_without_a_score():
    frames = frames_of(chord([60, 64, 67]), chord([62, 65, 69]), voices=4)
    assert note_sets(between(frames, 0.1, 0.5)) == {(60, 64, 67)}
    assert note_sets(between(frames, 0.6, 1.0)) == {(62, 65, 69)}


@pytest.mark.parametrize("interval", [3, 4, 5, 6, 7, 8, 9, 10, 16])
def test_a_double_stop_gives_both_notes(interval):
    assert note_sets(between(frames_of(chord([62, 62 + interval])), 0.1, 0.5)) == {(62, 62 + interval)}


@pytest.mark.parametrize("above", [(), (56, 62), (55, 61)])
def test_an_ensemble_reaches_a_double_basss_low_e(above):
    frames = frames_of(chord([LOW_E, *above], 0.8), voices=4, source="ensemble")
    assert note_sets(between(frames, 0.3, 0.8)) == {(LOW_E, *above)}


@pytest.mark.parametrize("note", [55, 62, 69, 76, 88])
def test_a_single_line_with_vibrato_and_a_slide_grows_no_ghost(note):
    time_s = times(1)
    notes = note + 0.4 * np.sin(2 * np.pi * 6 * time_s) + np.interp(time_s, [0.4, 0.7], [0, 3])
    frames = between(frames_of(bow(hz(notes), np.full(time_s.size, 0.3), RATE_HZ), voices=4), 0.1, 1)
    assert ((frames["f0_hz"] > 0).sum(axis=1) == 1).all()


@pytest.mark.parametrize("voices", [2, 4])
def test_a_single_line_changes_note_as_soon_as_with_one_voice(voices):
    frames = frames_of(*(tone(hz(note), 0.2, RICH) for note in (69, 74, 71)), voices=voices)
    assert note_sets(between(frames, 0.21, 0.4)) == {(74,)}
    assert note_sets(between(frames, 0.41, 0.6)) == {(71,)}


def test_a_note_that_only_rings_on_is_no_second_voice():
    frames = frames_of(ringing([hz(note) for note in (69, 76, 72, 67, 74, 71, 62)], 0.25, 0.05, RICH))
    assert np.mean((frames["f0_hz"] > 0).sum(axis=1) > 1) < 0.05


def test_a_line_passes_through_a_double_stop():
    frames = frames_of(chord([69], 0.4), chord([64, 72], 0.4), chord([71], 0.4))
    assert [note_sets(between(frames, at + 0.1, at + 0.4)) for at in (0, 0.4, 0.8)] == [{(69,)}, {(64, 72)}, {(71,)}]


def test_a_held_voice_keeps_its_place_and_phase_while_the_other_moves():
    sound = chord([62], 1.2) + np.concatenate([chord([note], 0.4) for note in (71, 72, 70)])
    frames = between(frames_of(sound), 0.1, 1.2)
    held = np.argmin(frames["f0_hz"][0, :2])
    assert np.abs(frames["f0_hz"][:, held] / hz(62) - 1).max() < 0.02
    assert len(set(frames["note"][:, held])) == 1
    out = Processor(RATE_HZ, "sine", "violin", 2).process(sound)
    turned = part(out, 0.2) * np.exp(-2j * np.pi * hz(62) * times(1))
    phase = np.unwrap(np.angle(turned.reshape(-1, RATE_HZ // 20).mean(axis=1)))
    assert np.abs(np.diff(phase)).max() < 0.6


def test_each_voice_has_its_own_level_and_shared_partials_are_counted_once():
    """A fifth shares every third partial of its lower note."""
    low, high = tone(hz(62), 0.6, RICH, peak=0.1), tone(1.5 * hz(62) + 0.3, 0.6, RICH, peak=0.05)
    out = part(Processor(RATE_HZ, "sine", "violin", 2).process(np.concatenate([quiet(0.1), low + high])), 0.3)
    heard_db = [partials_db(out, f0_hz, 1)[0] - 3 for f0_hz in (hz(62), 1.5 * hz(62) + 0.3)]
    assert heard_db == pytest.approx([level_db(low), level_db(high)], abs=1.5)


def test_expected_notes_restore_an_octave():
    processor = Processor(RATE_HZ, "sine", "ensemble", 2)
    processor.expect({48: 8, 60: 8}, others=-4)
    processor.process(np.concatenate([quiet(0.1), chord([48, 60])]))
    assert note_sets(between(processor.drain_frames(), 0.25, 0.6)) == {(48, 60)}


@settings(max_examples=5)
@given(block=st.integers(1, 3000))
def test_chords_are_the_same_at_any_block_size(block):
    sound, engine = chord([60, 64], 0.2), Engine(voices=3)
    pieces = [engine.process(sound[start : start + block]) for start in range(0, len(sound), block)]
    assert np.concatenate(pieces).any()
    assert np.array_equal(np.concatenate(pieces), Engine(voices=3).process(sound))


def test_faulty_input_leaves_the_voices_working():
    fault = np.resize(np.float32([np.nan, 1e30, np.inf, 15, -15]), 2000)
    assert note_sets(between(frames_of(fault, quiet(0.5), chord([62, 71])), 0.8, 1)) == {(62, 71)}
