"""The pitch of one line, hop by hop: WGCDV proposes, the judge weighs, FBC decides, the period check refines."""

from __future__ import annotations

from rtsynth.kernels.analysis.bands import Bands
from rtsynth.kernels.analysis.pitch import candidates, line
from rtsynth.kernels.analysis.pitch.candidates import FINE, Candidates, propose
from rtsynth.kernels.analysis.pitch.fbc import coast, decide
from rtsynth.kernels.analysis.pitch.features import Description, describe, keep_up
from rtsynth.kernels.analysis.pitch.judge import Judge, Verdict, weigh
from rtsynth.kernels.analysis.pitch.line import Line, end_note, roominess
from rtsynth.kernels.analysis.pitch.overruling import amend, deepen
from rtsynth.kernels.analysis.pitch.shortlist import Shortlist, draw_up, list_held
from rtsynth.kernels.analysis.pitch.steady import Steady, steadied
from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.history import past
from rtsynth.kernels.records import Bool, Record


class Tracker(Record):
    description: Description
    verdict: Verdict
    candidates: Candidates
    shortlist: Shortlist
    line: Line
    steady: Steady
    judged: Bool


def prepare(tracker: Tracker, rate_hz: float, lowest_hz: float, highest_hz: float) -> None:
    candidates.prepare(tracker.candidates, rate_hz, lowest_hz, highest_hz)
    line.prepare(tracker.line, rate_hz, lowest_hz, highest_hz)


@realtime
def track(tracker: Tracker, judge: Judge, bands: Bands, may_sound: bool) -> float:
    """The pitch to play in Hz, or 0."""
    if listen(tracker, bands, may_sound):
        shortlist = tracker.shortlist
        draw_up(shortlist, tracker.line, past(bands.plain), tracker.candidates.hz[:])
        describe(tracker.description, shortlist, tracker.line, tracker.candidates, bands)
        hear_judge(tracker, judge)
    return pitch_hz(tracker, bands)


@realtime
def hear_judge(tracker: Tracker, judge: Judge) -> None:
    line, shortlist, verdict = tracker.line, tracker.shortlist, tracker.verdict
    weigh(judge, tracker.description.rows[: shortlist.count], line.period > 0.0, roominess(line), verdict)
    amend(line, shortlist, verdict.chance[:])
    decide(line, judge, shortlist, verdict.chance[:])


@realtime
def listen(tracker: Tracker, bands: Bands, may_sound: bool) -> bool:
    """All that is done every hop. Returns whether the judge is needed too."""
    line, shortlist = tracker.line, tracker.shortlist
    keep_up(tracker.description, line, bands)
    line.note_hops, line.wary_hops = line.note_hops + 1, max(line.wary_hops - 1, 0)
    if not may_sound:
        end_note(line)
        line.rival_evidence = line.rival_sureness = 0.0
        line.rest_chance, line.lost_hops = 1.0, 0
    deepen(line, past(bands.plain), tracker.candidates.spectra[FINE])
    list_held(shortlist, line, past(bands.plain))
    tracker.judged = may_sound and not coast(line, shortlist)
    propose(tracker.candidates, bands, tracker.judged)
    return tracker.judged


@realtime
def pitch_hz(tracker: Tracker, bands: Bands) -> float:
    line = tracker.line
    return line.rate_hz / steadied(tracker.steady, past(bands.plain), line) if line.period else 0.0
