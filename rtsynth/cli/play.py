"""`rtsynth` with no command: play live."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rtsynth import __version__
from rtsynth.cli.options import (
    DEFAULT_PRESET,
    DEFAULT_SOURCE,
    ConfigOption,
    PresetOption,
    ReferenceOption,
    ScoreOption,
    ScoreTrackOption,
    SettingsOption,
    SongOption,
    SourceOption,
    VoicesOption,
    chosen_score,
    typed,
)
from rtsynth.cli.starting import chosen_start
from rtsynth.errors import RtsynthError
from rtsynth.kernels.controls import KEYBOARD_PLAY
from rtsynth.kernels.sizes import MAX_RATE_HZ, MIN_RATE_HZ
from rtsynth.live.audio.limits import MAX_BLOCK, MIN_BLOCK

if TYPE_CHECKING:
    from rtsynth.config.model import Config
    from rtsynth.live.audio.devices import Device, Route
    from rtsynth.live.control_panel import ControlPanel
    from rtsynth.live.performance import Performance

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
DryOutOption = Annotated[
    int | None, typer.Option("--dry-out", metavar="N", min=1, help="An output for your string alone, as it came in.")
]
RateOption = Annotated[
    int | None,
    typer.Option(
        "--rate", metavar="HZ", min=MIN_RATE_HZ, max=MAX_RATE_HZ, help="Sample rate.", show_default="the device's"
    ),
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
MidiOutOption = Annotated[
    str | None, typer.Option("--midi-out", metavar="NAME", help="Send the tracked notes to this MIDI port, as MPE.")
]
RecordOption = Annotated[
    Path | None, typer.Option("--record", metavar="FILE", help="Record the dry and re-voiced sound to a WAV file.")
]
StereoOption = Annotated[bool, typer.Option("--stereo", help="Record the re-voiced sound in two channels.")]
SharedOption = Annotated[
    bool, typer.Option("--shared", help="Leave the interface usable by other programs, at the cost of some delay.")
]
QuietOption = Annotated[bool, typer.Option("--quiet", help="Print plain lines in place of the dashboard.")]


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"rtsynth {__version__}")
        raise typer.Exit


VersionOption = Annotated[
    bool, typer.Option("--version", is_eager=True, callback=_print_version, help="Print the version.")
]


def play(
    ctx: typer.Context,
    input_channel: InputOption = 1,
    device: DeviceOption = None,
    out_device: OutDeviceOption = None,
    outputs: OutputsOption = None,
    dry_out: DryOutOption = None,
    rate_hz: RateOption = None,
    block: BlockOption = None,
    shared: SharedOption = False,
    midi_name: MidiOption = None,
    midi_out: MidiOutOption = None,
    record: RecordOption = None,
    stereo: StereoOption = False,
    config_path: ConfigOption = None,
    quiet: QuietOption = False,
    song: SongOption = None,
    preset: PresetOption = DEFAULT_PRESET,
    settings: SettingsOption = None,
    source: SourceOption = DEFAULT_SOURCE,
    voices: VoicesOption = 1,
    score_path: ScoreOption = None,
    score_tracks: ScoreTrackOption = None,
    reference_hz: ReferenceOption = None,
    version: VersionOption = False,
) -> None:
    """Re-voice a bowed string as you play: rtsynth --in 2 --preset erhu"""
    if ctx.invoked_subcommand is not None:
        return
    from rtsynth.config.saving import save_bindings
    from rtsynth.config.sounds import save_sound
    from rtsynth.live.ports.echo import Echo
    from rtsynth.live.ports.input import listening, open_input
    from rtsynth.live.songs import SOURCE, VOICES

    config, config_path = _chosen_config(ctx)
    chosen = with_defaults(ctx, config.flags())
    set_list, playing, values, _ = chosen_start(ctx, config)
    score = chosen_score(score_path, score_tracks)
    may_lack_input = values["keyboard"] == KEYBOARD_PLAY and "input_channel" not in typed(ctx)
    route, rate = route_for(chosen, config_path if config.names_devices else None, may_lack_input)

    with ExitStack() as running:
        midi = running.enter_context(open_input(chosen["midi_name"], required=midi_name is not None))
        from rtsynth.engine.processor import (
            Processor,  # last, so that a wrong device is reported without waiting for numba
        )
        from rtsynth.live.advice import Advice
        from rtsynth.live.control_panel import ControlPanel
        from rtsynth.live.performance import Performance
        from rtsynth.live.readiness import ready_for_a_show
        from rtsynth.live.runner import run_performance

        hearing = SOURCE.shown(values.pop(SOURCE.name)), round(values.pop(VOICES.name))
        performance = Performance(Processor(rate, playing, *hearing, values), chosen["reference_hz"])
        ready_for_a_show()
        performance.subscribe(Advice(performance).hear)
        panel = ControlPanel(
            performance.processor,
            set_list,
            config.midi.map,
            partial(save_bindings, config_path),
            performance.say,
            playing,
            partial(save_sound, config_path),
        )
        echo = None if chosen["midi_out"] is None else Echo(performance.say)
        running.enter_context(listening(panel, midi, echo))
        if chosen["midi_out"] is not None:
            from rtsynth.live.ports.output import sending

            running.enter_context(sending(performance, chosen["midi_out"], echo))
        if score is not None:
            from rtsynth.live.following import Following

            performance.subscribe(Following(performance, score).hear)
        front, status = None if quiet else _dashboard(panel), panel.midi_status
        panel.toggle_take, panel.names_songs = performance.toggle_take, front is None
        run_performance(
            performance, route, rate, chosen["block"], record=record, stereo=stereo, midi_status=status, front=front
        )


def chosen_route(ctx: typer.Context) -> tuple[dict[str, Any], "Route", int]:
    """For a command that takes live play's device options and config."""
    config, path = _chosen_config(ctx)
    chosen = with_defaults(ctx, config.flags())
    return chosen, *route_for(chosen, path if config.names_devices else None)


