"""`rtsynth` with no command: play live."""

from typing import Annotated

import typer

from rtsynth.cli.options import (
    DEFAULT_PRESET,
    DEFAULT_SOURCE,
    PresetOption,
    SettingsOption,
    SourceOption,
    VoicesOption,
    parse_settings,
)

MIN_BLOCK, MAX_BLOCK = 16, 8192  # the range that audio drivers offer
MAX_RATE_HZ = 768_000  # the fastest converters; the engine states its own limit

InputOption = Annotated[
    int, typer.Option("--in", metavar="N", min=1, help="The input, as printed on the interface: counted from 1.")
]
DeviceOption = Annotated[
    str | None, typer.Option("--device", metavar="NAME", help="Part of a name, or an index, from `rtsynth devices`.")
]
OutDeviceOption = Annotated[
    str | None, typer.Option("--out-device", metavar="NAME", help="The device to listen on: a name or an index.")
]
OutputsOption = Annotated[
    str | None, typer.Option("--out", metavar="N,N", help="The outputs to play on.", show_default="1,2")
]
RateOption = Annotated[
    int | None,
    typer.Option("--rate", metavar="HZ", min=1, max=MAX_RATE_HZ, help="Sample rate.", show_default="the device's"),
]
BlockOption = Annotated[
    int | None,
    typer.Option(
        "--block",
        metavar="N",
        min=MIN_BLOCK,
        max=MAX_BLOCK,
        help="Samples a block: fewer answer sooner, more are safer. Ignored on JACK, whose server sets it.",
        show_default="128",
    ),
]
MidiOption = Annotated[
    str | None,
    typer.Option(
        "--midi",
        metavar="NAME",
        help="A MIDI input: part of a name from `rtsynth devices`.",
        show_default="a virtual port",
    ),
]


def play(
    ctx: typer.Context,
    input_channel: InputOption = 1,
    device: DeviceOption = None,
    out_device: OutDeviceOption = None,
    outputs: OutputsOption = None,
    rate_hz: RateOption = None,
    block: BlockOption = None,
    midi_name: MidiOption = None,
    preset: PresetOption = DEFAULT_PRESET,
    settings: SettingsOption = None,
    source: SourceOption = DEFAULT_SOURCE,
    voices: VoicesOption = 1,
) -> None:
    """Re-voice a bowed string as you play: rtsynth --in 2 --preset erhu"""
    if ctx.invoked_subcommand is not None:
        return
    from rtsynth.live.devices import choose_route, parse_channels
    from rtsynth.live.midi import open_input
    from rtsynth.live.perform import perform
    from rtsynth.live.portaudio import list_devices
    from rtsynth.live.stream import choose_rate

    output_channels = None if outputs is None else parse_channels(outputs)
    route = choose_route(list_devices(), input_channel, device, out_device, output_channels)
    rate_hz = choose_rate(route, rate_hz)

    with open_input(midi_name) as midi:
        from rtsynth.core import Core  # last, so that a wrong device is reported without waiting for numba
        from rtsynth.live.desk import Desk
        from rtsynth.live.listener import listening
        from rtsynth.live.show import Show

        core = Core(rate_hz, preset, source, voices, parse_settings(settings))
        show = Show(core)
        with listening(Desk(core, say=show.say), midi):
            perform(show, route, rate_hz, block, record=None, midi_status=midi.description)
