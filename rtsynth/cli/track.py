"""`rtsynth track`."""

from pathlib import Path
from typing import Annotated

import typer

from rtsynth.cli import notes, options
from rtsynth.errors import RtsynthError

OutputArgument = Annotated[
    Path | None, typer.Argument(metavar="OUT", help="The file to write: a .csv table, or .mid for MPE notes.")
]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", metavar="OUT", help="Another way to give OUT.")]
PartialsOption = Annotated[bool, typer.Option("--partials", help="Add a column for the level of each partial.")]
RollOption = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", help="Draw the pitch, and the notes on a piano roll: .png, .svg or .pdf."),
]


def track(
    recording: options.AudioArgument,
    second: OutputArgument = None,
    named: OutputOption = None,
    source: options.FoundSourceOption = None,
    voices: options.ScoredVoicesOption = None,
    settings: options.SettingsOption = None,
    channel: options.ChannelOption = None,
    partials: PartialsOption = False,
    tempo: notes.TempoOption = None,
    quantise: notes.QuantiseOption = None,
    studio: options.StudioOption = False,
    score: options.ScoreOption = None,
    score_track: options.ScoreTrackOption = None,
    plot: RollOption = None,
    reference_hz: options.ReferenceOption = None,
) -> None:
    """Write the pitch and level that the engine hears in a recording, as CSV or MIDI."""
    from rtsynth.api.revoicing import Orders, Revoicing
    from rtsynth.cli.progress import progress_bar
    from rtsynth.files.audio import open_audio
    from rtsynth.files.output import atomic_output
    from rtsynth.files.track import track_output
    from rtsynth.midi.transcript import Transcriber
    from rtsynth.plots.piano_roll import Roll
    from rtsynth.plots.tracks import plot_output
    from rtsynth.studio.tracker import UNHEARD_PRESET

    output = _one_output(second, named)
    as_midi, metre = notes.is_midi(output), notes.chosen_metre(output, tempo, quantise)
    if as_midi and partials:
        raise RtsynthError("A MIDI file cannot hold partials. Leave --partials out, or write a .csv.")
    values, written = options.parse_settings(settings), options.chosen_score(score, score_track)
    inputs, transcriber = [recording, score] if score else [recording], Transcriber()
    with (
        open_audio(recording, channel) as audio,
        plot_output(plot, Roll(audio.rate_hz), inputs) as picture,
        atomic_output(output, inputs) if as_midi else track_output(output, inputs, partials) as file,
    ):
        revoicing = Revoicing(audio, Orders(UNHEARD_PRESET, source, voices, values, studio, written, reference_hz))
        with progress_bar(f"Tracking {recording.name}", audio.length) as advance:
            for frames, _, heard in revoicing.batches():
                if not isinstance(file, Path):
                    file.write(frames)
                if as_midi or picture:
                    transcriber.write(frames)
                if picture:
                    picture.add(frames, heard)
                advance(heard.size)
        transcript = transcriber.transcript(revoicing.reference_hz, revoicing.guide)
        warnings = notes.save_transcript(file, transcript, metre) if isinstance(file, Path) else ()
        if picture:
            picture.transcript = transcript
    remark = revoicing.remark()
    if not (transcript.notes if isinstance(file, Path) else file.rows):
        remark = f", but heard no notes{remark or '. Check --source and --in.'}"
    elif as_midi:
        remark = f", with keys at A = {transcript.reference_hz:.1f} Hz{remark}"
    print(f"Wrote {output}{remark}", *warnings, sep="\n")


def _one_output(second: Path | None, named: Path | None) -> Path:
    if second and named:
        raise typer.BadParameter("give one recording, and OUT either after it or with -o", param_hint="IN OUT")
    if output := second or named:
        return output
    raise typer.BadParameter("name a .csv or .mid to write, after the recording or with --output", param_hint="OUT")
