"""Load a preset file."""

from __future__ import annotations

from importlib.resources.abc import Traversable
from pathlib import Path

from rtsynth.errors import RtsynthError
from rtsynth.files.folders import AUDIO_SUFFIXES
from rtsynth.files.yaml_document import Keys, read_document
from rtsynth.files.yaml_faults import Wording, validate
from rtsynth.files.yaml_fields import Section
from rtsynth.instruments.preset import FORMAT, Entry, Gesture, Motion, Noise, Partials, Preset, Ring

SECTIONS: dict[Keys, type[Section]] = {
    (): Preset,
    ("partials",): Partials,
    ("noise",): Noise,
    ("ring",): Ring,
    ("motion",): Motion,
    ("attack",): Entry,
    ("change",): Entry,
    ("gesture",): Gesture,
}
WORDING = Wording(
    FORMAT, lambda keys: SECTIONS[keys].model_fields, "partial", "a list of levels in dB, such as [0, -6, -12]"
)


def load_preset(file: Traversable) -> Preset:
    if (path := Path(str(file))).suffix.lower() in AUDIO_SUFFIXES:
        raise RtsynthError(
            f'"{file}" is a recording, not a preset. Make one from it: rtsynth learn "{file}" -o "{path.stem}.yaml"'
        )
    document = read_document(file)
    if not isinstance(document.data, dict):
        raise RtsynthError(f'{file} is not a preset. A preset holds "format: {FORMAT}", a name and partials.')
    return validate(Preset, document, WORDING)
