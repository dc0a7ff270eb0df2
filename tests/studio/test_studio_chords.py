"""Chords in the studio, with and without a score."""

import os

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth.demo.bowed import bow
from rtsynth.engine.processor import Processor
from rtsynth.hindsight.features import NOTES
from rtsynth.hindsight.lines import lines_in
from rtsynth.hindsight.measure import Measured
from rtsynth.kernels.sizes import TRACKED_PARTIALS
from rtsynth.score.guide import Guide, voices_needed
from rtsynth.score.reader import read_score
from rtsynth.studio import passes
from rtsynth.studio.chords import Voices, _by_hop
from rtsynth.studio.sound import Sound
from rtsynth.studio.tracker import _as_written, studio_frames
from tests.engine.test_chords import between, chord, hz, note_sets
from tests.rigs.sound import RATE_HZ, hiss, quiet, times


def tracked(*sounds, voices=4, source="violin", written=()):
    """`written` holds each note with its start and end. The sounds start at 0.2 s."""
    guide = Guide(*map(np.array, zip(*written, strict=True)), 440.0) if written else None
    sound = np.concatenate([quiet(0.2), *sounds, quiet(0.2)], dtype=np.float32)
    return np.concatenate(
        [frames for frames, _ in studio_frames([sound], Processor(RATE_HZ, "sine", source, voices), guide)]
    )


def reconciled(runs, count):
    """Two seconds, in which the network hears each run: its odds, its first frame, its length and its note."""
    odds = np.full((100, NOTES.size), -8.0)
    for sureness, start, length, note in runs:
        odds[start : start + length, np.abs(NOTES - note).argmin()] = sureness
    lines = lines_in(odds, count)
    values = [Measured(hz(line.notes), np.ones((line.notes.size, TRACKED_PARTIALS))) for line in lines]
    notes = [_by_hop(line, measured, 1 / 750) for line, measured in zip(lines, values, strict=True)]
    return Voices(count).frames(notes, slice(0, 1500), np.ones(1500))


def test_triads_start_change_and_stop_on_time():
    frames = tracked(chord([60, 64, 67]), chord([62, 65, 69]))
    assert note_sets(between(frames, 0, 0.17)) == note_sets(between(frames, 1.23, 2)) == {()}
    assert note_sets(between(frames, 0.23, 0.67)) == {(60, 64, 67)}
    assert note_sets(between(frames, 0.73, 1.17)) == {(62, 65, 69)}


def test_a_held_note_keeps_its_voice_across_seams(monkeypatch):
    monkeypatch.setattr(passes, "STRETCH_HOPS", 300)
    frames = between(tracked(chord([62], 1.2) + np.concatenate([chord([n], 0.4) for n in (71, 58, 70)])), 0.25, 1.35)
    held = np.argmin(np.abs(frames["f0_hz"][0] - hz(62)))
    assert np.abs(frames["f0_hz"][:, held] / hz(62) - 1).max() < 0.02
    assert len(set(frames["note"][:, held])) == 1


def test_a_double_basss_low_e_is_heard_under_a_chord():
    assert note_sets(between(tracked(chord([28, 55, 62], 1), source="ensemble"), 0.35, 1.05)) == {(28, 55, 62)}


def test_a_part_twelve_decibels_under_the_rest_is_heard():
    frames = tracked(chord([55, 71], 1) + chord([64], 1) / 4)
    assert note_sets(between(frames, 0.3, 1.1)) == {(55, 64, 71)}


def test_a_lone_note_gains_no_ghosts_and_noise_is_no_note():
    assert note_sets(between(tracked(chord([64], 1) + hiss(1, 0.003)), 0.25, 1.15)) == {(64,)}
    assert note_sets(tracked(hiss(1, 0.05))) == {()}


def test_the_likeliest_notes_get_the_voices():
    assert note_sets(reconciled([(1, 0, 100, 60), (4, 0, 100, 64), (3, 0, 100, 67)], 2)[:1400]) == {(64, 67)}


def test_a_gap_is_bridged_and_a_blip_removed():
    frames = reconciled([(3, 6, 27, 60), (3, 36, 30, 60), (3, 20, 1, 67)], 4)[130:930]
    assert note_sets(frames) == {(60,)}
    assert not frames["note"].any()


@settings(max_examples=25)
@given(
    runs=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 99), st.integers(1, 50), st.integers(60, 66))),
    count=st.integers(2, 4),
)
def test_any_hearing_gives_distinct_pitches_within_the_voices_and_the_level(runs, count):
    frames = reconciled(runs, count)
    assert not frames["f0_hz"][:, count:].any()
    assert all(len(set(notes)) == len(notes) for notes in note_sets(frames))
    assert ((frames["level"] ** 2).sum(axis=1) < 1.001).all()


def test_the_papers_octaves_are_found_with_a_score():
    written = [(48, 0.2, 0.7), (60, 0.2, 0.7), (53, 0.7, 1.2), (65, 0.7, 1.2)]
    frames = tracked(chord([48, 60]), chord([53, 65]), voices=2, source="ensemble", written=written)
    assert note_sets(between(frames, 0.26, 0.64)) == {(48, 60)}
    assert note_sets(between(frames, 0.76, 1.14)) == {(53, 65)}


@pytest.mark.parametrize(("played", "written"), [([62, 70], [62, 71]), ([62], [62, 66]), ([62, 71], [62])])
def test_a_wrong_missing_or_added_note_is_tracked_as_played(played, written):
    frames = tracked(chord(played), written=[(note, 0.2, 0.7) for note in written])
    assert note_sets(between(frames, 0.26, 0.64)) == {tuple(played)}


