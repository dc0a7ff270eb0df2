"""The file commands and the error line, driven as a user would."""

import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile

import rtsynth
from tests.rigs.jack import Child

CHECKOUT = Path(__file__).parents[2]
RATE = 48000


def bowed(hz, seconds, rate=RATE):
    phase = 2 * np.pi * hz * np.arange(round(seconds * rate)) / rate
    return sum(0.2 / k * np.sin(k * phase) for k in range(1, 7)).astype(np.float32)


@pytest.fixture(autouse=True)
def take(tmp_path, monkeypatch):
    """Work in an empty folder that holds take.wav."""
    monkeypatch.chdir(tmp_path)
    samples = bowed(440, 1.5)
    soundfile.write("take.wav", samples, RATE, "FLOAT")
    return samples


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    return Child(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def imported_by(*arguments):
    process = python("-X", "importtime", "-m", "rtsynth", *arguments)
    log = process.communicate()[1]
    assert process.returncode == 0, log
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_loads_nothing_heavy():
    modules = imported_by("--help")
    assert "typer" in modules
    assert not modules & {"numba", "numpy", "scipy", "sounddevice"}


def test_render_does_not_load_portaudio():
    modules = imported_by("render", "take.wav", "out.wav")
    assert "soundfile" in modules
    assert "sounddevice" not in modules


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("rendr", 2, "render"),
        ("render take.wav", 2, "rtsynth render --help"),
        ("render take.wav out.wav --loud", 2, "--loud"),
        ("render take.wav out.wav --block 0", 2, "--block"),
        ("render take.wav out.wav --voices 5", 2, "--voices"),
        ("--preset sine render take.wav out.wav", 2, "put --preset after `rtsynth render`"),
        ("track take.wav", 2, "--output"),
        ("render absent.wav out.wav", 1, 'no file "absent.wav"'),
        ("render . out.wav", 1, "is a folder"),
        ("render take.wav take.wav", 1, "overwrite the input"),
        ("render take.wav absent/out.wav", 1, "no folder"),
        ("render take.wav out.xyz", 1, ".flac"),
        ("render take.wav out.wav --in 2", 1, "has 1 channel"),
        ("render take.wav out.wav --preset erhoo", 1, "erhu"),
        ("render take.wav out.wav --source chello", 1, "cello"),
        ("render take.wav out.wav --set nonsense=1", 1, "nonsense"),
        ("track take.wav -o take.wav", 1, "overwrite the input"),
        ("track take.wav -o out.wav", 1, ".csv"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(cli, take, command, status, words):
    outcome = cli(*command.split())
    assert outcome.status == status
    assert outcome.stderr.count("\n") == 1
    assert words in outcome.stderr
    assert os.listdir() == ["take.wav"]
    np.testing.assert_array_equal(soundfile.read("take.wav", dtype="float32")[0], take)


def test_presets_lists_the_built_in_ones(cli):
    outcome = cli("presets")
    assert outcome.status == 0
    assert {"erhu", "sine"} <= {line.split(" ")[0] for line in outcome.stdout.splitlines()}


def test_presets_groups_them_by_family(cli):
    groups = [group.splitlines() for group in cli("presets").stdout.split("\n  -- ")[1:]]
    names = {
        heading.removesuffix(" --"): [line.split()[0] for line in lines if line[0] != " "] for heading, *lines in groups
    }
    assert list(names) == ["Bowed", "Woodwind", "Brass", "Voice", "Plucked", "Designed"]
    assert names["Plucked"] == ["pizzicato", "guitar", "harp", "koto"]


@pytest.mark.parametrize("block", [7, 1021, 100_000])
def test_render_is_the_engine_at_any_block_size(cli, take, block):
    assert cli("render", "take.wav", "out.wav", "--block", block).status == 0
    expected = rtsynth.Engine(rate=RATE, preset="erhu", source="violin").process(take)
    assert expected.std() > 0.01
    np.testing.assert_array_equal(soundfile.read("out.wav", dtype="float32")[0], expected)


@pytest.mark.parametrize(("rate", "length"), [(44100, 0), (8000, 5), (96000, 70_001)])
def test_render_is_mono_at_the_rate_and_length_of_its_input(cli, rate, length):
    soundfile.write("in.wav", np.zeros((length, 2)), rate)
    assert cli("render", "in.wav", "out.wav").status == 0
    info = soundfile.info("out.wav")
    assert (info.channels, info.samplerate, info.frames) == (1, rate, length)


def test_render_memory_does_not_grow_with_the_file(cli):
    def peak_bytes(seconds):
        soundfile.write("in.wav", np.zeros(seconds * RATE, np.int16), RATE)
        tracemalloc.start()
        try:
            assert cli("render", "in.wav", "out.wav").status == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    cli("render", "take.wav", "out.wav")  # imports and compiles
    assert peak_bytes(50) < 1.1 * peak_bytes(5)


def test_render_shows_progress_on_a_terminal_with_the_name_as_plain_text(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    os.rename("take.wav", "[bold]take.wav")
    shown = cli("render", "[bold]take.wav", "out.wav").stderr
    assert "[bold]take.wav" in shown
    assert "100%" in shown


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.posix("a signal to one process")
def test_a_stopped_render_leaves_nothing_behind(stop):
    soundfile.write("take.wav", np.zeros(120 * RATE, np.int16), RATE)
    process = python("-m", "rtsynth", "render", "take.wav", "out.wav", "--block", 1)
    while process.poll() is None and not any(part.stat().st_size > 4096 for part in Path().glob("*.part")):
        time.sleep(0.01)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + stop
    assert os.listdir() == ["take.wav"]


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_track_follows_the_chosen_channel_without_gaps(cli, rate):
    played = np.c_[bowed(440, 4, rate), bowed(330, 4, rate)]
    played[: rate // 2] = 0
    soundfile.write("in.wav", played, rate)
    assert cli("track", "in.wav", "-o", "out.csv", "--in", 2).status == 0
    rows = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert rows.dtype.names == ("time_s", "voice", "f0_hz", "level_db")
    assert 0.5 < rows["time_s"][0] < 0.55
    assert 3.99 < rows["time_s"][-1] <= 4
    assert 0 < np.diff(rows["time_s"]).min() <= np.diff(rows["time_s"]).max() <= 0.01
    assert abs(1200 * np.log2(np.median(rows["f0_hz"]) / 330)) < 5
    assert np.median(rows["level_db"]) == pytest.approx(20 * np.log10(played[rate:, 1].std()), abs=1)


def test_track_of_silence_says_so(cli):
    soundfile.write("in.wav", np.zeros(RATE), RATE)
    assert "heard no notes" in cli("track", "in.wav", "-o", "out.csv").stdout
    assert Path("out.csv").read_text() == "time_s,voice,f0_hz,level_db\n"
