"""Periods served on a private JACK server: the compiled callback beside a Python one, with a thread busy.

Each player runs in a process of its own, since PortAudio picks its server once, when it starts.
This process feeds it notes. The idle row shows what the machine and that feeder lose by themselves.
"""

from __future__ import annotations

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from benchmarks.rigs.jack_client import require_jack
from benchmarks.rigs.settings import Settings
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples, steps
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.live.audio import portaudio
from rtsynth.live.audio.devices import Route, choose_route
from rtsynth.live.audio.sound_card import duplex
from tests.rigs.jack import PLAYER_INPUT, Interface, jack_server, running

Counts = Callable[[], tuple[int, int]]  # periods served, and periods flagged as late

CASES = (("compiled", "idle"), ("compiled", "busy"), ("Python", "busy"))
DEFAULT_SECONDS = 10.0
SETTLING_S = 0.5  # connecting ports upsets the server's first periods
PHRASE_S = 10.0  # repeated for as long as needed


def run(settings: Settings) -> str:
    require_jack()
    seconds = settings.seconds or DEFAULT_SECONDS
    fed_s = seconds + 2 * SETTLING_S
    sound = np.resize(steps("violin", min(fed_s, PHRASE_S))[0], int(fed_s * RATE_HZ))
    rows = [[callback, load, *_measure(callback, load, seconds, sound)] for callback, load in CASES]
    header = ["Callback", "Other thread", "Server's periods", "Served", "Served (%)", "Flagged as late"]
    return table(f"Periods of {BLOCK} samples at {RATE_HZ} Hz on jackd's dummy driver", header, rows)


def _measure(callback: str, load: str, seconds: float, sound: Samples) -> list[str]:
    command = [sys.executable, "-m", __name__, callback, load, seconds]
    with (
        jack_server(BLOCK, synchronous=False) as server,
        Interface(server) as interface,
        running(command, env=server.environment, stdout=subprocess.PIPE) as player,
    ):
        player.stdout.readline()  # the stream is open
        interface.start(sound)
        due, served, late = json.loads(player.stdout.readline())
        player.wait()
    return [str(due), str(served), f"{100 * served / due:.2f}", str(late)]


@contextmanager
def _compiled(processor: Processor, route: Route) -> Iterator[Counts]:
    with duplex(processor.link, route, RATE_HZ, BLOCK):
        yield lambda: (processor.counters().periods, processor.counters().dropouts)


@contextmanager
def _python(processor: Processor, route: Route) -> Iterator[Counts]:
    """The same engine, reached through an ordinary sounddevice callback."""
    served = late = 0

    def callback(captured: Samples, output: Samples, _frames: int, _time: Any, status: Any) -> None:
        nonlocal served, late
        output[:, 0] = processor.process(captured[:, -1].copy())
        served += 1
        late += bool(status)

    processor.process(np.zeros(BLOCK, np.float32))  # compiles
    index, channels = route.input_device.index, (route.input_channel, 1)
    with portaudio.quiet(), portaudio.load().Stream(RATE_HZ, BLOCK, index, channels, latency="low", callback=callback):
        yield lambda: (served, late)


def _spin() -> None:
    while True:
        sum(range(1000))


def _play(callback: str, load: str, seconds: float) -> None:
    """Print a line when playing, and then the periods due, served and late."""
    import jack

    clock = jack.Client("clock", no_start_server=True)
    route = choose_route(portaudio.list_devices(), PLAYER_INPUT, "interface")
    with (_compiled if callback == "compiled" else _python)(Processor(RATE_HZ, "erhu", "violin"), route) as counts:
        counts()  # any first-call cost is paid here, not between two readings
        print(flush=True)
        if load == "busy":
            threading.Thread(target=_spin, daemon=True).start()
        time.sleep(SETTLING_S)
        before = _reading(clock, counts)
        time.sleep(seconds)
        after = _reading(clock, counts)
    clock.close()
    print(json.dumps([end - start for start, end in zip(before, after, strict=True)]), flush=True)


def _reading(clock: Any, counts: Counts) -> tuple[int, int, int]:
    """The server's period and the player's counts, with the busy thread kept from coming between them."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    reading = (clock.last_frame_time // BLOCK, *counts())
    sys.setswitchinterval(interval_s)
    return reading


if __name__ == "__main__":
    _play(sys.argv[1], sys.argv[2], float(sys.argv[3]))
