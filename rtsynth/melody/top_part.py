"""An instrumental tune: the best path through `hindsight`'s odds that the top part plays each pitch."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, log_expit

from rtsynth.hindsight.features import NOTES, RATE_HZ
from rtsynth.hindsight.lines import REACH_SEMITONES, Line
from rtsynth.hindsight.measure import measured
from rtsynth.hindsight.network import Odds, judge
from rtsynth.hindsight.room import is_playing, levels
from rtsynth.melody.hmm import voicing
from rtsynth.offline.bands import STEPS
from rtsynth.offline.best_path import best_path, leap_costs

HIGHEST_SHARE = 0.5  # of the evidence is that nothing is played above. The network alone misses a top part far off
UNLIKELY = -7.0  # log chance: a pitch is never ruled out by one frame, and a rest favours none
CHANGE_COST = 4.0  # log chance lost by any move of more than a step, which a vibrato does not make...
LEAP_COST = 0.7  # ...and by each semitone of a move


def top_part(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pitch in Hz for each frame, and whether it is played. `samples` are at RATE_HZ."""
    notes, odds = follow(judge(samples))
    starts = np.flatnonzero(np.abs(np.diff(notes, prepend=-np.inf)) > REACH_SEMITONES)
    lines = list(map(Line, starts.tolist(), np.split(notes, starts[1:]), np.split(odds, starts[1:])))
    found = measured(samples, RATE_HZ, lines)
    is_played = is_playing(*np.concatenate([levels(note) for note in found]).T)
    return np.concatenate([note.hz for note in found]), voicing(expit(odds)) & is_played


def follow(odds: Odds) -> tuple[np.ndarray, np.ndarray]:
    """A MIDI note with its fraction for each frame, and the log odds that it is the tune."""
    steps = leap_costs(NOTES.size, 1.0)
    moves = LEAP_COST / STEPS * steps - CHANGE_COST * (steps < -1)
    tune = (1 - HIGHEST_SHARE) * odds.leading + HIGHEST_SHARE * _highest(odds.played)
    path = best_path(np.logaddexp(log_expit(tune), UNLIKELY), moves)
    near = (path[:, None] + (-1, 0, 1)).clip(0, NOTES.size - 1)
    leading = np.take_along_axis(tune, near, axis=1).astype(float)
    return np.average(NOTES[near], axis=1, weights=expit(leading) + np.exp(UNLIKELY)), leading.max(axis=1)


def _highest(played: np.ndarray) -> np.ndarray:
    """The log odds that each pitch is played and that none is from a semitone up: those of the less likely half."""
    from_here_up = np.maximum.accumulate(played[:, ::-1], axis=1)[:, ::-1]
    return np.minimum(played, -np.pad(from_here_up[:, STEPS:], ((0, 0), (0, STEPS)), constant_values=-np.inf))
