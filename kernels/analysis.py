"""From one hop of input to one frame of voices."""

from __future__ import annotations

import math

from numpy import float32

from . import bands, candidates, gate, line, resampler
from .bands import BANDS, take_in
from .base import Samples, State, realtime, record
from .candidates import CANDIDATES, LONGEST, PER_WINDOW, is_due, propose
from .fbc import decide
from .gate import GATE
from .history import past
from .level import SHORTEST_SPAN, whole_period_rms
from .line import LINE
from .partials import PARTIALS, follow_partials, start_note
from .resampler import RESAMPLER, resample
from .review import fills_window, review
from .sizes import HOP
from .steady import STEADY, steadied
from .stroke import STROKE, stroke_level

ANALYSIS = record(
    hop=(float32, HOP),
    resampler=RESAMPLER,
    bands=BANDS,
    candidates=CANDIDATES,
    gate=GATE,
    line=LINE,
    steady=STEADY,
    partials=PARTIALS,
    stroke=STROKE,
)


def prepare(analysis: State, rate_hz: float, hop_samples: int, lowest_hz: float, highest_hz: float) -> None:
    inner_rate_hz = rate_hz * HOP / hop_samples
    resampler.prepare(analysis.resampler, hop_samples)
    bands.prepare(analysis.bands, inner_rate_hz, lowest_hz)
    candidates.prepare(analysis.candidates, inner_rate_hz, lowest_hz, highest_hz)
    gate.prepare(analysis.gate)
    line.prepare(analysis.line, inner_rate_hz, lowest_hz, highest_hz)


@realtime
def analyse(analysis: State, hop: Samples, gain: float, gate_db: float, frame: State) -> None:
    resample(analysis.resampler, hop, analysis.hop[:])
    take_in(analysis.bands, analysis.hop[:], gain)
    propose(analysis.candidates, analysis.bands)
    _find_pitch(analysis, gate_db, frame)
    _find_levels(analysis, gate_db, frame)


@realtime
def _find_pitch(analysis: State, gate_db: float, frame: State) -> None:
    line, found = analysis.line, analysis.candidates
    gate.update(analysis.gate, past(analysis.bands.bright), line.period > 0.0)
    decide(line, analysis.bands, found.hz[:], gate.is_open(analysis.gate, frame.input_level, gate_db, line.period > 0))
    if is_due(found, LONGEST):
        review(line, found.spectra[LONGEST], found.hz[LONGEST * PER_WINDOW])
    frame.f0_hz[0] = line.rate_hz / steadied(analysis.steady, past(analysis.bands.plain), line) if line.period else 0.0
    frame.note[0] = line.notes


@realtime
def _find_levels(analysis: State, gate_db: float, frame: State) -> None:
    """A voice's level is the sum of its partials: their share of the long window's power, times the power now."""
    line, partials, spectrum = analysis.line, analysis.partials, analysis.candidates.spectra[LONGEST]
    period = line.rate_hz / frame.f0_hz[0] if line.period else SHORTEST_SPAN
    frame.input_level = whole_period_rms(past(analysis.bands.wide), period)
    if partials.note != line.notes:
        start_note(partials, line.notes, frame.partials[0])
    if line.period and is_due(analysis.candidates, LONGEST) and fills_window(line, spectrum):
        follow_partials(partials, spectrum, frame.f0_hz[0], frame.partials[0])
    frame.level[0] = frame.input_level * math.sqrt(partials.share) if line.period else 0.0
    above_floor = gate.is_clear(analysis.gate, frame.input_level, gate_db)
    frame.stroke = stroke_level(analysis.stroke, frame.input_level, above_floor, line.period > 0.0)