def _chosen_config(ctx: typer.Context) -> tuple["Config", Path]:
    from rtsynth.config.loader import default_path, load_config

    path = Path(ctx.params["config_path"]) if ctx.params["config_path"] else None
    return load_config(path), path or default_path()


def with_defaults(ctx: typer.Context, configured: dict[str, object]) -> dict[str, Any]:
    """Each parameter as it was typed, or else as configured, or else its default."""
    return ctx.params | {name: value for name, value in configured.items() if name not in typed(ctx)}


def route_for(chosen: dict[str, Any], config_path: Path | None, may_lack_input: bool = False) -> tuple["Route", int]:
    """The route and its rate. A fault names the config, if that had a say, since the player may have forgotten it."""
    from rtsynth.live.audio.devices import choose_output_alone, choose_route, parse_channels
    from rtsynth.live.audio.portaudio import list_devices

    outputs = None if chosen["outputs"] is None else parse_channels(chosen["outputs"])
    devices, device, out_device = list_devices(), chosen["device"], chosen["out_device"]
    try:
        return _settled(choose_route(devices, chosen["input_channel"], device, out_device, outputs), devices, chosen)
    except RtsynthError as error:
        if may_lack_input and None in (device, out_device):  # with both named, an input was meant
            with suppress(RtsynthError):
                return _settled(choose_output_alone(devices, out_device or device, outputs), devices, chosen)
        if config_path is None:
            raise
        raise RtsynthError(f"{error} What no flag sets comes from {config_path}.") from None


def _settled(route: "Route", devices: "list[Device]", chosen: dict[str, Any]) -> tuple["Route", int]:
    from rtsynth.live.audio.devices import with_dry_output
    from rtsynth.live.audio.sound_card import choose_rate
    from rtsynth.live.audio.ways import quickest

    is_indexed = (chosen["device"] or "").strip() == str(route.input_device.index)  # which names its audio system
    route = with_dry_output(route, chosen.get("dry_out") if route.has_input else None)
    route = quickest(route, devices, chosen["shared"], keeps_host=is_indexed)
    return route, choose_rate(route, chosen["rate_hz"])


def _dashboard(panel: "ControlPanel") -> "Callable[[Performance], None] | None":
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        return None
    from rtsynth.live.dashboard import run_dashboard

    return lambda performance: run_dashboard(performance, panel)
