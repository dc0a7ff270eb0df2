"""The built plug-in beside the engine that Python compiles: how soon it sounds, and what a block costs."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.rigs.clap_host import Clap
from benchmarks.rigs.clock import HEADER, PASSES, TIMED_S, call_ns, figures
from benchmarks.rigs.material import playing
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.kernels.engine import process

LIBRARY = Path(__file__).parents[1] / "build" / "plugins" / "linux" / "rtsynth.clap"
SWITCH_BLOCKS = 100
SWITCHES = {"preset": (4, 9), "source": (0, 2), "voices": (1, 2)}

# In a new process, from before the library is opened until its output is loud.
START = """
import pathlib, sys, time, numpy as np
from benchmarks.rigs.clap_host import Clap
note = np.float32(0.2 * np.sin(2 * np.pi * 440 * np.arange(48000) / 48000)).reshape(-1, 128)
start = time.perf_counter()
plugin = Clap(pathlib.Path(sys.argv[1]), 48000, 128)
for block in note:
    plugin.buffer[0] = block
    plugin.process(128)
    if plugin.buffer.max() > 0.05:
        sys.exit(print(time.perf_counter() - start))
"""


def run(settings: Settings) -> str:
    if sys.platform != "linux" or not LIBRARY.exists():
        raise UnavailableError("it needs Linux and `make plugins`")
    seconds, rows = settings.seconds or TIMED_S, []
    for voices in (1, 4):
        sound = playing("violin", settings.corpus, seconds, voices)
        blocks = sound[: sound.size // BLOCK * BLOCK].reshape(-1, BLOCK)
        passes_ns = [(_engine_ns(blocks, voices), _plugin_ns(blocks, {"voices": (voices,)})) for _ in range(PASSES)]
        engine_ns, plugin_ns = np.min(passes_ns, axis=0)
        for name, ns in (("Engine", engine_ns), ("Plug-in", plugin_ns)):
            rows.append([name, str(voices), *figures(ns), f"{ns.sum() / engine_ns.sum():.2f}"])
    header = ["Program", "Voices", *HEADER, "Total, times the engine's"]
    costs = table(f"A block of {BLOCK} samples at {RATE_HZ} Hz, called from Python", header, rows)
    return "\n\n".join([costs, table("Things that happen once", ["Event", "Time (ms)"], _events(blocks))])


def _events(blocks: Samples) -> list[list[str]]:
    command = [sys.executable, "-c", START, str(LIBRARY)]
    start_s = max(float(subprocess.check_output(command, cwd=LIBRARY.parents[3])) for _ in range(PASSES))
    rows = [[f"From opening the library to sound, slowest of {PASSES}", f"{1000 * start_s:.0f}"]]
    for symbol, values in SWITCHES.items():
        switching_ns = _plugin_ns(blocks, {symbol: values})[::SWITCH_BLOCKS]
        rows.append([f"A block in which {symbol} changes, median", f"{np.median(switching_ns) / 1e6:.2f}"])
    return rows


def _engine_ns(blocks: Samples, voices: int) -> Values:
    """The bare kernel, without the checks and copies of `rtsynth.Engine`."""
    processor, (out, side) = Processor(RATE_HZ, "erhu", "violin", voices), np.zeros((2, BLOCK), np.float32)
    return np.array([call_ns(process, processor._address, block, out, side) for block in blocks])


def _plugin_ns(blocks: Samples, cycles: dict[str, tuple[int, ...]]) -> Values:
    """It also cuts notes and sends them, as it does by default."""
    plugin, times_ns = Clap(LIBRARY, RATE_HZ, BLOCK), []
    plugin.drop_events()
    for index, block in enumerate(blocks):
        for symbol, values in cycles.items() if index % SWITCH_BLOCKS == 0 else ():
            plugin.set(symbol, values[index // SWITCH_BLOCKS % len(values)])
        plugin.buffer[0] = block
        times_ns.append(call_ns(plugin.process, BLOCK))
    return np.array(times_ns)
