"""`rtsynth render`."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import options
from rtsynth.cli.starting import Start, chosen_start
from rtsynth.errors import RtsynthError

if TYPE_CHECKING:
    from rtsynth.api.revoicing import Orders
    from rtsynth.cli.batch import Job
    from rtsynth.config.model import Config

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
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Take the sound, and the songs of --song, from here.")
]
StemsOption = Annotated[
    Path | None,
    typer.Option("--stems", metavar="FOLDER", help="Also write each voice, the echo and the room as a WAV of its own."),
]
TailOption = Annotated[bool, typer.Option("--tail", help="Go on after the recording until the sound has died.")]
NoShowOption = Annotated[
    bool, typer.Option("--no-show", help="Ignore the songs, pedals and keys that were kept beside a take.")
]


def render(
    ctx: typer.Context,
    paths: PathsArgument,
    folder: FolderOption = None,
    song: options.SongOption = None,
    config_path: ConfigOption = None,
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
    stems: StemsOption = None,
    tail: TailOption = False,
    no_show: NoShowOption = False,
) -> None:
    """Re-voice a recording, exactly as it would have sounded live, or with --studio in step with the input."""
    from rtsynth.api.revoicing import Orders
    from rtsynth.cli.batch import make_folder, run_jobs
    from rtsynth.instruments.lineup import find_lineup
    from rtsynth.midi.file_reader import read_midi
    from rtsynth.plots.tracks import format_of

    recordings, output, into_folder = _inputs_and_output(paths, folder)
    config, written = _config(config_path, song), options.chosen_score(score, score_track)
    start, timeline = chosen_start(ctx, config), read_midi(automation) if automation else []
    reference_hz = reference_hz or config.reference_hz
    orders = Orders(
        start.preset, *_named(start), studio, written, reference_hz, timeline, block, stereo, tail, bool(stems)
    )
    if into_folder:
        find_lineup(orders.preset)  # a mistake that would spoil every file is told once
        if plot:
            format_of(plot)
        make_folder(output)
    if stems:
        make_folder(stems, "--stems")
    others, pinned = [path for path in (automation, score, config_path) if path], _pinned(ctx, start)
    rendering = _Rendering(orders, output, into_folder, channel, plot, stems, None if no_show else pinned, others)
    run_jobs(recordings, "Rendering", rendering.carry_out)


def _config(path: Path | None, song: str | None) -> "Config":
    """The player's own is for the stage, so it is read only for a song that is no finished sound."""
    from rtsynth.config.finished import finished_sounds, spelling
    from rtsynth.config.loader import load_config
    from rtsynth.config.model import Config

    is_read = path or (song is not None and spelling(song) not in finished_sounds())
    return load_config(path) if is_read else Config.model_validate({})


def _named(start: Start) -> tuple[str | None, int | None, dict[str, float]]:
    """The source, the voices and the controls, as far as anything gave them."""
    from rtsynth.live.songs import SOURCE, VOICES

    settings = {name: value for name, value in start.values.items() if name in start.named}
    source, voices = settings.pop(SOURCE.name, None), settings.pop(VOICES.name, None)
    return None if source is None else SOURCE.shown(source), None if voices is None else round(voices), settings


def _pinned(ctx: typer.Context, start: Start) -> set[str]:
    """What a take's show may not change. A song or a config gives the whole sound, and leaves it only the pedals."""
    from rtsynth.live.songs import SETTINGS, STAYING

    typed = {name.removesuffix("_hz") for name in options.typed(ctx)}
    whole_sound = {"preset", *SETTINGS.keys() - STAYING} if typed & {"song", "config_path"} else set()
    return start.named | whole_sound | (typed & {"preset", "reference"})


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
    stems: Path | None
    pinned: set[str] | None  # None ignores a take's show
    other_inputs: list[Path]

    def carry_out(self, job: "Job") -> str:
        from rtsynth.api.revoicing import Revoicing
        from rtsynth.files.audio import open_audio
        from rtsynth.files.output import audio_output
        from rtsynth.midi.show_table import beside
        from rtsynth.plots.tracks import Plot, plot_output

        output = self.output / f"{job.stem}.wav" if self.into_folder else self.output
        inputs, channels = [*job.inputs, *self.other_inputs], 1 + self.orders.stereo
        has_show = self.pinned is not None and os.path.isfile(show := beside(job.path))
        orders = self.orders.with_show(show, self.pinned or ()) if has_show else self.orders
        with (
            open_audio(job.path, self.channel) as audio,
            plot_output(self.plot and job.own(self.plot), Plot(audio.rate_hz), inputs) as picture,
            audio_output(output, audio.rate_hz, channels=channels, length=audio.length, inputs=inputs) as write,
            self._stems_output(job, audio.rate_hz, audio.length, inputs) as write_stems,
        ):
            revoicing = Revoicing(audio, orders)
            for frames, played, heard in revoicing.batches():
                write(played)
                if write_stems and revoicing.splitter:
                    write_stems(revoicing.splitter.split(played))
                if picture:
                    picture.add(frames, played, heard)
                job.advance(heard.size / max(audio.length, heard.size, 1))
        return job.wrote(output, self.stems) + (f", with the show in {show}" if has_show else "") + revoicing.remark()

    def _stems_output(
        self, job: "Job", rate_hz: int, length: int, inputs: list[Path]
    ) -> AbstractContextManager[Callable[..., None] | None]:
        from rtsynth.cli.stems import stems_output
        from rtsynth.kernels.synthesis.bus import BUS_NAMES

        if self.stems is None:
            return nullcontext()
        paths = {name: job.own(self.stems / f"{name}.wav") for name in BUS_NAMES}
        if os.path.abspath(self.output) in map(os.path.abspath, paths.values()):
            raise RtsynthError(f'"{self.output}" is the name of a stem. Give the mix another name.')
        return stems_output(paths, rate_hz, 1 + self.orders.stereo, length, inputs)
