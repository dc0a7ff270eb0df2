"""What a bow can do to a stroke, on purpose or not. Each leaves its pitch as it is."""

from __future__ import annotations

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import lfilter

from training.material.notes import MS, RATE_HZ
from training.material.strokes import Stroke

SHAPED_PARTIALS = 16
TREMOLO_MS = (50, 130)  # from one turn of the bow to the next
HOLLOW_DB = (-27, -13)  # the odd partials against the even ones
TOUCHED = (2, 3, 4, 4, 4)  # which partial of its string a harmonic is; an artificial one is mostly the fourth
SLIPS = (2, 2, 2, 3, 3, 4)  # the partial on which a string speaks before the bow has gripped it


def thinned(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """A missing fundamental, and a weak third partial."""
    return Stroke(_shaped(stroke, np.array([rng.uniform(-40, -12), 0, rng.uniform(-14, 0), 0])), stroke.f0_hz)


def hollowed(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """A lowest string, whose odd partials the body hardly radiates: all through the note, and steadily."""
    even = _on_partial(stroke, 2)
    odd = stroke.audio - even
    gain = 10 ** (rng.uniform(*HOLLOW_DB) / 20) * even.std() / (odd.std() + 1e-9)
    return Stroke(even + min(gain, 1) * odd, stroke.f0_hz)


def wavering(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """The odd partials fade for a while within the note, as when the bow loses its grip or the room cancels them."""
    way = np.linspace(0, 1, stroke.audio.size, dtype=np.float32)
    dip = rng.uniform(0.5, 0.92) * np.exp(-(((way - rng.uniform(0.2, 1)) / rng.uniform(0.1, 0.4)) ** 2))
    return Stroke(stroke.audio + dip * (_on_partial(stroke, 2) - stroke.audio), stroke.f0_hz)


def roughened(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """A slow, light bow adds tones halfway between the partials."""
    turns = np.cumsum(np.repeat(stroke.f0_hz, MS)) / RATE_HZ
    return Stroke(stroke.audio * (1 + rng.uniform(0.05, 0.26) * np.cos(np.pi * turns + rng.random())), stroke.f0_hz)


def airy(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """Noise rings faintly between the partials, most at the start: the lower register of an overblown pipe."""
    return _ringing_between(stroke, 2, rng)


def _ringing_between(stroke: Stroke, times_lower: int, rng: np.random.Generator) -> Stroke:
    """Unsteadily, at the partials of a note that is this many times lower."""
    turns = 2 * np.cumsum(np.repeat(stroke.f0_hz, MS)) / RATE_HZ / times_lower
    knots = rng.standard_normal((2, 2 + int(stroke.f0_hz.size / rng.uniform(8, 60))))
    way, time_ms = np.linspace(0, knots.shape[1] - 1, turns.size), np.arange(turns.size) / MS
    one, other = (np.interp(way, np.arange(knots.shape[1]), row) for row in knots)
    depth = 10 ** (rng.uniform(-36, -18) / 20) * (1 + rng.uniform(0, 3) * np.exp(-time_ms / rng.uniform(20, 100)))
    return Stroke(
        stroke.audio * (1 + depth * (one * np.cos(np.pi * turns) + other * np.sin(np.pi * turns))), stroke.f0_hz
    )


def falsely_started(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """The stroke begins softly on one of its partials."""
    ungripped_ms = rng.uniform(15, 70) - np.arange(stroke.audio.size, dtype=np.float32) / MS
    slip = np.clip(ungripped_ms / rng.uniform(5, 25), 0, 1)
    false = _on_partial(stroke, rng.choice(SLIPS))
    false *= 10 ** (rng.uniform(-20, -10) / 20) * stroke.audio.std() / (false.std() + 1e-9)
    return Stroke(stroke.audio * (1 - rng.uniform(0.93, 1) * slip) + slip * false, stroke.f0_hz)


def tremolo(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """Short strokes to and fro. Each turns the waveform over, scratches, and takes a while to find its fundamental."""
    lengths = (rng.uniform(*TREMOLO_MS) * rng.lognormal(0, 0.1, stroke.f0_hz.size // TREMOLO_MS[0] * 2 + 1)).astype(int)
    which = np.repeat(np.arange(lengths.size), lengths * MS)[: stroke.audio.size]
    age_ms = np.arange(which.size) / MS - (np.cumsum(lengths) - lengths)[which]
    slip = rng.uniform(0.3, 1, lengths.size)[which] * np.exp(-((age_ms / rng.uniform(15, 60)) ** 2))
    false = np.where(rng.random(lengths.size)[which] < 0.6, _on_partial(stroke, 2), _on_partial(stroke, 3))
    edge = np.clip(np.minimum(age_ms / rng.uniform(5, 30), (lengths[which] - age_ms) / rng.uniform(3, 20)), 0, 1)
    audio = (stroke.audio + slip * (false - stroke.audio)) * edge * (-1) ** which
    scratch = _scratch(stroke, rng.uniform(-22, -5), rng) * np.exp(-age_ms / rng.uniform(8, 40))
    return Stroke(audio + scratch + rng.uniform(0, 0.3) * stroke.audio * (1 - edge), stroke.f0_hz)


def ponticello(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """At the bridge: little fundamental, upper partials that stand out by turns, and hiss."""
    slope_db = np.interp(np.arange(SHAPED_PARTIALS), [0, 1, 4], [rng.uniform(-32, -10), rng.uniform(-16, 0), 3])
    first, second = (_shaped(stroke, slope_db + rng.normal(0, 6, SHAPED_PARTIALS)) for _ in range(2))
    way = np.sin(np.pi * (rng.uniform(1, 8) * np.arange(first.size) / RATE_HZ + rng.random())) ** 2
    glassy = Stroke(first + way * (second - first), stroke.f0_hz)
    glassy = wavering(glassy, rng) if rng.random() < 0.5 else glassy
    return Stroke(glassy.audio + _scratch(glassy, rng.uniform(-28, -9), rng), stroke.f0_hz)


def breathy(stroke: Stroke, rng: np.random.Generator) -> Stroke:
    """A harmonic is nearly pure. The bow's own noise stands out beside it, and often the rest of the string."""
    second = 10 ** (rng.uniform(-40, -10) / 20) * (stroke.audio**2 - np.mean(stroke.audio**2))
    pure = Stroke(stroke.audio + second, stroke.f0_hz)
    touched = _ringing_between(pure, rng.choice(TOUCHED), rng) if rng.random() < 0.6 else pure
    return Stroke(touched.audio + _scratch(stroke, rng.uniform(-50, -14), rng), stroke.f0_hz)


def _shaped(stroke: Stroke, gains_db: np.ndarray) -> np.ndarray:
    """With these gains on its partials. The last is for all the higher ones too."""
    size = next_fast_len(stroke.audio.size, True)
    partial = np.fft.rfftfreq(size, 1 / RATE_HZ) / np.median(stroke.f0_hz)
    edges = (np.arange(1, gains_db.size + 1)[:, None] + (-0.3, 0.3)).ravel()
    gains = np.interp(partial, edges, np.repeat(10 ** (gains_db / 20), 2)).astype(np.float32)
    return irfft(rfft(stroke.audio, size) * gains, size)[: stroke.audio.size]


def _on_partial(stroke: Stroke, number: int) -> np.ndarray:
    """Only that partial and its multiples: a comb filter."""
    times, lag = np.arange(stroke.audio.size), np.repeat(RATE_HZ / stroke.f0_hz / number, MS)
    return sum((np.interp(times - k * lag, times, stroke.audio) for k in range(1, number)), stroke.audio) / number


def _scratch(stroke: Stroke, level_db: float, rng: np.random.Generator) -> np.ndarray:
    noise = lfilter([1], [1, -rng.uniform(0.5, 0.95)], rng.standard_normal(stroke.audio.size, np.float32))
    return noise * 10 ** (level_db / 20) * stroke.audio.std() / noise.std()
