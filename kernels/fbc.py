"""Frame-based correction, made causal: which of WGCDV's candidates is the note, given only the past."""

from __future__ import annotations

import math

from numpy import float64, int64

from .base import Samples, State, realtime, record
from .history import past
from .octaves import own_partials, own_share, salience
from .period import search
from .sizes import HOP

SHORTEST_SPAN = 130.0
SPAN_PERIODS = 0.95
NOISY_SPAN = 1500.0
SAME_NOTE = 0.035
CLEAN = 0.021
FOLLOW_MISFIT = 0.32
LOST_MISFIT = 0.5
LOST_HOPS = 29.0
SILENCE_MISFIT = 0.39
START_MISFIT = 0.25
START_EVIDENCE = 3.9
LEAP_EVIDENCE = 2.0
LEAP_DOUBT = 0.53
LEAP_MISFIT = 0.14
LEAP_USUAL = 1.9
OWN_SHARE = 0.053
OWN_USUAL = 0.52
RISE_EVIDENCE = 1.7
LENGTH_COST = 0.031
USUAL_STEP = 0.02
SETTLED_HOPS = 15.0
SETTLED_EVIDENCE = 2.7
BOUNDARY = 0.099
BOUNDARY_USUAL = 3.0
RING_HOPS = 420.0
RING_SHARE = 2.7
WINDOW_FILLED = 0.76
OWN_LOW = 0.28
OWN_HIGH = 0.36
VERDICT_EVIDENCE = 0.16
VERDICT_USUAL = 3.2
KIN_DOUBT = 0.47
FADE_SHARE = 0.46
HIGH_LEAN = 0.3
THIRD_DOUBT = 0.089
OUTVOTE = 1.4
OUTVOTE_WEIGHT = 0.98

FBC = record(
    period=float64,  # 0 in silence
    misfit=float64,
    usual_misfit=float64,
    last_period=float64,
    rival_period=float64,
    rival_evidence=float64,
    rise_evidence=float64,
    verdict_period=float64,
    verdict_evidence=float64,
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
    if fbc.period and fbc.steady_hops < SETTLED_HOPS:
        _rise(fbc, bands)
    _challenge(fbc, bands, candidates_hz)


@realtime
def review(fbc: State, spectrum: State, winner_hz: float) -> None:
    if fbc.period == 0.0 or fbc.note_hops * HOP < WINDOW_FILLED * spectrum.length:
        return
    f0_hz, verdict, margin = fbc.rate_hz / fbc.period, 0.0, 0.0
    lean = (8.0 * fbc.shortest_period / fbc.period) ** -HIGH_LEAN
    for times in (2, 3):
        if fbc.period / times >= fbc.shortest_period:
            lacking = OWN_LOW * lean - own_partials(spectrum, f0_hz, times)
            if lacking > margin:
                verdict, margin = fbc.period / times, lacking
        if fbc.period * times <= fbc.longest_period:
            surplus = own_partials(spectrum, f0_hz / times, times) - OWN_HIGH * lean * times**HIGH_LEAN + (2 - times) * THIRD_DOUBT
            if surplus > margin:
                verdict, margin = fbc.period * times, surplus
    winner = fbc.rate_hz / winner_hz if winner_hz else fbc.period
    if not (_multiple(winner, fbc.period) or _multiple(fbc.period, winner)):
        theirs, ours = salience(spectrum, winner_hz), salience(spectrum, f0_hz)
        lead = OUTVOTE_WEIGHT * (theirs - OUTVOTE * ours) / (theirs + 1e-9)
        if lead > margin and own_partials(spectrum, winner_hz, 2) > OWN_HIGH and own_partials(spectrum, winner_hz, 3) > OWN_HIGH:
            verdict, margin = winner, lead
    fbc.verdict_evidence = margin + (fbc.verdict_evidence if _same(verdict, fbc.verdict_period) else 0.0)
    fbc.verdict_period = verdict
    if fbc.verdict_evidence > VERDICT_EVIDENCE + VERDICT_USUAL * fbc.usual_misfit:
        fbc.period, fbc.verdict_evidence = verdict, 0.0
        fbc.notes += 1


@realtime
def _span(fbc: State, period: float) -> int:
    return int(max(SHORTEST_SPAN, SPAN_PERIODS * period) + NOISY_SPAN * fbc.usual_misfit)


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
    fbc.rival_evidence = fbc.rise_evidence = fbc.verdict_evidence = 0.0
    fbc.lost_hops = fbc.note_hops = fbc.steady_hops = 0
    fbc.notes += 1


@realtime
def _follow(fbc: State, bands: State) -> None:
    period, fbc.misfit = search(past(bands.plain), fbc.period, _span(fbc, fbc.period))
    fbc.note_hops += 1
    fbc.steady_hops = 0 if fbc.misfit > BOUNDARY + BOUNDARY_USUAL * fbc.usual_misfit else fbc.steady_hops + 1
    if fbc.misfit < FOLLOW_MISFIT and fbc.shortest_period <= period <= fbc.longest_period:
        fbc.period = period
        fbc.usual_misfit += USUAL_STEP * (fbc.misfit - fbc.usual_misfit)
    fbc.lost_hops = fbc.lost_hops + 1 if fbc.misfit > LOST_MISFIT else max(fbc.lost_hops - 1, 0)
    if fbc.lost_hops > LOST_HOPS:
        fbc.period = 0.0


@realtime
def _divisor(fbc: State, bands: State, period: float, misfit: float) -> tuple[int, float]:
    needed = OWN_SHARE + OWN_USUAL * misfit
    if fbc.note_hops < RING_HOPS and _multiple(period, fbc.last_period) > 1:
        needed = max(needed, min(RING_SHARE * fbc.usual_misfit, FADE_SHARE))
    for times in (2, 3, 5):
        if period / times >= fbc.shortest_period:
            share = own_share(bands, period, misfit, times, _span(fbc, period))
            if share < needed:
                return times, 1.0 - max(share, 0.0) / needed
    return 1, 0.0


@realtime
def _rise(fbc: State, bands: State) -> None:
    times, sureness = _divisor(fbc, bands, fbc.period, fbc.misfit) if fbc.misfit < FOLLOW_MISFIT else (1, 0.0)
    fbc.rise_evidence = fbc.rise_evidence + sureness if times > 1 else 0.0
    if fbc.rise_evidence > RISE_EVIDENCE:
        _begin(fbc, fbc.period / times, fbc.misfit)


@realtime
def _challenge(fbc: State, bands: State, candidates_hz: Samples) -> None:
    held = fbc.misfit if fbc.period else SILENCE_MISFIT
    limit = min(held, LEAP_MISFIT + LEAP_USUAL * fbc.usual_misfit) if fbc.period else START_MISFIT
    best, best_misfit, best_cost = 0.0, 1.0, 9.0
    for hz in candidates_hz:
        if hz == 0.0 or _same(fbc.rate_hz / hz, fbc.period):
            continue
        period, misfit = search(past(bands.plain), fbc.rate_hz / hz, _span(fbc, fbc.rate_hz / hz))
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
    doubt = LEAP_DOUBT + (KIN_DOUBT if _multiple(best, fbc.period) else 0.0)
    fbc.rival_evidence = max(0.0, fbc.rival_evidence + math.log((held + CLEAN) / (best_misfit + CLEAN)) - doubt)
    needed = LEAP_EVIDENCE * (SETTLED_EVIDENCE if fbc.steady_hops > SETTLED_HOPS else 1.0)
    if fbc.rival_evidence > (needed if fbc.period else START_EVIDENCE):
        _begin(fbc, best, best_misfit)
