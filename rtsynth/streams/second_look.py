"""Looking again for each player, now that their timbre, side and compass are known.

Each player takes a path through the candidates and rests. The paths are chosen together, so a doubtful note is kept if
a player who sounds like it is free, a ghost is dropped if none is, and two players may share a note.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import logsumexp

from rtsynth.instruments.notes import hz_to_note
from rtsynth.kernels.base import TINY
from rtsynth.kernels.sizes import MIDI_NOTES
from rtsynth.offline.curves import REST_STEPS
from rtsynth.streams.candidates import NEVER, Candidates
from rtsynth.streams.chords import SAME_NOTE_SEMITONES, SMALL_LEAP_SEMITONES
from rtsynth.streams.features import Features, fused
from rtsynth.streams.joint_paths import joint_paths

# Scores are log odds for a frame of 20 ms.
PLAYING = 3.0  # that a player plays rather than rests, which the network cannot know. More draws out the ends of notes
SOUND_WEIGHT = 0.6  # under 1, as one frame sounds much like the last
LEAST_FIT = -6.0  # other notes can spoil the sound of a true one
SHRINK = 0.2  # of the features' mean variance, added to each so that a short recording gives a sound estimate
LEAST_VARIANCE = 1e-4  # of a synthesiser's features
COMPASS_WEIGHT = 0.25  # more keeps a player to the first look's mistakes
COMPASS_SEMITONES = 2.0  # a player may well play this near to a note that they were heard on
STRAY = 0.02  # the chance of a note outside the compass, against the commonest
FADED_DB = (-26.0, -4.0)  # against a player's usual level: between these a note becomes ever more likely the room's
FADED_COST_A_DB = 0.115
CHANGE_COST, LEAP_COST = 6.0, 4.0  # of another note, and of the logarithm of the leap to it
REST_COST = 2.0  # of stopping, and of starting
ROUNDS = 3  # each learns the players from the last.
STRETCH_FRAMES, MARGIN_FRAMES = 1500, 100  # bound the memory


class Parts(NamedTuple):
    """Who plays what, in order of time. A unison's candidate comes once for each player."""

    which: np.ndarray  # candidates
    players: np.ndarray


def look_again(heard: Candidates, found: Features, parts: Parts) -> Parts:
    """`found` has a row for each candidate."""
    table, features, count = heard.pitches.frames(), fused(found), parts.players.max() + 1
    groups = np.arange(1, 1 << count)[:, None] >> np.arange(count) & 1  # [group, player]: who is in it
    for _ in range(ROUNDS):
        weights = parts.players == np.arange(count)[:, None]
        weights = weights / weights.sum(axis=1, keepdims=True).clip(1)
        each = PLAYING + _in_compass(heard, parts, weights) + _loud_enough(found.level, parts, weights)
        merits = heard.played[:, None] + np.outer(heard.doubled, groups.sum(axis=1) - 1) + each @ groups.T
        merits += _sounds_like(features, parts, weights, groups)
        chosen = np.vstack([_in_stretch(heard, merits, table, at) for at in range(0, len(table), STRETCH_FRAMES)])
        parts = Parts(chosen[chosen >= 0], np.nonzero(chosen >= 0)[1])
        if not parts.which.size:
            break
    return parts


def _sounds_like(features: np.ndarray, parts: Parts, weights: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """[candidate, group], by a linear discriminant. A unison is expected to sound midway between its players.

    `weights[player]` averages over that player's entries in `parts`.
    """
    centres, sizes = weights @ features[parts.which], groups.sum(axis=1)
    scatter = features[parts.which] - centres[parts.players]
    spread = scatter.T @ scatter / len(scatter)
    spread += (SHRINK * spread.diagonal().mean() + LEAST_VARIANCE) * np.eye(len(spread))
    blends = (groups @ centres).T / sizes
    slopes = SOUND_WEIGHT * np.linalg.solve(spread, blends)
    fits = features @ slopes.astype(np.float32) - (blends * slopes).sum(axis=0) / 2
    return np.maximum(fits - logsumexp(fits[:, sizes == 1], axis=1, keepdims=True), LEAST_FIT)


def _in_compass(heard: Candidates, parts: Parts, weights: np.ndarray) -> np.ndarray:
    """[candidate, player]"""
    keys = np.rint(hz_to_note(heard.pitches.f0_hz)).astype(int)
    uses = gaussian_filter1d([np.bincount(keys[parts.which], own, MIDI_NOTES) for own in weights], COMPASS_SEMITONES)
    return COMPASS_WEIGHT * np.log(uses / (uses.max(axis=1, keepdims=True) + TINY) + STRAY).T[keys]


def _loud_enough(level: np.ndarray, parts: Parts, weights: np.ndarray) -> np.ndarray:
    """[candidate, player]"""
    level_db = 20 * np.log10(level + TINY)
    return FADED_COST_A_DB * ((level_db[:, None] - weights @ level_db[parts.which]).clip(*FADED_DB) - FADED_DB[1])


def _in_stretch(heard: Candidates, merits: np.ndarray, table: np.ndarray, start: int) -> np.ndarray:
    """[frame, player]: a candidate, or -1 for a rest."""
    first = max(start - MARGIN_FRAMES, 0)
    places = np.pad(table[first : start + STRETCH_FRAMES + MARGIN_FRAMES], ((0, 0), (0, 1)), constant_values=-1)
    scores = np.pad(merits[places], ((0, 0), (0, 0), (1, 0)))  # nobody is a group too
    scores[:, :, 1:][places < 0], scores[:, -1] = NEVER, 0  # the last place is a rest
    chosen = np.take_along_axis(places, joint_paths(scores, _moves(heard, places)), axis=1)
    return chosen[start - first :][:STRETCH_FRAMES]


def _moves(heard: Candidates, places: np.ndarray) -> np.ndarray:
    """[frame, place before, place]: a player's score for each."""
    notes, sounds = hz_to_note(heard.pitches.f0_hz[places]), places >= 0
    follows = np.diff(heard.pitches.time_s[places[:, 0]], prepend=-np.inf) < REST_STEPS * heard.pitches.step_s
    sounded = (np.roll(sounds, 1, axis=0) & follows[:, None])[:, :, None]
    leaps = np.abs(notes[:, None] - np.roll(notes, 1, axis=0)[:, :, None])
    costs = (leaps > SAME_NOTE_SEMITONES) * (CHANGE_COST + LEAP_COST * np.log1p(leaps / SMALL_LEAP_SEMITONES))
    return -np.where(sounded & sounds[:, None], costs, REST_COST * (sounded != sounds[:, None]))
