"""Open a sound card through PortAudio, for duplex or for playback. Neither kind runs any Python on the audio thread."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rtsynth.errors import RtsynthError
from rtsynth.live import system
from rtsynth.live.audio import hosts, portaudio
from rtsynth.live.audio.devices import Device, Route

if TYPE_CHECKING:
    from rtsynth.engine.callback_link import Link

Stream = Any  # sounddevice is loaded late, so its types cannot be named

DEFAULT_BLOCK = 128  # 2.7 ms at 48 kHz, which ordinary interfaces keep up with
HOST_BLOCK = 0  # PortAudio's code for "whatever the audio system uses"
USUAL_RATES_HZ = (48000, 44100, 96000, 88200, 192000, 32000, 16000)
MAX_BUFFERED_S = 2.0  # more than any device holds
CLOSING_S = 2.0  # ample for a device that still answers
BUSY_CURE = "Close other programs that use it, or see `rtsynth devices`."
WRITE_SAMPLES = 2048  # short enough for Ctrl-C to be noticed at once


class Refusal(RtsynthError):
    def __init__(self, what: str, cause: str) -> None:
        super().__init__(f"Cannot play {what}: {cause}. {BUSY_CURE}")
        self.cause = cause


def buffering(route: Route, rate_hz: int, block: int | None) -> tuple[int, float | str]:
    """The block and the latency to ask for: one block, except where a system mixer would crackle."""
    if route.input_device.is_jack:
        return HOST_BLOCK, "low"  # the server sets the block; naming one, even the same, makes PortAudio add a buffer
    if block is None and not (route.exclusive or (_is_direct(route.input_device) and _is_direct(route.output_device))):
        return DEFAULT_BLOCK, "low"
    block = block or DEFAULT_BLOCK
    return block, block / rate_hz


def choose_rate(route: Route, rate_hz: int | None) -> int:
    """The rate asked for; or the input's own; or, if the output refuses that, one that both take."""
    trials = [(way, rate_hz) for way in route.ways() if rate_hz]
    for way in route.ways():
        trials += [(way, rate) for rate in (way.input_device.rate_hz, way.output_device.rate_hz, *USUAL_RATES_HZ)]
    with portaudio.quiet():
        working = next((rate for way, rate in trials if not _objection(way, rate)), None)
        if working is None:
            cause = _objection(route, route.input_device.rate_hz)
            raise RtsynthError(f"Cannot open {route} on {route.system}: {cause}. {BUSY_CURE}")
    if rate_hz not in (None, working):
        raise RtsynthError(f"Cannot open {route} at {rate_hz} Hz. Use --rate {working}, or leave --rate out.")
    return working


@contextmanager
def duplex(link: Link, route: Route, rate_hz: int, block: int | None = None) -> Iterator[Stream]:
    """Run the link's compiled callback between the route's input and outputs."""
    with portaudio.quiet():
        stream, _, _ = open_first(link, route, rate_hz, block)
        try:
            yield stream
        finally:
            close_stream(stream)


def open_first(link: Link, route: Route, rate_hz: int, block: int | None) -> tuple[Stream, Route, list[str]]:
    """A running stream by the first of the route's ways that opens, that way, and what to say about refusals."""
    refusals = []
    while True:
        try:
            stream = open_stream(link, route, rate_hz, block)
            break
        except Refusal as refusal:
            if route.fallback is None:
                raise
            refusals.append(f"{route.system} ({refusal.cause})")
            route = route.fallback
    notes = [f"Refused: {', '.join(refusals)}. The same device is on {route.system} instead."] * bool(refusals)
    if stream.lacks_priority:
        notes.append(system.PRIORITY_REFUSED)
    return stream, route, notes


def open_stream(link: Link, route: Route, rate_hz: int, block: int | None) -> Stream:
    """A running stream, for `close_stream` to end."""
    sounddevice = portaudio.load()
    inputs, outputs = channel_counts(route)
    played = [channel - 1 for channel in route.output_channels]
    link.route(route.input_channel - 1, inputs, played, outputs, route.dry_channel - 1)
    callback, state = (sounddevice._ffi.cast("void *", at) for at in (link.callback_address, link.state_address))
    blocksize, latency = buffering(route, rate_hz, block)
    with _explained(f"{route} on {route.system}"):
        stream = sounddevice._StreamBase(
            "duplex" if route.has_input else "output",
            samplerate=rate_hz,
            blocksize=blocksize,
            device=(route.input_device.index, route.output_device.index)
            if route.has_input
            else route.output_device.index,
            channels=(inputs, outputs) if route.has_input else outputs,
            dtype="float32",
            latency=latency,
            extra_settings=_host_settings(route, may_change_device=True),
            callback=callback,
            userdata=state,
            wrap_callback=None,
        )
        stream.host = route.host
        try:
            stream.lacks_priority = route.host is hosts.ALSA and system.realtime_is_refused()
            if route.host is hosts.ALSA and not stream.lacks_priority:  # a refusal can fail the start
                portaudio.ask_alsa_for_realtime(stream)
            link.count_gaps(_longest_gap_s(stream))
            stream.start()
        except BaseException:
            stream.close()
            raise
    return stream


