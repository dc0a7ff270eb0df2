import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from native import scout
from native.messages import NONE
from rtsynth.engine.range_watch import LEAST_LOOKS
from rtsynth.engine.sources import SOURCES
from rtsynth.instruments.notes import note_to_hz
from rtsynth.kernels.base import allocate
from tests.rigs.kernels import call
from tests.rigs.sound import RATE_HZ, hiss, quiet, tone

NAMES = list(SOURCES)


def advice(sound, source, rate_hz=RATE_HZ, looks=LEAST_LOOKS):
    memory = allocate(scout.SCOUT)
    state = memory[0]
    state.recent[:] = resample_poly(sound, rate_hz, RATE_HZ)[-scout.RECENT_SAMPLES :]
    state.rate_hz, state.source = rate_hz, NAMES.index(source)
    for _ in range(looks):
        call(scout.scout, memory.ctypes.data)
    better = None if state.better_source == NONE else NAMES[state.better_source]
    return (round(float(state.stray_key)), better) if state.stray_key else None


@pytest.mark.parametrize("rate_hz", [44100, 192000])
@pytest.mark.parametrize(
    ("key", "source", "better"),
    [(48, "violin", "viola"), (36, "violin", "cello"), (28, "cello", "bass"), (93, "cello", "violin")],
)
def test_a_held_note_out_of_range_names_the_source_that_hears_it(key, source, better, rate_hz):
    assert advice(tone(note_to_hz(key), 1), source, rate_hz) == (key, better)


def test_a_note_above_every_range_names_none():
    assert advice(tone(note_to_hz(113), 1, (0,)), "violin") == (113, None)


@given(st.integers(55, 105))
def test_a_violins_own_notes_get_no_advice(key):
    assert advice(tone(note_to_hz(key), 1) + hiss(1, 0.003), "violin") is None


def test_a_fifth_noise_silence_and_a_passing_note_get_no_advice():
    for sound in (tone(196, 1) + tone(294, 1), hiss(1, 0.1), quiet(1)):
        assert advice(sound, "violin") is None
    assert advice(tone(100, 1), "violin", looks=LEAST_LOOKS - 1) is None
