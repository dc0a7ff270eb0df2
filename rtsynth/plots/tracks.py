"""`--plot` for `render` and `synth`: spectrograms, with the pitch and partial tracks. Memory is bounded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtsynth.errors import RtsynthError
from rtsynth.files.output import atomic_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
MOST_COLUMNS = 2048  # thinning leaves at least half of these: one for each pixel
WINDOW_S = 0.04  # parts a cello's partials, and still shows vibrato
FINEST_STEP_S = 0.004
RANGE_DB = 75
PARTIALS_SHOWN = 12
WEAKEST_PARTIAL = 0.003  # -50 dB against its voice
LOWEST_TOP_HZ = 2000
SIZE_INCHES, DOTS_PER_INCH = (10, 5.6), 100
VOICE_COLOURS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00")  # Okabe and Ito's: told apart with any colour vision
PARTIAL_COLOUR = "#56b4e9"
_FLOOR = 1e-6


class _Savable(Protocol):
    def save(self, path: Path, file_format: str) -> None: ...


_Picture = TypeVar("_Picture", bound=_Savable)


class Thinned:
    """Every `stride`-th row of a stream. The stride doubles whenever more than MOST_COLUMNS are held."""

    def __init__(self, stride: int = 1) -> None:
        self.stride, self._seen = stride, 0
        self.rows: np.ndarray = np.empty(0)

    def add(self, rows: np.ndarray) -> None:
        kept = rows[-self._seen % self.stride :: self.stride]
        if len(kept):
            self.rows = np.concatenate([self.rows, kept]) if self._seen else kept.copy()
        self._seen += len(rows)
        while len(self.rows) > MOST_COLUMNS:
            self.stride, self.rows = 2 * self.stride, self.rows[::2]


class Spectrogram:
    """Keeps evenly spaced windows of a stream of samples, the first centred on its start."""

    def __init__(self, rate_hz: int, window_s: float = WINDOW_S) -> None:
        self.rate_hz, self.samples, self._size = rate_hz, 0, round(window_s * rate_hz)
        self._windows = Thinned(round(FINEST_STEP_S * rate_hz))
        self._pending = np.zeros(self._size // 2, np.float32)

    def add(self, samples: np.ndarray) -> None:
        self.samples += len(samples)
        self._pending = np.concatenate([self._pending, np.nan_to_num(samples, posinf=0, neginf=0)])
        if len(self._pending) >= self._size:
            self._windows.add(sliding_window_view(self._pending, self._size))
            self._pending = self._pending[1 - self._size :]

    def draw(self, axes: Axes, top_hz: float) -> None:
        if not len(self._windows.rows):
            return
        taper, bin_hz = np.blackman(self._size), self.rate_hz / (2 * self._size)
        bins = int(top_hz / bin_hz) + 1
        spectra = [np.abs(np.fft.rfft(window * taper, 2 * self._size)[:bins]) for window in self._windows.rows]
        db = 20 * np.log10(np.transpose(spectra) * 2 / taper.sum() + _FLOOR)
        step_s, peak_db = self._windows.stride / self.rate_hz, max(db.max(), 20 * np.log10(_FLOOR) + RANGE_DB)
        extent = (-step_s / 2, (len(spectra) - 0.5) * step_s, -bin_hz / 2, (bins - 0.5) * bin_hz)
        axes.imshow(db, "gray_r", aspect="auto", origin="lower", extent=extent, vmin=peak_db - RANGE_DB, vmax=peak_db)


class Plot:
    def __init__(self, rate_hz: int) -> None:
        self._heard, self._played, self._frames = Spectrogram(rate_hz), Spectrogram(rate_hz), Thinned()

    def add(self, frames: np.ndarray, played: np.ndarray, heard: np.ndarray | None = None) -> None:
        """The next stretch of frames (see `kernels.frame`), of output and, if there is one, of input."""
        self._frames.add(frames)
        self._played.add(played.mean(axis=1) if played.ndim > 1 else played)
        if heard is not None:
            self._heard.add(heard)

    def save(self, path: Path, file_format: str) -> None:
        from matplotlib.figure import Figure

        figure = Figure(SIZE_INCHES, dpi=DOTS_PER_INCH, layout="constrained")
        above, below = figure.subplots(2, sharex=True, sharey=True)
        top_hz, length_s = self._top_hz(), max(self._played.samples / self._played.rate_hz, WINDOW_S)
        titles = "Input" if self._heard.samples else "Track", "Output"
        for axes, spectrogram, title in zip((above, below), (self._heard, self._played), titles, strict=True):
            spectrogram.draw(axes, top_hz)
            axes.set_title(title, loc="left")
            axes.set(ylabel="Frequency (Hz)", xlim=(0, length_s), ylim=(0, top_hz))
        below.set_xlabel("Time (s)")
        if len(self._frames.rows):
            draw_tracks(above, self._frames.rows)
        figure.savefig(path, format=file_format)

    def _top_hz(self) -> float:
        """Room for a usual note's partials, and for the highest pitch."""
        f0_hz = self._frames.rows["f0_hz"] if len(self._frames.rows) else np.empty(0)
        wanted_hz = max(PARTIALS_SHOWN * np.median(f0_hz[f0_hz > 0]), 1.2 * f0_hz.max()) if f0_hz.any() else 0
        return min(max(float(wanted_hz), LOWEST_TOP_HZ), self._played.rate_hz / 2)


def draw_tracks(axes: Axes, frames: np.ndarray) -> None:
    """Lines break at rests and between notes."""
    continues = np.diff(frames["note"], axis=0, prepend=frames["note"][:1]) == 0
    f0_hz = np.where((frames["f0_hz"] > 0) & continues, frames["f0_hz"], np.nan)
    is_tracked = frames["partials"][:, :, 1:PARTIALS_SHOWN] > WEAKEST_PARTIAL
    partials_hz = np.where(is_tracked, f0_hz[:, :, None] * np.arange(2, PARTIALS_SHOWN + 1), np.nan)
    partials = axes.plot(frames["time_s"], partials_hz.reshape(len(frames), -1), color=PARTIAL_COLOUR, linewidth=0.7)
    voices = range(np.flatnonzero(frames["f0_hz"].any(axis=0)).max(initial=0) + 1)
    lines = [axes.plot(frames["time_s"], f0_hz[:, n], color=VOICE_COLOURS[n], linewidth=1.3)[0] for n in voices]
    names = [*(f"Voice {n + 1}" if len(voices) > 1 else "Pitch" for n in voices), "Partials"]
    axes.legend(
        [*lines, partials[0]], names, loc="lower right", bbox_to_anchor=(1, 0.97), ncols=len(names), frameon=False
    )


def format_of(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise RtsynthError(f'Cannot tell which format to give "{path}". End its name in {", ".join(FORMATS)}.')
    return path.suffix.lower()[1:]


@contextmanager
def plot_output(path: Path | None, picture: _Picture, inputs: Iterable[str | Path] = ()) -> Iterator[_Picture | None]:
    """Give `picture`, and draw it to `path` when the block ends. Give None if there is no path."""
    if path is None:
        yield None
        return
    with atomic_output(path, inputs) as temporary:
        file_format = format_of(path)
        yield picture
        picture.save(temporary, file_format)
