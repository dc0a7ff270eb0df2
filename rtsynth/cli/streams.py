"""`rtsynth streams`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import completion, notes, options
from rtsynth.errors import RtsynthError
from rtsynth.kernels.sizes import MAX_VOICES

if TYPE_CHECKING:
    from rtsynth.cli.batch import Job
    from rtsynth.midi.metre import Metre

HEADER, ROW_FORMAT = "time_s,source,f0_hz", "{:.5f},{},{:.3f}"

SourcesOption = Annotated[
    int, typer.Option("--sources", metavar="K", min=1, max=MAX_VOICES, help="How many players there are.")
]
OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="OUT", help="A .csv table, .mid for notes, or a folder for NAME.csv.")
]
PitchesOption = Annotated[
    Path | None,
    typer.Option(
        "--pitches", metavar="FILE.csv", help="A row with time_s and f0_hz for each pitch.", show_default="tracked"
    ),
]
RenderOption = Annotated[
    Path | None,
    typer.Option("--render", metavar="OUT", help="Also play each player on a preset, into this audio file."),
]
PresetsOption = Annotated[
    str,
    typer.Option(
        "--preset",
        metavar="A,B,...",
        help="An instrument for each player, highest first, or one for all.",
        autocompletion=completion.preset_lists,
    ),
]
ChannelOption = Annotated[
    int | None,
    typer.Option("--in", metavar="N", min=1, help="One channel to use, from 1.", show_default="all, for the sides"),
]
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="Of the search. The same seed repeats a run.")
]


def streams(
    recordings: options.RecordingsArgument,
    sources: SourcesOption,
    output: OutputOption,
    pitches: PitchesOption = None,
    render: RenderOption = None,
    presets: PresetsOption = options.DEFAULT_PRESET,
    settings: options.SettingsOption = None,
    source: options.SourceOption = "ensemble",
    channel: ChannelOption = None,
    seed: SeedOption = 0,
    plot: options.LinesPlotOption = None,
    tempo: notes.TempoOption = None,
    quantise: notes.QuantiseOption = None,
) -> None:
    """Find which player of an ensemble plays which note, and give each another instrument."""
    from rtsynth.cli.batch import make_folder, run_jobs
    from rtsynth.engine.sources import find_source
    from rtsynth.plots.tracks import format_of

    if pitches and len(set(recordings)) > 1:
        raise RtsynthError("--pitches describes one recording, but several were given. Give one, or leave it out.")
    find_source(source)  # a mistake that would spoil every file is told once
    if plot:
        format_of(plot)
    names, values = _one_each(presets, sources), options.parse_settings(settings)
    metre = notes.chosen_metre(output, tempo, quantise)
    if not notes.names_a_file(output) and not output.is_dir():
        if output.suffix:
            raise RtsynthError(f'"{output}" is not a table, a MIDI file or a folder. End its name in .csv or .mid.')
        make_folder(output)
    orders = _Orders(output, pitches, render, names, values, source, channel, seed, plot, metre)
    run_jobs(recordings, "Separating the players of", orders.carry_out)


def _one_each(presets: str, sources: int) -> list[str]:
    from rtsynth.instruments.library import find_preset

    names = [presets] if Path(presets).is_file() else [name.strip() for name in presets.split(",")]
    if len(names) not in (1, sources):
        raise RtsynthError(
            f"--preset names {len(names)} instruments for --sources {sources}. Name one each, or just one."
        )
    for name in names:
        find_preset(name)
    return names * (sources // len(names))


@dataclass(frozen=True)
class _Orders:
    output: Path
    pitches: Path | None
    render: Path | None
    presets: list[str]  # one for each source
    settings: dict[str, float]
    source: str
    channel: int | None
    seed: int
    plot: Path | None
    metre: Metre

    def carry_out(self, job: Job) -> str:
        from rtsynth.cli.extras import RENDER_SHARE, extra_outputs
        from rtsynth.files.recording import FileRecording
        from rtsynth.offline.arrangement import Part, arranged
        from rtsynth.offline.track_reader import read_pitches
        from rtsynth.streams.separate import streams_of
        from rtsynth.streams.summary import describe

        recording = FileRecording(job.path, self.channel)
        given = read_pitches(self.pitches) if self.pitches else None
        table = self.output / f"{job.stem}.csv" if self.output.is_dir() else job.own(self.output)
        sound, plot = (path and job.own(path) for path in (self.render, self.plot))
        inputs = [*job.inputs, *filter(None, [self.pitches])]
        with extra_outputs(recording, sound, recording.channel_count, plot, inputs, job.advance) as extras:
            with notes.lines_output(table, HEADER, ROW_FORMAT, self.metre, inputs) as write:
                advance = job.part(1 - RENDER_SHARE * bool(sound))
                found = streams_of(recording, len(self.presets), given, self.source, self.seed, advance)
                parts = [Part(*values) for values in zip(found._curves(), self.presets, found.gains, strict=True)]
                lines = {f"Source {number}": part.curve for number, part in enumerate(parts, 1)}
                warnings = write((found.time_s, found.source, found.f0_hz), lines)
            extras.add(arranged(recording, parts, self.settings), lines)
        return "\n".join([job.wrote(table, sound, plot), *describe(found), *found.warnings, *warnings])
