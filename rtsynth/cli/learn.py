"""`rtsynth learn`."""

from pathlib import Path
from typing import Annotated

import typer

from rtsynth.cli import completion
from rtsynth.cli.options import ReferenceOption
from rtsynth.engine.sources import SOURCES

RecordingsArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="PATH", help="IN OUT: files or folders of one player's playing, then the .yaml to write."),
]
SoftOption = Annotated[
    list[Path] | None, typer.Option("--soft", metavar="PATH", help="A file or folder of soft playing. May be repeated.")
]
LoudOption = Annotated[
    list[Path] | None, typer.Option("--loud", metavar="PATH", help="A file or folder of loud playing. May be repeated.")
]
PhrasesOption = Annotated[
    list[Path] | None,
    typer.Option("--phrases", metavar="PATH", help="Phrases that give only the way of speaking. May be repeated."),
]
FamilyOption = Annotated[
    str | None,
    typer.Option(
        "--family",
        metavar="NAME",
        help="bowed, woodwind, brass, voice, plucked or designed: how it speaks, and where it is listed.",
        show_default="by ear",
    ),
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="PRESET.yaml", help="Another way to give OUT.")
]
NameOption = Annotated[
    str | None, typer.Option("--name", metavar="TEXT", help="The preset's name.", show_default="the file's")
]
DescriptionOption = Annotated[str, typer.Option("--description", metavar="TEXT", help="How it sounds.")]
CreditOption = Annotated[str, typer.Option("--credit", metavar="TEXT", help="Who made the recordings.")]
RangeOption = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="NAME",
        help=f"Look for pitches only in this range, which is quicker: {', '.join(SOURCES)}.",
        show_default="any pitch",
        autocompletion=completion.sources,
    ),
]


def learn(
    recordings: RecordingsArgument = None,
    output: OutputOption = None,
    soft: SoftOption = None,
    loud: LoudOption = None,
    phrases: PhrasesOption = None,
    family: FamilyOption = None,
    name: NameOption = None,
    description: DescriptionOption = "",
    credit: CreditOption = "",
    source: RangeOption = None,
    reference_hz: ReferenceOption = None,
) -> None:
    """Make a preset from recordings of an instrument. They need no labels."""
    from rtsynth.cli.progress import progress_bar
    from rtsynth.errors import RtsynthError
    from rtsynth.files.folders import find_recordings
    from rtsynth.files.output import atomic_output
    from rtsynth.instruments.library import SUFFIXES, user_folder
    from rtsynth.instruments.preset import find_family
    from rtsynth.instruments.writer import preset_to_yaml
    from rtsynth.learning.learn import learn_preset

    if output is None:
        if not recordings or recordings[-1].suffix.lower() not in SUFFIXES:
            raise typer.BadParameter("name a .yaml to write, after the recordings or with --output", param_hint="OUT")
        *recordings, output = recordings
    ordinary, quiet, strong, spoken = (find_recordings(named or ()) for named in (recordings, soft, loud, phrases))
    kind = None if family is None else find_family(family)
    if not (paths := list(dict.fromkeys([*ordinary, *quiet, *strong]))):
        raise RtsynthError("There is nothing to learn from. Name files or folders: rtsynth learn takes/ mine.yaml")
    with atomic_output(output, inputs=[*paths, *spoken]) as temporary:
        if output.suffix.lower() not in SUFFIXES:  # a forgotten name after -o must not cost the first recording
            raise RtsynthError(f'"{output}" is not a name for a preset. End it in .yaml.')
        with progress_bar("Learning", len(paths) + len(spoken)) as advance:
            preset, report = learn_preset(
                ordinary,
                name or output.stem,
                description,
                credit,
                source,
                advance,
                quiet,
                strong,
                reference_hz,
                kind,
                spoken,
            )
        temporary.write_text(preset_to_yaml(preset), encoding="utf-8")
    print(*report.lines(), sep="\n")
    print(f"Wrote {output}. Give it to --preset, or keep it in {user_folder()} to use it by name.")
