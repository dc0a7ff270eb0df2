"""What `learn` measures of an instrument's way of speaking: plucks, tonguing, its noise, and a hall."""

import numpy as np
import pytest
import soundfile
from pytest import approx

from benchmarks.rigs.gestures import in_a_hall
from rtsynth.instruments.library import find_preset
from rtsynth.instruments.notes import note_to_hz
from rtsynth.learning.learn import learn_preset
from tests.rigs.sound import RATE_HZ, hiss, quiet, times, tone

ROW_DB = np.array([0, -4, -9, -12])


def saved(folder, *sounds, name="take"):
    soundfile.write(path := folder / f"{name}.wav", np.concatenate(sounds), RATE_HZ, "FLOAT")
    return path


def plucked(key, decay_s=2.0, seconds=0.9):
    """Partial k decays k times as fast as the first."""
    levels_db = [db - 60 * k * times(seconds) / decay_s for k, db in enumerate(ROW_DB, 1)]
    return np.r_[quiet(0.1), tone(note_to_hz(key), seconds, levels_db, 0.3)]


def tongued(key, attack_s, dip_db, swell_db=0.0, seconds=0.9):
    time_s, dip = times(seconds), 10 ** (dip_db / 20)
    opened = np.clip(1 - np.sqrt(1 - dip) + np.minimum(time_s, time_s[::-1]) / attack_s, 0, 1)
    turn = np.sin(2 * np.pi * 5.5 * time_s)
    return opened * (2 - opened) * tone(note_to_hz(key + 0.2 * turn), seconds, [db + swell_db * turn for db in ROW_DB])


def test_plucked_notes_give_their_first_tone_and_its_decay(tmp_path):
    preset, report = learn_preset([saved(tmp_path, plucked(55, 3.0), plucked(62, 2.1), plucked(69, 1.5))], "mine")
    assert (preset.family, report.manner, report.notes) == ("plucked", "plucked", (55, 62, 69))
    assert preset.gesture.decay_s == approx({55: 3.0, 69: 1.5}, rel=0.1)
    assert [preset.gesture.damping[k] for k in (1, 2, 3, 4)] == approx([1, 2, 3, 4], rel=0.1)
    assert preset.partials.ordinary[62][:4] == approx(ROW_DB, abs=2)


@pytest.mark.parametrize("under", [2, 3])
def test_a_hum_under_a_pluck_is_not_its_pitch(tmp_path, under):
    note = plucked(56, 1.2)
    hum = tone(note_to_hz(56) / under, note.size / RATE_HZ, (0,), 0.02) * (np.arange(note.size) > RATE_HZ // 10)
    preset, report = learn_preset([saved(tmp_path, note + hum)], "mine")
    assert (report.notes, preset.gesture.manner) == ((56,), "plucked")


def test_a_held_note_that_fades_out_is_no_pluck(tmp_path, cli):
    path = saved(tmp_path, tone(440, 1.0) * np.minimum(1, times(1.0)[::-1] / 0.4))
    assert learn_preset([path], "mine")[1].manner != "plucked"
    refused = cli("learn", path, tmp_path / "my.yaml", "--family", "plucked")
    assert refused.status == 1 and "dies away" in refused.stderr and not (tmp_path / "my.yaml").exists()


@pytest.mark.parametrize(("attack_s", "dip_db", "swell_db"), [(0.04, -22, 0), (0.1, -18, 1.5)])
def test_phrases_give_the_attack_the_dip_and_the_swell(tmp_path, cli, attack_s, dip_db, swell_db):
    notes = saved(tmp_path, tone(440, 0.6), name="notes")
    phrases = saved(tmp_path, *(tongued(key, attack_s, dip_db, swell_db) for key in (60, 62, 64, 67, 65, 62)))
    done = cli("learn", notes, tmp_path / "my.yaml", "--phrases", phrases, "--family", "Brass", "--source", "violin")
    preset = find_preset(tmp_path / "my.yaml")
    assert "speaks as blown" in done.stdout and (preset.family, [*preset.partials.ordinary]) == ("brass", [69])
    assert preset.gesture.attack_ms == approx(1000 * attack_s, rel=0.3)
    assert preset.gesture.dip_db == approx(dip_db, abs=9)
    assert preset.gesture.vibrato_db == approx(swell_db / 0.2, abs=1.5)


@pytest.mark.parametrize(("attack_s", "manner"), [(0.035, "blown"), (0.25, "bowed")])
def test_without_a_family_only_quick_attacks_are_tongued(tmp_path, attack_s, manner):
    path = saved(tmp_path, *(np.r_[quiet(0.05), tongued(key, attack_s, -40)] for key in (60, 62, 64, 67, 65)))
    assert learn_preset([path], "mine", source="violin")[1].manner == manner


def test_an_unknown_family_is_named(tmp_path, cli):
    refused = cli("learn", saved(tmp_path, tone(440, 0.6)), tmp_path / "my.yaml", "--family", "bras")
    assert refused.status == 1 and refused.stderr.count("\n") == 1 and '"brass"' in refused.stderr


def test_the_noise_follows_pitch_and_effort(tmp_path):
    def take(name, noise_db):
        notes = [tone(note_to_hz(key), 0.5) + hiss(0.5, 10 ** ((noise_db - (key - 57) / 3) / 20)) for key in keys]
        return saved(tmp_path, *notes, name=name)

    keys = range(57, 82, 4)
    noise = learn_preset([take("m", -50)], "mine", source="violin", soft=[take("p", -45)])[0].noise
    assert noise.notes_db == approx({57: 4, 81: -4}, abs=1) and noise.soft_db == approx(5, abs=1)


@pytest.mark.parametrize("has_hall", [False, True])
def test_a_hall_is_named_and_not_taken_for_the_instruments_noise(tmp_path, has_hall):
    line = tone(np.repeat(note_to_hz([57, 62, 59, 65, 60, 67, 64, 69]), RATE_HZ * 6 // 10), 4.8) + hiss(4.8, 3e-4)
    preset, report = learn_preset([saved(tmp_path, in_a_hall(line) if has_hall else line)], "mine", source="violin")
    assert any("hall" in line for line in report.lines()) == has_hall
    assert preset.change.noise_db <= -20 and preset.noise.sustain_db <= -36
