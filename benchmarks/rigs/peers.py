"""Other people's pitch trackers, given only the past, each at several settings."""

from __future__ import annotations

import subprocess
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import soundfile

from benchmarks.rigs.scoring import MS, held
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from rtsynth.engine.sources import find_source

Tracks = dict[str, Values]  # by setting
Tracker = Callable[[Samples, str], Tracks]  # takes sound and the name of its source

AUBIO_HOP = 64  # 1.3 ms, as often as rtsynth looks
AUBIO_SILENCE_DB = -70  # its default would mute the quiet takes
AUBIO_SURE = 0.85
SIGMUND_HOP = 128
PD_HZ_SCALE = 1e-4  # keeps pitches inside a sound file's range
PD_PATIENCE_S = 600


@cache
def available() -> dict[str, Tracker]:
    """The peers that are installed. Says which are not."""
    found: dict[str, Tracker] = {}
    if has_aubio():
        found["aubio"] = aubio_tracks
    try:
        _sigmund(np.zeros(RATE_HZ // 10, np.float32), 1024)
        found["sigmund~"] = sigmund_tracks
    except (OSError, subprocess.SubprocessError):
        print("Skipped sigmund~: install Pure Data (sudo apt install puredata-core puredata-extra).")
    return found


@cache
def has_aubio() -> bool:
    if not (found := find_spec("aubio") is not None):
        print("Skipped aubio: pip install aubio-ledfx.")
    return found


def aubio_pitch(method: str, window: int) -> Any:
    """Takes a hop of samples, and gives an array of one pitch in Hz."""
    import aubio

    tracker = aubio.pitch(method, window, AUBIO_HOP, RATE_HZ)
    tracker.set_silence(AUBIO_SILENCE_DB)
    return tracker


def aubio_tracks(sound: Samples, source: str) -> Tracks:
    tracks, shortest = {}, _shortest_window(source)
    hops = sound[: sound.size // AUBIO_HOP * AUBIO_HOP].reshape(-1, AUBIO_HOP)
    for method, window in (("yinfast", shortest), ("yinfast", 2 * shortest), ("yinfft", 2 * shortest)):
        tracker = aubio_pitch(method, window)
        hz, sureness = np.array([(tracker(hop)[0], tracker.get_confidence()) for hop in hops]).T
        tracks[f"{method} {window}"] = held(hz, AUBIO_HOP, sound.size)
        tracks[f"{method} {window} gated"] = held(hz * (sureness > AUBIO_SURE), AUBIO_HOP, sound.size)
    return tracks


def sigmund_tracks(sound: Samples, source: str) -> Tracks:
    return {str(window): _sigmund(sound, window) for window in (_shortest_window(source) * n for n in (1, 2))}


def _shortest_window(source: str) -> int:
    """The power of two nearest to two periods of the lowest note."""
    return 2 ** round(np.log2(2 * RATE_HZ / find_source(source).lowest_hz))


def _sigmund(sound: Samples, window: int) -> Values:
    with TemporaryDirectory() as name:
        folder = Path(name)
        soundfile.write(folder / "in.wav", sound, RATE_HZ, "FLOAT")
        (folder / "peer.pd").write_text(_patch(window, sound.size))
        command = ["pd", "-nogui", "-noprefs", "-batch", "-noaudio", "-nomidi", "-r", str(RATE_HZ), "peer.pd"]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=PD_PATIENCE_S)
        if b"couldn't create" in done.stderr or not (folder / "out.wav").exists():
            raise subprocess.SubprocessError(done.stderr)
        hz = soundfile.read(folder / "out.wav")[0][MS // 2 :: MS] / PD_HZ_SCALE
    return np.where(hz > 1, hz, 0.0)


def _patch(window: int, samples: int) -> str:
    """Plays in.wav through sigmund~, and records its pitch as a signal in out.wav."""
    boxes = {
        "sound": f"obj table sound {samples}",
        "pitch": f"obj table pitch {samples}",
        "load": "obj loadbang",
        "begin": r"msg \; files read in.wav sound \; pd dsp 1 \; start bang",
        "requests": "obj r files",
        "files": "obj soundfiler",
        "start": "obj r start",
        "play": "obj tabplay~ sound",
        "track": f"obj sigmund~ -npts {window} -hop {SIGMUND_HOP} -minpower 30 pitch",
        "hz": "obj mtof",
        "signal": "obj sig~",
        "scale": f"obj *~ {PD_HZ_SCALE}",
        "record": "obj tabwrite~ pitch",
        "end": rf"msg \; files write -bytes 4 -rate {RATE_HZ} out.wav pitch \; pd quit",
    }
    chain = ["start", "play", "track", "hz", "signal", "scale", "record"]
    wires = [("load", 0, "begin"), ("requests", 0, "files"), ("start", 0, "record"), ("play", 1, "end")]
    wires += [(one, 0, other) for one, other in pairwise(chain)]
    order = list(boxes)
    lines = [f"#X {box.replace(' ', ' 0 0 ', 1)};" for box in boxes.values()]
    lines += [f"#X connect {order.index(one)} {outlet} {order.index(other)} 0;" for one, outlet, other in wires]
    return "\n".join(["#N canvas 0 0 400 400;", *lines, ""])
