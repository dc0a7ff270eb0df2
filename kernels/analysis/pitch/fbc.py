"""Frame-based correction (Siao, Chang and Su, 2009), made causal: which candidate is the note, given only the past.

The paper cuts the sound into notes, and corrects frames that leap inside one. Here a note is held until the judge has
gathered enough evidence for another, or for a rest, so a frame that leaps alone is never played.
"""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.judge import REST, UNLISTED, Judge, log_odds
from rtsynth.kernels.analysis.pitch.line import (
    TUNE_HOPS,
    Line,
    begin_note,
    end_note,
    is_near_the_tune,
    roominess,
    same_note,
)
from rtsynth.kernels.analysis.pitch.shortlist import HELD, Shortlist
from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Samples
from rtsynth.kernels.sizes import HOP

FOLLOW_SURENESS = 0.5  # below this another note may be pulling the period aside, so it goes back to its anchor...
CLEAN_MISFIT = 0.05  # ...unless the sound repeats this well
ANCHOR_SURENESS = 0.85
ANCHOR_STEP = 0.12  # about 10 ms: as long as the judge may take to notice that a note is over
USUAL_STEP = 0.014  # the usual misfit averages about 0.1 s
BLUR_STEP = 0.002  # and the blur about 0.7 s
USUAL_MOST = 0.3  # a worse fit is a transition or a scratch
LOST_SURENESS = 0.25  # somebody plays, but not the held note
PATIENCE_HOPS = 60  # over this long the drift fades: waiting on a lost note for a surer one gains less and less
GUESS_HOPS = 110  # by now the best guess is played, however the judge is split. From silence it takes half as long
SCRATCH_HOPS = 450  # or by now, if it hears a stroke that has no pitch yet, for which the noise speaks
FAR = 0.3  # of the shorter period: more than a major third. So is any note out of silence
YOUNG_HOPS = 60  # until then the held note may itself be the slip, and is as easily left for a far one
LEAST_PERIODS = 0.3  # of the held note, for which a rival must lead: between a low string's pulses only the body rings
SPARSE_PERIOD = 800.0  # samples, 60 Hz. Under that the pulses fill ever less of the period, and the share grows
REST_EVIDENCE = 10.0  # a hole is worse than a note that lingers
EXACT_MISFIT = 0.01  # a note that explains the sound this well is not left...
POOR_MISFIT = 0.1  # ...for one that fits as badly as this: strong even partials are no double stop in octaves
CALM_SURENESS = 0.99
CALM_HOPS = 12  # after this long without a doubt, the judge looks only...
CALM_EVERY = 8  # ...this often, or as soon as the misfit has grown...
STIR_RATIO, STIR_MISFIT = 1.5, 0.008  # ...to this many times what it was, plus this
SLIP_HOPS = 45  # a leap that is taken back within 60 ms was a slip, as at each turn of a tremolo...
WARY_HOPS = 450  # ...and for this long the same leap must outlast one
GROWLING_MISFIT = 0.3  # a true leap down an octave leaves the held note a worse fit
DRY_STEP, DRY_LEAP, ROOM = range(3)
DRIFT, THRESHOLD = range(2)


@realtime
def coast(line: Line, shortlist: Shortlist) -> bool:
    """Follow a note that is in no doubt, without the judge, which is most of the cost. False if it must look."""
    misfit = shortlist.misfit[HELD]
    is_calm = line.sureness > CALM_SURENESS and misfit < min(STIR_RATIO * line.calm_misfit + STIR_MISFIT, 1.0)
    line.calm_hops = line.calm_hops + 1 if is_calm else 0
    if line.calm_hops < CALM_HOPS or line.calm_hops % CALM_EVERY == 0:
        line.calm_misfit = misfit
        return False
    _hold(line, shortlist, line.sureness)
    return True


@realtime
def decide(line: Line, judge: Judge, shortlist: Shortlist, chance: Samples) -> None:
    """Bring `line` up to date with the judge's probabilities for the newest hop."""
    if line.period:
        _hold(line, shortlist, chance[HELD])
        _rest(line, chance[REST])
    line.rest_chance = chance[REST]
    _count_lost(line)
    _leap(line, judge, shortlist, chance)


@realtime
def _hold(line: Line, shortlist: Shortlist, sureness: float) -> None:
    """Follow the note through slides and vibrato."""
    line.sureness, line.misfit = sureness, shortlist.misfit[HELD]
    line.follows = line.misfit < 1.0 and (sureness > FOLLOW_SURENESS or line.misfit < CLEAN_MISFIT)
    line.period = shortlist.period[HELD] if line.follows else line.anchor
    if line.follows and (sureness > ANCHOR_SURENESS or line.misfit < CLEAN_MISFIT):
        line.anchor += ANCHOR_STEP * (line.period - line.anchor)
    if sureness > FOLLOW_SURENESS:
        line.usual_misfit += USUAL_STEP * (min(line.misfit, USUAL_MOST) - line.usual_misfit)
        line.blur += BLUR_STEP * (math.sqrt(min(line.misfit, USUAL_MOST)) - line.blur)


