"""The small tools that work on whole recordings: paths, overlapping pieces, spectra and curves."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.kernels.frame import Frame
from rtsynth.offline.best_path import best_path
from rtsynth.offline.curves import Curve
from rtsynth.offline.overlap import overlapping
from rtsynth.offline.spectra import at_harmonics, peaks, spectra


@given(st.integers(0, 99), st.integers(1, 5), st.booleans())
def test_no_path_beats_the_best(seed, frames, varying):
    random = np.random.default_rng(seed)
    scores, moves = random.normal(size=(frames, 3)), random.normal(size=(frames, 3, 3) if varying else (3, 3))

    def total(path):
        tables = np.broadcast_to(moves, (frames, 3, 3))[1:]
        return scores[range(frames), path].sum() + sum(t[step] for t, step in zip(tables, pairwise(path), strict=True))

    assert total(best_path(scores, moves)) == pytest.approx(max(map(total, product(range(3), repeat=frames))), abs=1e-5)


@given(st.integers(0, 60), st.integers(1, 20), st.integers(0, 25), st.integers(1, 30))
def test_pieces_cover_the_stream_once_and_have_their_margins(length, size, margin, chunk):
    stream = np.arange(length, dtype=np.float32) / 100
    pieces = list(overlapping((stream[n : n + chunk] for n in range(0, length, chunk)), size, margin))
    assert [sample for piece in pieces for sample in piece.samples[piece.kept]] == list(stream)
    for number, piece in enumerate(pieces):
        assert piece.start == max(number * size - margin, 0)
        assert list(piece.samples) == list(stream[piece.start : (number + 1) * size + margin])


@given(st.floats(80, 1900))
def test_harmonics_are_read_at_their_amplitudes(f0_hz):
    phase = 2 * np.pi * f0_hz * np.arange(4000) / 16000
    window = 0.5 * np.sin(phase) + 0.1 * np.sin(3 * phase), 16000, np.array([2000]), 0.064
    found, summits = spectra(*window), peaks(*window, 2000)
    assert at_harmonics(found, np.array([0]), np.array([f0_hz]), 3)[0] == pytest.approx(
        [0.5, 0, 0.1], rel=0.05, abs=5e-3
    )
    assert summits.hz[0, summits.amplitude[0].argmax()] == pytest.approx(f0_hz, abs=1)


def test_a_measured_curve_slides_rests_and_may_be_empty():
    frames = np.zeros(4, Frame)
    frames["time_s"] = 0.5, 1.01, 1.5, 2.01
    Curve.of(*np.zeros((3, 0)), 0.02).fill(frames, 1)
    Curve.of(np.array([1, 1.02, 2]), np.array([200, 216, 300]), np.full(3, 0.1), 0.02).fill(frames, 0)
    assert frames["f0_hz"][:, 0] == pytest.approx([0, 207.85, 0, 300], abs=0.01)
    assert not frames["f0_hz"][:, 1].any()
