"""From what the player typed to the devices and channels to open. Touches no hardware."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from rtsynth.errors import RtsynthError
from rtsynth.live.audio import twins
from rtsynth.live.audio.hosts import ASIO, JACK, WASAPI, Host, host_called, slowness

Side = Literal["input", "output"]

NO_INPUT = 0  # in place of a channel
SEE_DEVICES = "see `rtsynth devices`"
PLUG_NUMBER = re.compile(r"(?<=hw:)\d+|(?<=\()\d+- ")  # ALSA's card and Windows's "(2- ", which replugging changes

# How macOS, Windows and Linux name a computer's own sound hardware.
BUILT_IN = re.compile(
    r"built-?in|internal|macbook|imac|microphone array|realtek|conexant|cirrus|high definition audio"
    r"|hda intel|hd-audio generic|sof-hda",
    re.IGNORECASE,
)
SOCKET = re.compile(r"headphone|headset|line|external|hdmi|digital output", re.IGNORECASE)


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    host: str  # the audio system that it is reached through: ALSA, JACK, Core Audio, WASAPI...
    inputs: int
    outputs: int
    rate_hz: int
    default_input: bool = False
    default_output: bool = False

    def count(self, side: Side) -> int:
        return self.inputs if side == "input" else self.outputs

    @property
    def system(self) -> Host:
        return host_called(self.host)

    @property
    def is_jack(self) -> bool:
        return self.system is JACK


@dataclass(frozen=True)
class Route:
    """One input and the outputs that it is heard on. Channels count from 1, as on the interface."""

    input_device: Device  # with NO_INPUT, the output's device again
    input_channel: int
    output_device: Device
    output_channels: tuple[int, ...]
    exclusive: bool = False  # past the system's mixer, where that is a choice
    shared: bool = False  # the player asked that other programs be left undisturbed
    fallback: Route | None = field(default=None, compare=False)  # the next best way to the same sockets
    dry_channel: int = 0  # the output that has the input alone, or 0

    @property
    def last_output(self) -> int:
        return max(*self.output_channels, self.dry_channel)

    @property
    def has_input(self) -> bool:
        return self.input_channel != NO_INPUT

    @property
    def host(self) -> Host:
        return self.input_device.system

    @property
    def system(self) -> str:
        mode = (" exclusive" if self.exclusive else " shared") * self.host.can_be_exclusive
        return self.host.name + mode

    def ways(self) -> list[Route]:
        return [self, *(self.fallback.ways() if self.fallback else ())]

    def __str__(self) -> str:
        outputs = f"output{'s' * (len(self.output_channels) > 1)} {','.join(map(str, self.output_channels))}"
        if not self.has_input:
            return f'the keys, with no input, to {outputs} of "{self.output_device.name}"'
        dry = f" (dry on {self.dry_channel})" if self.dry_channel else ""
        elsewhere = f' of "{self.output_device.name}"' if self.output_device != self.input_device else ""
        return f'input {self.input_channel} of "{self.input_device.name}" to {outputs}{elsewhere}{dry}'


def parse_channels(text: str) -> tuple[int, ...]:
    """The channels in an `--out` such as "1,2"."""
    try:
        channels = {int(part) for part in text.split(",")}
    except ValueError:
        channels = set()
    if min(channels, default=0) < 1:
        raise RtsynthError(f'Cannot read --out "{text}". Give outputs counted from 1, such as --out 3 or --out 1,2.')
    return tuple(sorted(channels))


def choose_route(
    devices: Sequence[Device],
    input_channel: int = 1,
    device: str | None = None,
    out_device: str | None = None,
    output_channels: tuple[int, ...] | None = None,
) -> Route:
    """Resolve `--in`, `--device`, `--out-device` and `--out`."""
    source = _unnamed_input(devices, input_channel) if device is None else find_device(devices, device, "input")
    _check_channel(source, "input", input_channel)
    if out_device is None:
        sink = _unnamed_output(devices, source, system_choice=device is None and source.default_input)
    else:
        sink = find_device(devices, out_device, "output", prefer_host=source.host)
        if device is None:  # the default input is not tied to one audio system
            alike = [one for one in twins_of(source, "input", devices) if one.inputs >= input_channel]
            source = next((one for one in alike if one.host == sink.host), source)
    _check_same_host(devices, source, sink)
    return Route(source, input_channel, sink, choose_outputs(sink, output_channels))


def with_dry_output(route: Route, channel: int | None) -> Route:
    """Resolve `--dry-out`."""
    if channel is None:
        return route
    device, taken = route.output_device, route.output_channels
    _check_channel(device, "output", channel)
    if channel in taken:
        free = next((other for other in range(1, device.outputs + 1) if other not in taken), None)
        rest = ",".join(str(other) for other in taken if other != channel)
        cure = (
            f"Use --dry-out {free}" if free else f"Add --out {rest}" if rest else "Use an interface with more outputs"
        )
        raise RtsynthError(f"Output {channel} already plays the new voice, so it cannot be the dry one. {cure}.")
    return replace(route, dry_channel=channel)


def choose_output_alone(devices: Sequence[Device], wanted: str | None, channels: tuple[int, ...] | None) -> Route:
    """For keys, which need no input."""
    sink = default_output(devices) if wanted is None else find_device(devices, wanted, "output")
    if sink is None:
        raise RtsynthError(f"No audio output was found. {_offer(devices, 'output')}")
    return Route(sink, NO_INPUT, sink, choose_outputs(sink, channels))


def choose_outputs(device: Device, channels: tuple[int, ...] | None) -> tuple[int, ...]:
    """The channels asked for, or else the first pair."""
    channels = channels or (1, 2)[: device.outputs]
    _check_channel(device, "output", max(channels))
    return channels


def default_output(devices: Sequence[Device]) -> Device | None:
    """The system's choice of output or, if it has made none, the first."""
    able = [device for device in devices if device.outputs]
    return min(able, key=lambda device: not device.default_output, default=None)


