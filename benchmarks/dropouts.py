"""Periods lost on jackd by the engine, beside a compiled client that only copies its input.

All clients run at once, so they meet the same stalls of the machine. Each has a server of its own, because a
server reports one client's lateness to all, and a process of its own, because PortAudio picks its server once.
"""

from __future__ import annotations

import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.rigs import jack_client
from benchmarks.rigs.jack_client import BLOCKS, ask, next_reading, require_jack
from benchmarks.rigs.material import playing
from benchmarks.rigs.settings import Settings
from benchmarks.rigs.signals import RATE_HZ
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from tests.rigs.jack import jack_server, running

DEFAULT_SECONDS = 600.0
CLIENTS = ("rtsynth", "pass-through")
SETTLING_S = 1.0  # connecting ports upsets the server's first periods
PHRASE_S = 10.0


def run(settings: Settings) -> str:
    require_jack()
    seconds = settings.seconds or DEFAULT_SECONDS
    _ = Processor(RATE_HZ, "erhu", "violin").link.callback_address  # compiles once, for all the players
    with ExitStack() as stack:
        phrase, players = Path(stack.enter_context(TemporaryDirectory()), "phrase.npy"), {}
        np.save(phrase, playing("violin", settings.corpus, PHRASE_S))
        for block in BLOCKS:
            for client in CLIENTS:
                server = stack.enter_context(jack_server(block, synchronous=False))
                command = [sys.executable, "-m", jack_client.__name__, client, phrase]
                players[block, client] = stack.enter_context(
                    running(command, env=server.environment, stdout=subprocess.PIPE)
                )
        for player in players.values():
            next_reading(player)  # its stream is open
        time.sleep(SETTLING_S)
        before = [ask(player) for player in players.values()]
        time.sleep(seconds)
        counts = np.array([ask(player) for player in players.values()]) - before
    rows = [
        [str(block), client, str(served), f"{100 * served / due:.3f}", str(late)]
        for (block, client), (due, served, late) in zip(players, counts, strict=True)
    ]
    header = ["Block", "Client", "Periods served", "Of the server's (%)", "Flagged as late"]
    return table(f"{seconds:g} s at {RATE_HZ} Hz on jackd's dummy driver", header, rows)
