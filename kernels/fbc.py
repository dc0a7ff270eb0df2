"""Frame-based correction, made causal: which of WGCDV's candidates is the note, given only the past."""

from __future__ import annotations

import math

from numpy import float64, int64

from .base import Samples, State, realtime, record
from .history import past
from .period import misfit_at, search

SHORTEST_SPAN = 128.0
SPAN_PERIODS = 1.0
SAME_NOTE = 0.035
CLEAN = 0.02
FOLLOW_MISFIT = 0.35
LOST_MISFIT = 0.5
LOST_HOPS = 24.0
SILENCE_MISFIT = 0.25
START_EVIDENCE = 4.0
LEAP_EVIDENCE = 2.0
LEAP_DOUBT = 0.6
LEAP_MISFIT = 0.15
LEAP_USUAL = 2.0
OWN_SHARE = 0.08
OWN_USUAL = 0.5
RISE_EVIDENCE = 1.5
LENGTH_COST = 0.03
USUAL_STEP = 0.02
SETTLED_HOPS = 15.0
SETTLED_EVIDENCE = 3.0
BOUNDARY = 0.15
RING_HOPS = 400.0
RING_SHARE = 0.4

FBC = record(
    period=float64,  # 0 in silence
    misfit=float64,
    usual_misfit=float64,
    last_period=float64,
    rival_period=float64,
    rival_evidence=float64,
    rise_evidence=float64,
    lost_hops=int64,
    note_hops=int64,
    steady_hops=int64,
    notes=int64,
    shortest_period=float64,
    longest_period=float64,
    rate_hz=float64,
)


def prepare(fbc: State, rate_hz: float, lowest_hz: float, highest_hz: float) -> None:
    fbc.rate_hz, fbc.shortest_period, fbc.longest_period = rate_hz, rate_hz / highest_hz, rate_hz / lowest_hz


@realtime
def decide(fbc: State, bands: State, candidates_hz: Samples, gate_open: bool) -> None:
    if not gate_open:
        fbc.period = fbc.rival_evidence = 0.0
        return
    if fbc.period:
        _follow(fbc, bands)
    if fbc.period:
        _rise(fbc, bands)
    _challenge(fbc, bands, candidates_hz)


@realtime
def _span(period: float) -> int:
    return int(max(SHORTEST_SPAN, SPAN_PERIODS * period))


@realtime
def _same(period: float, other: float) -> bool:
    return abs(period - other) < SAME_NOTE * period


@realtime
def _multiple(period: float, other: float) -> int:
    if other == 0.0:
        return 0
    times = int(period / other + 0.5)
    return times if _same(period, times * other) else 0


@realtime
def _begin(fbc: State, period: float, misfit: float) -> None:
    if fbc.note_hops > SETTLED_HOPS:
        fbc.last_period = fbc.period
    fbc.period, fbc.misfit = period, misfit
    fbc.rival_evidence = fbc.rise_evidence = 0.0
    fbc.lost_hops = fbc.note_hops = fbc.steady_hops = 0
    fbc.notes += 1


@realtime
def _follow(fbc: State, bands: State) -> None:
    period, fbc.misfit = search(past(bands.plain), fbc.period, _span(fbc.period))
    fbc.note_hops += 1
    fbc.steady_hops = 0 if fbc.misfit > BOUNDARY + 2.0 * fbc.usual_misfit else fbc.steady_hops + 1
    if fbc.misfit < FOLLOW_MISFIT and fbc.shortest_period <= period <= fbc.longest_period:
        fbc.period = period
        fbc.usual_misfit += USUAL_STEP * (fbc.misfit - fbc.usual_misfit)
    fbc.lost_hops = fbc.lost_hops + 1 if fbc.misfit > LOST_MISFIT else max(fbc.lost_hops - 1, 0)
    if fbc.lost_hops > LOST_HOPS:
        fbc.period = 0.0


@realtime
def _own_share(bands: State, period: float, misfit: float, times: int, enough: float) -> float:
    span = _span(period)
    plain = misfit_at(past(bands.plain), period / times, span) - misfit
    if plain > enough:
        return plain
    bright = past(bands.bright)
    return max(plain, misfit_at(bright, period / times, span) - misfit_at(bright, period, span))


@realtime
def _divisor(fbc: State, bands: State, period: float, misfit: float) -> tuple[int, float]:
    needed = OWN_SHARE + OWN_USUAL * misfit
    for times in (2, 3, 5):
        if period / times >= fbc.shortest_period:
            enough = needed
            if fbc.note_hops < RING_HOPS and _multiple(period, fbc.last_period) > 1:
                enough = max(needed, RING_SHARE * min(1.0, 10.0 * fbc.usual_misfit))
            share = _own_share(bands, period, misfit, times, enough)
            if share < enough:
                return times, 1.0 - max(share, 0.0) / enough
    return 1, 0.0


@realtime
def _rise(fbc: State, bands: State) -> None:
    times, sureness = _divisor(fbc, bands, fbc.period, fbc.misfit) if fbc.misfit < FOLLOW_MISFIT else (1, 0.0)
    fbc.rise_evidence = fbc.rise_evidence + sureness if times > 1 else 0.0
    if fbc.rise_evidence > RISE_EVIDENCE * (SETTLED_EVIDENCE if fbc.steady_hops > SETTLED_HOPS else 1.0):
        _begin(fbc, fbc.period / times, fbc.misfit)


@realtime
def _challenge(fbc: State, bands: State, candidates_hz: Samples) -> None:
    held = fbc.misfit if fbc.period else SILENCE_MISFIT
    limit = min(held, LEAP_MISFIT + LEAP_USUAL * fbc.usual_misfit)
    best, best_misfit, best_cost = 0.0, 1.0, 9.0
    for hz in candidates_hz:
        if hz == 0.0 or _same(fbc.rate_hz / hz, fbc.period):
            continue
        period, misfit = search(past(bands.plain), fbc.rate_hz / hz, _span(fbc.rate_hz / hz))
        if misfit >= limit or period > fbc.longest_period or period < fbc.shortest_period:
            continue
        times = 2
        while times > 1:
            times, _ = _divisor(fbc, bands, period, misfit)
            period /= times
        cost = misfit + LENGTH_COST * math.log2(period)
        if cost < best_cost and not _same(period, fbc.period):
            best, best_misfit, best_cost = period, misfit, cost
    if best == 0.0:
        fbc.rival_evidence *= 0.5
        return
    if not _same(best, fbc.rival_period):
        fbc.rival_evidence = 0.0
    fbc.rival_period = best
    fbc.rival_evidence = max(0.0, fbc.rival_evidence + math.log((held + CLEAN) / (best_misfit + CLEAN)) - LEAP_DOUBT)
    needed = LEAP_EVIDENCE * (SETTLED_EVIDENCE if fbc.steady_hops > SETTLED_HOPS else 1.0)
    if fbc.rival_evidence > (needed if fbc.period else START_EVIDENCE):
        _begin(fbc, best, best_misfit)
