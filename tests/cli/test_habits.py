"""What people type out of habit: a control as a flag, the wrong kind of file, Tab and Ctrl-C."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
import soundfile

from rtsynth.kernels.controls import CONTROLS
from tests.cli.test_cli import python
from tests.rigs.sound import RATE_HZ, preset_file, tone

pytestmark = pytest.mark.usefixtures("new_computer")

# Runs a command that is given a signal at an awkward moment.
STOPPED = """
import os, sys, numba
from concurrent.futures import Future
from pathlib import Path
from llvmlite.binding import ExecutionEngine
from rtsynth.cli import app, batch, main

def stop(*_):
    os.kill(os.getpid(), int(sys.argv[2]))

def compile_one(*_):
    numba.njit(lambda x: x + 1)(1)
    print("went on")

def in_a_callback():
    find = ExecutionEngine._find_module_ptr
    ExecutionEngine._find_module_ptr = lambda *given: stop() or find(*given)
    compile_one()

def in_a_finaliser():
    type("Litter", (), {"__del__": stop})()
    compile_one()

def behind_another_error():
    try:
        stop()
    finally:
        raise RuntimeError("no compiled object yet")

def on_a_worker():
    Future.exception = stop  # as the main thread begins to wait
    def work(job):
        try:
            while True:
                job.advance(0)
        except Exception:
            pass
        for _ in range(50):
            numba.njit(lambda x: x + 1)(1)
        print("went on")
    batch.run_jobs([Path("take.wav")], "", work)

app.app.command("try")(globals()[sys.argv[1]])
main(["try"])
"""


@pytest.fixture(autouse=True)
def take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", tone(440, 0.3), RATE_HZ)


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        ("--reverb 0.4", "Write --set reverb=0.4,"),
        ("render take.wav out.wav --transpose -12", "Write --set transpose=-12,"),
        ("demo --input-gain=6", "Write --set input_gain=6,"),
        ("render --reverb take.wav out.wav", "--set reverb=VALUE (0 to 1)"),
        ("devices --volume 3", "`rtsynth devices` has none. Use --set volume=3 in"),
        ("plugin add --dry", "--set dry="),
        ("render --nothing", "See `rtsynth render --help`"),
        ("plugin add take.wav", 'rtsynth learn "take.wav" -o "take.yaml"'),
        ("presets take.wav", "rtsynth learn"),
        ("--config take.wav", "YAML"),
        ("synth take.wav out.wav", "`rtsynth track`"),
    ],
)
def test_a_mistake_gets_its_own_cure(cli, typed, cure):
    outcome = cli(*typed.split())
    (line,) = outcome.stderr.splitlines()
    assert outcome.status and cure in line and "CSV" not in line


def test_every_control_is_known_as_a_flag(cli):
    assert [name for name in CONTROLS if f"--set {name}=" not in cli(f"--{name}").stderr] == []


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("--preset ob", ["oboe"]),
        ("render a b --preset zi", ["zither"]),
        ("render a b --source vio", ["violin", "viola"]),
        ("demo --set dry=1 --set rev", ["reverb="]),
        ("presets fl", ["flute"]),
        ("plugin remove z", ["zither"]),
        ("--set scale=mi", ["scale=minor", "scale=mixolydian", "scale=minor-pentatonic"]),
        ("render a b --preset ./", []),
    ],
)
def test_tab_completes_names(cli, monkeypatch, tmp_path, typed, offered):
    cli("plugin", "add", preset_file(tmp_path, name="zither"))
    monkeypatch.setenv("_RTSYNTH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"rtsynth {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().stdout.split() == offered


@pytest.mark.parametrize(
    ("moment", "stop"),
    [
        ("in_a_callback", signal.SIGINT),
        ("in_a_finaliser", signal.SIGTERM),
        ("behind_another_error", signal.SIGINT),
        ("on_a_worker", signal.SIGINT),
    ],
)
@pytest.mark.posix("a signal to one process")
def test_a_compile_is_stopped_without_a_word(moment, stop):
    process = python("-c", STOPPED, moment, int(stop))
    assert process.communicate() == ("", "")
    assert process.returncode == 128 + stop


def test_a_second_render_of_a_folder_leaves_out_the_first_ones_files(cli):
    os.renames("take.wav", "takes/monday/take.wav")
    assert cli("render", "takes", "-o", "takes/oboe", "--preset", "oboe").status == 0
    second = cli("render", "takes", "-o", "takes/flute", "--preset", "flute")
    assert os.listdir("takes/flute") == ["take.wav"] and "Leaving out 1 file" in second.stderr
    assert cli("render", "takes/monday/take.wav", "alone.wav", "--preset", "flute").status == 0
    assert np.array_equal(soundfile.read("takes/flute/take.wav")[0], soundfile.read("alone.wav")[0])
    assert cli("render", "takes/oboe", "-o", "again").status == 0 and Path("again/take.wav").exists()
