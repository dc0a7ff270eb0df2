"""Plucked notes: their tone as they begin, and how each partial decays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rtsynth.instruments.curves import HARMONICS, at_every_note, curve_db
from rtsynth.instruments.notes import Floats, note_to_hz
from rtsynth.instruments.preset import Entry, Gesture
from rtsynth.kernels.sizes import TABLE_LOWEST_NOTE
from rtsynth.learning.envelopes import NOTHING, PARTIALS, STEP_S, NoteEnvelopes, measure_note, note_spans
from rtsynth.learning.motion import by_partial
from rtsynth.learning.observe import PERIODS, Observations, observe

LEAST_S, MOST_S = 0.2, 1.0  # of a note that is measured: later on, a string's slow second decay would flatter it
PEAK_S = 0.06  # a pluck is loudest within this long...
LEAST_FALL_DB, LEAST_STRAIGHTNESS = 4.0, 0.9  # ...and then falls this far, in nearly a straight line
FIRST_FALL_SHARE = 0.3  # of which its first half has at least this much. A held note that fades out has not
OWN_SHARE = 0.05  # with less power off every second or third partial, those are a hum and the pluck is that much higher
FOLLOWED_DB, CLEAR_OF_NOISE = 30.0, 4.0  # a partial is followed until it has fallen this far, or nears the noise
LEAST_FOLLOWED_S = 0.06
FAINTEST_SHARE = 1e-5
MOMENTS_S = 0.004 * np.arange(12)  # at which the tone is observed, from when a window fits into the note
MOST_UNDONE_DB = 12.0
SOFT_AT_S, LOUD_AT_S = 0.25, -0.08  # without such takes, a soft pluck has the tone that an ordinary one decays to
LEAST_SPAN = 12  # in semitones: over fewer notes, a trend is an accident of the strings
DECAY_S, DAMPING = (0.1, 30.0), (1.0, 30.0)  # the bounds of what is believed
CLICK_MS, CLICK_DB = 12, (-40.0, -12.0)  # the noise of the finger
RELEASE_SHARE, LONGEST_RELEASE_MS = 0.25, 1500  # a note that is let go dies this much sooner than one that is held


class Pluck(NamedTuple):
    key: float
    falls_db_s: Floats  # by partial; NaN where one was not clear
    click_db: float  # the noise at first, against the tone
    observations: Observations
    ages_s: float  # of those, on average


def find_plucks(audio: np.ndarray, rate_hz: float, time_s: Floats, f0_hz: Floats) -> list[Pluck]:
    """None, unless most of the sound is in plucked notes."""
    spans = [span for span in note_spans(f0_hz) if time_s[span][-1] - time_s[span][0] > LEAST_S]
    found = [_pluck(audio, rate_hz, time_s[span], f0_hz[span]) for span in spans]
    pieces = (audio[max(round(time_s[span][0] * rate_hz), 0) : round(time_s[span][-1] * rate_hz)] for span in spans)
    votes = [np.linalg.norm(piece) * (1 if pluck else -1) for piece, pluck in zip(pieces, found, strict=True)]
    return [pluck for pluck in found if pluck] if sum(votes) > 0 else []


def _pluck(audio: np.ndarray, rate_hz: float, time_s: Floats, f0_hz: Floats) -> Pluck | None:
    hz, time_s = float(np.median(f0_hz[time_s < time_s[0] + LEAST_S])), time_s[time_s < time_s[0] + MOST_S]
    if time_s[-1] - time_s[0] < PERIODS / hz:
        return None
    note = measure_note(audio, rate_hz, time_s, np.full(time_s.size, hz), False)
    shares = note.power[0] / (note.power[0].sum() + NOTHING)
    if times := next((times for times in (2, 3) if shares[times - 1 :: times].sum() > 1 - OWN_SHARE), 0):
        hz *= times
        note = measure_note(audio, rate_hz, time_s, np.full(time_s.size, hz), False)
    if not _dies_away(note.level_db):
        return None
    ages_s = PERIODS / 2 / hz + MOMENTS_S
    heard = observe(audio, rate_hz, np.array([0, audio.size / rate_hz]), np.array([hz, hz]), time_s[0] + ages_s)
    click_db = 10 * np.log10(note.noise[0].sum() / (note.power[0].sum() + NOTHING) + NOTHING)
    return Pluck(float(note.pitch[0]), _falls_db_s(note), float(click_db), heard, float(ages_s.mean()))


def _dies_away(level_db: Floats) -> bool:
    level_db = level_db[: np.flatnonzero(level_db > level_db.max() - FOLLOWED_DB)[-1] + 1]
    fall_db = level_db.max() - level_db[-1]
    return bool(
        np.argmax(level_db) * STEP_S <= PEAK_S
        and fall_db > LEAST_FALL_DB
        and level_db.max() - level_db[level_db.size // 2] > FIRST_FALL_SHARE * fall_db
        and np.corrcoef(np.arange(level_db.size), level_db)[0, 1] < -LEAST_STRAIGHTNESS
    )


def _falls_db_s(note: NoteEnvelopes) -> Floats:
    falls_db_s = np.full(PARTIALS, np.nan)
    for k, (power, noise) in enumerate(zip(note.power.T, note.noise.T, strict=True)):
        first = int(np.argmax(power[: round(PEAK_S / STEP_S)]))
        floor = max(power[first] * 10 ** (-FOLLOWED_DB / 10), CLEAR_OF_NOISE * np.median(noise))
        followed = power[first:][: np.argmax(np.r_[power[first:], 0] <= floor)]
        if followed.size * STEP_S >= LEAST_FOLLOWED_S and power[first] > FAINTEST_SHARE * note.power[0].sum():
            falls_db_s[k] = -np.polyfit(STEP_S * np.arange(followed.size), 10 * np.log10(followed), 1)[0]
    return falls_db_s


def fit_decay(plucks: Sequence[Pluck]) -> Gesture:
    """A straight line over the notes, since single strings differ more than the trend does. Medians by partial."""
    keys = np.array([pluck.key for pluck in plucks])
    falls_db_s = np.maximum([pluck.falls_db_s for pluck in plucks], 60 / DECAY_S[1])
    lowest = np.array([np.nanmin(np.r_[falls[:2], 60 / DECAY_S[0]]) for falls in falls_db_s])
    line = np.polyfit(keys, np.log(lowest), 1) if np.ptp(keys) >= LEAST_SPAN else [0.0]
    line = line if line[0] > 0 else [np.median(np.log(lowest))]  # a shorter string never rings longer
    ends = sorted({round(keys.min()), round(keys.max())})
    decays_s = np.clip(60 / np.exp(np.polyval(line, ends)), *DECAY_S)
    damping = by_partial(falls_db_s / lowest[:, None], DAMPING, 1) | {1.0: 1.0}
    numbers = sorted(damping)
    return Gesture(
        manner="plucked",
        release_ms=min(round(1000 * RELEASE_SHARE * float(decays_s.mean()), -1), LONGEST_RELEASE_MS),
        scratch_db=-120,
        decay_s={key: float(f"{decay_s:.2g}") for key, decay_s in zip(ends, decays_s, strict=True)},
        damping=dict(zip(numbers, np.maximum.accumulate([damping[k] for k in numbers]).tolist(), strict=True)),
    )


def as_struck(pluck: Pluck, gesture: Gesture, at_s: float = 0.0) -> Observations:
    """Its observations, with the tone that it had this long after the pluck."""
    decay_s = np.exp(at_every_note({key: np.log(s) for key, s in gesture.decay_s.items()}))
    fall_db = 60 * (pluck.ages_s - at_s) / decay_s[round(pluck.key) - TABLE_LOWEST_NOTE]
    gains = 10 ** (np.clip(fall_db * (curve_db(gesture.damping, HARMONICS) - 1), -MOST_UNDONE_DB, MOST_UNDONE_DB) / 10)
    heard = pluck.observations
    return replace(heard, f0_hz=np.full(len(heard), note_to_hz(pluck.key)), power=heard.noise + heard.tone * gains)


def fit_click(plucks: Sequence[Pluck]) -> Entry:
    return Entry(ms=CLICK_MS, noise_db=round(float(np.clip(np.median([p.click_db for p in plucks]), *CLICK_DB))))
