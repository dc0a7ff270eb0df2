"""`melody` and `streams`, driven as a user would."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from rtsynth.cli.batch import unique_stems
from rtsynth.offline.track_reader import Track
from tests.rigs.jack import Child, wait_until
from tests.rigs.midi import notes_in_beats
from tests.rigs.mixes import BRASSY, HOLLOW, RATE_HZ, TUNE, band, held, player, singer

UPPER, LOWER = held([72, 74, 76, 74], 0.5), held([55, 57, 53, 52], 0.5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    voice, _ = singer()
    soundfile.write("song.wav", voice + band(4), RATE_HZ, "FLOAT")
    duet = np.outer(player(UPPER, HOLLOW), [0.4, 1]) + np.outer(player(LOWER, BRASSY), [1, 0.4])
    soundfile.write("duet.wav", duet, RATE_HZ, "FLOAT")
    rows = (f"{n / RATE_HZ};{line[n]:.2f}\r\n" for line in (UPPER, LOWER) for n in range(0, UPPER.size, 160))
    Path("pitches.csv").write_text("Time (s);F0_Hz\r\n" + "".join(rows).replace(".", ","), "utf-16")


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def amplitude(sound, hz, start_s, end_s):
    part = sound[int(start_s * RATE_HZ) : int(end_s * RATE_HZ)]
    window = np.hanning(len(part))
    return 2 * np.abs((window * np.exp(-2j * np.pi * hz * np.arange(len(part)) / RATE_HZ)) @ part) / window.sum()


def coloured(path):
    return np.ptp(imread(path)[..., :3], axis=2).mean()


def test_melody_writes_a_table_a_sound_and_a_plot(cli):
    outcome = cli("melody", "song.wav", "-o", "new/out", "--render", "--preset", "sine", "--plot", "song.png")
    assert (outcome.status, table("new/out/song.csv").dtype.names) == (0, ("time_s", "f0_hz", "voiced"))
    played, rate_hz = soundfile.read("new/out/song.melody.wav")
    assert (played.shape, rate_hz) == ((4 * RATE_HZ,), RATE_HZ)
    assert amplitude(played, 220, 0.15, 0.25) > 0.03
    assert amplitude(played, 110, 0.15, 0.25) < 1e-3
    assert np.abs(played[int(1.8 * RATE_HZ) : int(2.2 * RATE_HZ)]).max() < 1e-3
    assert coloured("song.png") > 0


def test_melody_follows_the_top_player_when_the_lead_is_an_instrument(cli):
    assert cli("melody", "duet.wav", "-o", "top.mid", "--lead", "instrument", "--quantise", 8, "--render").status == 0
    assert [key for *_, key in notes_in_beats("top.mid")[1]] == [72, 74, 76, 74]
    assert soundfile.read("top.melody.wav")[0].any()


def test_an_unknown_lead_gets_one_line_for_all_files_and_makes_nothing(cli):
    outcome = cli("melody", "song.wav", "duet.wav", "-o", "new", "--lead", "instrumental")
    assert outcome.status != 0
    assert len(outcome.stderr.splitlines()) == 1
    assert "singing or instrument" in outcome.stderr
    assert not Path("new").exists()


def test_melody_writes_the_file_that_is_named(cli):
    assert cli("melody", "song.wav", "-o", "tune.csv", "--render").status == 0
    assert table("tune.csv")["voiced"].any()
    assert soundfile.read("tune.melody.wav")[0].any()
    assert cli("melody", "song.wav", "duet.wav", "-o", "tune.mid", "--tempo", 150, "--quantise", 4).status == 0
    assert notes_in_beats("song-tune.mid") == [[], [(n, n + 1, key) for n, key in enumerate(TUNE) if key]]
    assert Path("duet-tune.mid").exists()


@pytest.mark.parametrize("pitches", [(), ("--pitches", "pitches.csv")])
def test_each_player_gets_a_midi_track_that_stands_alone(cli, pitches):
    assert cli("streams", "duet.wav", "--sources", 2, "-o", "duet.mid", "--quantise", 8, *pitches).status == 0
    written = ([(n, n + 1, key) for n, key in enumerate(keys)] for keys in ([72, 74, 76, 74], [55, 57, 53, 52]))
    assert notes_in_beats("duet.mid") == [[], *written]
    midi = mido.MidiFile("duet.mid")
    assert (midi.type, [track.name for track in midi.tracks[1:]]) == (1, ["Source 1", "Source 2"])
    for channel, track in enumerate(midi.tracks[1:], 1):
        assert {message.channel for message in track if not message.is_meta} == {channel}
        assert [0xB0 + channel, 6, 48] in [message.bytes() for message in track]


@pytest.mark.parametrize("command", [("melody",), ("streams", "--sources", 2)])
def test_silence_makes_a_midi_file_with_no_notes(cli, command):
    soundfile.write("quiet.wav", np.zeros(800), RATE_HZ)
    assert cli(*command, "quiet.wav", "-o", "quiet.mid", "--quantise", 16).status == 0
    assert not any(notes_in_beats("quiet.mid"))


def test_the_original_can_be_kept_under_the_melody_with_its_channels(cli):
    stereo = np.outer(soundfile.read("song.wav")[0], [1, 0.5])
    soundfile.write("song.wav", stereo, RATE_HZ, "FLOAT")
    cli("melody", "song.wav", "-o", "alone", "--render", "--set", "noise=0")
    cli("melody", "song.wav", "-o", "over", "--over-original", "--set", "noise=0")
    alone, over = (soundfile.read(f"{name}/song.melody.wav", always_2d=True)[0] for name in ("alone", "over"))
    assert alone.std() > 0.01
    np.testing.assert_allclose(over, alone + stereo / 2, atol=1e-6)


def test_synth_plays_both_tables_and_rests_where_nobody_sings(cli):
    cli("melody", "song.wav", "-o", ".")
    cli("streams", "duet.wav", "--sources", 2, "--pitches", "pitches.csv", "-o", "duet.csv")
    melody, duet = (np.concatenate(list(Track(name).frames(0.1)))["f0_hz"] for name in ("song.csv", "duet.csv"))
    assert list(melody[[2, 20], 0] > 0) == [True, False]
    assert duet[2] == pytest.approx([UPPER[0], LOWER[0], 0, 0], abs=0.1)


@pytest.mark.parametrize("command", [("melody",), ("streams", "--sources", 2)])
def test_a_bad_file_stops_no_other_and_equal_stems_are_kept_apart(cli, command):
    Path("bad.wav").write_text("not sound")
    soundfile.write("Duet.flac", np.zeros(800), RATE_HZ)
    outcome = cli(*command, "bad.wav", "duet.wav", "absent.wav", "Duet.flac", "-o", "out", "--plot", "out/p.svg")
    assert sorted(os.listdir("out")) == ["Duet-2-p.svg", "Duet-2.csv", "duet-p.svg", "duet.csv"]
    assert len(Path("out/duet.csv").read_text()) > 10 * len(Path("out/Duet-2.csv").read_text())
    assert "from Duet.flac" in outcome.stdout
    *_, bad, absent, total = outcome.stderr.splitlines()
    assert (outcome.status, "bad.wav" in bad, "absent.wav" in absent, total[:6]) == (1, True, True, "2 of 4")


@given(st.lists(st.sampled_from(["a", "A", "a-2", "A-3", "\u00e9", "e\u0301"]), max_size=8))
def test_no_two_inputs_share_a_stem(names):
    paths = [Path(str(number), f"{name}.wav") for number, name in enumerate(names)]
    stems = unique_stems(paths + paths)
    assert len({stem.lower().replace("e\u0301", "\u00e9") for stem in stems.values()}) == len(names)
    assert all(stem.startswith(path.stem) for path, stem in stems.items())


@pytest.mark.parametrize("length", [0, 5, RATE_HZ])
def test_silence_is_said_to_be_silent_and_plays_as_silence(cli, length):
    soundfile.write("quiet.wav", np.zeros((length, 2)), RATE_HZ)
    assert "heard no singing" in cli("melody", "quiet.wav", "-o", ".", "--render", "--plot", "m.png").stdout
    outcome = cli("streams", "quiet.wav", "--sources", 3, "-o", "s.csv", "--render", "s.wav", "--plot", "s.png")
    assert "no notes" in outcome.stdout
    assert Path("s.csv").read_text() == "time_s,source,f0_hz\n"
    for name in ("quiet.melody.wav", "s.wav"):
        played = soundfile.read(name)[0]
        assert (len(played), played.any()) == (length, False)


@pytest.mark.parametrize("pitches", [(), ("--pitches", "pitches.csv")])
def test_each_player_gets_an_instrument_and_keeps_a_side(cli, pitches):
    options = "--render", "out.wav", "--preset", "sine, trumpet", "--plot", "duet.png"
    outcome = cli("streams", "duet.wav", "--sources", 2, "-o", "duet.csv", *pitches, *options)
    assert (outcome.status, table("duet.csv").dtype.names) == (0, ("time_s", "source", "f0_hz"))
    assert ["right" in line for line in outcome.stdout.splitlines()[1:]] == [True, False]
    played = soundfile.read("out.wav")[0]
    assert played.shape == (UPPER.size, 2)
    upper, lower = amplitude(played, UPPER[0], 0.15, 0.4), amplitude(played, 2 * LOWER[0], 0.15, 0.4)
    assert (upper[0] / upper[1], lower[1] / lower[0]) == pytest.approx((0.4, 0.4), abs=0.05)
    assert upper[1] == pytest.approx(0.05 * np.sqrt(2), rel=0.2)
    assert amplitude(played, 2 * UPPER[0], 0.15, 0.4)[1] < 0.02 * upper[1] < lower[0]
    assert coloured("duet.png") > 0


def test_loud_players_do_not_add_up_past_full_scale(cli):
    soundfile.write("duet.wav", 40 * soundfile.read("duet.wav")[0], RATE_HZ, "FLOAT")
    cli("streams", "duet.wav", "--sources", 2, "-o", "duet.csv", "--pitches", "pitches.csv", "--render", "out.wav")
    assert 0.9 < np.abs(soundfile.read("out.wav")[0]).max() <= 0.981


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("melody song.wav -o song.wav", "it is a file"),
        ("melody song.wav duet.wav -o out --preset erhoo", '"erhu"'),
        ("melody song.wav duet.wav -o out --plot p.txt", ".png"),
        ("melody song.wav -o . --in 2", "Input 2 does not exist"),
        ("melody song.wav -o out --tempo 90", ".mid"),
        ("melody song.wav -o absent/tune.mid", "no folder"),
        ("melody . -o .", "is a folder"),
        ("streams duet.wav --sources 5 -o o.csv", "--sources"),
        ("streams duet.wav --sources 2 -o o.txt", ".csv"),
        ("streams duet.wav --sources 3 -o o.csv --preset erhu,oboe", "2 instruments for --sources 3"),
        ("streams duet.wav --sources 2 -o o.csv --render duet.wav", "overwrite the input"),
        ("streams duet.wav --sources 2 -o o.csv --render o.csv", "which format"),
        ("streams duet.wav --sources 2 -o pitches.csv --pitches pitches.csv", "overwrite the input"),
        ("streams duet.wav --sources 2 -o o.csv --pitches song.wav", "song.wav"),
        ("streams duet.wav song.wav --sources 2 -o out --pitches pitches.csv", "one recording"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_no_file(cli, command, words):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = cli(*command.split())
    assert outcome.status != 0
    assert words in outcome.stderr
    assert outcome.stderr.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.posix("named pipes")
def test_a_pipe_is_refused_without_waiting_on_it(cli):
    os.mkfifo("pipe.wav")
    assert "Save it as a file" in cli("melody", "pipe.wav", "-o", ".").stderr


@pytest.mark.posix("a signal to one process")
def test_an_interrupted_batch_leaves_no_half_written_file():
    for name in "abc":
        soundfile.write(f"{name}.flac", np.zeros(900 * 8000, np.int16), 8000)
    command = [sys.executable, "-m", "rtsynth", "melody", "a.flac", "b.flac", "c.flac", "-o", "out"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with Child(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: list(Path("out").glob(".*.part")), "the work to begin")
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate()[1]
    assert (process.returncode, os.listdir("out")) == (128 + signal.SIGTERM, [])
