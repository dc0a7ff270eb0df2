"""FBC's second opinion: once the long window lies inside a note, its spectrum may correct the short ones.

Each rule names another period and a margin. The largest margin is the verdict, and it takes effect when it has
been repeated often enough for the noise in the room.
"""

from __future__ import annotations

from .base import TINY, State, realtime
from .line import in_range, multiple_of, same_note
from .octaves import own_partials, salience
from .sizes import HOP

WINDOW_FILLED = 0.62  # how much of the long window the note must fill
TOO_FEW = 0.25  # own partials under this: the pitch is a fraction of the note
ENOUGH = 0.55  # a lower pitch with own partials over this is the note
THIRD_LEAN = 0.032  # more for each step down the series: an octave is the likelier slip
TOP_LEAN = 0.35  # both bars fall toward the top of the range, where a pitch is more often some note's partial
VOTE_TO_STAY = 0.12  # what the long window's WGCDV winner adds to the held pitch...
VOTE_TO_FALL = 0.099  # ...or to a lower one
OUTVOTE = 1.5  # an unrelated winner needs this many times the held pitch's salience
EVIDENCE = 0.16
EVIDENCE_USUAL = 2.4  # more for each unit of usual misfit
_MIDDLE = 8  # the bars are as given three octaves under the top


@realtime
def fills_window(line: State, spectrum: State) -> bool:
    return line.note_hops * HOP >= WINDOW_FILLED * spectrum.length


@realtime
def review(line: State, spectrum: State, winner_hz: float) -> None:
    if line.period == 0.0 or not fills_window(line, spectrum):
        return
    winner = line.rate_hz / winner_hz if winner_hz else line.period
    margin, verdict = _another_note(line, spectrum, winner)
    lean = (line.period / (_MIDDLE * line.shortest_period)) ** TOP_LEAN
    for times in (2, 3):
        for lead, period in (
            _too_low(line, spectrum, winner, times, lean),
            _too_high(line, spectrum, winner, times, lean),
        ):
            if lead > margin:
                margin, verdict = lead, period
    repeated = margin > 0.0 and same_note(verdict, line.verdict_period)
    line.verdict_period, line.verdict_evidence = verdict, margin + (line.verdict_evidence if repeated else 0.0)
    if line.verdict_evidence > EVIDENCE + EVIDENCE_USUAL * line.usual_misfit:
        line.period, line.verdict_evidence = verdict, 0.0
        line.notes += 1


@realtime
def _too_low(line: State, spectrum: State, winner: float, times: int, lean: float) -> tuple[float, float]:
    """A rough bow, a voice or the last note's ring has lent the held pitch a false fundamental."""
    if not in_range(line, line.period / times):
        return 0.0, 0.0
    vote = VOTE_TO_STAY if same_note(winner, line.period) else 0.0
    return lean * TOO_FEW - vote - own_partials(spectrum, line.rate_hz / line.period, times), line.period / times


@realtime
def _too_high(line: State, spectrum: State, winner: float, times: int, lean: float) -> tuple[float, float]:
    """The held pitch is one strong partial of a note whose fundamental is weak or missing."""
    period = line.period * times
    if not in_range(line, period):
        return 0.0, 0.0
    vote = VOTE_TO_FALL if same_note(winner, period) else 0.0
    bar = lean * (ENOUGH + THIRD_LEAN * times)
    return own_partials(spectrum, line.rate_hz / period, times) + vote - bar, period


@realtime
def _another_note(line: State, spectrum: State, winner: float) -> tuple[float, float]:
    """The held note only rings on, and the new one is too blurred by it for the period check."""
    if multiple_of(winner, line.period) or multiple_of(line.period, winner):
        return 0.0, 0.0
    winner_hz = line.rate_hz / winner
    theirs, ours = salience(spectrum, winner_hz), salience(spectrum, line.rate_hz / line.period)
    if (
        theirs < OUTVOTE * ours
        or min(own_partials(spectrum, winner_hz, 2), own_partials(spectrum, winner_hz, 3)) < ENOUGH
    ):
        return 0.0, 0.0
    return 1.0 - OUTVOTE * ours / (theirs + TINY), winner
