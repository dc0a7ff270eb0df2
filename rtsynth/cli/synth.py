"""`rtsynth synth`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from rtsynth.cli import completion, options
from rtsynth.errors import RtsynthError
from rtsynth.kernels.controls import HIGHEST_A_HZ, LOWEST_A_HZ
from rtsynth.kernels.sizes import A4_HZ, MAX_RATE_HZ, MIN_RATE_HZ

if TYPE_CHECKING:
    import numpy as np

SCORE_SUFFIXES = (".mid", ".midi", ".musicxml", ".mxl", ".xml")  # a damaged one is then not called a bad table

MusicArgument = Annotated[
    Path,
    typer.Argument(
        metavar="IN", help="MIDI, MusicXML, or a table with time_s and f0_hz, from `rtsynth track` or typed."
    ),
]
OutputArgument = Annotated[
    Path, typer.Argument(metavar="OUT", help="The file to write: .wav, .aiff, .flac, .ogg or .mp3.")
]
PresetsOption = Annotated[
    str | None,
    typer.Option(
        "--preset",
        metavar="A,B,...",
        help="An instrument for each part, in the file's order, or one for all.",
        show_default=f"what each part is called, or {options.DEFAULT_PRESET}",
        autocompletion=completion.preset_lists,
    ),
]
RateOption = Annotated[
    int, typer.Option("--rate", metavar="HZ", min=MIN_RATE_HZ, max=MAX_RATE_HZ, help="The output's sample rate.")
]
ReferenceOption = Annotated[
    float,
    typer.Option(
        "--reference", metavar="HZ", min=LOWEST_A_HZ, max=HIGHEST_A_HZ, help="The A of the notes and of the scale."
    ),
]


class _Orders(NamedTuple):
    presets: str | None
    rate_hz: int
    settings: dict[str, float]
    stereo: bool
    reference_hz: float


class _Playing(NamedTuple):
    batches: Iterator[tuple["np.ndarray", "np.ndarray"]]  # frames, and their sound
    length: int
    remark: str = ""


def synth(
    music: MusicArgument,
    output: OutputArgument,
    presets: PresetsOption = None,
    settings: options.SettingsOption = None,
    rate_hz: RateOption = 48000,
    plot: options.PlotOption = None,
    stereo: options.StereoOption = False,
    reference_hz: ReferenceOption = A4_HZ,
) -> None:
    """Play MIDI, MusicXML or a table of pitches and levels into an audio file."""
    from rtsynth.cli.progress import progress_bar
    from rtsynth.files.output import audio_output
    from rtsynth.plots.tracks import Plot, plot_output
    from rtsynth.score.reader import is_score

    orders = _Orders(presets, rate_hz, options.parse_settings(settings), stereo, reference_hz)
    is_written = is_score(music) or (music.suffix.lower() in SCORE_SUFFIXES and music.is_file())
    batches, length, remark = (_score if is_written else _table)(music, orders)
    with (
        plot_output(plot, Plot(rate_hz), inputs=[music]) as picture,
        audio_output(output, rate_hz, length=length, inputs=[music], channels=1 + stereo) as write,
        progress_bar(f"Playing {music.name}", length) as advance,
    ):
        for frames, played in batches:
            write(played)
            if picture:
                picture.add(frames, played)
            advance(len(played))
    print(f"Wrote {output}{remark}")


def _table(path: Path, orders: _Orders) -> _Playing:
    from rtsynth.engine.processor import Processor
    from rtsynth.offline.playback import hop_s, play_frames, tail_s
    from rtsynth.offline.track_reader import Track

    track, preset = Track(path), options.DEFAULT_PRESET if orders.presets is None else orders.presets
    processor = Processor(orders.rate_hz, preset, options.DEFAULT_SOURCE, 1, orders.settings, orders.stereo)
    processor.set_reference(orders.reference_hz)
    length = round((track.duration_s + tail_s(processor)) * orders.rate_hz)
    return _Playing(play_frames(processor, track.frames(hop_s(processor))), length)


def _score(path: Path, orders: _Orders) -> _Playing:
    from rtsynth.api.casting import preset_for, read_parts
    from rtsynth.api.ensemble import Ensemble

    parts, end_s = read_parts(path)
    labels = [" ".join(filter(str.isprintable, part.name.split())) or f"part {n}" for n, part in enumerate(parts, 1)]
    if orders.presets is None:
        names = [preset_for(part, options.DEFAULT_PRESET) for part in parts]
    else:
        names = _one_each(orders.presets, path, labels)
    cast = [(part.timeline, name) for part, name in zip(parts, names, strict=True)]
    ensemble = Ensemble(cast, end_s, orders.rate_hz, orders.settings, orders.stereo, orders.reference_hz)
    remark = ", ".join(f"{label} on {name}" for label, name in zip(labels, names, strict=True))
    return _Playing(ensemble.batches(), ensemble.length, f": {remark}")


def _one_each(presets: str, path: Path, labels: list[str]) -> list[str]:
    names = [presets] if Path(presets).is_file() else [name.strip() for name in presets.split(",")]
    if len(names) not in (1, len(labels)):
        raise RtsynthError(
            f'--preset names {len(names)} instruments, but "{path}" has {len(labels)}: {", ".join(labels)}. '
            "Name one for each part, or just one."
        )
    return names * (len(labels) // len(names))
