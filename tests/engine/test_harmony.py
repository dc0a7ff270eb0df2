"""Snap, harmony and register: the notes that the arranger makes of the player's."""

import numpy as np
import pytest
from pytest import approx

from rtsynth.engine.controls import checked, parse_setting
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import find_preset
from rtsynth.instruments.table import build_table
from rtsynth.kernels.arranging.register import measured_range
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.sizes import HOP_RATE_HZ, SCALES
from tests.rigs.arranging import hz, line, notes_in, pitch, rest, sine, vibrato
from tests.rigs.kernels import call
from tests.rigs.sound import (
    RATE_HZ,
    click_db,
    level_db,
    part,
    partials_db,
    preset_file,
    processor_with,
    quiet,
    swing,
    times,
    tone,
)

FIVE_CENTS = 0.05


def harmony_alone(frames, **settings):
    return sine(harmony_1=2, **settings).play(frames) - sine(**settings).play(frames)


def interval(frames, **settings):
    return part(pitch(harmony_alone(frames, **settings)) - pitch(sine(**settings).play(frames)), 0.02, -0.02)


@pytest.mark.parametrize(
    ("text", "number"), [("key=F#", 6), ("key=gb", 6), ("key=Cb", 11), ("key=b", 11), ("key=3", 3)]
)
def test_a_key_by_its_name(text, number):
    assert parse_setting(text) == ("key", number)


@pytest.mark.parametrize(("name", "value"), [("key", "H"), ("scale", "lydian"), ("scale", 1.5), ("keyboard", 3)])
def test_an_unknown_choice_gets_the_list(name, value):
    with pytest.raises(RtsynthError, match=", ".join(CONTROLS[name].labels)):
        checked(CONTROLS[name], value)


@pytest.mark.parametrize(
    ("played", "settings", "expected"),
    [
        (69.3, {"snap": 1}, [69]),
        (69.4, {"snap": 0.5}, [69.2]),
        (65.8, {"snap": 1, "scale": "major"}, [65]),
        (65.3, {"snap": 1, "scale": "major", "key": "D"}, [66]),
        (65.3, {"snap": 1, "scale": "major", "key": "D", "transpose": 1}, [67]),
        (60, {"harmony_1": 2, "harmony_2": -7, "scale": "major"}, [48, 60, 64]),
        (62, {"harmony_1": 2, "harmony_2": 4, "scale": "major"}, [62, 65, 69]),
        (62, {"harmony_2": 7}, [62, 69]),
        (61.2, {"harmony_1": 2, "scale": "major"}, [61.2, 64.2]),
        (61.2, {"harmony_1": 2, "scale": "major", "snap": 1}, [62, 65]),
        (76, {"harmony_1": 2, "scale": "harmonic-minor", "key": "A"}, [76, 80]),
    ],
)
def test_pitches_from_a_played_tone(played, settings, expected):
    assert notes_in(part(sine(**settings).process(tone(hz(played), 0.7)), 0.2)) == approx(expected, abs=FIVE_CENTS)


@pytest.mark.parametrize("scale", SCALES)
def test_snap_reaches_each_note_of_a_scale_and_no_other(scale):
    processor, reached = sine(snap=1, scale=scale, key="E"), set()
    for note in range(64, 76):
        rest(processor, 0.02)
        reached.add(round(np.median(pitch(processor.play(line(note + 0.2, 0.1)))) - 64, 1) % 12)
    assert reached == set(SCALES[scale])


def test_the_scale_is_at_the_players_reference():
    processor = sine(snap=1, scale="major")
    processor.set_reference(415)
    assert part(pitch(processor.play(line(68.2, 0.3))), 0.1) == approx(69 + 12 * np.log2(415 / 440), abs=0.01)


@pytest.mark.parametrize(("depth", "rate_hz"), [(0.1, 6), (0.3, 4.5), (0.3, 8), (0.6, 5.5)])
def test_a_snapped_note_keeps_its_vibrato(depth, rate_hz):
    played = tone(hz(69.3 + depth * np.sin(2 * np.pi * rate_hz * times(2.5))), 2.5)
    snapped = part(pitch(sine(snap=1, scale="major").process(played)), 0.5)
    assert swing(snapped, rate_hz) == approx(depth, rel=0.1)
    assert snapped.mean() == approx(69, abs=FIVE_CENTS)


