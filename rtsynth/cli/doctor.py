"""`rtsynth doctor`."""

import platform
from collections.abc import Callable, Iterator
from importlib import metadata

import typer

from rtsynth import __version__
from rtsynth.cli import devices, play
from rtsynth.cli.options import ConfigOption
from rtsynth.errors import RtsynthError

LIBRARIES = ("numba", "numpy", "sounddevice", "python-rtmidi", "supriya-midi")
USUAL_RATE_HZ = 48_000  # compiled code is the same at any


def doctor(
    ctx: typer.Context,
    input_channel: play.InputOption = 1,
    device: play.DeviceOption = None,
    out_device: play.OutDeviceOption = None,
    outputs: play.OutputsOption = None,
    rate_hz: play.RateOption = None,
    shared: play.SharedOption = False,
    config_path: ConfigOption = None,
) -> None:
    """Check this computer for live play, in silence. Paste the output into a bug report."""
    checks: dict[str, Callable[[], Iterator[str]]] = {
        "Versions": _versions,
        "Audio": _audio,
        "Real-time priority": _priority,
        "MIDI": devices.midi_lines,
        "Compile cache": _cache,
        "Silent run": lambda: _silent_run(ctx),
    }
    faults = [title for title, check in checks.items() if not _passes(title, check)]
    print(f"\nTo put right: {', '.join(faults)}." if faults else "\nNo fault was found.")
    raise typer.Exit(1 if faults else 0)


def _passes(title: str, check: Callable[[], Iterator[str]]) -> bool:
    print(title, flush=True)
    try:
        for line in check():
            print(f"  {line}".rstrip(), flush=True)
    except RtsynthError as error:
        print(f"  FAULT: {error}", flush=True)
        return False
    return True


def _versions() -> Iterator[str]:
    yield f"rtsynth {__version__}, Python {platform.python_version()}, {platform.platform()}"
    yield ", ".join(f"{name} {found.version}" for name in LIBRARIES for found in metadata.distributions(name=name))


def _audio() -> Iterator[str]:
    from rtsynth.live.audio import portaudio

    sounddevice = portaudio.load()
    yield sounddevice.get_portaudio_version()[1]
    yield f"Audio systems: {', '.join(host['name'] for host in sounddevice.query_hostapis())}"
    yield from devices.audio_lines()


def _priority() -> Iterator[str]:
    from rtsynth.live import system

    if system.realtime_is_refused():
        raise RtsynthError(system.PRIORITY_REFUSED)
    yield "Allowed."


def _cache() -> Iterator[str]:
    from rtsynth.engine.processor import Processor
    from rtsynth.kernels.base import cache_folder
    from rtsynth.live.readiness import ready_for_a_show

    if (folder := cache_folder()) is None:
        raise RtsynthError("It cannot be written, so every start compiles. Set RTSYNTH_CACHE to a folder that can.")
    Processor(USUAL_RATE_HZ, "sine", "violin").link.callback_address  # noqa: B018
    ready_for_a_show()
    yield f"{folder} (holds all that a show needs)"


def _silent_run(ctx: typer.Context) -> Iterator[str]:
    _, route, rate_hz = play.chosen_route(ctx)
    from rtsynth.live.audio.trial import try_blocks

    yield from try_blocks(route, rate_hz)
