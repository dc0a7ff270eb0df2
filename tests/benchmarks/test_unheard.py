"""The benchmark of unheard ensembles, on a made-up duet."""

import numpy as np
import pytest
import soundfile

from benchmarks import unheard
from benchmarks.rigs import basic_pitch
from benchmarks.rigs.material import unheard_notes
from benchmarks.rigs.settings import Settings, UnavailableError
from rtsynth.instruments.notes import hz_to_note
from tests.rigs.mixes import BRASSY, HOLLOW, RATE_HZ, held, player

PARTS = {"1_violin": ((72, 74, 76, 74), BRASSY), "2_clarinet": ((57, 59, 55, 53), HOLLOW)}


@pytest.fixture
def corpus(tmp_path):
    (folder := tmp_path / "close/test/duet").mkdir(parents=True)
    for name, (keys, harmonics_db) in PARTS.items():
        f0_hz = held(keys, 0.5)
        soundfile.write(folder / f"{name}.flac", player(f0_hz, harmonics_db), RATE_HZ)
        rows = np.column_stack([np.arange(f0_hz.size) / RATE_HZ, f0_hz])[:: RATE_HZ // 100]
        np.savetxt(folder / f"{name}.csv", rows, delimiter=",", header="time_s,f0_hz", comments="")
    return tmp_path


@pytest.mark.parametrize(
    ("found", "truth", "pct"),
    [
        ([[330, 221], [500, 0]], [[220, 330], [0, 0]], 100),
        ([[220, 0]], [[220, 221]], 100),
        ([[220, 440]], [[220, 330]], 50),
        ([[220, 220]], [[220, 0]], 200 / 3),
        ([[0, 0]], [[220, 0]], 0),
    ],
    ids=["any order, and no label", "unison", "octave", "twice", "silence"],
)
def test_the_f_measure(found, truth, pct):
    assert unheard.f_measure_pct(np.array(found, float), np.array(truth, float)) == pytest.approx(pct)


def test_it_goes_on_without_basic_pitch(corpus, monkeypatch, capsys):
    monkeypatch.setattr(basic_pitch, "find_spec", lambda name: None)
    rows = [line.split("|")[1:3] for line in unheard.run(Settings(None, corpus, None)).splitlines()[4:]]
    assert "Basic Pitch is left out" in capsys.readouterr().out
    assert len(rows) == 7
    assert all(float(figure) > 70 for name, figure in rows if "singing" not in name)


def test_a_corpus_without_ensembles_is_skipped(tmp_path):
    with pytest.raises(UnavailableError, match="close/test"):
        unheard.run(Settings(None, tmp_path, None))


def test_notes_are_cut_from_a_stem(corpus):
    assert [round(float(hz_to_note(note.hz))) for note in unheard_notes("violin", corpus)] == [72, 74, 76, 74]