@pytest.mark.parametrize("note", [64, 64.45, 64.5, 63, 66])
@pytest.mark.parametrize(("depth", "rate_hz"), [(0.05, 3), (0.3, 6), (0.5, 4), (0.8, 5), (1, 7)])
def test_harmony_never_flickers(note, depth, rate_hz):
    """A first guess, made on a crest, may be put right once."""
    for phase in np.arange(4) * np.pi / 2:
        semitones = interval(line(vibrato(note, depth, rate_hz, 1.5, phase)), scale="major")
        assert np.count_nonzero(np.diff(np.round(semitones[::480]))) <= 1
        assert np.ptp(part(semitones, 0.45)) < FIVE_CENTS


@pytest.mark.parametrize("seconds", [0.15, 0.5, 2])
def test_a_slide_stays_a_slide_in_both_voices(seconds):
    slide = np.interp(np.arange(0, seconds + 1.2, 1 / HOP_RATE_HZ), [0.5, 0.5 + seconds], [60.2, 69.2])
    settings = {"snap": 1, "scale": "major"}
    away = part(pitch(sine(**settings).play(line(slide))) - pitch(sine().play(line(slide))), 0.1, -0.02)
    assert away == approx(-0.2, abs=0.1)
    semitones = interval(line(slide), **settings)
    assert part(semitones, 0, seconds + 0.45) == approx(4, abs=0.1)
    assert part(semitones, seconds + 0.65) == approx(3, abs=FIVE_CENTS)


@pytest.mark.parametrize("depth", [0, 0.15])
def test_harmony_follows_a_slurred_semitone(depth):
    notes = np.concatenate([vibrato(64, depth, 6, 0.5), np.linspace(64, 65, 15), vibrato(65, depth, 6, 0.5)])
    assert part(interval(line(notes), scale="major"), 0.68) == approx(4, abs=FIVE_CENTS)