@pytest.mark.parametrize("written", [57, 62, 76, 81])
def test_a_line_played_clearly_in_another_octave_stays_there(written):
    assert note_sets(between(tracked(chord([69]), voices=1, written=[(written, 0.2, 0.7)]), 0.25, 0.65)) == {(69,)}


def test_intonation_and_vibrato_are_the_players():
    def played(time_s):
        return 71.2 + 0.25 * np.sin(2 * np.pi * 5.5 * time_s)

    sound = chord([62], 1) + bow(hz(played(times(1))), np.full(RATE_HZ, 0.2), RATE_HZ)
    frames = between(tracked(sound, voices=2, written=[(62, 0.2, 1.2), (71, 0.2, 1.2)]), 0.3, 1.1)
    cents = 1200 * np.log2(frames["f0_hz"].max(axis=1) / hz(played(frames["time_s"] - 0.2)))
    assert np.abs(cents).mean() < 6


@pytest.mark.parametrize(
    ("starts_s", "ends_s", "count"),
    [([0, 1], [1.03, 2], 1), ([0, 0, 1], [2, 1, 2], 2), ([0, 0], [0.03, 0.03], 2), ([0] * 6, [1] * 6, 4)],
)
def test_a_score_needs_as_many_voices_as_its_fullest_chord(starts_s, ends_s, count):
    assert voices_needed(np.array(starts_s, float), np.array(ends_s, float)) == count


@pytest.mark.parametrize("slip", [-12, 7, 12])
def test_a_line_that_slipped_an_octave_or_a_fifth_is_put_back(slip):
    processor = Processor(RATE_HZ, "sine", "violin")
    sound = Sound(chord([69]), RATE_HZ, processor.hop_samples, processor.source)
    slipped_hz = np.full(sound.change().size, 440 * (1.5 if slip == 7 else 2 ** (slip / 12)))
    guide = Guide(np.array([69]), np.array([0.0]), np.array([0.5]), 440.0)
    assert _as_written(slipped_hz, sound, guide, 0.0) == pytest.approx(440)


PIECE = [(62, 71), (64, 72), (57, 69), (59, 67), (62, 66), (55, 71)]


@pytest.fixture
def piece(tmp_path):
    """A recording of half a second for each chord, and its score at another tempo."""
    soundfile.write(tmp_path / "take.wav", np.concatenate([quiet(0.2), *map(chord, PIECE)]), RATE_HZ)
    track = mido.MidiTrack()
    for low, high in PIECE:
        track += [mido.Message("note_on", note=low), mido.Message("note_on", note=high)]
        track += [mido.Message("note_off", note=low, time=600), mido.Message("note_off", note=high)]
    mido.MidiFile(tracks=[track]).save(tmp_path / "piece.mid")
    return tmp_path / "take.wav", tmp_path / "piece.mid"


def test_a_score_sets_the_voices_and_the_plot_names_each(cli, piece, tmp_path):
    table, plot = tmp_path / "take.csv", tmp_path / "take.svg"
    assert cli("track", piece[0], "-o", table, "--studio", "--score", piece[1], "--plot", plot).status == 0
    rows = np.genfromtxt(table, delimiter=",", names=True)
    for index, notes in enumerate(PIECE):
        middle = between(rows, 0.35 + index / 2, 0.55 + index / 2)
        assert set(np.rint(69 + 12 * np.log2(middle["f0_hz"] / 440))) == set(notes)
    assert "Voice 2" in plot.read_text()
    assert "Voice 3" not in plot.read_text()


def test_following_a_score_is_the_same_at_any_block_size(cli, piece, tmp_path):
    def rendered(*options):
        assert cli("render", piece[0], tmp_path / "out.wav", *options).status == 0
        return soundfile.read(tmp_path / "out.wav")[0]

    followed = rendered("--score", piece[1], "--block", 4096)
    assert np.array_equal(followed, rendered("--score", piece[1], "--block", 333))
    assert not np.array_equal(followed, rendered("--voices", 2))


def test_a_part_without_a_score_is_refused(cli, piece, tmp_path):
    outcome = cli("render", piece[0], tmp_path / "out.wav", "--score-track", 1)
    assert outcome.status != 0
    assert "Add --score FILE" in outcome.stderr
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.posix("/dev/fd")
def test_a_pipe_cannot_be_aligned(cli, piece, tmp_path):
    soundfile.write(tmp_path / "short.wav", quiet(0.01), RATE_HZ)
    reading, writing = os.pipe()
    with open(reading, "rb"), open(writing, "wb", buffering=0) as pipe:
        pipe.write((tmp_path / "short.wav").read_bytes())
        pipe.close()
        outcome = cli("track", f"/dev/fd/{reading}", "-o", tmp_path / "out.csv", "--studio", "--score", piece[1])
    assert "Save it as a file" in outcome.stderr


@pytest.mark.parametrize("mode", [(), ("--studio",)])
def test_a_midi_track_carries_every_voice(cli, piece, tmp_path, mode):
    assert cli("track", piece[0], "-o", tmp_path / "out.mid", "--score", piece[1], *mode).status == 0
    found = read_score(tmp_path / "out.mid")
    held = found.note[(found.start_s < 0.45) & (found.end_s > 0.45)]
    assert sorted(held) == list(PIECE[0])
