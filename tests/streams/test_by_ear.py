"""Streams from the sound alone: the candidates, and the second look for each player."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtsynth
from rtsynth.instruments.notes import note_to_hz
from rtsynth.streams import candidates, second_look
from rtsynth.streams.candidates import Candidates
from rtsynth.streams.features import Features
from rtsynth.streams.joint_paths import joint_paths
from rtsynth.streams.pitches import Pitches
from rtsynth.streams.second_look import Parts, look_again
from tests.rigs.mixes import BRASSY, HOLLOW, RATE_HZ, held, player
from tests.streams.test_streams import BASS, FALLING, HIGH, LOW, RISING, share_of

LEFT, RIGHT = 0.8, 0.2
FRAMES = 25  # of each chord
KNOWN = [[(48, 5, -6, RIGHT), (64, 5, -6, LEFT)]] * 4


def second_look_at(chord):
    """Each player's note amid `chord`, which is (note, odds, odds of a unison, side) for each candidate."""
    rows = [(at, *note) for at in range(5 * FRAMES) for note in [*KNOWN, chord][at // FRAMES]]
    frame, notes, played, doubled, side = np.array(rows, float).T
    heard, blank = Candidates(Pitches(0.02 * frame, note_to_hz(notes), 0.02), played, doubled), np.ones((len(rows), 1))
    side += 0.05 * np.random.default_rng(0).standard_normal(side.size)
    found = Features(blank, blank, blank, np.column_stack([side, 1 - side]), blank[:, 0])
    known = np.flatnonzero(frame < 4 * FRAMES)
    which, players = look_again(heard, found, Parts(known, (notes[known] < 60).astype(int)))
    amid = frame[which] == round(4.5 * FRAMES)
    return dict(zip(players[amid], notes[which[amid]], strict=True))


@pytest.mark.parametrize(
    ("chord", "parts"),
    [
        ([(50, 5, -6, RIGHT), (62, -1.5, -6, LEFT)], {0: 62, 1: 50}),
        ([(50, 5, -6, RIGHT), (62, 0.5, -6, RIGHT)], {1: 50}),
        ([(50, 5, -6, RIGHT), (62, 0.5, -6, RIGHT), (65, -1, -6, LEFT)], {0: 65, 1: 50}),
        ([(56, 5, 0, 0.5)], {0: 56, 1: 56}),
        ([(56, 5, -6, RIGHT)], {1: 56}),
    ],
    ids=["a doubtful octave", "a ghost", "a ghost over an inner part", "a unison", "a rest"],
)
@pytest.mark.parametrize("stretch_frames", [1500, 16])
def test_the_second_look_goes_by_who_could_play_a_note(monkeypatch, chord, parts, stretch_frames):
    monkeypatch.setattr(second_look, "STRETCH_FRAMES", stretch_frames)
    assert second_look_at(chord) == parts


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 1000), st.integers(1, 3))
def test_no_paths_are_better_than_the_joint_ones(seed, players):
    random = np.random.default_rng(seed)
    scores, moves = random.normal(size=(3, 2, 1 << players)), random.normal(size=(3, 2, 2))

    def total(paths):
        groups = (1 << np.arange(players)) @ (paths[:, :, None] == np.arange(2))
        return np.take_along_axis(scores, groups[..., None], 2).sum() + moves[[[1], [2]], paths[:-1], paths[1:]].sum()

    best = max(total(np.reshape(paths, (3, players))) for paths in product(range(2), repeat=3 * players))
    assert total(joint_paths(scores, moves)) == pytest.approx(best, abs=1e-4)


def test_two_of_one_instrument_are_told_by_their_sides():
    sound = np.outer(player(HIGH, BRASSY), [1, 0.5]) + np.outer(player(LOW, BRASSY), [0.5, 1])
    found = rtsynth.separate_streams(sound, RATE_HZ, 2)
    assert min(share_of(found, line) for line in (HIGH, LOW)) > 0.85


@pytest.mark.parametrize("sources", [2, 4])
def test_a_solo_is_not_doubled_by_spare_sources(sources):
    found = rtsynth.separate_streams(player(RISING, HOLLOW), RATE_HZ, sources)
    assert (found.source.max(), share_of(found, RISING) > 0.9) == (1, True)


def test_stretches_join_without_a_seam(monkeypatch):
    sound = player(FALLING, HOLLOW) + player(BASS, BRASSY)
    whole = rtsynth.separate_streams(sound, RATE_HZ, 2)
    monkeypatch.setattr(candidates, "STRETCH_S", 1)
    cut = rtsynth.separate_streams(sound, RATE_HZ, 2)
    np.testing.assert_array_equal(cut.time_s, whole.time_s)
    np.testing.assert_allclose(cut.f0_hz, whole.f0_hz, rtol=0.005)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_in_a_long_rest_is_nobody(mains_hz):
    line = np.r_[RISING, held([0], 5)]
    sound = player(line, HOLLOW) + 0.03 * player(np.full(line.size, mains_hz), BRASSY)
    found = rtsynth.separate_streams(sound, RATE_HZ, 2)
    assert (found.source.max(), found.time_s.max() < 3.4) == (1, True)


@pytest.mark.parametrize(
    "sound",
    [np.zeros(0), np.zeros(RATE_HZ), 1e-4 * player(BASS, BRASSY), np.random.default_rng(0).normal(0, 0.01, RATE_HZ)],
    ids=["nothing", "silence", "near silence", "hiss"],
)
def test_no_playing_gives_no_notes(sound):
    found = rtsynth.separate_streams(sound, RATE_HZ, 2)
    assert (found.time_s.size, found.warnings) == (0, ("There are no notes to give out.",))


def test_pitches_keep_to_the_range_of_the_source():
    sound = player(held([28, 31], 1), BRASSY) + player(held([69, 72], 1), HOLLOW)
    low, high = (rtsynth.separate_streams(sound, RATE_HZ, 2, source=name).f0_hz for name in ("ensemble", "violin"))
    assert (np.percentile(low, 10), high.min() > 175) == (pytest.approx(41.2, rel=0.02), True)


@pytest.mark.parametrize("hz", [220, 440])
def test_one_rich_tone_is_not_two_players_in_unison(hz):
    turns = np.cumsum(hz * (1 + 0.02 * np.sin(2 * np.pi * 5.5 * np.arange(3 * RATE_HZ) / RATE_HZ))) / RATE_HZ
    found = rtsynth.separate_streams(sum(0.1 / k * np.sin(2 * np.pi * k * turns) for k in range(1, 16)), RATE_HZ, 2)
    assert set(found.source) == {1} and "Only 1 of the 2" in found.warnings[0]


@pytest.mark.parametrize("sources", [2, 3])
def test_a_player_who_is_left_out_is_spoken_of(sources):
    parts = {(76, 74, 77): BRASSY, (65, 67, 62): HOLLOW, (55, 52, 56): BRASSY}
    trio = sum(player(held(part, 0.6, RATE_HZ), tone, RATE_HZ) for part, tone in parts.items())
    said = " ".join(rtsynth.separate_streams(trio, RATE_HZ, sources).warnings)
    assert ("raise --sources" in said) == (sources == 2)
