"""Every way to the same input and outputs, the quickest first. Touches no hardware."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

from rtsynth.live.audio.devices import Device, Route, Side, twins_of
from rtsynth.live.audio.hosts import slowness


def quickest(route: Route, devices: Sequence[Device], shared: bool = False, keeps_host: bool = False) -> Route:
    """The best way, with the next as its `fallback`, and so on. With `shared`, other programs can still be heard."""
    routes = [route] if keeps_host else [route, *_elsewhere(route, devices)]
    routes = [one for one in routes if not (shared and one.host.shuts_others_out)] or [route]
    ways = [
        replace(one, exclusive=exclusive, shared=shared)
        for one in sorted(routes, key=lambda one: slowness(one.host))
        for exclusive in (True, False)[shared or not one.host.can_be_exclusive :]
    ]
    return reduce(lambda fallback, way: replace(way, fallback=fallback), reversed(ways))


def _elsewhere(route: Route, devices: Sequence[Device]) -> Iterator[Route]:
    for host in {device.host for device in devices} - {route.input_device.host}:
        sink = _twin(route.output_device, "output", route.last_output, host, devices)
        source = _twin(route.input_device, "input", route.input_channel, host, devices) if route.has_input else sink
        if source and sink:
            yield replace(route, input_device=source, output_device=sink)


def _twin(device: Device, side: Side, channel: int, host: str, devices: Sequence[Device]) -> Device | None:
    """None if there are two, either of which might be another unit."""
    found = [one for one in twins_of(device, side, devices) if one.host == host and one.count(side) >= channel]
    return found[0] if len(found) == 1 else None
