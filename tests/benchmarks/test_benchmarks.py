"""The benchmarks' measuring sticks, on signals whose answer is known, and their command."""

import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import __main__ as command
from benchmarks import dropouts
from benchmarks.rigs import colours, jack_client, page, peers, trackers
from benchmarks.rigs.material import NOTE_MS, Example, excerpts, legato, notes, recording
from benchmarks.rigs.mix_scoring import accuracy_pct
from benchmarks.rigs.scoring import MS, held, right_pct, settling_ms, sine_pitch, wrong_pct
from benchmarks.rigs.signals import RATE_HZ
from benchmarks.stages import STAGES, stage_times_ns
from rtsynth.errors import RtsynthError

PAGE = Path(__file__).parents[2] / "benchmarks" / "README.md"


def played(source="violin", seconds=2):
    return legato(notes(source, source, None), seconds)


@pytest.fixture
def bench(monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["benchmarks", *map(str, arguments)])
        command.main()

    return run


@pytest.mark.parametrize("source", ["violin", "cello"])
@pytest.mark.parametrize("delay_ms", [3, 12])
def test_a_known_delay_is_measured(source, delay_ms):
    f0_hz = played(source, 4).f0_hz
    late = np.sin(2 * np.pi * np.cumsum(np.roll(f0_hz, delay_ms).repeat(MS)) / RATE_HZ)
    assert np.median(settling_ms(sine_pitch(late), f0_hz, NOTE_MS)) == pytest.approx(delay_ms, abs=1)


def test_silence_and_a_wrong_octave_are_missed_but_only_the_octave_is_wrong():
    f0_hz = np.repeat([200.0, 300, 500, 700], NOTE_MS)
    heard_hz = f0_hz * np.repeat([1, 0, 2, 1], NOTE_MS)
    assert list(settling_ms(heard_hz, f0_hz, NOTE_MS)) == [np.inf, np.inf, 0]
    assert wrong_pct(heard_hz, f0_hz) == 25
    assert right_pct(heard_hz, f0_hz, 1) == pytest.approx(50, abs=0.5)


@given(st.integers(1, 2048), st.integers(1, 200))
def test_no_estimate_counts_before_its_hop_ends(hop, length_ms):
    ends = hop * np.arange(1, length_ms * MS // hop + 1)
    age = np.arange(length_ms) * MS + MS // 2 - held(ends, hop, length_ms * MS)
    assert np.all((age >= 0) & (age < hop))


def test_an_excerpt_goes_where_the_labels_are():
    take = Example(np.zeros(3000 * MS, np.float32), np.repeat([0.0, 440, 0], 1000))
    assert excerpts([take], 1).f0_hz.all()


def test_thin_takes_30_db_from_the_fundamental():
    note = notes("violin", "violin", None)[14]  # A4: whole periods in the note
    first = round(note.hz * note.sound.size / RATE_HZ)
    before, after = (np.abs(np.fft.rfft(take.sound))[[first, 2 * first]] for take in (note, colours.thin(note)))
    assert np.diff(20 * np.log10(after / before))[0] == pytest.approx(30, abs=0.5)


def test_every_tracker_follows_clean_notes_and_none_foresees_them():
    take = played()
    for name, tracker in (trackers.OURS | peers.available()).items():
        best = max(tracker(take.sound, "violin").values(), key=lambda hz: right_pct(hz, take.f0_hz, 20))
        assert 1 <= np.median(settling_ms(best, take.f0_hz, NOTE_MS)) < 60, name


def test_missing_peers_are_skipped_with_a_line_each(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(peers, "find_spec", lambda name: None)
    monkeypatch.setattr(peers, "has_aubio", peers.has_aubio.__wrapped__)
    assert peers.available.__wrapped__() == {}
    assert [line.split(":")[0] for line in capsys.readouterr().out.splitlines()] == [
        "Skipped aubio",
        "Skipped sigmund~",
    ]


@pytest.mark.posix("clock_gettime")
def test_the_timed_stages_still_make_the_engines_output():
    times_ns = stage_times_ns(played().sound, "violin")  # raises if they do not
    assert times_ns.shape[1] == len(STAGES)
    assert times_ns.any(axis=0).all()


def test_a_recording_without_labels_is_named(tmp_path):
    soundfile.write(tmp_path / "note.flac", np.zeros(RATE_HZ), RATE_HZ)
    with pytest.raises(RtsynthError, match=r"note\.csv"):
        recording(tmp_path / "note.flac", tmp_path / "note.csv")


@pytest.mark.parametrize("name", sorted(set(command.NAMES) - set(command.WITHOUT_A_PLACE)))
def test_writing_replaces_only_its_own_part_of_the_page(name, tmp_path):
    before, after = page.around(PAGE, name)
    copy = tmp_path / PAGE.name
    copy.write_bytes(PAGE.read_bytes())
    for results in ("old", "new"):
        page.write(copy, name, results)
    assert copy.read_text(encoding="utf-8") == f"{before}\nnew\n{after}"
    assert before.count("<!--") + after.count("<!--") == PAGE.read_text(encoding="utf-8").count("<!--")


def test_a_page_without_markers_is_refused_before_measuring(bench, tmp_path):
    (tmp_path / "page.md").write_text("Prose.")
    with pytest.raises(SystemExit, match="no place for dropouts"):
        bench("dropouts", "--write", tmp_path / "page.md")


def test_a_skipped_benchmark_keeps_its_old_figures(bench, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(jack_client.shutil, "which", lambda name: None)
    (tmp_path / "page.md").write_text(old := "<!-- dropouts -->\nold\n<!-- /dropouts -->\n")
    bench("dropouts", "--write", tmp_path / "page.md")
    assert (tmp_path / "page.md").read_text() == old
    assert capsys.readouterr().out.startswith("Skipped dropouts")


@pytest.mark.parametrize("options", [[], ["--seconds", "2"]])
def test_results_are_written_with_their_command(bench, monkeypatch, tmp_path, options):
    monkeypatch.setattr(dropouts, "run", lambda settings: "Figures")
    (tmp_path / "page.md").write_text("<!-- dropouts -->\n<!-- /dropouts -->\n")
    bench("dropouts", *options, "--write", tmp_path / "page.md")
    assert (
        f"Figures\n\n`{' '.join(['python -m benchmarks dropouts', *options])}` on "
        in (tmp_path / "page.md").read_text()
    )


@pytest.mark.parametrize(("players", "expected"), [([1, 0, 1, 0], 100), ([0, 1, 1, 0], 100 / 3), ([0] * 4, 100 / 3)])
def test_streams_are_scored_under_their_best_matching(players, expected):
    truth_hz = np.array([[200.0, 300.0], [200.0, 300.0]])
    assert accuracy_pct(np.array([0, 0, 0.01, 0.01]), truth_hz.ravel(), np.array(players), truth_hz) == pytest.approx(
        expected
    )
