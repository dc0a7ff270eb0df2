"""How a judge does on the players that were set aside, each by themselves."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.rigs.scoring import runs
from benchmarks.rigs.table import table
from rtsynth.kernels.sizes import HOP, HOP_RATE_HZ
from training.judge.labels import Labels, labels_of
from training.judge.listening import Weights, listen
from training.material.notes import MS, Player
from training.material.scenes import Cast, Scene

HOP_MS = 1000 / HOP_RATE_HZ
WRONG_CENTS, RIGHT_CENTS = 75, 50
SLIDE_CENTS = 250  # a step that is no wider may slide
KIN_CENTS = 1200 * np.log2([2, 3, 4])  # a wrong octave, or the twelfth between two
RECENT_HOPS = range(0, 190, 4)  # a pitch that was played in the last quarter second is late, not wrong
AUDIBLE_HOPS, HELD_HOPS = 8, 15
WHOLE_HOPS = 60  # a wrong octave that is briefer than 80 ms is a blip, however short the note
LATEST_MS = 100  # in the mean delay, a later or a missed note counts as this
SCENES_EACH = 20
FIRST_SEED = 2 * 10**6  # far from training's
SOURCES = {"violin": "violin", "cello": "cello", "flute": "violin", "trumpet": "viola"}
# Against a blip in 100 notes. A whole wrong note is worse, and the delay is what the product is for.
OCTAVE_COST, MISSED_COST, MS_COST = 3.0, 0.5, 0.5
WORST_SHARE = 0.3  # of a cost is the worst player's, and the rest the mean

Trial = Mapping[str, Sequence[Scene]]  # by player


class Marks(NamedTuple):
    blips: int
    octaves: int  # notes that are in a wrong octave for most of their length; those hold no blips
    delays_ms: np.ndarray  # of each note; infinite if it was never heard


class Figures(NamedTuple):
    notes: int
    blips_per_100: float
    octaves_per_100: float
    missed_pct: float
    late_ms: float

    @property
    def cost(self) -> float:
        wrong = self.blips_per_100 + OCTAVE_COST * self.octaves_per_100
        return wrong + MISSED_COST * self.missed_pct + MS_COST * self.late_ms


def trial_of(cast: Cast, scenes_each: int = SCENES_EACH) -> Trial:
    """Made-up lines from each player's single notes, and excerpts of each player's stems."""
    seeds = range(FIRST_SEED, FIRST_SEED + scenes_each)
    trial = {player.name: _lines(replace(cast, players=[player]), player, seeds) for player in cast.players}
    for name in dict.fromkeys(stem.name for stem in cast.stems):
        alone = replace(cast, stems=[stem for stem in cast.stems if stem.name == name])
        trial[name] = [alone.real_scene(seed, band=False) for seed in seeds]
    return trial


def _lines(cast: Cast, player: Player, seeds: range) -> list[Scene]:
    """A violinist's are the most, and are also heard in halls."""
    source = next(source for instrument, source in SOURCES.items() if player.name.startswith(instrument))
    lines = [cast.scene(seed, 0, source, band=False) for seed in seeds]
    if player.name.startswith("violin"):
        lines += [*map(cast.distant_scene, seeds), *map(cast.quick_scene, seeds)]
    return lines + [cast.low_scene(seed, source) for seed in seeds[::2] if player.name.startswith(source)]


def figures(trial: Trial, weights: Weights) -> dict[str, Figures]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return {
            name: _summed(list(pool.map(lambda scene: marks(scene, listen(scene, weights).f0_hz), scenes)))
            for name, scenes in trial.items()
        }


def cost(found: Mapping[str, Figures]) -> float:
    """Lower is better. In the mean, each player counts as often as they have notes."""
    costs, notes = [each.cost for each in found.values()], [each.notes for each in found.values()]
    return float((1 - WORST_SHARE) * np.average(costs, weights=notes) + WORST_SHARE * max(costs))


def report(found: Mapping[str, Figures]) -> str:
    header = ["Player", "Notes", "Blips in 100", "Wrong octaves in 100", "Missed (%)", "Mean delay (ms)"]
    rows = [[name, str(each.notes), *(f"{value:.1f}" for value in each[1:])] for name, each in found.items()]
    return table(f"Players set aside: cost {cost(found):.2f}", header, rows)


def marks(scene: Scene, f0_hz: np.ndarray) -> Marks:
    """For the pitch that was heard at each hop."""
    labels = labels_of(scene)
    cents, played = (1200 * np.log2(np.maximum(hz, 1)) for hz in (f0_hz, labels.hz[:, 0]))
    is_scored = ~labels.may_rest & ~labels.unknown
    is_wrong = (f0_hz > 0) & is_scored & (_cents_off(cents, played, labels) > WRONG_CENTS)
    is_kin = np.abs(np.abs(cents - played)[:, None] - KIN_CENTS).min(axis=1) < WRONG_CENTS
    starts = np.array(scene.phrase.starts_ms) * MS // HOP
    notes = [slice(*ends) for ends in zip(starts, [*starts[1:], f0_hz.size], strict=True)]
    octaves = [n for n in notes if 2 * (is_kin & is_scored)[n].sum() > max(is_scored[n].sum(), 2 * WHOLE_HOPS)]
    for note in octaves:
        is_wrong[note] = False
    blips = int((np.diff(runs(is_wrong)) >= AUDIBLE_HOPS).sum())
    return Marks(blips, len(octaves), _delays_ms(np.abs(cents - played) < RIGHT_CENTS, notes))


def _cents_off(cents: np.ndarray, played: np.ndarray, labels: Labels) -> np.ndarray:
    """From the nearest pitch that may be heard."""
    nearest = np.min([np.abs(cents - np.roll(played, hops)) for hops in RECENT_HOPS], axis=0)
    nearest = np.minimum(nearest, np.abs(cents - 1200 * np.log2(np.maximum(labels.either_hz, 1))))
    steps = np.abs(np.diff(played, prepend=0))
    for hop in np.flatnonzero((steps > RIGHT_CENTS) & (steps < SLIDE_CENTS)):
        near = slice(hop, hop + RECENT_HOPS[-1] // 2)
        nearest[near] *= (cents[near] - played[hop]) * (cents[near] - played[hop - 1]) > 0
    return np.asarray(nearest)


def _delays_ms(is_right: np.ndarray, notes: list[slice]) -> np.ndarray:
    right = runs(is_right)
    right = right[np.diff(right)[:, 0] >= HELD_HOPS]
    found = [right[(right[:, 1] > note.start + HELD_HOPS) & (right[:, 0] < note.stop), 0] for note in notes]
    return np.array(
        [HOP_MS * max(at[0] + 1 - n.start, 0) if at.size else np.inf for at, n in zip(found, notes, strict=True)]
    )


def _summed(found: list[Marks]) -> Figures:
    blips, octaves, delays_ms = zip(*found, strict=True)
    every = np.concatenate(delays_ms)
    per_100 = 100 / every.size
    return Figures(
        every.size,
        per_100 * sum(blips),
        per_100 * sum(octaves),
        per_100 * np.isinf(every).sum(),
        every.clip(0, LATEST_MS).mean(),
    )
