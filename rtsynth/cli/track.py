"""`rtsynth track`."""

from pathlib import Path
from typing import Annotated

import typer

from rtsynth.cli import options

UNHEARD_PRESET = "sine"  # the engine's sound is thrown away, so it plays the cheapest one

OutputOption = Annotated[Path, typer.Option("--output", "-o", metavar="OUT.csv", help="The table to write.")]


def track(
    recording: options.AudioArgument,
    output: OutputOption,
    source: options.SourceOption = options.DEFAULT_SOURCE,
    voices: options.VoicesOption = 1,
    settings: options.SettingsOption = None,
    channel: options.ChannelOption = None,
) -> None:
    """Write the pitch and level that the live engine hears in a recording, as CSV."""
    from rtsynth.cli.progress import progress_bar
    from rtsynth.core import Core
    from rtsynth.files.audio import open_audio
    from rtsynth.files.track import track_output

    values = options.parse_settings(settings)
    with open_audio(recording, channel) as audio, track_output(output, inputs=[recording]) as table:
        core = Core(audio.rate_hz, UNHEARD_PRESET, source, voices, values)
        with progress_bar(f"Tracking {recording.name}", audio.length) as advance:
            for second in audio.chunks(audio.rate_hz):  # the engine keeps its frames for over two seconds
                core.process(second)
                table.write(core.take_frames())
                advance(second.size)
    print(f"Wrote {output}" if table.rows else f"Wrote {output}, but heard no notes. Check --source and --in.")
