"""Make the measured built-in presets: python -m training.presets CORPUS [NAME...]

docs/internals/presets.md describes the corpus. The designed presets are written by hand.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import soundfile

from rtsynth.errors import RtsynthError
from rtsynth.instruments.preset import Family, Preset
from rtsynth.instruments.writer import preset_to_yaml
from rtsynth.learning.cleaning import cleaned
from rtsynth.learning.learn import learn_preset
from training.manifest import FONTS
from training.material.notes import RATE_HZ
from training.material.soundfonts import played_notes

FOLDER = Path(__file__).parents[1] / "presets"
IOWA = "the University of Iowa Musical Instrument Samples (free for any use)"
FLUID = "Frank Wen's FluidR3 SoundFont (MIT)"
URMP = "Its gesture is from URMP, by Bochen Li, Xinzhao Liu, Karthik Dinesh, Zhiyao Duan and Gaurav Sharma (CC0)."
VELOCITIES = {"p": 45, "m": 85, "f": 120}
SET_ASIDE = "slavonic"  # with close/test, these players are what `python -m benchmarks gesture` compares with
REEDS = ("clarinet", "saxophone")


@dataclass(frozen=True)
class Recipe:
    family: Family
    source: str
    description: str
    origin: str
    takes: tuple[str | None, str | None, str | None]  # patterns for the names of one player's ordinary, soft and loud
    stems: tuple[str, ...] = ()  # the instruments in close/train whose phrases give the gesture
    notes: str | tuple[int, range] = ""  # its folder, if not its name; or a General MIDI program from 0, and its keys
    noise_db: float = 0.0  # at most, in a held note
    gesture: Mapping[str, float] = field(default_factory=dict)  # what single notes and these stems cannot show
    motion: Mapping[str, object] = field(default_factory=dict)


# fmt: off
RECIPES = {
    # Its single notes are a student instrument's, with 14 dB more hiss than a soloist has, and no vibrato.
    "erhu": Recipe("bowed", "erhu", "The Chinese two-string fiddle: nasal and singing.",
                   "the recordings in sfzinstruments/aliexpress-erhu (CC0)", ("sus*", "tasto", None),
                   noise_db=-38, gesture={"ripple": 1.2}),
    "violin": Recipe("bowed", "violin", "A violin, bowed firmly.", IOWA, ("ff_*", None, None), ("violin",)),
    "viola": Recipe("bowed", "viola", "A viola, bowed firmly.", IOWA, ("ff", None, None), ("viola",)),
    "cello": Recipe("bowed", "cello", "A bowed cello.", "Karoryfer Samples, played by Kamila Borowiak (CC0)",
                    ("m?", "p", "f"), ("cello",)),
    "bass": Recipe("bowed", "bass", "A bowed double bass.", "Karoryfer Samples, played by Drogomir Smolken (CC0)",
                   (None, "p", "f"), ("bass",)),
    "flute": Recipe("woodwind", "violin", "A flute, with its breath.", "Ixox Flute, via sfzinstruments (CC BY 4.0)",
                    ("ixox-m", "ixox-p", "ixox-f"), ("flute",)),
    "oboe": Recipe("woodwind", "violin", "An oboe: reedy, with strong middle partials.", IOWA, ("*", None, None),
                   REEDS),
    "clarinet": Recipe("woodwind", "viola", "A clarinet: hollow in its low register.", IOWA, ("*", None, None),
                       ("clarinet",)),
    # Its single notes are held dead still. In phrases the partials drift five times as fast, and two players in three
    # grow louder as their vibrato dips, since a looser jaw frees the reed.
    "saxophone": Recipe("woodwind", "viola", "An alto saxophone.",
                        "MTG Solo Saxophones, via sfzinstruments (CC BY 4.0)", (None, "p", "f"), ("saxophone",),
                        noise_db=-44, gesture={"vibrato_db": -8},
                        motion={"drift_hz": 2.5, "drift_db": {1: 0.9, 2: 0.9, 3: 1.7, 4: 2.3, 6: 2.9, 9: 3}}),
    "bassoon": Recipe("woodwind", "ensemble", "A bassoon: round, with a weak fundamental.", IOWA, ("ff", None, None),
                      REEDS),
    "trumpet": Recipe("brass", "viola", "A trumpet that mellows when played softly.", IOWA, ("[fi]*", None, None),
                      ("trumpet",)),
    "horn": Recipe("brass", "ensemble", "A French horn.", IOWA, ("ff", None, None), ("horn",)),
    "trombone": Recipe("brass", "cello", "A tenor trombone.", "VSCO 2 Community Edition (CC0)", ("mf", "pp", "ff"),
                       ("trombone",)),
    "voice": Recipe("voice", "voice", "A woman's voice, singing \"ah\".", "SpectMorph's instruments (CC0)",
                    ("ah", None, None), ("flute",)),
    # A finger damps a violin or a guitar at the next note. Nothing damps a harp or a koto.
    "pizzicato": Recipe("plucked", "violin", "A plucked violin.", IOWA, ("ff", None, None), notes="violin-pizzicato",
                        gesture={"release_ms": 500}),
    "guitar": Recipe("plucked", "cello", "A guitar with nylon strings.", FLUID, ("m", "p", "f"),
                     notes=(24, range(40, 84, 2)), gesture={"release_ms": 400}),
    "harp": Recipe("plucked", "ensemble", "A harp, whose notes ring on under the next.", FLUID, ("m", None, None),
                   notes=(46, range(43, 96, 3)), gesture={"release_ms": 4000}),
    "koto": Recipe("plucked", "viola", "The Japanese zither: bright, and made for bends.", FLUID, ("m", None, None),
                   notes=(107, range(50, 87, 2)), gesture={"release_ms": 2000}),
}
# fmt: on


def make(name: str, corpus: Path, scratch: Path) -> Preset:
    recipe = RECIPES[name]
    folder = (
        corpus / "notes" / (recipe.notes or name) if isinstance(recipe.notes, str) else _played(*recipe.notes, scratch)
    )
    ordinary, soft, loud = (sorted(folder.glob(f"???_{take}.flac")) if take else [] for take in recipe.takes)
    if not ordinary + soft + loud:
        raise RtsynthError(f'"{folder}" holds no takes for {name}. See docs/internals/presets.md for the layout.')
    stems = (path for stem in recipe.stems for path in sorted(corpus.glob(f"close/train/*/*_{stem}.flac")))
    phrases = [path for path in stems if path.parent.name != SET_ASIDE]
    credit = f"Measured from {recipe.origin}. {URMP if phrases else ''}".strip()

    preset, report = learn_preset(
        ordinary,
        name,
        recipe.description,
        credit,
        recipe.source,
        soft=soft,
        loud=loud,
        family=recipe.family,
        phrases=phrases,
    )
    print(f"{name}: {report.lines()[0]}", flush=True)
    gesture = preset.gesture and preset.gesture.model_copy(update=recipe.gesture)
    motion = preset.motion and preset.motion.model_copy(update=recipe.motion)
    return cleaned(preset.model_copy(update={"gesture": gesture, "motion": motion}), recipe.noise_db)


def _played(program: int, keys: range, scratch: Path) -> Path:
    (folder := scratch / str(program)).mkdir()
    for take, velocity in VELOCITIES.items():
        for key, sound in zip(keys, played_notes(FONTS[0], [(program, key, velocity) for key in keys]), strict=True):
            soundfile.write(folder / f"{key:03}_{take}.flac", sound, RATE_HZ, "PCM_24")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.presets", description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(RECIPES)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(RECIPES):
        parser.error(f"there is no recipe for {', '.join(unknown)}")
    try:
        with TemporaryDirectory() as scratch:
            for name in arguments.names or RECIPES:
                text = preset_to_yaml(make(name, arguments.corpus, Path(scratch)))
                (FOLDER / f"{name}.yaml").write_text(text, encoding="utf-8")
    except RtsynthError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
