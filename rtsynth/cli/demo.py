"""`rtsynth demo`: a built-in phrase, dry, re-voiced and in harmony. Needs no file and no device."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import completion
from rtsynth.cli.options import (
    DEFAULT_PRESET,
    DEFAULT_SOURCE,
    SettingsOption,
    SourceOption,
    VoicesOption,
    parse_settings,
)
from rtsynth.cli.play import OutDeviceOption
from rtsynth.errors import RtsynthError
from rtsynth.live.audio.devices import Device, default_output, find_device, twins_of
from rtsynth.live.audio.portaudio import list_devices

if TYPE_CHECKING:
    from rtsynth.files.audio import Samples

FILE_RATE_HZ = 48000
FILE_STEM = "rtsynth-demo"
OTHER_VOICES = ("trumpet", "guitar")

VoiceOption = Annotated[
    str | None,
    typer.Option(
        "--preset",
        metavar="NAME",
        help="Hear only this instrument: a name from `rtsynth presets`, or a file.",
        autocompletion=completion.presets,
    ),
]
FileOption = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write this file instead of playing.")
]


def demo(
    output: FileOption = None,
    out_device: OutDeviceOption = None,
    preset: VoiceOption = None,
    settings: SettingsOption = None,
    source: SourceOption = DEFAULT_SOURCE,
    voices: VoicesOption = 1,
) -> None:
    """Hear a built-in bowed phrase: dry, as a bowed, a blown and a plucked instrument, and then in harmony."""
    import numpy as np

    from rtsynth.demo.phrase import HARMONY, phrase
    from rtsynth.engine.processor import Processor

    device = None if output else _speakers(out_device)
    rate_hz = device.rate_hz if device else FILE_RATE_HZ
    values = parse_settings(settings)
    first, dry = preset or DEFAULT_PRESET, phrase(rate_hz)
    turns: list[tuple[str, str, Mapping[str, float | str]]]
    turns = [(f"as {name}", name, values) for name in ([preset] if preset else [first, *OTHER_VOICES])]
    turns.append(("in harmony", first, {**HARMONY, **values}))
    played = (Processor(rate_hz, name, source, voices, controls).process(dry) for _, name, controls in turns)
    sound = np.concatenate([dry, *played])
    *times, last = (f"from {turn * dry.size / rate_hz:.0f} s {words}" for turn, (words, *_) in enumerate(turns, 1))
    contents = f"a bowed string, then the same phrase {', '.join(times)}, and {last}"
    if device is None or not _played(sound, device, contents, named=out_device is not None):
        _write(sound, rate_hz, output or _unused_name(), contents)


def _speakers(name: str | None) -> Device | None:
    """The device asked for, or the default one; None, after saying why, if there is none."""
    if name is not None:
        found = find_device(devices := list_devices(), name, "output")
        return next((one for one in (found, *twins_of(found, "output", devices)) if one.system.can_block), found)
    try:
        device = default_output(list_devices())
    except RtsynthError as error:
        print(error)
        return None
    if device is None:
        print("No audio output was found, so the demo goes to a file.")
    return device


def _played(sound: "Samples", device: Device, contents: str, named: bool) -> bool:
    """Whether the device took the sound. Failure is an error only if the user named the device."""
    from rtsynth.live.audio.sound_card import play_samples

    print(f'Playing on "{device.name}": {contents}.', flush=True)
    try:
        play_samples(sound, device)
    except RtsynthError as error:
        if named:
            raise
        print(error)
        return False
    return True


def _write(sound: "Samples", rate_hz: int, path: Path, contents: str) -> None:
    from rtsynth.files.output import write_audio

    write_audio(path, sound, rate_hz)
    print(f"Wrote {path.absolute()}: {contents}.")


def _unused_name() -> Path:
    """A name in the current folder. The user did not choose it, so it must replace nothing."""
    names = (Path(f"{FILE_STEM}{f'-{number}' if number > 1 else ''}.wav") for number in count(1))
    return next(name for name in names if not (name.exists() or name.is_symlink()))
