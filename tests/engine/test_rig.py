"""The rig in the engine: layers, the drone, the dry string, the filter, the echo and the room."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rtsynth
from rtsynth.config.finished import finished_sounds
from rtsynth.demo.phrase import phrase
from rtsynth.engine.processor import Processor
from rtsynth.instruments.lineup import names_in
from tests.rigs.arranging import hz, line, notes_in, pitch, rest, sine, vibrato
from tests.rigs.sound import RATE_HZ, click_db, held, level_db, part, partials_db, preset_file, quiet, tone

PHRASE = phrase(RATE_HZ)[: 3 * RATE_HZ]


def playing(presets, stereo=False, **settings):
    return Processor(RATE_HZ, presets, "violin", settings=settings, stereo=stereo)


def test_each_voice_has_its_own_preset(tmp_path):
    odd, even = preset_file(tmp_path, (0, -99, -6), "odd"), preset_file(tmp_path, (0, -6), "even")
    sound = part(playing(["sine", odd, even], harmony_1=-5, harmony_2=-10).play(line(69, 1)), 0.5)
    for note, has in ((69, [False, False]), (64, [False, True]), (59, [True, False])):
        first, *others = partials_db(sound, hz(note), 3)
        assert [level > first - 12 for level in others] == has


def test_each_voice_has_its_own_gesture():
    sound = playing(["sine", "guitar"], harmony_1=-5).play(line(69, 1.5))
    falls_db = [
        np.subtract(*(partials_db(part(sound, at, at + 0.2), hz(n), 1)[0] for at in (0.1, 1.2))) for n in (69, 64)
    ]
    assert abs(falls_db[0]) < 0.5 < 8 < falls_db[1]


def test_a_named_voice_with_no_interval_doubles_the_lead_in_its_own_octave():
    heard = notes_in(part(playing(["sine", None, "bass"], register="instrument").play(line(69, 1)), 0.5))
    assert heard[0] == approx(45, abs=0.1) and min(abs(np.subtract(heard, 69))) < 0.1


def test_spread_seats_the_harmonies_left_and_right_and_leaves_the_mono_sum():
    chord = {"harmony_1": -5, "harmony_2": -10}
    sound = playing("sine", True, spread=1, **chord).play(line(69, 1))
    assert notes_in(part(sound[:, 0], 0.5)) == approx([64, 69], abs=0.05)
    assert notes_in(part(sound[:, 1], 0.5)) == approx([59, 69], abs=0.05)
    assert sound.mean(axis=1) == approx(playing("sine", **chord).play(line(69, 1)), abs=1e-5)


def test_a_comma_in_a_files_name_is_part_of_it(tmp_path):
    file = preset_file(tmp_path, name="mine, bright")
    assert names_in(str(file)) == [str(file)]
    assert names_in(f"oboe,{file}, cello") == ["oboe", str(file), "cello"]
    assert rtsynth.render(PHRASE, RATE_HZ, preset=f"{file},cello").any()


def test_a_drone_is_caught_at_the_notes_centre_and_played_over():
    processor = sine()
    processor.play(line(vibrato(62, 0.4, 5, 1.05)))
    processor.set("hold", 1)
    processor.play(line(62.4, 0.01))
    assert notes_in(part(processor.play(line(69, 1.2)), 0.6)) == approx([62, 69], abs=0.06)
    alone = part(rest(processor, 1), 0.3)
    assert np.ptp(part(pitch(alone), 0.05, 0.6)) < 0.01
    assert level_db(alone) == approx(level_db(part(sine().play(line(62, 1)), 0.5)) - 6, abs=0.5)
    processor.set("hold", 0)
    assert not part(rest(processor, 1), 0.5).any()


def test_in_silence_the_drone_waits_for_the_next_note():
    processor = sine(hold=1)
    assert not rest(processor, 0.5).any()
    processor.play(line(64, 1))
    assert notes_in(part(processor.play(line(71, 1)), 0.5)) == approx([64, 71], abs=0.05)


@pytest.mark.parametrize("ringing", [{"hold": 1}, {"echo": 0.8, "echo_repeats": 0.7}, {"reverb": 0.8, "room_s": 8}])
def test_it_rings_on_through_a_change_of_song_and_panic_ends_it(ringing):
    changed, steady = (sine(**ringing) for _ in range(2))
    before, _ = (np.r_[each.play(line(57, 1)), rest(each, 0.1)] for each in (changed, steady))
    changed.set_preset("trumpet")
    for name, value in {"transpose": 7, "echo": 0, "echo_ms": 100, "reverb": 0, "room_s": 0.4}.items():
        changed.set(name, value)
    after = rest(changed, 1)
    assert after == approx(rest(steady, 1), abs=0.004) and level_db(part(after, 0.7)) > -45
    changed.silence()
    end = rest(changed, 1)
    assert np.abs(part(end, 0.15)).max() < 1e-6
    assert click_db(np.r_[part(before, 1.05), after, end]) < -60


def test_the_dry_string_turns_nothing_down_and_the_pedal_leaves_it_alone():
    with_string, without = (playing("cello", **settings).process(PHRASE) for settings in ({"dry_level": -6}, {}))
    alone = playing("cello", dry_level=-6, expression=0).process(PHRASE)
    assert part(with_string - without, 0.1) == approx(part(alone, 0.1), abs=1e-5)
    assert level_db(alone) == approx(level_db(PHRASE) - 6, abs=0.1)


def test_the_filter_is_a_low_pass_with_a_peak_that_follows_the_bow(tmp_path):
    flat = preset_file(tmp_path, [0] * 16)

    def gains_db(level=0.05, **settings):
        sounds = (playing(flat, **each).play(held(220, 0.5, level)) for each in (settings, {}))
        return np.subtract(*(partials_db(part(sound, 0.25), 220, 16) for sound in sounds))

    assert gains_db(filter_hz=880)[[0, 3, 7, 15]] == approx([0, -3, -24, -48], abs=0.5)
    assert gains_db(filter_hz=880, resonance=1)[3] > 8
    soft, loud = (gains_db(level, filter_hz=880, filter_follow=1)[7] for level in (0.02, 0.08))
    assert loud > soft + 15


def test_echoes_come_on_time_and_fall_by_their_repeats():
    processor = sine(echo=0.5, echo_ms=300, echo_repeats=0.5)
    sound = np.r_[processor.play(line(57, 0.1)), rest(processor, 1.1)]
    levels_db = [level_db(part(sound, at + 0.03, at + 0.09)) for at in (0, 0.3, 0.6, 0.9)]
    assert np.diff(levels_db) == approx([-6, -6, -6], abs=0.4)
    assert level_db(part(sound, 0.2, 0.295)) < -100 < -40 < level_db(part(sound, 0.3, 0.31))


@pytest.mark.parametrize("room_s", [0.5, 6])
def test_the_room_rings_for_as_long_as_it_is_told(room_s):
    processor = sine(reverb=1, room_s=room_s)
    processor.play(line(np.linspace(50, 62, 300)))
    tail = rest(processor, room_s)
    early_db, late_db = (level_db(part(tail, at * room_s, (at + 0.3) * room_s)) for at in (0.2, 0.7))
    assert early_db - late_db == approx(30, abs=4)


SETTINGS = {"hold": (0, 1), "echo": (0, 0.7), "echo_ms": (40, 130), "filter_hz": (300, 20000), "resonance": (1,)}
SETTINGS |= {"spread": (1,), "dry_level": (0,), "reverb": (0.6,), "room_s": (9,)}
MOVES = st.sampled_from([(name, value) for name, values in SETTINGS.items() for value in values])


@given(st.lists(MOVES, min_size=4, max_size=8), st.sampled_from([["sine"], ["sine", "sine"], ["sine", None, "sine"]]))
def test_no_move_of_the_rig_clicks(moves, presets):
    processor, pieces = playing("sine", True, harmony_1=-5), []
    played = np.split(tone(330, 0.15 * (2 + len(moves)), [0], 0.05), 2 + len(moves))
    pieces += [processor.process(piece) for piece in played[:2]]
    processor.set_preset(presets)
    for move, piece in zip(moves, played[2:], strict=True):
        processor.set(*move)
        pieces.append(processor.process(piece))
    assert click_db(part(np.concatenate(pieces)[:, 0], 0.2)) < -60


@pytest.mark.parametrize("sound", finished_sounds().values(), ids=finished_sounds())
def test_a_finished_sound_is_about_as_loud_as_the_player_and_its_tail_dies(sound):
    out = rtsynth.render(PHRASE, RATE_HZ, preset=sound.presets, settings=sound.values, stereo=True, tail=True)
    assert level_db(out[: len(PHRASE)]) == approx(level_db(PHRASE), abs=7)
    assert np.abs(out[-100:]).max() < 1e-3 and len(out) < len(PHRASE) + 15 * RATE_HZ


def test_the_rig_is_the_same_in_blocks_of_any_size():
    settings, sound = {"hold": 1, "echo": 0.5, "echo_ms": 10, "reverb": 0.3, "spread": 1}, np.r_[PHRASE, quiet(0.2)]
    whole, cut = (playing(["flute", "harp", "cello"], True, **settings) for _ in range(2))
    assert np.array_equal(whole.process(sound), np.concatenate([cut.process(x) for x in np.array_split(sound, 991)]))
