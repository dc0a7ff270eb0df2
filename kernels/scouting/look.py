"""One look at the input: the peaks of its spectrum, and the notes that they make, in any source's range or above."""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp import fft
from rtsynth.kernels.dsp.fft import MAX_SIZE, Fft, power_spectrum
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_VOICES, SOURCE_RANGES_HZ

WINDOW_S = 0.12  # three periods of a bass's lowest note
HIGHEST_RATE_HZ = 50_000  # higher ones are averaged down
LOWEST_HZ = min(lowest for lowest, _ in SOURCE_RANGES_HZ.values())
HIGHEST_HZ = 12_000.0  # above any string's harmonics; what is higher is a whine of electronics
MOST_PEAKS = 48  # a dozen for each note of a chord
FAINTEST_PEAK = 0.03  # of the strongest amplitude: the window's side lobes lie just under it
LOBE_HZ, LOBE_SHARE = 12.0, 0.008  # to each side of a steady partial; and of its frequency, for a vibrato
IN_TUNE = 0.012  # of its frequency, or 20 cents: how far a partial may lie from its place
COUNTED_PARTIALS = 12  # higher ones lie so close that any peak would match one
LEAST_PARTIALS = 3  # of its own, to be a note and not a resonance or a whistle...
ALONE_SHARE = 0.9  # ...unless it has this much of the power
RUMBLE_HZ, LEAST_LOW_PARTIALS, RICH_SHARE = 61.0, 5, 0.2  # lower down, a floor's rumble passes for a poor note
CLEAR_SHARE = 0.6  # of the power must lie in the notes' partials, which applause and noise never reach

# A low string's fundamental is often too weak to see, and the notes of a chord also share a low root that nobody plays.
# But a chord has nothing at most of that root's prime partials.
MOST_TIMES_LOWER, HIGHEST_LOWERED = 6, 13
PRIMES = (5, 7, 11, 13)
LOWERED_IN_TUNE = 0.007
OWN_SHARE, ROOT_SHARE = 0.01, 0.8  # of the power: in the partials that only the lower note explains, and in all of its


class Note(Record):
    """The last two count only what no other note explains."""

    hz: Float64
    power: Float64
    partials: Int64


