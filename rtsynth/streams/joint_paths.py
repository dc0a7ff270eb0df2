"""The best paths for several players at once, by dynamic programming over every way to place them."""

from __future__ import annotations

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.base import offline


def joint_paths(scores: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """[frame, player]: the places with the greatest sum of scores and moves.

    `scores[frame, place, group]` counts if just that group is there, and a group has a bit for each player.
    `moves[frame, place before, place]` counts for each player.
    """
    places, players = scores.shape[1], scores.shape[2].bit_length() - 1
    seats = np.indices((places,) * players).reshape(players, -1).T
    groups = (1 << np.arange(players)) @ (seats[:, :, None] == np.arange(places))
    with announcing_compilation():
        scores, moves = (np.ascontiguousarray(each, np.float32) for each in (scores, moves))
        return seats[_best_states(scores, moves, groups, seats.copy())]


@offline
def _best_states(scores: np.ndarray, moves: np.ndarray, groups: np.ndarray, seats: np.ndarray) -> np.ndarray:
    frames, (states, places) = len(scores), groups.shape
    totals, path = np.zeros((frames, states), np.float32), np.zeros(frames, np.int64)
    for frame in range(frames):
        if frame:
            so_far = totals[frame - 1] - totals[frame - 1].max()  # stays small, and so exact
            for _ in range(seats.shape[1]):
                so_far = _first_moved(so_far, moves[frame])
            for state in range(states):
                totals[frame, state] = so_far[state]
        for state in range(states):
            for place in range(places):
                totals[frame, state] += scores[frame, place, groups[state, place]]
    for frame in range(frames - 1, -1, -1):
        if frame + 1 < frames:
            for state in range(states):
                for player in range(seats.shape[1]):
                    totals[frame, state] += moves[frame + 1, seats[state, player], seats[path[frame + 1], player]]
        path[frame] = np.argmax(totals[frame])
    return path


@offline
def _first_moved(totals: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The best totals once the first player has moved. They become the last, so that the next has a turn."""
    places = len(moves)
    others = totals.size // places
    moved, best = np.empty_like(totals), np.empty(others, np.float32)
    for place in range(places):
        best[:] = -np.inf
        for before in range(places):
            row, move = totals[before * others : (before + 1) * others], moves[before, place]
            for other in range(others):
                arrived = row[other] + move
                best[other] = arrived if arrived > best[other] else best[other]
        for other in range(others):
            moved[other * places + place] = best[other]
    return moved
