"""The gesture: what the player meant comes through, what body and room added does not, and each family speaks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.signal import find_peaks

import rtsynth
from benchmarks.rigs.gestures import in_a_hall, ripple
from benchmarks.rigs.gestures import level_db as curve_db
from rtsynth.demo.phrase import phrase
from rtsynth.engine.processor import Processor
from rtsynth.instruments.library import built_in_preset, built_in_programs
from rtsynth.instruments.writer import preset_to_yaml
from rtsynth.kernels.sizes import HOP_RATE_HZ
from tests.rigs.arranging import hz, notes_in, pitch, rest, send, vibrato
from tests.rigs.sound import (
    RATE_HZ,
    cents,
    click_db,
    held,
    hiss,
    level_db,
    part,
    partials_db,
    preset_file,
    quiet,
    swing,
    times,
    tone,
)

GESTURED = [name for name in built_in_programs().values() if built_in_preset(name).gesture]
PLUCKED = ["pizzicato", "guitar", "harp", "koto"]
either_hand = pytest.mark.parametrize("vibrato_cents", [0, 20])


def bowed(gain_db, seconds, vibrato_cents=0, ripple_db=0.0, f0_hz=440.0):
    """A note whose level follows `gain_db` of the time, and whose body turns its vibrato into ripple."""
    time_s = times(seconds)
    turn = np.sin(2 * np.pi * 5.7 * time_s)
    gain = 10 ** ((gain_db(time_s) + ripple_db * turn) / 20) * np.clip(time_s / 0.02, 0, 1)
    return np.float32(gain * tone(f0_hz * 2 ** (vibrato_cents * turn / 1200), seconds))


def steady(time_s):
    return 0 * time_s


def strokes(every_s, depth_db, width_s=0.025):
    return lambda time_s: -depth_db * np.exp(-((((time_s + every_s / 2) % every_s - every_s / 2) / width_s) ** 2))


def play(sound, preset="trumpet", **settings):
    return Processor(RATE_HZ, preset, "violin", settings=settings).process(np.float32(sound))


def pump_db(sound, start_ms=500, end_ms=1900):
    return ripple(curve_db(sound), [(start_ms, end_ms)], (4, 20))


def peaks_ms(sound, prominence_db):
    return find_peaks(np.maximum(curve_db(np.r_[quiet(0.02), sound, quiet(0.02)]), -70), prominence=prominence_db)[0]


@pytest.fixture
def pure(tmp_path):
    """A preset of one partial, whose pitch can be read, with a built-in one's gesture."""

    def make(name, **changes):
        gesture = built_in_preset(name).gesture.model_dump() | changes
        return preset_file(tmp_path, (0,), format=3, gesture=gesture)

    return make


@pytest.mark.parametrize("ripple_db", [2, 4, 7])
@pytest.mark.parametrize("preset", ["trumpet", "clarinet", "horn"])
def test_a_wind_does_not_pump_with_the_vibrato(preset, ripple_db):
    played = bowed(steady, 2, 20, ripple_db)
    assert pump_db(play(played, preset, articulation=0)) > 1.5 * ripple_db
    assert pump_db(play(played, preset)) < 1.3