def find_device(devices: Sequence[Device], wanted: str, side: Side, prefer_host: str | None = None) -> Device:
    """The one device with inputs (or outputs) that an index or a part of a name stands for."""
    named = _matching(devices, wanted)
    able = [device for device in named if device.count(side)]
    if not able:
        cause = f'"{named[0].name}" has no {side}s' if named else f'No audio device matches "{wanted}"'
        raise RtsynthError(f"{cause}. {_offer(devices, side)}")
    able = [device for device in able if device.name.casefold() == wanted.strip().casefold()] or able
    able = _distinct([device for device in able if device.host == prefer_host] or able, side, devices)
    if len(able) > 1:
        raise RtsynthError(f'"{wanted}" matches {len(able)} devices. {_offer(able, side)}')
    return able[0]


def twins_of(device: Device, side: Side, devices: Sequence[Device]) -> list[Device]:
    """Its listings under other audio systems."""
    able = [other for other in devices if other.count(side)]
    return [other for other in able if other.host != device.host and _is_twin(device, other, able)]


def quickest_listing(device: Device, side: Side, devices: Sequence[Device]) -> Device:
    return min([device, *twins_of(device, side, devices)], key=lambda one: slowness(one.system))


def at_current_rate(device: Device, devices: Sequence[Device]) -> Device:
    """For ASIO, PortAudio lists 44.1 kHz whenever the card can do that, and opening it so would change its clock."""
    sockets = [one for one in devices if one.system is WASAPI and twins.is_driver_of(device.name, one.name)]
    if device.system is not ASIO or not sockets:
        return device
    return replace(device, rate_hz=min(sockets, key=lambda one: not one.inputs).rate_hz)


def find_again(route: Route, devices: Sequence[Device], known: Sequence[Device]) -> Route | None:
    """The same route in a new list of devices, or None. `known` is the list that it was chosen from."""
    sink = _same_device(route.output_device, "output", route.last_output, devices, known)
    source = _same_device(route.input_device, "input", route.input_channel, devices, known) if route.has_input else sink
    return replace(route, input_device=source, output_device=sink) if source and sink else None


def feedback_warning(route: Route) -> str | None:
    """What to say if, by their names, the computer's own microphone would hear its own speakers."""
    names = route.input_device.name, route.output_device.name
    if not route.has_input or not all(BUILT_IN.search(name) and not SOCKET.search(name) for name in names):
        return None
    return (
        "The built-in microphone is about to be routed to the built-in speakers, which can howl. "
        "Use headphones, or press Ctrl-C and choose an interface from `rtsynth devices`."
    )


def _same_device(
    lost: Device, side: Side, channel: int, devices: Sequence[Device], known: Sequence[Device]
) -> Device | None:
    """By name, never by index, and never a second unit of the same model that was there all along."""
    others = {device.name for device in known} - {lost.name}
    able = [one for one in devices if one.host == lost.host and one.count(side) >= channel and one.name not in others]
    alike = [one for one in able if PLUG_NUMBER.sub("", one.name) == PLUG_NUMBER.sub("", lost.name)]
    alike = [one for one in alike if one.name == lost.name] or alike
    namesakes = [one for one in known if (one.name, one.host) == (lost.name, lost.host) and one.count(side)]
    if len(namesakes) > 1:  # only their order tells them apart, so all must be back
        return alike[namesakes.index(lost)] if len(alike) == len(namesakes) else None
    return alike[0] if len(alike) == 1 else None


