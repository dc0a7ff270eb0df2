"""Learn a preset from recordings of one instrument: single notes or phrases, with no labels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from rtsynth.engine.sources import find_source
from rtsynth.errors import RtsynthError
from rtsynth.instruments.notes import A4_HZ, note_name, tuning_hz
from rtsynth.instruments.preset import FORMAT, Family, Noise, Preset
from rtsynth.learning.cleaning import cleaned, is_in_a_hall
from rtsynth.learning.fit import fit_preset
from rtsynth.learning.hearing import SOURCES_TRIED, Heard, hear
from rtsynth.learning.motion import fit_entries, fit_motion, scratch_db
from rtsynth.learning.observe import STEP_S, Observations
from rtsynth.learning.plucks import LOUD_AT_S, SOFT_AT_S, as_struck, fit_click, fit_decay
from rtsynth.learning.ring import fit_ring
from rtsynth.learning.speech import Manner, Speech, fit_gesture
from rtsynth.learning.swell import attack_slopes

NEAR_ENOUGH_CENTS = 25  # to A = 440 Hz: every note then falls well inside its own row
MANNERS: dict[Family | None, Manner] = {"bowed": "bowed", "woodwind": "blown", "brass": "blown", "voice": "blown"}
PLUCK_NOISE_DB = -60.0  # once the finger has left, a string has next to none
HALL = "A hall rings between these notes, so their noise was lowered by guess. For a truer tone, record closer."


@dataclass(frozen=True)
class Report:
    notes: tuple[int, ...]  # MIDI numbers of the measured rows
    dynamics: tuple[str, ...]
    steady_s: dict[Path, float]  # steady tone found in each recording that had any
    skipped: dict[Path, str]  # why each of the others gave nothing
    manner: str
    warnings: tuple[str, ...]

    def lines(self) -> list[str]:
        span = " to ".join(dict.fromkeys(note_name(note) for note in (self.notes[0], self.notes[-1])))
        return [
            f"Covered {span} ({len(self.notes)} measured; {', '.join(self.dynamics)}), "
            f"from {sum(self.steady_s.values()):.1f} s of steady tone "
            f"in {len(self.steady_s)} of {len(self.steady_s) + len(self.skipped)} recordings. "
            f"It speaks as {self.manner}.",
            *(f"Skipped: {reason}" for reason in self.skipped.values()),
            *self.warnings,
        ]


def learn_preset(
    paths: Iterable[str | Path],
    name: str,
    description: str = "",
    credit: str = "",
    source: str | None = None,
    advance: Callable[[int], None] = lambda recordings: None,
    soft: Iterable[str | Path] = (),
    loud: Iterable[str | Path] = (),
    reference_hz: float | None = None,
    family: Family | None = None,
    phrases: Iterable[str | Path] = (),
) -> tuple[Preset, Report]:
    """Measure the recordings. Those of each dynamic should share one gain. `source` narrows the range of pitches.

    `phrases` give only the gesture, and may be another player's. Without them it is measured on the rest.
    """
    _check_text(name=name, description=description, credit=credit)
    sources = (find_source(source).name,) if source else SOURCES_TRIED
    named = (("ordinary", paths), ("soft", soft), ("loud", loud))
    dynamics = {Path(path): dynamic for dynamic, files in named for path in files}
    found, skipped = _hear_all(dynamics, sources, advance)
    found = _at_concert_pitch(found, reference_hz)
    spoken, unspoken = _hear_all(map(Path, phrases), sources, advance)
    takes = {dynamic: [found[path] for path in found if dynamics[path] == dynamic] for dynamic, _ in named}
    is_plucked = _is_plucked(list(found.values()), family)
    is_blurred = not is_plucked and is_in_a_hall([note for heard in found.values() for note in heard.notes])
    if is_plucked:
        preset = _plucked(takes)
    else:
        preset = _sustained(takes, Speech.join([heard.speech for heard in (spoken or found).values()]), family)
    preset, skipped = cleaned(preset) if is_blurred else preset, skipped | unspoken
    for path in [path for path in found if dynamics[path] == "ordinary" and _is_unused(found[path], preset)]:
        skipped[path] = f'"{path}" is too short, or too faint beside the others. Hold each note, at one gain.'
        del found[path]
    return Preset.model_validate(dict(preset) | {"name": name, "description": description, "credit": credit}), Report(
        notes=tuple(sorted(preset.partials.ordinary)),
        dynamics=tuple(dynamic for dynamic, rows in preset.partials if rows),
        steady_s={path: len(heard.observations) * STEP_S for path, heard in found.items()},
        skipped=skipped,
        manner=preset.gesture.manner if preset.gesture else "played",
        warnings=(HALL,) * is_blurred,
    )


def _hear_all(
    paths: Iterable[Path], sources: Sequence[str], advance: Callable[[int], None]
) -> tuple[dict[Path, Heard], dict[Path, str]]:
    found: dict[Path, Heard] = {}
    skipped: dict[Path, str] = {}
    for path in paths:
        try:
            found[path] = hear(path, sources)
        except RtsynthError as error:
            skipped[path] = str(error)
        advance(1)
    if skipped and not found:
        among = f" in any of the {len(skipped)} recordings" if len(skipped) > 1 else ""
        raise RtsynthError(f"There is nothing to learn from{among}. {next(iter(skipped.values()))}")
    return found, skipped


def _at_concert_pitch(found: dict[Path, Heard], reference_hz: float | None) -> dict[Path, Heard]:
    """Each note is named as its player would name it, and no note falls between two rows."""
    if reference_hz is None:
        reference_hz = tuning_hz(np.concatenate([[], *(heard.observations.f0_hz for heard in found.values())]))
        if abs(1200 * np.log2(reference_hz / A4_HZ)) < NEAR_ENOUGH_CENTS:
            return found
    ratio = A4_HZ / reference_hz
    return {
        path: heard._replace(
            observations=replace(heard.observations, f0_hz=ratio * heard.observations.f0_hz),
            plucks=[pluck._replace(key=pluck.key + 12 * np.log2(ratio)) for pluck in heard.plucks],
        )
        for path, heard in found.items()
    }


def _is_plucked(heard: Sequence[Heard], family: Family | None) -> bool:
    count = sum(bool(each.plucks) for each in heard)
    if family == "plucked" and not count:
        raise RtsynthError("No note here dies away as a pluck does. Let each one ring, or give another --family.")
    return family == "plucked" or (family not in MANNERS and 2 * count > len(heard))


def _plucked(heard: dict[str, list[Heard]]) -> Preset:
    groups = [[pluck for each in group for pluck in each.plucks] for group in heard.values()]
    gesture = fit_decay(plucks := [pluck for group in groups for pluck in group])
    ordinary, soft, loud = (
        Observations.join([as_struck(pluck, gesture, 0.0 if group else at_s) for pluck in group or groups[0]])
        for group, at_s in zip(groups, (0.0, SOFT_AT_S, LOUD_AT_S), strict=True)
    )
    preset = fit_preset(ordinary, "unnamed", soft, loud)
    noise = preset.noise and Noise(sustain_db=PLUCK_NOISE_DB, shape=preset.noise.shape)
    entries = dict.fromkeys(("attack", "change"), fit_click(plucks))
    return preset.model_copy(update={"family": "plucked", "noise": noise, "gesture": gesture, **entries})


def _sustained(heard: dict[str, list[Heard]], speech: Speech, family: Family | None) -> Preset:
    ordinary, soft, loud = (Observations.join([each.observations for each in group]) for group in heard.values())
    typical = heard["ordinary"] or heard["soft"] + heard["loud"]
    notes = [note for each in typical for note in each.notes]
    preset = fit_preset(ordinary, "unnamed", soft, loud, attack_slopes([note for note in notes if not note.is_legato]))
    attack, change = fit_entries(notes)
    ring = fit_ring([ripple for group in heard.values() for each in group for ripple in each.ripples])
    return preset.model_copy(
        update={
            "noise": preset.noise and preset.noise.model_copy(update={"attack_db": scratch_db(notes)}),
            "family": family,
            "ring": ring,
            "motion": fit_motion(notes),
            "attack": attack,
            "change": change,
            "gesture": fit_gesture(speech, ring, MANNERS.get(family)),
        }
    )


def _is_unused(heard: Heard, preset: Preset) -> bool:
    notes = [*heard.observations.notes, *(round(pluck.key) for pluck in heard.plucks)]
    return not np.isin(notes, [*preset.partials.ordinary]).any()


def _check_text(**text: str) -> None:
    """Refuse now what the preset would refuse after all the measuring."""
    try:
        Preset.model_validate({"format": FORMAT, "partials": {"ordinary": {"A4": [0]}}, **text})
    except ValidationError as error:
        fault = error.errors()[0]
        raise RtsynthError(f"The preset's {fault['loc'][0]} does not fit: {fault['msg']}. Give another.") from None
