"""Advice on `--source` and `--voices` is given when it is due, and only then."""

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import rtsynth
from rtsynth.demo.bowed import bow
from rtsynth.engine.adviser import Adviser
from rtsynth.engine.sources import SOURCES
from rtsynth.instruments.notes import hz_to_note, note_name, note_to_hz
from tests.rigs.sound import FIVE_PARTIALS, RATE_HZ, hiss, quiet, ringing, times, tone

TOP_KEY = int(hz_to_note(max(source.highest_hz for source in SOURCES.values())))
TUNE = np.array([67, 71, 74, 79, 76, 72, 69, 66, 62, 64] * 4)


def advice(sound, source="violin", voices=1, rate_hz=RATE_HZ):
    adviser = Adviser(SOURCES[source], voices)
    adviser.hear(sound, rate_hz)
    return adviser.advice()


def note(key, seconds=1.0, levels_db=(0, -12)):
    return tone(note_to_hz(key) * 2 ** (np.sin(2 * np.pi * 6 * times(seconds)) / 120), seconds, levels_db)


def chord(keys, seconds=1.2):
    steady = np.ones(round(seconds * RATE_HZ))
    return sum(bow(note_to_hz(key) * steady, 0.3 * steady, RATE_HZ) for key in keys)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("semitones", [1, 4, 12])
def test_a_note_above_every_source_is_named_and_no_source_is_advised(source, semitones):
    said = advice(note(TOP_KEY + semitones), source)["range"]
    assert f"{note_name(TOP_KEY + semitones)} lie above the range of every source" in said
    assert "--source" not in said


@pytest.mark.parametrize("source", SOURCES)
def test_the_top_of_a_range_is_inside_it_and_the_next_note_is_not(source):
    top = int(hz_to_note(SOURCES[source].highest_hz) - 0.2)
    assert advice(note(top), source) == {}
    assert note_name(top + 2) in advice(note(top + 2), source)["range"]


@pytest.mark.parametrize("rate_hz", [16000, 44100, 192000])
def test_a_high_note_is_named_at_any_rate(rate_hz):
    sound = signal.resample_poly(note(TOP_KEY + 2), rate_hz, RATE_HZ)
    assert note_name(TOP_KEY + 2) in advice(sound, rate_hz=rate_hz)["range"]


@pytest.mark.parametrize(
    ("source", "low_key", "high_key", "words"),
    [("violin", 69, TOP_KEY + 3, "every source"), ("cello", 38, 93, "A6 lie above the range of --source cello")],
)
def test_one_high_note_in_a_long_piece_is_enough(source, low_key, high_key, words):
    assert words in advice(np.r_[note(low_key, 20), note(high_key, 0.6)], source)["range"]


@pytest.mark.parametrize("semitones", [2, 3, 4, 5, 7, 8, 9, 16])
@pytest.mark.parametrize(("source", "key"), [("violin", 62), ("cello", 55)])
def test_a_double_stop_is_noticed(source, key, semitones):
    assert "--voices" in advice(chord([key, key + semitones]), source)["chords"]


def test_a_triple_stop_short_chords_and_one_chord_in_a_long_line_are_noticed():
    short = np.concatenate([np.r_[chord([key, key + 4], 0.45), note(key, 1)] for key in range(60, 66)])
    for sound in (chord([55, 62, 71]), short, np.r_[note(69, 60), chord([64, 72])]):
        assert "chords" in advice(sound)


@pytest.mark.parametrize("note_s", [0.1, 0.2, 0.5])
@pytest.mark.parametrize("reverberation_s", [0.5, 2.0])
def test_a_line_that_rings_in_a_hall_is_no_chord(note_s, reverberation_s):
    assert advice(ringing(note_to_hz(TUNE[: round(4 / note_s)]), note_s, reverberation_s / np.log(1000))) == {}


def test_the_cellos_lowest_double_stop_is_noticed():
    assert "chords" in advice(chord([36, 43]), "cello")


def test_the_chords_of_a_band_that_leaks_into_the_rests_are_not_the_players():
    band = chord([60, 64], 3)
    band *= 0.01 / band.std()
    assert "chords" in advice(band) and advice(np.r_[band, 2 * note(74), band]) == {}


def test_a_note_without_its_fundamental_is_no_chord():
    assert advice(tone(196, 2, (-60, *FIVE_PARTIALS, *FIVE_PARTIALS), peak=0.03)) == {}


@given(st.integers(0, 1000), st.sampled_from([(20, 20000), (100, 400), (4000, 8000), (6000, 9000)]), st.booleans())
def test_noise_and_applause_get_no_advice(seed, band_hz, claps):
    noise = hiss(3, 1, seed) * (np.random.default_rng(seed).random(3 * RATE_HZ) < (0.004 if claps else 1))
    sound = signal.sosfilt(signal.butter(4, band_hz, "bandpass", fs=RATE_HZ, output="sos"), noise)
    assert advice(0.1 * sound / sound.std()) == {}


@pytest.mark.parametrize("sound", [quiet(0), quiet(1), *(np.full(RATE_HZ, x) for x in (0.5, np.nan, np.inf))])
def test_what_is_not_sound_gets_no_advice(sound):
    assert advice(sound) == {}


