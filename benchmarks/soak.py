"""A long show: the real command on jackd, with the dashboard on a terminal, a recording and a flood of controllers.

A compiled client that only copies its input runs at the same time on a second server.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from scipy.signal import correlate

from benchmarks.rigs import jack_client
from benchmarks.rigs.material import playing
from benchmarks.rigs.replay import least_times_ns
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples
from benchmarks.rigs.table import table
from rtsynth.errors import RtsynthError
from tests.rigs.jack import PLAYER_INPUT, Interface, jack_server, running, wait_until

DEFAULT_SECONDS = 1800.0
PRESET = "erhu"
PERIOD_MS = 1000 * BLOCK / RATE_HZ
MESSAGES_A_SECOND = 1000
CONTROLLERS = (1, 74, 71, 70, 91)  # vibrato, brightness, odd and even, morph, reverb
CONTROL_CHANGE, DRY = 0xB0, 12
STEP_S = 0.01
MEMORY_READINGS = 6  # after the one at the start
PHRASE_S = 5.0
PROBES, PROBE_S = 3, 0.3  # the median of three survives a dropout in one
MOST_PROBES, LEAST_MATCH = 30, 0.5
TERMINAL = (24, 80)
ALTERNATE_SCREEN = b"\x1b[?1049h"  # a full-screen program's first output
CLOSING_LINE = re.compile(r"with (\d+) dropout")
AUDIT_ROWS = (  # label, tally, scale, format
    ("Periods", "periods", 1, ".0f"),
    ("Time in all (s)", "total_wall_s", 1, ".1f"),
    ("Slowest period by the processor's clock (ms)", "worst_processor_s", 1000, ".2f"),
    ("Overruns by the processor's clock", "processor_overruns", 1, ".0f"),
    ("Slowest period by the wall clock (ms)", "worst_wall_s", 1000, ".2f"),
    ("Overruns by the wall clock", "wall_overruns", 1, ".0f"),
    ("Page faults", "faults", 1, ".0f"),
    ("Waits", "waits", 1, ".0f"),
    ("Pre-emptions", "preemptions", 1, ".0f"),
)


def run(settings: Settings) -> str:
    jack_client.require_jack()
    if sys.platform != "linux":
        raise UnavailableError("it needs Linux's counters for a single thread")
    seconds, phrase = settings.seconds or DEFAULT_SECONDS, playing("violin", settings.corpus, PHRASE_S)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        np.save(folder / "phrase.npy", phrase)
        servers = [stack.enter_context(jack_server(BLOCK, synchronous=False)) for _ in range(2)]
        feeder = stack.enter_context(Interface(servers[0]))  # libjack serves only one server in a process
        command = [sys.executable, "-m", jack_client.__name__, "pass-through", folder / "phrase.npy"]
        peer = stack.enter_context(running(command, env=servers[1].environment, stdout=subprocess.PIPE))
        jack_client.next_reading(peer)
        app, screen = stack.enter_context(_on_terminal(servers[0].environment, folder))
        peer_before = jack_client.ask(peer)
        first_ms = _latency_ms(feeder)
        memory, sent = _perform(app, feeder, phrase, seconds)
        last_ms = _latency_ms(feeder)
        peer_late = jack_client.ask(peer)[2] - peer_before[2]
        app.terminate()
        app.wait()
        late = wait_until(lambda: CLOSING_LINE.search(screen.text()), "its last line", 5)[1]
        audit = json.loads((folder / "audit.json").read_text())
        take_s = soundfile.info(folder / "take.wav").duration
        replayed_ms = least_times_ns(folder / "take.wav", PRESET, _message, MESSAGES_A_SECOND) / 1e6
    rows = [
        ["Controller messages a second", f"{sent / seconds:.0f}"],
        ["Length of the take (s)", f"{take_s:.1f}"],
        ["Dry signal's round trip at the start and end (ms)", f"{first_ms:.2f}, {last_ms:.2f}"],
        ["Replayed: slowest period (ms)", f"{replayed_ms.max():.2f}"],
        ["Replayed: periods that the engine overran", str((replayed_ms > PERIOD_MS).sum())],
        ["Periods flagged as late: rtsynth", late],
        ["Periods flagged as late: pass-through", str(peer_late)],
    ]
    results = table(f"{seconds:g} s live, in blocks of {BLOCK} at {RATE_HZ} Hz", ["Measure", "Result"], rows)
    header, sizes = ["After (s)", *(f"{at:.0f}" for at in memory)], ["MB", *(f"{mb:.1f}" for mb in memory.values())]
    return "\n\n".join([results, _audit_table(audit), table("Resident memory", header, [sizes])])


def _audit_table(audit: dict[str, dict[str, float]]) -> str:
    rows = [
        [label, *(format(scale * audit[part][tally], style) for part in ("engine", "idle"))]
        for label, tally, scale, style in AUDIT_ROWS
    ]
    title = f"The audio thread, in periods of {PERIOD_MS:.2f} ms"
    return table(title, ["Measure", "Running the engine", "Doing nothing for as long"], rows)


class _Screen:
    """Reads a terminal as fast as it is written, and keeps the last of it."""

    def __init__(self, descriptor: int) -> None:
        self.drawn = False
        self._last: deque[bytes] = deque(maxlen=16)
        threading.Thread(target=self._read, args=(descriptor,), daemon=True).start()

    def text(self) -> str:
        return b"".join(self._last.copy()).decode(errors="replace")

    def _read(self, descriptor: int) -> None:
        with suppress(OSError):  # the other end has closed
            while data := os.read(descriptor, 65536):
                self._last.append(data)
                self.drawn = self.drawn or ALTERNATE_SCREEN in data


@contextmanager
def _on_terminal(environment: dict[str, str], folder: Path) -> Iterator[tuple[subprocess.Popen, _Screen]]:
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, TERMINAL)
    command = [sys.executable, "-m", "benchmarks.rigs.audit", folder / "audit.json", "--device", "interface"]
    command += ["--in", PLAYER_INPUT, "--preset", PRESET, "--midi", "pedals", "--record", folder / "take.wav"]
    environment = environment | {"TERM": "xterm-256color", "XDG_CONFIG_HOME": str(folder)}
    screen = _Screen(ours)
    try:
        with running(command, env=environment, stdin=theirs, stdout=theirs, stderr=theirs) as app:
            wait_until(lambda: screen.drawn or app.poll() is not None, "the dashboard")
            if not screen.drawn:
                raise RtsynthError(f"rtsynth did not start: {screen.text().strip()}")
            yield app, screen
    finally:
        os.close(theirs)
        os.close(ours)


def _perform(
    app: subprocess.Popen, feeder: Interface, phrase: Samples, seconds: float
) -> tuple[dict[float, float], int]:
    """Play and turn knobs. Gives megabytes by time, and the number of messages sent."""
    began, sent, memory = time.monotonic(), 0, {0.0: _resident_mb(app)}
    while len(memory) <= MEMORY_READINGS:
        time.sleep(STEP_S)
        elapsed_s = time.monotonic() - began
        due = int(min(elapsed_s, seconds) * MESSAGES_A_SECOND)
        feeder.queue(*map(_message, range(sent, due)))
        sent = due
        if not feeder.busy:
            feeder.start(phrase)
        if elapsed_s >= seconds * len(memory) / MEMORY_READINGS:
            memory[elapsed_s] = _resident_mb(app)
    feeder.finish()
    return memory, sent


def _message(number: int) -> tuple[int, int, int]:
    step, knob = divmod(number, len(CONTROLLERS))
    return CONTROL_CHANGE, CONTROLLERS[knob], abs(step % 254 - 127)


def _latency_ms(feeder: Interface) -> float:
    """A dropout can lose the message or the noise, so only probes that come back count."""
    noise, delays = np.random.default_rng(0).uniform(-0.2, 0.2, int(PROBE_S * RATE_HZ)), list[int]()
    for _ in range(MOST_PROBES):
        feeder.send((CONTROL_CHANGE, DRY, 127))
        match = correlate(feeder.play(noise)[0], noise) / (noise @ noise)
        if match.max() > LEAST_MATCH:
            delays.append(int(match.argmax()) - (noise.size - 1))
        if len(delays) == PROBES:
            break
    else:
        raise RtsynthError("The dry signal did not come back. Run the benchmark on a quieter machine.")
    feeder.send(*[(CONTROL_CHANGE, DRY, 0)] * PROBES)
    return 1000 * float(np.median(delays)) / RATE_HZ


def _resident_mb(app: subprocess.Popen) -> float:
    if app.poll() is not None:
        raise RtsynthError(f"rtsynth stopped early, with status {app.returncode}.")
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(app.pid)])) / 1024
