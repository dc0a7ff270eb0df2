"""From one hop of input to one frame of voices."""

from __future__ import annotations

from numpy import float32

from . import bands, candidates, gate, line, resampler
from .bands import BANDS, take_in
from .base import Samples, State, realtime, record
from .candidates import CANDIDATES, LONGEST, PER_WINDOW, is_due, propose
from .fbc import decide
from .gate import GATE
from .history import past
from .level import whole_period_rms
from .line import LINE
from .resampler import RESAMPLER, resample
from .review import review
from .sizes import HOP
from .steady import STEADY, steadied

ANALYSIS = record(
    hop=(float32, HOP), resampler=RESAMPLER, bands=BANDS, candidates=CANDIDATES, gate=GATE, line=LINE, steady=STEADY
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
    line = analysis.line
    gate.update(analysis.gate, past(analysis.bands.bright), line.period > 0.0)
    propose(analysis.candidates, analysis.bands)
    decide(
        line,
        analysis.bands,
        analysis.candidates.hz[:],
        gate.is_open(analysis.gate, frame.input_level, gate_db, line.period > 0.0),
    )
    if is_due(analysis.candidates, LONGEST):
        review(line, analysis.candidates.spectra[LONGEST], analysis.candidates.hz[LONGEST * PER_WINDOW])
    period = steadied(analysis.steady, past(analysis.bands.plain), line) if line.period else 0.0
    frame.input_level = whole_period_rms(past(analysis.bands.wide), period if period else line.longest_period)
    frame.f0_hz[0] = line.rate_hz / period if period else 0.0
    frame.level[0] = frame.input_level if period else 0.0
    frame.note[0] = line.notes
