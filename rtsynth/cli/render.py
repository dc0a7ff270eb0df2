"""`rtsynth render`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import options
from rtsynth.errors import RtsynthError

if TYPE_CHECKING:
    from rtsynth.api.revoicing import Orders
    from rtsynth.cli.batch import Job

MAX_BLOCK = 1 << 20  # far above any host's block, and still only 4 MB

PathsArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="PATH",
        help="IN OUT: a recording, and the .wav, .aiff, .flac, .ogg or .mp3 to write. With -o: recordings, folders.",
    ),
]
FolderOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FOLDER", help="Write NAME.wav here for each input, on all cores."),
]
BlockOption = Annotated[
    int,
    typer.Option(
        "--block", metavar="N", min=1, max=MAX_BLOCK, help="Samples a call to the engine. The result is the same."
    ),
]
AutomationOption = Annotated[
    Path | None,
    typer.Option(
        "--automation",
        metavar="FILE.mid",
        help="Move the controls and play the keys from a MIDI file: see `rtsynth controls`.",
    ),
]


def render(
    paths: PathsArgument,
    folder: FolderOption = None,
    preset: options.PresetOption = options.DEFAULT_PRESET,
    source: options.FoundSourceOption = None,
    voices: options.ScoredVoicesOption = None,
    settings: options.SettingsOption = None,
    channel: options.ChannelOption = None,
    block: BlockOption = 4096,
    automation: AutomationOption = None,
    studio: options.StudioOption = False,
    score: options.ScoreOption = None,
    score_track: options.ScoreTrackOption = None,
    plot: options.PlotOption = None,
    stereo: options.StereoOption = False,
    reference_hz: options.ReferenceOption = None,
) -> None:
    """Re-voice a recording, exactly as it would have sounded live, or with --studio in step with the input."""
    from rtsynth.api.revoicing import Orders
    from rtsynth.cli.batch import make_folder, run_jobs
    from rtsynth.engine.sources import find_source
    from rtsynth.instruments.library import find_preset
    from rtsynth.midi.file_reader import read_midi
    from rtsynth.plots.tracks import format_of

    recordings, output, into_folder = _inputs_and_output(paths, folder)
    values, written = options.parse_settings(settings), options.chosen_score(score, score_track)
    timeline = read_midi(automation) if automation else []
    orders = Orders(preset, source, voices, values, studio, written, reference_hz, timeline, block, stereo)
    if into_folder:
        find_preset(preset)  # a mistake that would spoil every file is told once
        find_source(options.DEFAULT_SOURCE if source is None else source)
        if plot:
            format_of(plot)
        make_folder(output)
    others = [path for path in (automation, score) if path]
    run_jobs(recordings, "Rendering", _Rendering(orders, output, into_folder, channel, plot, others).carry_out)


def _inputs_and_output(paths: list[Path], named: Path | None) -> tuple[list[Path], Path, bool]:
    """The recordings, the output, and whether that is a folder."""
    from rtsynth.files.folders import find_recordings
    from rtsynth.files.output import AUDIO_FORMATS

    if named is None:
        if len(paths) != 2:
            raise typer.BadParameter("give IN and OUT, or any number of recordings and -o FOLDER", param_hint="IN OUT")
        return paths[:1], paths[1], False
    if named.suffix.lower() in AUDIO_FORMATS and not named.is_dir():
        if len(paths) > 1:
            raise RtsynthError(f'{len(paths)} recordings cannot all be written to "{named}". Give -o a folder.')
        return paths, named, False
    inside = {path: find_recordings([path]) for path in paths if path.is_dir()}
    fresh = {path: [file for file in files if not _is_output(file, path, named)] for path, files in inside.items()}
    return [file for path in paths for file in fresh.get(path) or inside.get(path, [path])], named, True


def _is_output(file: Path, searched: Path, folder: Path) -> bool:
    """What an earlier run wrote into a folder inside the one that is searched."""
    return folder.resolve() != searched.resolve() and folder.resolve() == file.resolve().parent


@dataclass(frozen=True)
class _Rendering:
    orders: "Orders"
    output: Path
    into_folder: bool
    channel: int | None
    plot: Path | None
    other_inputs: list[Path]

    def carry_out(self, job: "Job") -> str:
        from rtsynth.api.revoicing import Revoicing
        from rtsynth.files.audio import open_audio
        from rtsynth.files.output import audio_output
        from rtsynth.plots.tracks import Plot, plot_output

        output = self.output / f"{job.stem}.wav" if self.into_folder else self.output
        inputs, channels = [*job.inputs, *self.other_inputs], 1 + self.orders.stereo
        with (
            open_audio(job.path, self.channel) as audio,
            plot_output(self.plot and job.own(self.plot), Plot(audio.rate_hz), inputs) as picture,
            audio_output(output, audio.rate_hz, channels=channels, length=audio.length, inputs=inputs) as write,
        ):
            revoicing = Revoicing(audio, self.orders)
            for frames, played, heard in revoicing.batches():
                write(played)
                if picture:
                    picture.add(frames, played, heard)
                job.advance(heard.size / max(audio.length, heard.size, 1))
        return job.wrote(output) + revoicing.remark()
