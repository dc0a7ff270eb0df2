"""Options that several commands share, so that each is spelt and explained once."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import completion
from rtsynth.engine.sources import DEFAULT_SOURCE as DEFAULT_SOURCE
from rtsynth.engine.sources import offered_sources
from rtsynth.errors import RtsynthError
from rtsynth.kernels.controls import HIGHEST_A_HZ, LOWEST_A_HZ
from rtsynth.kernels.sizes import MAX_VOICES

if TYPE_CHECKING:
    from rtsynth.score.notes import Score

DEFAULT_PRESET = "erhu"


PresetOption = Annotated[
    str,
    typer.Option(
        "--preset",
        metavar="NAME|FILE",
        help="The instrument to sound like: see `rtsynth presets`. Up to three, with commas: the lead and harmonies.",
        autocompletion=completion.preset_lists,
    ),
]
SongOption = Annotated[
    str | None,
    typer.Option(
        "--song",
        metavar="NAME",
        help="A finished sound, or a song of the set list: see `rtsynth sounds`.",
        autocompletion=completion.sounds,
    ),
]
ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="Settings in YAML, which flags override.", show_default="your config.yaml"
    ),
]
SettingsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="CONTROL=VALUE",
        help="Set a control. May be repeated.",
        show_default=False,
        autocompletion=completion.settings,
    ),
]
SourceOption = Annotated[
    str,
    typer.Option(
        "--source",
        metavar="NAME",
        help=f"What is played, which sets the pitch range: {offered_sources()}.",
        autocompletion=completion.sources,
    ),
]
FoundSourceOption = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="NAME",
        help=f"What was played, which sets the pitch range: {offered_sources()}.",
        show_default="the range that the playing fits",
        autocompletion=completion.sources,
    ),
]
VoicesOption = Annotated[
    int, typer.Option("--voices", metavar="N", min=1, max=MAX_VOICES, help="How many notes may sound at once.")
]
ScoredVoicesOption = Annotated[
    int | None,
    typer.Option(
        "--voices",
        metavar="N",
        min=1,
        max=MAX_VOICES,
        help="How many notes may sound at once.",
        show_default="1, or as many as the score needs",
    ),
]
AudioArgument = Annotated[
    Path, typer.Argument(metavar="IN", help="A recording: WAV, AIFF, FLAC, Ogg, MP3, M4A or a video.")
]
RecordingsArgument = Annotated[
    list[Path],
    typer.Argument(metavar="IN", help="Recordings: WAV, AIFF, FLAC, Ogg, MP3, M4A or video. Several share the cores."),
]
ChannelOption = Annotated[
    int | None,
    typer.Option("--in", metavar="N", min=1, help="The file's channel to use, from 1.", show_default="a mix of all"),
]
StudioOption = Annotated[
    bool, typer.Option("--studio", help="Look ahead and correct whole notes: surer than live, and with no delay.")
]
ReferenceOption = Annotated[
    float | None,
    typer.Option(
        "--reference",
        metavar="HZ",
        min=LOWEST_A_HZ,
        max=HIGHEST_A_HZ,
        help="The A that the player tuned to, for naming notes.",
        show_default="found in a recording, and 440 live",
    ),
]
StereoOption = Annotated[
    bool, typer.Option("--stereo", help="Write two channels, which reverb, players and spread make differ.")
]
PlotOption = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", help="Draw spectrograms with pitch and partial tracks: .png, .svg or .pdf."),
]
LinesPlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw the result on a spectrogram: .png, .svg or .pdf.")
]
ScoreOption = Annotated[
    Path | None, typer.Option("--score", metavar="FILE", help="The music that is played: MIDI or MusicXML.")
]
ScoreTrackOption = Annotated[
    list[int] | None,
    typer.Option(
        "--score-track", metavar="N", help="A part of the score to use, from 1. May be repeated.", show_default="all"
    ),
]


def parse_settings(settings: Iterable[str] | None) -> dict[str, float]:
    """Control values from each `--set`; the last one given for a control wins."""
    from rtsynth.engine.controls import parse_setting

    return dict(map(parse_setting, settings or ()))


def typed(ctx: typer.Context) -> set[str]:
    """The parameters that the player gave."""
    return {name for name in ctx.params if (source := ctx.get_parameter_source(name)) and source.name != "DEFAULT"}


def chosen_score(path: Path | None, tracks: list[int] | None) -> "Score | None":
    from rtsynth.score.reader import read_score

    if tracks and path is None:
        raise RtsynthError("--score-track picks a part of a score, but there is none. Add --score FILE.")
    return read_score(path, tracks) if path else None
