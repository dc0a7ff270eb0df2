"""What the models are made from: each file's source, licence and checksum. A recipe reads nothing else.

`python -m training.manifest CORPUS` lists that folder anew, after a recording has been added to it and to SOURCES.
"""

from __future__ import annotations

import csv
import hashlib
import sys
from collections.abc import Callable, Sequence
from fnmatch import fnmatch
from pathlib import Path

from rtsynth.errors import RtsynthError

MANIFEST = Path(__file__).with_name("manifest.csv")
COLUMNS = ("file", "source", "licence", "sha256")
PLAYING = ("notes/*/*", "close/train/*/*", "quartets/*/*.flac", "quartets/*/pitches.csv", "stage/noise.flac")
SONGS = ("songs/train/*",)

_IOWA = "University of Iowa Musical Instrument Samples", "free for any use"
_NONE = "none stated"
# The first pattern that fits a file names its source and licence. A CSV holds the labels of the recordings beside it.
SOURCES = {
    "notes/*second-player*": ("tonejs-instruments", "CC BY 3.0"),
    "notes/flute/*ixox*": ("Ixox Flute, via sfzinstruments", "CC BY 4.0"),
    "notes/erhu/*": ("sfzinstruments/aliexpress-erhu", "CC0"),
    "notes/cello/*": ("Karoryfer Samples, Kamila Borowiak", "CC0"),
    "notes/bass/*": ("Karoryfer Samples, Drogomir Smolken", "CC0"),
    "notes/bass-pickup/*": ("Karoryfer Samples, Ergo", "CC0"),
    "notes/saxophone/*": ("MTG Solo Saxophones, via sfzinstruments", "CC BY 4.0"),
    "notes/trombone/*": ("VSCO 2 Community Edition", "CC0"),
    "notes/voice/*": ("SpectMorph", "CC0"),
    **{f"notes/{name}/*": _IOWA for name in ("violin", "violin-pizzicato", "viola", "cello-iowa", "flute", "oboe")},
    **{f"notes/{name}/*": _IOWA for name in ("clarinet", "bassoon", "horn", "trumpet")},
    "close/*": ("URMP, doi:10.5061/dryad.ng3r749", "CC0"),
    "quartets/*": ("Bach10, Zhiyao Duan and Bryan Pardo", _NONE),
    "songs/*": ("MIR-1K, Chao-Ling Hsu and Jyh-Shing Roger Jang", _NONE),
    "stage/noise.flac": ("A cafe, by stephan", "public domain"),
    "*/FluidR3_GM.sf2": ("FluidR3, Frank Wen; Debian's fluid-soundfont-gm", "MIT"),
    "*/MuseScore_General_Full.sf3": ("MuseScore General, S. Christian Collins; Debian's package", "MIT"),
}
FONTS = (Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"), Path("/usr/share/sounds/sf3/MuseScore_General_Full.sf3"))
RELIST = "To train on other recordings, name them in training/manifest.py and run: python -m training.manifest CORPUS"


def checked(corpus: Path, patterns: Sequence[str], manifest: Path = MANIFEST) -> Path:
    """`corpus`, if its files of these patterns are those listed. The SoundFonts belong to PLAYING."""
    with manifest.open(newline="", encoding="utf-8") as file:
        sums = {row["file"]: row["sha256"] for row in csv.DictReader(file)}
    wanted = [*patterns, *map(str, FONTS)] if patterns == PLAYING else patterns
    listed = {name for name in sums if any(fnmatch(name, pattern) for pattern in wanted)}
    if unlisted := sorted(set(_files(corpus, patterns)) - listed):
        raise RtsynthError(f'"{corpus / unlisted[0]}" is not in {manifest.name}. {RELIST}')
    for name in sorted(listed):
        if not (corpus / name).is_file():
            raise RtsynthError(f'"{corpus / name}" is missing. {manifest.name} says where it comes from. {RELIST}')
        if _checksum(corpus / name) != sums[name]:
            raise RtsynthError(f'"{corpus / name}" is not the file that {manifest.name} lists. {RELIST}')
    return corpus


def write(corpus: Path, manifest: Path = MANIFEST, fonts: Sequence[Path] = FONTS) -> None:
    names = [*_files(corpus, PLAYING + SONGS), *map(str, fonts)]
    if len(names) == len(fonts):
        raise RtsynthError(f'There are no recordings in "{corpus}". See docs/internals/training.md for the layout.')
    rows = [(name, *_source(name), _checksum(corpus / name)) for name in names]
    with manifest.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


def run(recipe: Callable[[Path], None], arguments: Sequence[str]) -> None:
    """As a command whose one argument is the corpus."""
    try:
        if len(arguments) != 2 or not arguments[1]:
            raise RtsynthError("Name the folder of recordings, as in: make pitch-model CORPUS=folder")
        recipe(Path(arguments[1]))
    except RtsynthError as error:
        sys.exit(str(error))


def _files(corpus: Path, patterns: Sequence[str]) -> list[str]:
    found = (path for pattern in patterns for path in corpus.glob(pattern) if path.suffix in (".flac", ".csv"))
    return sorted(path.relative_to(corpus).as_posix() for path in found)


def _source(name: str) -> tuple[str, str]:
    for pattern, source in SOURCES.items():
        if fnmatch(name, pattern):
            return source
    raise RtsynthError(f'The source and licence of "{name}" are not known. Add them to training/manifest.py.')


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


if __name__ == "__main__":
    run(write, sys.argv)