def channel_counts(route: Route) -> tuple[int, int]:
    """A stream always starts at channel 1."""
    least = route.host.least_channels
    return (
        max(route.input_channel, min(least, route.input_device.inputs)) if route.has_input else 0,
        max(route.last_output, min(least, route.output_device.outputs)),
    )


def _host_settings(route: Route, may_change_device: bool = False) -> object:
    sounddevice = portaudio.load()
    if route.host is hosts.WASAPI:
        return sounddevice.WasapiSettings(exclusive=route.exclusive, auto_convert=not route.exclusive)
    if route.host is hosts.CORE_AUDIO and may_change_device and not route.shared:  # else it resamples, a buffer later
        return sounddevice.CoreAudioSettings(change_device_parameters=True)
    return None


def close_stream(stream: Stream, faulted: bool = False) -> None:
    """Stop and close, or give up: PortAudio waits for minutes on a JACK server that has gone."""

    def close() -> None:
        stream.stop()
        stream.close()
        if faulted:  # leave the server while it still answers
            portaudio.load()._terminate()

    closing = threading.Thread(target=close, daemon=True)
    serverless = stream.host is hosts.JACK and not stream.active
    if stream.host.keeps_to_one_thread:
        close()
    elif not serverless:
        closing.start()
        closing.join(CLOSING_S)
    if faulted or serverless or closing.is_alive():
        atexit.unregister(portaudio.load()._exit_handler)  # it would wait in the same way


def buffered_s(stream: Stream) -> float:
    """The time spent in a stream's buffers, or 0 if unknown.

    For a JACK port that declares no latency, PortAudio's figure wraps around to about a day.
    """
    total_s = float(np.sum(stream.latency))
    return total_s if 0 < total_s < MAX_BUFFERED_S else 0.0


def _longest_gap_s(stream: Stream) -> float:
    """Between callbacks, past which the output's buffer has run dry. 0 where the system flags dropouts itself."""
    output_s = np.ravel(stream.latency)[-1]  # a stream with no input has only this one
    return 0.0 if stream.host.flags_dropouts else float(output_s + stream.blocksize / stream.samplerate)


def play_samples(samples: NDArray[np.float32], device: Device) -> None:
    """Play a mono signal at the device's own rate, on its first pair of outputs, to the end."""
    if device.is_jack and device.outputs < 2:  # PortAudio's blocking writes to JACK assume two channels
        raise RtsynthError(f'"{device.name}" has only one output. Choose a JACK device with two.')
    sounddevice = portaudio.load()
    frames = np.repeat(samples[:, None], min(device.outputs, 2), axis=1)
    with (
        _explained(f'"{device.name}" on {device.system.name}'),
        sounddevice.OutputStream(
            device=device.index,
            samplerate=device.rate_hz,
            channels=frames.shape[1],
            dtype="float32",
            latency="high",
            extra_settings=sounddevice.WasapiSettings(auto_convert=True) if device.system is hosts.WASAPI else None,
        ) as stream,
    ):
        for start in range(0, len(frames), WRITE_SAMPLES):
            stream.write(frames[start : start + WRITE_SAMPLES])


def _is_direct(device: Device) -> bool:
    return device.system.is_direct or "(hw:" in device.name


def _objection(route: Route, rate_hz: int) -> str:
    sounddevice, (inputs, outputs) = portaudio.load(), channel_counts(route)
    settings = {"samplerate": rate_hz, "extra_settings": _host_settings(route)}
    try:
        if route.has_input:
            sounddevice.check_input_settings(route.input_device.index, inputs, **settings)
        sounddevice.check_output_settings(route.output_device.index, outputs, **settings)
    except sounddevice.PortAudioError as error:
        return _cause(error)
    return ""


@contextmanager
def _explained(what: str) -> Iterator[None]:
    """Replace the audio system's chatter, and PortAudio's errors, with one line."""
    try:
        with portaudio.quiet():
            yield
    except portaudio.load().PortAudioError as error:
        raise Refusal(what, _cause(error)) from error


def _cause(error: Exception) -> str:
    """PortAudio's words, or the driver's own where it has passed them on."""
    drivers_words = error.args[2][2] if len(error.args) > 2 else ""
    return drivers_words or str(error.args[0]).rpartition(": ")[2]