@realtime
def _rest(line: Line, chance: float) -> None:
    """Only a rest ends a note. One that is merely lost sounds on until a rival takes its place."""
    line.rest_evidence = max(line.rest_evidence + log_odds(chance, 1.0 - chance), 0.0)
    if line.rest_evidence > REST_EVIDENCE:
        end_note(line)


@realtime
def _count_lost(line: Line) -> None:
    if line.sureness >= LOST_SURENESS:
        line.lost_hops = 0
    else:
        line.lost_hops = line.lost_hops + 1 if line.rest_chance < 0.5 else max(line.lost_hops - 1, 0)


@realtime
def _leap(line: Line, judge: Judge, shortlist: Shortlist, chance: Samples) -> None:
    """The likeliest rival becomes the note once it has enough evidence, and has led for long enough."""
    best = _likeliest_rival(shortlist, chance)
    if best == HELD or _is_outclassed(shortlist, best):
        line.rival_evidence = line.rival_sureness = 0.0
        return
    period = shortlist.period[best]
    is_leap = _is_leap(line, period)
    _gather(line, period, chance, best, _setting(line, judge, is_leap, DRIFT))
    if line.rival_evidence > _setting(line, judge, is_leap, THRESHOLD) and _has_led(line):
        _remember_a_slip(line, period)
        begin_note(line, period)
        line.sureness, line.misfit, line.rival_sureness = chance[best], shortlist.misfit[best], 0.0


@realtime
def _likeliest_rival(shortlist: Shortlist, chance: Samples) -> int:
    """HELD if there is none."""
    best = HELD
    for place in range(HELD + 1, shortlist.count):
        best = place if best == HELD or chance[place] > chance[best] else best
    return best


@realtime
def _is_outclassed(shortlist: Shortlist, rival: int) -> bool:
    return bool(shortlist.misfit[HELD] < EXACT_MISFIT and shortlist.misfit[rival] > POOR_MISFIT)


@realtime
def _is_leap(line: Line, period: float) -> bool:
    return _is_far(period, line.period) and not (line.period > 0.0 and line.note_hops < YOUNG_HOPS)


@realtime
def _is_far(period: float, other: float) -> bool:
    return abs(period - other) > FAR * min(period, other)


@realtime
def _gather(line: Line, period: float, chance: Samples, best: int, drift: float) -> None:
    """A rival adds up its log odds, less a drift: a sure one wins at once, and a doubtful one late."""
    so_far = line.rival_evidence if same_note(period, line.rival_period) else 0.0
    drift *= max(1.0 - line.lost_hops / PATIENCE_HOPS, 0.0)
    line.rival_period, line.rival_sureness = period, chance[best]
    line.rival_evidence = max(so_far + log_odds(chance[best], _against(line, chance, best)) - drift, 0.0)
    line.rival_hops = line.rival_hops + 1 if so_far else 1


@realtime
def _remember_a_slip(line: Line, period: float) -> None:
    if line.note_hops < SLIP_HOPS and same_note(period, line.last_period) and _is_far(period, line.period):
        line.slip_period, line.wary_hops = line.period, WARY_HOPS


@realtime
def _has_led(line: Line) -> bool:
    """Whether the rival has led for long enough. A slip that comes again keeps the line wary."""
    if line.wary_hops and line.period and same_note(line.rival_period, line.slip_period):
        line.wary_hops = WARY_HOPS
        return line.rival_hops > SLIP_HOPS and line.rival_sureness > line.sureness
    if _may_be_roughness(line):
        return line.rival_hops > SLIP_HOPS
    return line.rival_hops * HOP > LEAST_PERIODS * line.period * max(line.period / SPARSE_PERIOD, 1.0)


@realtime
def _may_be_roughness(line: Line) -> bool:
    """A stroke may growl an octave under a note that belongs to the tune, and that still fits."""
    is_in_tune = line.note_hops > TUNE_HOPS or is_near_the_tune(line, line.period)
    return line.misfit < GROWLING_MISFIT and same_note(line.rival_period, 2.0 * line.period) and is_in_tune


@realtime
def _against(line: Line, chance: Samples, best: int) -> float:
    """All other outcomes count against a rival, or any scratch at a bow change would win.

    The longer the note is lost, the less the other pitches do, so that a split judge leaves no hole.
    """
    lost_hops = line.lost_hops * (1.0 if line.period else 2.0)
    listed = max(1.0 - chance[best] - chance[HELD] - chance[REST] - chance[UNLISTED], 0.0)
    listed *= max(1.0 - (lost_hops / GUESS_HOPS) ** 2, 0.0)
    return chance[HELD] + chance[REST] + listed + chance[UNLISTED] * max(1.0 - (lost_hops / SCRATCH_HOPS) ** 2, 0.0)


@realtime
def _setting(line: Line, judge: Judge, is_leap: bool, which: int) -> float:
    """More is needed in a room, where the judge errs more, and when dry for a leap, which most slips there are."""
    dry, room = judge.thresholds[DRY_LEAP if is_leap else DRY_STEP, which], judge.thresholds[ROOM, which]
    return dry + (room - dry) * roominess(line)