@pytest.mark.parametrize(("first", "second", "third"), [(64.15, 64.9, 4), (64.8, 64.05, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_harmony_follows_a_quick_narrow_semitone_that_jitters_in_a_hall(first, second, third, seed):
    notes = np.interp(np.arange(0, 0.36, 1 / HOP_RATE_HZ), [0.16, 0.185], [first, second])
    notes += np.random.default_rng(seed).uniform(-0.09, 0.09, notes.size)
    assert np.median(part(interval(line(notes), scale="major"), 0.26, 0.29)) == approx(third, abs=0.3)


def test_a_finger_that_lands_just_over_the_border_is_put_right():
    notes = np.interp(np.arange(0, 0.2, 1 / HOP_RATE_HZ), [0.01, 0.02], [64.55, 64.35])
    assert part(interval(line(notes), scale="major"), 0.11) == approx(3, abs=0.1)


@pytest.mark.parametrize("move_s", [0.002, 0.02, 0.05])
def test_snap_never_pulls_a_slurred_step_back_to_the_last_note(move_s):
    time_s = np.arange(0, 0.6, 1 / HOP_RATE_HZ)
    notes = np.interp(time_s, [0.15, 0.15 + move_s, 0.45, 0.45 + move_s], [65, 64.3, 64.3, 65])
    notes += np.random.default_rng(0).uniform(-0.06, 0.06, notes.size)
    snapped = pitch(sine(snap=1, scale="major").play(line(notes)))
    assert part(snapped, 0.21, 0.44) == approx(64, abs=0.45)


def test_a_scoop_is_soon_forgotten():
    time_s = np.arange(0, 0.5, 1 / HOP_RATE_HZ)
    notes = np.interp(time_s, [0, 0.06, 0.12], [64.55, 64.6, 65.1]) + vibrato(0, 0.06, 9, 0.5)
    assert part(pitch(sine(snap=1).play(line(notes))), 0.28, 0.48) == approx(65, abs=0.15)


def test_a_leap_gets_its_interval_at_once():
    frames = np.concatenate([line(72, 0.1), line(74, 0.1)])
    frames["note"][len(frames) // 2 :] = 1
    assert part(pitch(harmony_alone(frames, scale="major")), 0.105, 0.19) == approx(77, abs=FIVE_CENTS)


def test_a_double_stop_is_harmonised_from_its_top_note():
    frames = line(74, 0.5)
    frames["f0_hz"][:, 1], frames["level"][:, 1] = hz(67), 0.1
    for order in ([0, 1], [1, 0]):
        frames["f0_hz"][:, :2] = frames["f0_hz"][:, order]
        assert notes_in(sine(harmony_1=2, scale="major").play(frames)) == approx([67, 74, 77], abs=FIVE_CENTS)


def test_the_lead_is_no_later_and_no_different_with_harmony():
    played = np.concatenate([quiet(0.1), tone(440, 0.4)])
    alone, soft, loud = (
        sine(harmony_1=steps, harmony_level=db).process(played) for steps, db in [(0, 0), (4, -20), (4, 0)]
    )
    assert np.flatnonzero(loud)[0] == np.flatnonzero(alone)[0]
    assert (10 * soft - loud) / 9 == approx(alone, abs=1e-4)


def test_a_harmony_voice_is_the_presets_own_note_at_its_level():
    both, lead = (
        Processor(RATE_HZ, "clarinet", "violin", settings={"harmony_1": steps, "noise": 0}) for steps in (7, 0)
    )
    harmony = both.play(line(62, 2)) - lead.play(line(62, 2))
    rest(lead, 0.5)
    true_note = lead.play(line(69, 2))
    assert level_db(harmony) - level_db(true_note) == approx(-3, abs=0.3)
    assert partials_db(harmony, 440, 3) + 3 == approx(partials_db(true_note, 440, 3), abs=3)


@pytest.mark.parametrize(("note", "steps", "rate_hz"), [(100, 24, 48000), (96, 5, 8000), (40, -15, 48000)])
def test_a_voice_out_of_the_audible_range_is_silent(note, steps, rate_hz):
    with_it, without = (
        Processor(rate_hz, "flute", "violin", settings={"harmony_1": each, "scale": "pentatonic"}).play(line(note, 0.2))
        for each in (steps, 0)
    )
    assert without.any() and np.array_equal(with_it, without)


@pytest.mark.parametrize(
    "name", ["key", "scale", "snap", "harmony_1", "harmony_level", "players", "register", "keyboard"]
)
def test_no_click_when_a_control_jumps_in_a_full_arrangement(tmp_path, name):
    rows = {"ordinary": {"C2": [0, -3, -6], "C4": [0, -9, -3]}}
    settings = {"scale": "blues", "snap": 1, "harmony_1": 2, "harmony_2": -3, "players": 2, "keyboard": "bow"}
    processor, control = processor_with(tmp_path, settings=settings, partials=rows), CONTROLS[name]
    processor.send_keys([0x90, 55, 100] if name == "keyboard" else [0x80, 55, 0])
    frames, pieces = line(vibrato(57.4, 0.3, 6, 1.4)), []
    frames["level"] /= 4
    for index, piece in enumerate(np.array_split(frames, 7)):
        pieces.append(processor.play(piece))
        processor.set(name, (control.lowest, min(control.highest, 12))[index % 2])
    assert click_db(part(np.concatenate(pieces), 0.1)) < -60


@pytest.mark.parametrize("name", ["bass", "bassoon", "clarinet", "erhu", "flute", "trombone", "violin", "voice"])
def test_a_table_tells_its_presets_range(name):
    preset = find_preset(name)
    rows = preset.partials.ordinary
    assert call(measured_range, build_table(preset, RATE_HZ)) == (min(rows), max(rows))


@pytest.mark.parametrize(
    ("source", "preset", "octaves"),
    [
        *[(name, name, 0) for name in ("violin", "viola", "cello", "bass", "erhu")],
        ("violin", "bassoon", -1),
        ("violin", "bass", -2),
        ("cello", "flute", 2),
        ("cello", "sine", 0),
    ],
)
def test_register_moves_by_whole_octaves(source, preset, octaves):
    moved, transposed = (
        Processor(RATE_HZ, preset, source, settings=settings).play(line(62, 0.2))
        for settings in ({"register": "instrument"}, {"transpose": 12 * octaves})
    )
    assert moved == approx(transposed, abs=1e-4)


def test_register_follows_a_change_of_preset_without_a_click(tmp_path):
    processor = sine(register="instrument")
    before = processor.play(line(69, 0.2))
    processor.set_preset(preset_file(tmp_path, partials={"ordinary": {"G1": [0, -70], "G4": [0, -60]}}))
    after = processor.play(line(69, 0.5))
    assert part(pitch(after), 0.2) == approx(45, abs=FIVE_CENTS)
    assert click_db(np.concatenate([part(before, 0.1), after])) < -60
