"""`rtsynth melody`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import notes, options
from rtsynth.melody.leads import INSTRUMENT, LEADS, SINGING, find_lead

if TYPE_CHECKING:
    from rtsynth.cli.batch import Job
    from rtsynth.midi.metre import Metre

HEADER, ROW_FORMAT = "time_s,f0_hz,voiced", "{:.2f},{:.2f},{:d}"
NOTHING_HEARD = {
    SINGING: f", but heard no singing. If the tune is played, add --lead {INSTRUMENT}.",
    INSTRUMENT: ", but heard no tune.",
}

OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="OUT", help="A .csv table, .mid for notes, or a folder for NAME.csv.")
]
LeadOption = Annotated[
    str,
    typer.Option(
        "--lead",
        metavar="NAME",
        help=f"Who has the tune: {SINGING}, or {INSTRUMENT} for the top part of those that are played.",
        autocompletion=lambda: list(LEADS),
    ),
]
RenderOption = Annotated[bool, typer.Option("--render", help="Also play the melody on --preset, into NAME.melody.wav.")]
OverOption = Annotated[bool, typer.Option("--over-original", help="As --render, with the recording mixed in.")]


def melody(
    recordings: options.RecordingsArgument,
    output: OutputOption,
    lead: LeadOption = SINGING,
    render: RenderOption = False,
    over_original: OverOption = False,
    preset: options.PresetOption = options.DEFAULT_PRESET,
    settings: options.SettingsOption = None,
    channel: options.ChannelOption = None,
    plot: options.LinesPlotOption = None,
    tempo: notes.TempoOption = None,
    quantise: notes.QuantiseOption = None,
) -> None:
    """Find the sung or played melody in a mix, and write it as CSV or MIDI, or play it on another instrument."""
    from rtsynth.cli.batch import make_folder, run_jobs
    from rtsynth.instruments.library import find_preset
    from rtsynth.plots.tracks import format_of

    find_preset(preset)  # a mistake that would spoil every file is told once
    if plot:
        format_of(plot)
    values, metre = options.parse_settings(settings), notes.chosen_metre(output, tempo, quantise)
    orders = _Orders(
        output, find_lead(lead), render or over_original, over_original, preset, values, channel, plot, metre
    )
    if not notes.names_a_file(output):
        make_folder(output)
    run_jobs(recordings, "Finding the melody of", orders.carry_out)


@dataclass(frozen=True)
class _Orders:
    output: Path
    lead: str
    render: bool
    over_original: bool
    preset: str
    settings: dict[str, float]
    channel: int | None
    plot: Path | None
    metre: Metre

    def carry_out(self, job: Job) -> str:
        import numpy as np

        from rtsynth.cli.extras import RENDER_SHARE, extra_outputs
        from rtsynth.files.recording import FileRecording
        from rtsynth.melody.extract import melody_of
        from rtsynth.offline.arrangement import Part, arranged

        recording = FileRecording(job.path, self.channel)
        table = self.output / f"{job.stem}.csv" if self.output.is_dir() else job.own(self.output)
        sound = table.with_suffix(".melody.wav") if self.render else None
        plot, gains = self.plot and job.own(self.plot), np.ones(recording.channel_count if self.over_original else 1)
        with extra_outputs(recording, sound, gains.size, plot, job.inputs, job.advance) as extras:
            with notes.lines_output(table, HEADER, ROW_FORMAT, self.metre, job.inputs) as write:
                found = melody_of(recording, self.lead, job.part(1 - RENDER_SHARE * self.render))
                part = Part(found._curve(), self.preset, gains)
                lines = {"Melody": part.curve}
                warnings = write((found.time_s, found.f0_hz, found.voiced), lines)
            extras.add(arranged(recording, [part], self.settings, self.over_original), lines)
        remark = "" if found.voiced.any() else NOTHING_HEARD[self.lead]
        return "\n".join([job.wrote(table, sound, plot) + remark, *warnings])