@either_hand
@pytest.mark.parametrize("rate_hz", [8, 12])
def test_a_tremolo_comes_through_a_trumpet(rate_hz, vibrato_cents):
    played = bowed(strokes(1 / rate_hz, 14, 0.02), 2, vibrato_cents, vibrato_cents / 10)
    heard = part(play(played), 0.5, 1.5)
    assert swing(np.repeat(curve_db(heard), RATE_HZ // 1000), rate_hz) > 4
    assert len(peaks_ms(heard, 6)) == approx(rate_hz, abs=1)


@either_hand
@pytest.mark.parametrize("every_s", [0.2, 0.5])
def test_repeated_strokes_come_through_a_trumpet(every_s, vibrato_cents):
    played = bowed(strokes(every_s, 15), 6 * every_s, vibrato_cents, vibrato_cents / 10)
    assert len(peaks_ms(play(played), 10)) == 6


@either_hand
def test_an_accent_comes_through_a_trumpet_at_once(vibrato_cents):
    def accent(time_s):
        return 10 * np.clip((time_s - 1) / 0.02, 0, 1) * np.exp(-np.maximum(time_s - 1.06, 0) / 0.12) - 6

    heard_db = curve_db(play(bowed(accent, 2, vibrato_cents, vibrato_cents / 10)))
    assert heard_db[1000:1060].max() - heard_db[700:950].mean() > 7
    assert heard_db[1700:].mean() == approx(heard_db[700:950].mean(), abs=1)


@either_hand
@pytest.mark.parametrize("seconds", [1.5, 4])
def test_a_diminuendo_to_nothing_comes_through_a_trumpet(seconds, vibrato_cents):
    played = bowed(lambda time_s: -60 * np.maximum(time_s - 0.5, 0) / seconds, seconds + 1, vibrato_cents)
    heard_db, played_db = curve_db(play(played)), curve_db(played)
    fading = slice(500, np.argmax(played_db[500:] < -65) + 500)
    assert np.abs(heard_db - played_db)[fading].max() < 5
    assert np.diff(heard_db[fading][::50]).max() < 0.5
    assert heard_db[-50] < -90


def test_a_swell_from_nothing_stays_a_swell():
    played = bowed(lambda time_s: 15 * time_s - 30, 2)
    assert np.abs(curve_db(play(played)) - curve_db(played))[300:1900].max() < 2


def test_a_trumpet_is_at_level_long_before_a_slow_bow_is():
    played = np.r_[quiet(0.1), bowed(lambda time_s: 20 * np.log10(np.clip(time_s / 0.2, 1e-3, 1)) - 3, 0.8)]
    ours_ms, bows_ms = (np.argmax(db > db[700] - 3) - 100 for db in (curve_db(play(played)), curve_db(played)))
    assert bows_ms > 130 and ours_ms < 0.65 * bows_ms


def test_a_slur_has_no_dip_and_a_stroke_has():
    notes_hz = np.repeat([440, 494, 523, 440], RATE_HZ // 2)
    slurred, detached = (curve_db(play(bowed(strokes(0.5, dip_db), 2, f0_hz=notes_hz))) for dip_db in (2, 12))
    assert np.ptp(slurred[300:1900]) < 2.5
    assert all(np.ptp(detached[at - 100 : at + 100]) > 12 for at in (500, 1000, 1500))


def test_quick_notes_keep_their_strokes_in_a_hall():
    notes_hz = np.repeat(hz(np.resize([69, 72, 76, 74, 71], 18)), round(0.17 * RATE_HZ))
    wet = in_a_hall(bowed(strokes(0.17, 25, 0.04), 18 * 0.17, f0_hz=notes_hz))
    ours, plain = (pump_db(play(wet, articulation=share), 1200, 3000) for share in (1, 0))
    assert ours > 0.6 * plain > 2


def test_a_wind_has_no_hiss_before_its_pitch_and_a_bow_keeps_its_scratch():
    played = np.r_[quiet(0.2), hiss(0.08, 0.04), tone(440, 0.4)]
    trumpet, erhu = (
        level_db(part(play(played, name), 0.22, 0.27)) - level_db(played[-999:]) for name in ("trumpet", "erhu")
    )
    assert trumpet < -25 and erhu > -15


def test_with_hindsight_a_note_starts_pitched(pure):
    played = np.r_[quiet(0.2), hiss(0.1, 0.03), tone(440, 0.4), quiet(0.1)]
    heard, plain = (rtsynth.render(played, RATE_HZ, preset=name, studio=True) for name in (pure("trumpet"), "sine"))
    assert not part(plain, 0, 0.27).any()
    assert level_db(part(heard, 0.23, 0.27)) > -40
    assert part(cents(heard, 440), 0.23, 0.6) == approx(0, abs=15)


def test_a_halls_decay_is_not_played_as_a_held_note():
    wet = in_a_hall(np.r_[phrase(RATE_HZ)[: 4 * RATE_HZ], quiet(1)])
    ours, plain = (level_db(part(play(wet, articulation=share), 4.25, 4.6)) for share in (1, 0))
    assert ours < plain - 10


def test_a_soft_note_after_a_loud_one_is_played_in_a_hall():
    notes_hz = np.repeat([440, 523, 587, 494, 659, 659, 659], RATE_HZ // 2)
    wet = in_a_hall(bowed(lambda time_s: -18.0 * (time_s > 2), 3.5, 15, f0_hz=notes_hz))
    assert level_db(part(play(wet), 2.8, 3.4)) == approx(level_db(part(wet, 2.8, 3.4)), abs=4)


def test_a_pitch_that_the_judge_doubts_enters_softly():
    def blip_db(sureness):
        frames = held(440, 0.6)
        frames["sureness"], blip = 1.0, slice(300, 322)
        frames["f0_hz"][blip, 0], frames["note"][blip, 0], frames["sureness"][blip] = 880, 1, sureness
        return level_db(part(Processor(RATE_HZ, "trumpet", "violin").play(frames), 0.408, 0.428))

    assert blip_db(1.0) == approx(-20, abs=1) and blip_db(0.3) < -32


def test_a_flute_swells_with_the_vibrato_that_is_heard():
    played = bowed(steady, 2, 20)
    assert pump_db(play(played, "flute")) > 2
    assert pump_db(play(played, "flute", vibrato_scale=0)) < 0.6
    assert pump_db(play(bowed(steady, 2), "flute", vibrato_depth=20)) > 2


def test_a_bowed_preset_has_its_own_ripple_and_not_the_violins():
    plain, rippling = (play(bowed(steady, 2, 20, ripple_db), "violin") for ripple_db in (0, 4))
    assert pump_db(plain) > 1
    assert ripple(curve_db(rippling) - curve_db(plain), [(500, 1900)], (4, 20)) < 1


@pytest.mark.parametrize("preset", PLUCKED)
def test_a_pluck_dies_under_a_held_bow_and_its_upper_partials_first(preset):
    heard = play(bowed(steady, 1.2, f0_hz=262), preset)
    assert np.argmax(curve_db(heard)) < 60
    early, late = (partials_db(part(heard, at_s, at_s + 0.1), 262, 9) for at_s in (0.05, 0.55))
    assert early[0] - late[0] > 5
    assert early[8] - late[8] > early[0] - late[0] + 4


def test_each_note_and_stroke_is_a_pluck_as_hard_as_it_was_bowed():
    notes_hz = np.repeat([330, 330, 392, 392], RATE_HZ // 2)

    def level(time_s):
        return strokes(1, 20)(time_s - 0.5) + np.interp(time_s, [1.48, 1.5], [-14, 0])

    heard = play(bowed(level, 2, f0_hz=notes_hz), "pizzicato")
    at_ms = peaks_ms(heard, 6) - 20
    assert at_ms == approx([30, 550, 1020, 1550], abs=40)
    peaks_db = curve_db(heard)[at_ms]
    assert peaks_db[3] - peaks_db[1] == approx(14, abs=5)


@pytest.mark.parametrize(("move_s", "plucks"), [(0.025, 2), (0.15, 1)])
def test_a_finger_plucks_again_where_a_slide_bends(pure, move_s, plucks):
    notes = np.interp(np.arange(HOP_RATE_HZ) / HOP_RATE_HZ, [0.5, 0.5 + move_s], [69, 70])
    heard = Processor(RATE_HZ, pure("guitar", release_ms=0), "violin").play(held(hz(notes), 1))
    assert len(peaks_ms(heard, 4)) == plucks
    assert part(pitch(heard), 0.7, 0.95) == approx(70, abs=0.02)


def test_a_wide_vibrato_bends_a_pluck_and_plucks_nothing(pure):
    heard = Processor(RATE_HZ, pure("koto"), "violin").play(held(hz(vibrato(69, 0.5, 6, 1)), 1))
    assert len(peaks_ms(heard, 2)) == 1
    assert swing(part(pitch(heard), 0.2, 0.9), 6) == approx(0.5, abs=0.03)


def test_a_harps_notes_ring_on_in_tune_under_the_next(pure):
    notes = np.concatenate([vibrato(note, 0.3, 6, 0.375) for note in (60, 64, 67)])
    frames = held(hz(notes), notes.size / HOP_RATE_HZ)
    frames["note"][:, 0] = np.arange(notes.size) // (notes.size // 3)
    harp = Processor(RATE_HZ, pure("harp", decay_s={60: 10}), "violin")
    harp.play(frames)
    assert notes_in(part(rest(harp, 0.5), 0.1)) == approx([60, 64, 67], abs=0.1)
    harp.silence()
    rest(harp, 0.3)
    assert level_db(rest(harp, 0.2)) < -100


def test_keys_are_plucked_by_their_velocity_and_damped_when_they_rise():
    def struck(velocity):
        guitar = Processor(RATE_HZ, "guitar", "violin", settings={"keyboard": "play"})
        send(guitar, (0x90, 57, velocity))
        down = rest(guitar, 0.6)
        send(guitar, (0x80, 57, 0))
        return curve_db(np.r_[down, rest(guitar, 0.5)])

    hard, soft = struck(100), struck(50)
    assert hard.max() - soft.max() == approx(12, abs=1)
    assert 5 < hard.max() - hard[590] < 30 and hard[590] - hard[890] > 40


@pytest.mark.parametrize("preset", ["sine", "trumpet"])
def test_attack_and_release_take_as_long_as_they_say(preset):
    heard_db = curve_db(play(np.r_[bowed(steady, 1.5), quiet(1.5)], preset, attack=800, release=2000))
    assert heard_db[[100, 400, 850]] - heard_db[1300] == approx([-12.5, -2.5, 0], abs=2)
    assert heard_db[1300] - heard_db[2500] == approx(30, abs=3)


@pytest.mark.parametrize("preset", ["sine", "trumpet", "guitar"])
def test_without_dynamics_every_note_has_one_level_and_still_ends(preset):
    notes = [np.r_[gain * bowed(steady, 0.6), quiet(0.6)] for gain in (0.1, 2)]
    soft_db, loud_db = curve_db(play(np.concatenate(notes), preset, dynamics=0)).reshape(2, -1)
    assert soft_db[200:500].mean() == approx(loud_db[200:500].mean(), abs=2.5)
    assert max(soft_db[-20], loud_db[-20]) < -80


def test_without_dynamics_harmony_keeps_its_balance():
    heard = play(0.2 * bowed(steady, 1), "sine", dynamics=0, harmony_1=12, harmony_level=-9)
    assert np.diff(partials_db(part(heard, 0.5), 440, 2)) == approx(-9, abs=0.3)


@pytest.mark.parametrize("name", ["erhu", "flute", "harp", "pad"])
def test_no_articulation_is_the_preset_without_its_gesture(tmp_path, name):
    (bare := tmp_path / "bare.yaml").write_text(
        preset_to_yaml(built_in_preset(name).model_copy(update={"gesture": None}))
    )
    played = phrase(RATE_HZ)[: 2 * RATE_HZ]
    np.testing.assert_array_equal(play(played, name, articulation=0), play(played, bare))


@pytest.mark.parametrize("name", [name for name in GESTURED if name != "pad"])
def test_no_gesture_delays_a_note(name):
    played = np.r_[quiet(0.1), bowed(steady, 0.2)]
    ours, plain = (np.argmax(np.abs(play(played, name, articulation=share, noise=0)) > 1e-4) for share in (1, 0))
    assert 0 < ours <= plain + RATE_HZ // HOP_RATE_HZ


@pytest.mark.parametrize(("first", "second"), [("guitar", "trumpet"), ("trumpet", "harp"), ("pad", "pizzicato")])
def test_a_change_of_manner_in_a_note_does_not_click(pure, first, second):
    processor = Processor(RATE_HZ, pure(first), "violin")
    before = processor.play(held(220, 1))
    processor.set_preset(pure(second))
    after = processor.play(held(220, 0.3))
    assert click_db(np.r_[part(before, 0.7), after]) < -70 and level_db(part(after, 0.05, 0.15)) > -30


@given(st.sampled_from(GESTURED), st.integers(0, 2**32 - 1), st.floats(0, 1), st.floats(0, 1))
def test_any_playing_gives_a_finite_sound_that_ends(name, seed, articulation, dynamics):
    random = np.random.default_rng(seed)
    frames, lengths = held(0, 1), random.multinomial(HOP_RATE_HZ, random.dirichlet(np.ones(12)))
    for field, values in {
        "f0_hz": random.choice([0, 40, 440, 466, 4000], (12, 4)),
        "level": 10.0 ** random.uniform(-7, 1, (12, 4)),
        "note": random.integers(0, 3, (12, 4)),
        **{field: random.random(12) for field in ("misfit", "sureness", "rest_chance", "input_level")},
    }.items():
        frames[field] = np.repeat(values, lengths, axis=0)
    processor = Processor(8000, name, "violin", settings={"articulation": articulation, "dynamics": dynamics})
    assert np.abs(processor.play(frames)).max() <= 1
    assert np.abs(rest(processor, 2 * processor.release_s + 0.6)[-100:]).max() < 1e-4