class Look(Record):
    fft: Fft
    samples: Array[Float32] = sized(MAX_SIZE)
    window: Array[Float32] = sized(MAX_SIZE)
    spectrum: Array[Float32] = sized(MAX_SIZE // 2)
    peak_hz: Array[Float64] = sized(MOST_PEAKS)
    peak_power: Array[Float64] = sized(MOST_PEAKS)
    owners: Array[Int64] = sized(MOST_PEAKS)  # a bit for each note that the peak fits
    notes: Array[Note] = sized(MAX_VOICES)  # the clearest first
    note_count: Int64
    peak_count: Int64
    power: Float64  # of the spectrum
    level: Float64  # RMS
    window_size: Int64


def prepare(look: Look) -> None:
    fft.prepare(look.fft, MAX_SIZE)


@realtime
def look_at(look: Look, samples: Samples, rate_hz: float, quietest: float) -> None:
    """At the last WINDOW_S of `samples`. There are no notes if that is under this RMS, or is not numbers."""
    step = math.ceil(rate_hz / HIGHEST_RATE_HZ)
    size = int(WINDOW_S * rate_hz / step) // 2 * 2
    look.level, look.note_count = _take_in(look, samples[samples.size - step * size :], step), 0
    if not quietest <= look.level < math.inf:
        look.level = 0.0
        return
    bin_hz = rate_hz / step / MAX_SIZE
    spectrum = look.spectrum[: min(int(HIGHEST_HZ / bin_hz), MAX_SIZE // 2)]
    power_spectrum(look.fft, look.samples[:size], look.window[:size], spectrum)
    _find_peaks(look, spectrum, bin_hz)
    _find_notes(look)


@realtime
def _take_in(look: Look, samples: Samples, step: int) -> float:
    """Returns the RMS about the mean."""
    size, mean, power = samples.size // step, 0.0, 0.0
    for n in range(size if size != look.window_size else 0):
        look.window[n] = math.sin(math.pi * n / size) ** 2
    look.window_size = size
    for n in range(size):
        look.samples[n] = 0.0
        for each in range(step):
            look.samples[n] += samples[n * step + each] / step
        mean += look.samples[n] / size
    for n in range(size):
        look.samples[n] -= mean
        power += look.samples[n] * look.samples[n] / size
    return math.sqrt(power)


@realtime
def _find_peaks(look: Look, spectrum: Samples, bin_hz: float) -> None:
    """Each at the centre of its lobe's power. If there are too many, the strongest stay."""
    first, strongest = int(LOWEST_HZ / bin_hz), 0.0
    look.power, look.peak_count = TINY, 0
    for k in range(first, spectrum.size):
        look.power, strongest = look.power + spectrum[k], max(strongest, spectrum[k])
    for k in range(first, spectrum.size):
        if spectrum[k] > FAINTEST_PEAK**2 * strongest:
            reach = round(max(LOBE_HZ / bin_hz, LOBE_SHARE * k))
            power, moment, top = 0.0, 0.0, k
            for near in range(max(k - reach, 0), min(k + reach + 1, spectrum.size)):
                power, moment = power + spectrum[near], moment + near * spectrum[near]
                top = near if spectrum[near] > spectrum[top] else top
            if top == k:
                _keep_peak(look, bin_hz * moment / power, power)


@realtime
def _keep_peak(look: Look, hz: float, power: float) -> None:
    place = look.peak_count
    if place == MOST_PEAKS:
        place = 0
        for peak in range(MOST_PEAKS):
            place = peak if look.peak_power[peak] < look.peak_power[place] else place
        if look.peak_power[place] >= power:
            return
    look.peak_hz[place], look.peak_power[place], look.owners[place] = hz, power, 0
    look.peak_count = min(look.peak_count + 1, MOST_PEAKS)


@realtime
def _find_notes(look: Look) -> None:
    """The peak whose harmonics explain most, then the one that explains most of the rest, and so on."""
    count = 0
    for index in range(MAX_VOICES):
        if not _find_note(look, index):
            break
        count = index + 1
    explained = 0.0
    for peak in range(look.peak_count):
        explained += look.peak_power[peak] if look.owners[peak] % (1 << count) else 0.0
    for note in range(count):
        _weigh(look, note, max(min(count, 2), note + 1))
    look.note_count = count if explained > CLEAR_SHARE * look.power else 0


@realtime
def _find_note(look: Look, index: int) -> bool:
    note, hz = look.notes[index], _likeliest_hz(look)
    if not hz:
        return False
    note.hz = _root_hz(look, hz) if index == 0 else hz
    for peak in range(look.peak_count):
        look.owners[peak] |= (_number(look.peak_hz[peak], note.hz, IN_TUNE) > 0) << index
    _weigh(look, index, index + 1)
    if note.hz < RUMBLE_HZ:
        return note.hz >= LOWEST_HZ and note.partials >= LEAST_LOW_PARTIALS and _is_rich(look, index)
    return note.partials >= LEAST_PARTIALS or note.power > ALONE_SHARE * look.power


@realtime
def _is_rich(look: Look, index: int) -> bool:
    """Whether enough of the look's power is in the note's upper partials."""
    power = 0.0
    for peak in range(look.peak_count):
        power += look.peak_power[peak] if look.owners[peak] == 1 << index and look.peak_hz[peak] > RUMBLE_HZ else 0.0
    return power > RICH_SHARE * look.power


@realtime
def _likeliest_hz(look: Look) -> float:
    best_hz = best_votes = 0.0
    for candidate in range(look.peak_count):
        votes = 0.0
        for peak in range(look.peak_count if not look.owners[candidate] else 0):
            number = _number(look.peak_hz[peak], look.peak_hz[candidate], IN_TUNE)
            if 0 < number <= COUNTED_PARTIALS and not look.owners[peak]:
                votes += math.sqrt(look.peak_power[peak] / number)
        if votes > best_votes:
            best_hz, best_votes = look.peak_hz[candidate], votes
    return best_hz


@realtime
def _root_hz(look: Look, hz: float) -> float:
    """The lowest note of which `hz` is truly a partial."""
    times = 1
    for further in range(2, MOST_TIMES_LOWER + 1):
        if further % times == 0 and hz / further >= LOWEST_HZ and _is_root(look, hz / further, further // times):
            times = further
    return hz / times


@realtime
def _is_root(look: Look, hz: float, times: int) -> bool:
    """Whether `hz` is played, and not only the note this many times as high."""
    own_power = power = 0.0
    own = primes = 0
    has_fundamental = False
    for peak in range(look.peak_count):
        power += look.peak_power[peak] if _number(look.peak_hz[peak], hz, IN_TUNE) else 0.0
        number = _number(look.peak_hz[peak], hz, LOWERED_IN_TUNE)
        if number % times and number <= HIGHEST_LOWERED:
            own_power, own = own_power + look.peak_power[peak], own + 1
            primes, has_fundamental = primes + (number in PRIMES), has_fundamental or number == 1
    is_whole = (has_fundamental and own >= 2) or (primes >= 2 and own >= LEAST_PARTIALS)
    return is_whole and own_power > OWN_SHARE * look.power and power > ROOT_SHARE * look.power


@realtime
def _weigh(look: Look, index: int, among: int) -> None:
    """Against the first `among` notes."""
    note = look.notes[index]
    note.power, note.partials = 0.0, 0
    for peak in range(look.peak_count):
        if look.owners[peak] % (1 << among) == 1 << index:
            note.power += look.peak_power[peak]
            note.partials += look.peak_hz[peak] < (COUNTED_PARTIALS + 0.5) * note.hz


@realtime
def _number(partial_hz: float, note_hz: float, tolerance: float) -> int:
    """Which partial of the note it is, or 0."""
    number = int(partial_hz / note_hz + 0.5)
    return number if abs(partial_hz - number * note_hz) < tolerance * partial_hz else 0