def test_how_a_recording_is_cut_changes_nothing():
    sound, adviser = np.r_[chord([62, 69]), note(TOP_KEY + 3)], Adviser(SOURCES["violin"], 1)
    for block in np.array_split(sound, 100):
        adviser.hear(block, RATE_HZ)
    assert adviser.advice() == advice(sound) and len(adviser.advice()) == 2


@pytest.mark.parametrize("command", ["render in.wav out.wav", "track in.wav -o out.csv", "track in.wav -o out.mid"])
@pytest.mark.parametrize("voices", [1, 2])
def test_a_files_summary_is_one_line_and_suggests_voices_only_to_one(cli, tmp_path, monkeypatch, command, voices):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", np.r_[chord([62, 71]), note(TOP_KEY + 3)], RATE_HZ)
    said = cli(*command.split(), "--voices", voices).stdout
    assert said.count("\n") == 1 and "above the range of every source" in said
    assert ("--voices" in said) == (voices == 1)


@pytest.mark.parametrize("rate_hz", [8000, 44100, 192000])
@pytest.mark.parametrize(
    ("key", "source", "better"),
    [(48, "violin", "viola"), (36, "violin", "cello"), (28, "cello", "bass"), (93, "cello", "violin")],
)
def test_a_held_note_out_of_range_names_the_source_that_hears_it(key, source, better, rate_hz):
    sound = signal.resample_poly(note(key, 1, FIVE_PARTIALS), rate_hz, RATE_HZ)
    said = advice(sound, source, rate_hz=rate_hz)["range"]
    assert note_name(key) in said and said.endswith(f"Use --source {better}.")


@pytest.mark.parametrize("is_live", [False, True])
@pytest.mark.parametrize("source", ["violin", "viola"])
@pytest.mark.parametrize("key", [36, 38, 43])
def test_a_cello_note_with_no_fundamental_and_weak_odd_partials_names_the_cello_at_once(key, source, is_live):
    adviser, named = Adviser(SOURCES[source], 1, is_live), set()
    for piece in np.array_split(note(key, 1.2, (-50, 0, -14, -4, -16, -8, -18, -12)), 8):
        adviser.hear(piece, RATE_HZ)
        named.add(adviser.better_source.name)
    assert named == {source, "cello"}


@given(st.integers(55, 105))
def test_a_violins_own_notes_get_no_advice(key):
    assert advice(note(key, 1, FIVE_PARTIALS[:4]) + hiss(1, 0.003)) == {}


@pytest.mark.parametrize("keys", [(55, 62), (55, 60), (55, 59), (55, 62, 71), (60, 64, 67)])
def test_a_chords_common_root_is_no_low_note(keys):
    assert "range" not in advice(chord(keys))


@pytest.mark.parametrize(
    "other",
    [tone(50, 3, FIVE_PARTIALS), tone(120, 3, FIVE_PARTIALS), note(40, 3, FIVE_PARTIALS) / 20, note(43, 0.25)],
    ids=["mains", "a rectifier", "a band's bass", "a moment"],
)
def test_what_is_not_the_player_chooses_no_source(other):
    assert advice(np.r_[other, note(69, 5)]) == {}


def test_live_advice_is_forgotten_once_the_playing_fits():
    adviser = Adviser(SOURCES["violin"], 1, is_live=True)
    adviser.hear(note(50), RATE_HZ)
    assert "--source viola, or a lower one" in adviser.advice()["range"]
    adviser.hear(note(69, 30), RATE_HZ)
    assert adviser.advice() == {}


@pytest.mark.parametrize("studio", [False, True])
@pytest.mark.parametrize(
    ("keys", "source"), [((69, 55), "violin"), ((52, 100), "viola"), ((62, 36), "cello"), ((28, 45), "bass")]
)
def test_a_recording_needs_no_source(cli, tmp_path, keys, source, studio):
    sound = np.concatenate([np.r_[note(key, 1, FIVE_PARTIALS), quiet(0.1)] for key in keys])
    soundfile.write(tmp_path / "in.wav", sound, RATE_HZ, "FLOAT")
    said = cli("render", tmp_path / "in.wav", tmp_path / "out.wav", *["--studio"] * studio).stdout
    found, named = (
        rtsynth.track(sound, RATE_HZ, studio=studio),
        rtsynth.render(sound, RATE_HZ, source=source, studio=studio),
    )
    assert [each.key for each in found.notes] == list(keys)
    assert (f"--source {source} was used" in said) == bool(found.warnings) == (source != "violin")
    np.testing.assert_array_equal(soundfile.read(tmp_path / "out.wav", dtype="float32")[0], named)
    np.testing.assert_array_equal(rtsynth.render(sound, RATE_HZ, studio=studio), named)


def test_a_source_that_was_named_is_kept(cli, tmp_path):
    soundfile.write(tmp_path / "in.wav", sound := note(43, 1, FIVE_PARTIALS), RATE_HZ)
    assert "Use --source cello" in cli("track", tmp_path / "in.wav", tmp_path / "out.csv", "--source", "violin").stdout
    assert "Use --source cello" in rtsynth.track(sound, RATE_HZ, source="violin").warnings[0]
