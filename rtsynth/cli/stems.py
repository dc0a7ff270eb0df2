"""Write `render --stems`: a WAV for each stem that sounds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from rtsynth.files.audio import CHUNK_SAMPLES
from rtsynth.files.output import audio_output
from rtsynth.files.ownership import is_ours


@contextmanager
def stems_output(
    paths: Mapping[str, Path], rate_hz: int, channels: int, length: int, inputs: Sequence[Path]
) -> Iterator[Callable[[Mapping[str, np.ndarray]], None]]:
    """Give a function that appends to each stem. An earlier run's file of a stem that is now silent is removed."""
    writers, written = dict[str, Callable[[np.ndarray], None]](), 0
    with ExitStack() as files:

        def append(stems: Mapping[str, np.ndarray]) -> None:
            nonlocal written
            for name, stem in stems.items():
                if name not in writers and stem.any():
                    output = audio_output(paths[name], rate_hz, channels=channels, length=length, inputs=inputs)
                    writers[name] = files.enter_context(output)
                    for start in range(0, written, CHUNK_SAMPLES):
                        writers[name](np.zeros((min(CHUNK_SAMPLES, written - start), channels), np.float32))
                if name in writers:
                    writers[name](stem)
            written += len(stem)

        yield append
    for stale in (path for name, path in paths.items() if name not in writers):
        with suppress(OSError):
            if is_ours(stale) and not any(map(stale.samefile, inputs)):
                stale.unlink()
