"""Two cases in which the period check knows better than the judge. Both need a sound that repeats almost exactly.

A *hollow* note has weak odd partials, and the judge takes it for a rough one an octave higher. A *faint* note follows
something far louder, and the judge takes it for what is left of that.
"""

from __future__ import annotations

from rtsynth.kernels.analysis.pitch.judge import REST
from rtsynth.kernels.analysis.pitch.line import Line, in_range, is_near_the_tune, same_note, span_for
from rtsynth.kernels.analysis.pitch.period import misfit_at, refine
from rtsynth.kernels.analysis.pitch.shortlist import HELD, Shortlist
from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.spectrum import Spectrum
from rtsynth.kernels.records import Samples

YOUNG_HOPS, EVERY_HOPS, NEEDED_LOOKS = 110, 4, 3  # a note is looked at this long, and so often, for odd partials
FAINTEST_ODD, WEAK_ODD = 0.002, 0.08  # the misfit at half the period, with odd partials 30 and 14 dB under the rest
STEADY_SHARE = 0.2  # of that misfit, at the whole period. Roughness and noise leave more
LOWEST_STRING = 2 ** (-8.5 / 12)  # of the longest period: up to the next string, a body hardly radiates fundamentals
PLAIN_FUNDAMENTAL = 0.25  # of the second partial. The common period of a double stop in fifths has none
FADED_SHARE = 0.1  # odd partials that have fallen to this are the ring of a note that was left
CLEAN_MISFIT, LIKELY_SHARE = 0.05, 0.8  # of a faint note; and its chance among all the pitches
FAINT_HOPS = 300  # by then the judge has forgotten the louder sound


@realtime
def amend(line: Line, shortlist: Shortlist, chance: Samples) -> None:
    """Before FBC decides, give a hollow note its octave's chance, and a faint note the chance of a rest."""
    best, pitched = HELD, 0.0
    for place in range(shortlist.count):
        if _is_octave_of_a_hollow_note(line, shortlist, place):
            chance[HELD], chance[place] = chance[HELD] + chance[place], 0.0
    for place in range(shortlist.count):
        best, pitched = place if chance[place] > chance[best] else best, pitched + chance[place]
    is_clear = shortlist.misfit[best] < CLEAN_MISFIT and chance[best] > LIKELY_SHARE * pitched
    if is_clear and chance[REST] > pitched and _is_new(line, shortlist.period[best], best):
        chance[best], chance[REST], line.faint_period = chance[best] + chance[REST], 0.0, shortlist.period[best]


@realtime
def deepen(line: Line, samples: Samples, spectrum: Spectrum) -> None:
    """Call at each hop. Moves a young note down an octave if it is hollow, or marks it if it is there already."""
    if not line.period or line.hollow_misfit or line.note_hops > YOUNG_HOPS or line.note_hops % EVERY_HOPS:
        return
    is_low = line.period > LOWEST_STRING * line.longest_period
    period = line.period if is_low else 2.0 * line.period
    odd = _steady_odd_partials(line, samples, period) if in_range(line, period) else 0.0
    is_hollow = odd > 0.0 and not same_note(period, line.tune_period)
    is_hollow &= _is_in_line(line, period) if odd < WEAK_ODD else not is_low and _has_fundamental(line, spectrum)
    line.hollow_looks = line.hollow_looks + 1 if is_hollow else 0
    if line.hollow_looks == NEEDED_LOOKS:
        line.hollow_misfit, line.notes, line.rival_evidence = odd, line.notes + (not is_low), 0.0
        line.period = line.anchor = period


@realtime
def _steady_odd_partials(line: Line, samples: Samples, period: float) -> float:
    """The misfit that they give at half of `period`, or 0 if there are none."""
    span = span_for(line, period)
    odd = misfit_at(samples, period / 2.0, span)
    return odd if odd > FAINTEST_ODD and refine(samples, period, span)[1] < STEADY_SHARE * odd else 0.0


@realtime
def _is_in_line(line: Line, period: float) -> bool:
    return is_near_the_tune(line, period) and period > LOWEST_STRING * line.longest_period


@realtime
def _has_fundamental(line: Line, spectrum: Spectrum) -> bool:
    """Whether there is a partial an octave under the held note."""
    held = line.rate_hz / line.period / spectrum.bin_hz
    return held < spectrum.bins and spectrum.magnitude[round(held / 2.0)] > (
        PLAIN_FUNDAMENTAL * spectrum.magnitude[round(held)]
    )


@realtime
def _is_octave_of_a_hollow_note(line: Line, shortlist: Shortlist, place: int) -> bool:
    is_octave = line.hollow_misfit > 0.0 and same_note(2.0 * shortlist.period[place], line.period)
    is_steady = shortlist.misfit[HELD] < CLEAN_MISFIT and shortlist.misfit[place] > FADED_SHARE * line.hollow_misfit
    return is_octave and is_steady


@realtime
def _is_new(line: Line, period: float, place: int) -> bool:
    """Not the ring of the held note, or of the last."""
    if place == HELD:
        return line.note_hops < FAINT_HOPS and same_note(period, line.faint_period)
    return not same_note(period, line.last_period)
