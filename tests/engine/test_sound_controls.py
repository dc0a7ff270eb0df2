"""Each control does what its description says, and none of them clicks."""

import numpy as np
import pytest
from pytest import approx

from rtsynth import Engine
from rtsynth.engine.processor import Processor
from rtsynth.kernels.controls import CONTROLS
from tests.rigs.sound import (
    FIVE_PARTIALS,
    RATE_HZ,
    cents,
    click_db,
    held,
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

CLICK_DB = -60
NAMED_CONTROLS = [name for name in CONTROLS if not name.startswith("partial_")]
DARK_NOISE = {"sustain_db": -20, "shape": {250: 0, 1000: 0}}


def sine(sound, **settings):
    engine = Engine(RATE_HZ, "sine")
    for name, value in settings.items():
        engine.set(name, value)
    return engine.process(sound)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 0),
        ({"bend": -2}, -200),
        ({"transpose": 7}, 700),
        ({"transpose": -24, "bend": 1}, -2300),
        ({"tuning_hz": 415}, -101.3),
    ],
)
def test_pitch_controls(settings, expected):
    assert part(cents(sine(tone(440, 0.6), **settings), 440), 0.3) == approx(expected, abs=1)


@pytest.mark.parametrize(("depth", "rate_hz"), [(30, 5.5), (100, 12), (10, 3)])
def test_added_vibrato(depth, rate_hz):
    pitch = cents(sine(tone(440, 2.3), vibrato_depth=depth, vibrato_rate=rate_hz), 440)
    assert swing(part(pitch, 0.3), rate_hz) == approx(depth, rel=0.02)


@pytest.mark.parametrize(("f0_hz", "rate_hz"), [(220, 7), (440, 4.5), (440, 6), (1320, 8)])
@pytest.mark.parametrize(("scale", "least", "most"), [(0, 0, 0.15), (1, 0.95, 1.05), (2, 1.85, 2.15)])
def test_the_players_vibrato_is_scaled(f0_hz, rate_hz, scale, least, most):
    played = tone(f0_hz * 2 ** (30 / 1200 * np.sin(2 * np.pi * rate_hz * times(2))), 2)
    assert least <= swing(part(cents(sine(played, vibrato_scale=scale), f0_hz), 0.7), rate_hz) / 30 <= most


def test_glide_takes_its_time_between_notes_but_not_after_a_rest():
    processor = Processor(RATE_HZ, "sine", "violin", settings={"glide": 300})
    pitch = cents(processor.play(np.concatenate([held(440, 0.2), held(880, 0.6)])), 440)
    assert 300 < part(pitch, 0.25)[0] < 700
    assert part(pitch, 0.5)[0] == approx(0.95 * 1200, abs=10)
    processor.play(held(0, 0.2))
    assert part(cents(processor.play(held(440, 0.1)), 440), 0.02) == approx(0, abs=1)


@pytest.mark.parametrize(
    ("settings", "gain_db"),
    [
        ({"volume": -12}, -12),
        ({"volume": 6}, 6),
        ({"expression": 0.5}, -6),
        ({"input_gain": 10}, 10),
        ({"gate": -30}, 0),
    ],
)
def test_level_controls(settings, gain_db):
    played = tone(440, 0.6)
    assert level_db(part(sine(played, **settings), 0.3)) - level_db(played) == approx(gain_db, abs=0.3)


@pytest.mark.parametrize("settings", [{"volume": -60}, {"expression": 0}, {"gate": -10}])
def test_controls_that_close_completely(settings):
    assert not part(sine(tone(440, 0.6), **settings), 0.3).any()


def test_dry_is_the_input_one_hop_late():
    processor, played = Processor(RATE_HZ, "erhu", "violin", settings={"dry": 1}), tone(440, 0.3)
    assert part(processor.process(played)[processor.hop_samples :], 0.1) == approx(
        part(played[: -processor.hop_samples], 0.1)
    )


@pytest.mark.parametrize(
    ("settings", "change_db"),
    [
        ({}, [0, 0, 0, 0, 0]),
        ({"brightness": 6}, 6 * np.log2([1, 2, 3, 4, 5])),
        ({"brightness": -3}, -3 * np.log2([1, 2, 3, 4, 5])),
        ({"odd_even": -0.9}, [0, -20, 0, -20, 0]),
        ({"odd_even": 0.9}, [0, 0, -20, 0, -20]),
        ({"partial_2": -12, "partial_5": 6}, [0, -12, 0, 0, 6]),
    ],
)
def test_tone_controls(tmp_path, settings, change_db):
    levels = partials_db(processor_with(tmp_path, settings=settings).play(held(220, 0.3)), 220)
    assert levels - levels[0] == approx(np.add(FIVE_PARTIALS, change_db), abs=0.3)


@pytest.mark.parametrize("settings", [{"brightness": 6}, {"brightness": -6}, {"odd_even": 1}, {"odd_even": -1}])
def test_tone_controls_keep_the_level(tmp_path, settings):
    assert level_db(part(processor_with(tmp_path, settings=settings).play(held(220, 0.3)), 0.1)) == approx(-20, abs=0.1)


@pytest.mark.parametrize(("times_preset", "expected_db"), [(1, -40), (2, -34)])
def test_noise_scales_the_presets(tmp_path, times_preset, expected_db):
    with_noise, without = (
        processor_with(tmp_path, settings={"noise": amount}, noise=DARK_NOISE).play(held(220, 1))
        for amount in (times_preset, 0)
    )
    assert level_db(with_noise - without) == approx(expected_db, abs=0.5)


