"""The measures of a close microphone and of the longest silence, on trackers whose faults are known."""

import numpy as np
import pytest
import soundfile

from benchmarks import close, silences
from benchmarks.rigs.material import Example
from benchmarks.rigs.scoring import MS
from benchmarks.rigs.settings import Settings, UnavailableError
from rtsynth.errors import RtsynthError
from rtsynth.instruments.notes import note_to_hz
from tests.rigs.sound import RATE_HZ, hiss, level_db, tone

NOTES = [Example(tone(hz, 0.8), np.full(800, hz)) for hz in note_to_hz(np.arange(60, 84))]
PLAYED_HZ = np.repeat(note_to_hz(np.array([60, 64, 67, 65])), 500)
STEM = Example(tone(PLAYED_HZ.repeat(MS), 2), PLAYED_HZ * (np.arange(2000) % 500 < 480))
ROOM = np.r_[1, hiss(0.1, 0.01)]


def perfect(case):
    heard_hz = np.zeros(case.sound.size // MS)
    for span, pitches_hz in zip(case.spans_ms, case.pitches_hz, strict=True):
        heard_hz[span] = pitches_hz[-1]
    return heard_hz


def test_blips_mute_time_and_delay_are_each_counted():
    heard_hz = np.r_[np.full(12, PLAYED_HZ[0]), PLAYED_HZ[:-12]]
    assert close.marks(STEM, heard_hz) == (0, 1980, 0, [12, 12, 12])
    heard_hz[200:215] *= 2
    heard_hz[300:305] *= 2  # too short to hear
    heard_hz[400:430] *= 2 ** (2 / 12)  # a grace note
    heard_hz[1000:1250] = 0
    assert close.marks(STEM, heard_hz) == (1, 1980, 250, [12, close.LATEST_MS, 12])


def test_a_solos_rests_are_not_silences():
    sound, heard_hz = STEM.sound.copy(), PLAYED_HZ.copy()
    sound[500 * MS : 1000 * MS] *= 0.1
    heard_hz[500:1000] = heard_hz[1200:1290] = heard_hz[1500:1540] = 0
    assert silences.solo_silence_ms(sound, heard_hz) == 90


def test_the_worst_chord_counts_and_any_of_its_notes_is_right():
    case = silences.held_chords(NOTES, ROOM, 4)
    heard_hz = perfect(case)
    assert [len(set(chord)) for chord in case.pitches_hz] == [2, 3, 2, 3]
    assert (silences.silence_ms(case, heard_hz), silences.on_a_note_pct(case, heard_hz)) == (0, 100)
    heard_hz[case.spans_ms[0]][:70] = heard_hz[case.spans_ms[1]][:30] = 0
    heard_hz[case.spans_ms[2]] /= 4
    assert (silences.silence_ms(case, heard_hz), silences.on_a_note_pct(case, heard_hz)) == (70, 75)


def test_soft_notes_lie_under_their_applause_and_a_pitch_in_it_counts():
    case = silences.after_applause(NOTES, 2)
    heard_hz = perfect(case)
    levels_db = [level_db(case.sound[span.start * MS : span.stop * MS]) for span in case.spans_ms]
    assert levels_db == pytest.approx([-38, -44], abs=0.3)
    assert (silences.silence_ms(case, heard_hz), silences.applause_pct(case, heard_hz)) == (0, 0)
    heard_hz[: case.spans_ms[0].start] = 100
    heard_hz[case.spans_ms[1]] = 0
    assert (silences.silence_ms(case, heard_hz), silences.applause_pct(case, heard_hz)) == (780, 50)


@pytest.fixture
def corpus(tmp_path):
    takes = {f"notes/violin/{index}": note for index, note in enumerate(NOTES)}
    for name, take in (takes | {"close/test/piece/1_violin": STEM, "solos/piece/audio": STEM}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(tmp_path / f"{name}.flac", take.sound, RATE_HZ)
        labels = np.column_stack([np.arange(take.f0_hz.size) / 1000, take.f0_hz])
        np.savetxt(tmp_path / f"{name}.csv", labels, delimiter=",", header="time_s,f0_hz", comments="")
    (tmp_path / "solos/piece/onsets.csv").write_text("audio_s,note\n0,60\n")
    (tmp_path / "stage").mkdir()
    soundfile.write(tmp_path / "stage/room.flac", ROOM, RATE_HZ)
    return tmp_path


@pytest.mark.parametrize(("benchmark", "columns", "most"), [(close, [1, 4, 5], 20), (silences, [1], 100)])
def test_each_runs_on_a_corpus_and_is_skipped_without_one(corpus, benchmark, columns, most):
    rows = [[cell.strip() for cell in line.split("|")[1:]] for line in benchmark.run(Settings(2, corpus)).splitlines()]
    assert [row[0] for row in rows[4:6]] == ["rtsynth", "rtsynth --studio"]
    assert all(abs(float(row[column])) < most for row in rows[4:6] for column in columns)
    for empty in (None, corpus / "stage"):
        with pytest.raises(UnavailableError, match="--corpus"):
            benchmark.run(Settings(corpus=empty))


def test_a_room_that_cannot_be_read_is_named(corpus):
    (corpus / "stage/room.flac").write_text("no sound")
    with pytest.raises(RtsynthError, match=r"room\.flac"):
        silences.run(Settings(2, corpus))