def _matching(devices: Sequence[Device], wanted: str) -> list[Device]:
    """A number is an index if there is such an index, since models have names like "828" too."""
    wanted = wanted.strip().casefold()
    indexed = [device for device in devices if str(device.index) == wanted]
    if indexed or (wanted.isdigit() and len(wanted) < 3):  # a stale index must not match "hw:2,0"
        return indexed
    return [device for device in devices if wanted in device.name.casefold()]


def _unnamed_input(devices: Sequence[Device], channel: int) -> Device:
    """The default device if it has the input, or else the only one that does."""
    able = [device for device in devices if device.inputs >= channel]
    able = _distinct([device for device in able if device.default_input] or able, "input", devices)
    if len(able) == 1:
        return able[0]
    if able:
        commands = " or ".join(f'`rtsynth --in {channel} --device {one.index}` for "{one.name}"' for one in able)
        raise RtsynthError(f"Several devices have an input {channel}, but no default one. Type {commands}.")
    if not any(device.inputs for device in devices):
        raise RtsynthError(
            "No audio input was found. Connect an interface, or try `rtsynth demo`, which needs none. "
            "For a MIDI keyboard alone, add --set keyboard=play."
        )
    widest = max(devices, key=lambda device: device.inputs)
    raise RtsynthError(
        f'Input {channel} does not exist on any device: "{widest.name}" has the most, {widest.inputs}. '
        f"Use {_channel_range('input', widest.inputs)}, or {SEE_DEVICES}."
    )


def _unnamed_output(devices: Sequence[Device], source: Device, system_choice: bool) -> Device:
    """The interface's own outputs, which share its clock, unless the system's defaults are in use."""
    able = [device for device in devices if device.outputs and device.host == source.host]
    own = [source] if source.outputs else [device for device in able if twins.is_same_model(device.name, source.name)]
    defaults = [one for one in able if any(each.default_output for each in (one, *twins_of(one, "output", devices)))]
    ranked = [*defaults, *own] if system_choice else [*own, *defaults]
    if not ranked and len(able) != 1:
        raise RtsynthError(f'"{source.name}" has no outputs. {_offer(able, "output")}')
    return (ranked or able)[0]


def _distinct(listed: Sequence[Device], side: Side, devices: Sequence[Device]) -> list[Device]:
    """Of one device that is listed under several audio systems, keep the quickest that other programs can share."""
    kept: list[Device] = []
    for device in sorted(listed, key=lambda device: (device.system.shuts_others_out, slowness(device.system))):
        if not set(kept) & set(twins_of(device, side, devices)):
            kept.append(device)
    return sorted(kept, key=lambda device: device.index)


def _is_twin(one: Device, other: Device, able: Sequence[Device]) -> bool:
    """An ASIO driver numbers all of a card's sockets as one, so it stands in only for a card with a single entry."""
    if ASIO not in (one.system, other.system):
        return twins.is_same_socket(one.name, other.name)
    driver, socket = (one, other) if one.system is ASIO else (other, one)
    served = [each for each in able if each.host == socket.host and twins.is_driver_of(driver.name, each.name)]
    return served == [socket]


def _check_channel(device: Device, side: Side, channel: int) -> None:
    count = device.count(side)
    if not 1 <= channel <= count:
        raise RtsynthError(
            f'{side.title()} {channel} does not exist: "{device.name}" has {count} {side}{"s" * (count != 1)}. '
            f"Use {_channel_range(side, count)}, or {SEE_DEVICES}."
        )


def _check_same_host(devices: Sequence[Device], source: Device, sink: Device) -> None:
    if source.host != sink.host:
        able = [device for device in devices if device.outputs and device.host == source.host]
        alike = [device for device in able if twins.is_same_socket(device.name, sink.name)]
        raise RtsynthError(
            f'"{source.name}" ({source.host}) and "{sink.name}" ({sink.host}) are on different audio systems. '
            f"{_offer(alike or able, 'output')}"
        )


def _channel_range(side: Side, count: int) -> str:
    flag = "--in" if side == "input" else "--out"
    return f"{flag} 1" if count == 1 else f"{flag} 1 {'or' if count == 2 else 'to'} {flag} {count}"


def _label(device: Device, among: Sequence[Device]) -> str:
    """With its audio system, if there is a choice of those."""
    return f'"{device.name}"' + f" ({device.system.name})" * any(other.host != device.host for other in among)


def _offer(devices: Sequence[Device], side: Side) -> str:
    flag = "--device" if side == "input" else "--out-device"
    choices = [f"{flag} {device.index} for {_label(device, devices)}" for device in devices if device.count(side)]
    return f"Use {' or '.join(choices)}." if choices else f"Connect a device with an {side}, then {SEE_DEVICES}."