def test_reverb_is_off_by_default_and_dies_away():
    played = np.concatenate([tone(440, 0.5), quiet(2.1)])
    assert not part(sine(played), 0.7).any()
    room = sine(played, reverb=1)
    assert level_db(part(room, 0.6, 0.7)) > -50
    assert level_db(part(room, 2.1, 2.2)) - level_db(part(room, 0.6, 0.7)) == approx(-60, abs=8)


def test_freeze_holds_the_note_until_it_is_let_go():
    processor = Processor(RATE_HZ, "sine", "violin")
    before = processor.process(tone(440, 0.4))
    processor.set("freeze", 1)
    frozen = processor.process(np.concatenate([tone(440, 0.05), quiet(0.3), tone(660, 0.3), quiet(0.3)]))
    assert cents(frozen, 440) == approx(0, abs=1)
    assert level_db(part(frozen, 0.8)) == approx(level_db(part(before, 0.2)), abs=0.2)
    processor.set("freeze", 0)
    assert not part(processor.process(quiet(0.2)), 0.1).any()


def test_freeze_pressed_in_silence_catches_the_next_note():
    frozen = sine(np.concatenate([quiet(0.1), tone(440, 0.3), quiet(0.4)]), freeze=1)
    assert part(cents(frozen, 440), 0.6) == approx(0, abs=1)


@pytest.mark.parametrize("pressed_s", [0, 0.6, 0.64, 0.68, 0.72])
def test_freeze_holds_a_notes_centre_and_usual_level(pressed_s):
    turn = np.sin(2 * np.pi * 6 * times(1.4))
    played = np.float32(tone(440 * 2 ** (30 * turn / 1200), 1.4) * np.minimum(times(1.4) / 0.4, 1) * 10 ** (turn / 8))
    processor, cut = Processor(RATE_HZ, "sine", "violin"), round(pressed_s * RATE_HZ)
    processor.process(played[:cut])
    processor.set("freeze", 1)
    frozen = processor.process(np.concatenate([played[cut:], quiet(0.3)]))[-RATE_HZ // 5 :]
    assert cents(frozen, 440) == approx(0, abs=3)
    assert level_db(frozen) == approx(level_db(part(played, 0.5)), abs=1)


def test_freeze_pressed_in_silence_catches_a_short_note_too():
    frozen = sine(np.concatenate([quiet(0.1), tone(440, 0.16), quiet(0.4)]), freeze=1)
    assert level_db(part(frozen, 0.5)) == approx(level_db(tone(440, 0.16)), abs=1)


@pytest.mark.parametrize("keeps_playing", [False, True])
def test_silence_cuts_note_freeze_and_room_until_the_next_note(keeps_playing):
    processor = Processor(RATE_HZ, "sine", "violin", settings={"reverb": 1, "freeze": 1})
    before = processor.process(tone(440, 0.5))
    processor.silence()
    after = processor.process(np.concatenate([tone(440, 0.5) * keeps_playing, quiet(0.3)]))
    assert level_db(part(after, 0.015)) < -100
    assert click_db(np.concatenate([part(before, 0.3), after])) < CLICK_DB
    assert level_db(processor.process(tone(660, 0.3))) > -30


def test_the_click_measure_hears_a_small_step():
    sound = tone(220, 0.2)
    assert click_db(sound) < CLICK_DB - 30
    sound[np.argmax(part(sound, 0.1)) + RATE_HZ // 10 :] *= 0.98
    assert click_db(sound) > CLICK_DB


@pytest.mark.parametrize("name", [*NAMED_CONTROLS, "partial_1", "partial_5"])
def test_no_click_when_a_control_jumps_end_to_end(tmp_path, name):
    control = CONTROLS[name]
    # 48 dB of gain would drive the limiter, which cannot look ahead and so flattens the first crests.
    company = {"vibrato_rate": {"vibrato_depth": 100}, "input_gain": {"volume": -24}}.get(name, {})
    processor = processor_with(tmp_path, settings=company, noise=DARK_NOISE | {"sustain_db": -40})
    played = tone(220 * 2 ** (np.sin(2 * np.pi * 6 * times(1.5)) / 40), 1.5, peak=0.02)
    pieces = []
    for piece, value in zip(
        np.array_split(played, 7), [control.default] + 3 * [control.highest, control.lowest], strict=True
    ):
        processor.set(name, value)
        pieces.append(processor.process(piece))
    # The gate starts and ends the note itself, whose 2 ms edge reaches -57 dB when it falls on a crest.
    # The filter, at its lowest, does the same.
    assert click_db(part(np.concatenate(pieces), 0.15)) < (-55 if name in ("gate", "filter_hz") else CLICK_DB)


@pytest.mark.parametrize("between_s", [0.002, 0.024, 0.2])
def test_no_click_when_the_preset_changes_mid_note(tmp_path, between_s):
    other = preset_file(tmp_path, (-40, -40, -40, -40, -40, 0, 0, 0), "other", noise=DARK_NOISE)
    processor = processor_with(tmp_path)
    pieces = [processor.play(held(220, 0.2))]
    for preset in (other, "sine", other, "sine"):
        processor.set_preset(preset)
        pieces.append(processor.play(held(220, between_s)))
    last = processor.play(held(220, 0.3))
    assert click_db(np.concatenate([*pieces, last])) < CLICK_DB
    assert partials_db(part(last, 0.1), 220, 8)[1:].max() < -100


def test_a_preset_change_during_a_cross_fade_starts_from_what_is_heard(tmp_path):
    processor = processor_with(tmp_path, [0])
    processor.set_preset(preset_file(tmp_path, (-120, 0), "second"))
    processor.play(held(1500, 0.2))
    processor.set_preset("sine")
    processor.play(held(1500, 0.024))
    processor.set_preset(preset_file(tmp_path, (-120, -120, 0), "third"))
    levels = partials_db(processor.play(held(1500, 0.004)), 1500, 3)
    assert levels[2] < levels[:2].max() - 15
