"""The real commands on a private JACK server."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from rtsynth.demo.bowed import bow
from rtsynth.demo.phrase import gestures, phrase
from rtsynth.live.ports.library import PACKAGE
from tests.rigs.jack import BLOCK, PATIENCE_S, RATE_HZ, Interface, environment, jack_server, running, wait_until

COMMAND = [sys.executable, "-m", "rtsynth"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
NOTE_HZ = 440
HOP = 64
EXIT_S = 20  # longer than this is a hang


@pytest.fixture(scope="module")
def jack_installed():
    try:
        import jack  # noqa: F401

        missing = None if shutil.which("jackd") else "jackd is not installed"
    except (ImportError, OSError) as error:
        missing = f"JACK-Client cannot be loaded: {error}"
    if missing:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(missing)


@pytest.fixture(scope="module")
def server(jack_installed):
    with jack_server() as server:
        yield server


@pytest.fixture
def interface(server):
    with Interface(server) as interface:
        yield interface


@pytest.fixture
def without_portaudio(tmp_path):
    """An environment in which sounddevice fails as it does when the library is missing."""
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    return importing_first(tmp_path, os.environ)


def importing_first(folder, env):
    paths = filter(None, [str(folder), env.get("PYTHONPATH")])
    return env | {"PYTHONPATH": os.pathsep.join(paths)}


def run(env, *arguments, cwd=None):
    return subprocess.run([*COMMAND, *arguments], env=env, cwd=cwd, timeout=PATIENCE_S, **PIPES)


@contextmanager
def playing(server, *options):
    with running([*COMMAND, "--preset", "sine", *options], env=server.environment, **PIPES) as app:
        first_line = app.stdout.readline()
        assert first_line.startswith("Playing"), app.stderr.read()
        yield app, first_line


def note(seconds):
    length = int(seconds * RATE_HZ)
    return bow(np.full(length, NOTE_HZ), np.full(length, 0.5), RATE_HZ)


def complaints(stderr):
    return [line for line in stderr.splitlines() if "compil" not in line.lower()]


def test_the_chosen_input_is_revoiced_on_the_chosen_outputs(server, interface):
    with playing(server, "--device", "interface", "--in", 2, "--out", "2,4") as (_, first_line):
        heard = interface.play(note(1.0))[:, -RATE_HZ // 2 :]
        ports = {port.name for port in interface.client.get_ports()}
    assert {"rtsynth-audio:in_0", "rtsynth-audio:out_0", "rtsynth:controls"} <= ports
    assert 'input 2 of "interface" to outputs 2,4 as sine: JACK, 48000 Hz' in first_line
    assert not heard[[0, 2]].any()
    assert np.array_equal(heard[1], heard[3])
    power = np.abs(np.fft.rfft(heard[1] * np.hanning(heard.shape[1]))) ** 2
    near_note = np.abs(np.fft.rfftfreq(heard.shape[1], 1 / RATE_HZ) - NOTE_HZ) < 20
    assert heard[1].std() > 0.03
    assert power[near_note].sum() > 0.95 * power.sum()  # the dry string has a third in its upper partials


@pytest.mark.parametrize(("preset", "falls_db"), [("erhu", (-3, 3)), ("guitar", (8, 40))])
def test_a_held_note_is_bowed_on_or_plucked(server, interface, preset, falls_db):
    with playing(server, "--device", "interface", "--in", 2, "--preset", preset):
        heard = interface.play(note(1.2))[0]
    early, late = (heard[round(at_s * RATE_HZ) :][: RATE_HZ // 5].std() for at_s in (0.2, 0.95))
    assert early > 0.01 and falls_db[0] < 20 * np.log10(early / late) < falls_db[1]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_fades_out_reports_and_succeeds(server, interface, stop):
    with playing(server, "--device", "interface", "--in", 2, "--block", BLOCK) as (app, first_line):
        assert "--block is ignored" in first_line
        interface.start(note(2.0))
        wait_until(lambda: interface.position_s > 0.4, "the note to sound")
        app.send_signal(stop)
        stdout, stderr = app.communicate(timeout=EXIT_S)
    assert app.returncode == 0
    assert re.match(r"Played [\d.]+ s with \d+ dropout", stdout)
    assert not complaints(stderr)
    heard = interface.finish()[0]
    end = np.flatnonzero(heard)[-1]
    assert end < heard.size - BLOCK
    assert np.abs(heard[end - RATE_HZ // NOTE_HZ : end]).max() < 0.2 * np.abs(heard).max()


@pytest.mark.parametrize("options", [[], ["--block", BLOCK]])
def test_the_loop_through_jack_adds_one_block(server, interface, options):
    sound = np.random.default_rng(1).uniform(-0.2, 0.2, RATE_HZ // 2)
    with playing(server, "--device", "interface", "--in", 2, "--set", "dry=1", *options):
        heard = interface.play(sound)[0]
    assert np.argmax(correlate(heard, sound)) - (sound.size - 1) == BLOCK + HOP


def test_a_midi_flood_leaves_the_audio_whole_and_the_last_value_arrives(server, interface):
    sound = np.random.default_rng(2).uniform(-0.2, 0.2, RATE_HZ)
    junk = [(0xF8,), (0xFE,), (0xF0, *range(40), 0xF7), (0x90, 60, 100), (0xC0, 0), (0xC0, 127)]
    flood = [message for n in range(5000) for message in (*junk, (0xB0, 74, n % 128))]
    with playing(server, "--device", "interface", "--in", 2, "--set", "dry=1", "--midi", "PEDAL") as (app, first_line):
        interface.start(sound)
        interface.send(*flood)
        during = interface.finish()[0]
        interface.send(*[(0xB0, 7, n % 128) for n in range(20_000)], (0xC0, 0), (0xB5, 7, 50))
        after = interface.play(sound)[0]
        app.send_signal(signal.SIGINT)
        stdout, stderr = app.communicate(timeout=EXIT_S)
    assert 'MIDI from "interface:pedals"' in first_line
    assert np.allclose(during[BLOCK + HOP :], sound[: -BLOCK - HOP], atol=1e-5)
    assert after[-RATE_HZ // 4 :].std() == pytest.approx(0.25 * sound.std(), rel=0.02)
    assert stdout.count("Ignored program 128") == 1 and not complaints(stderr)


def test_without_the_option_a_virtual_port_takes_midi(server, interface):
    with playing(server, "--device", "interface", "--in", 2):
        interface.pedals.connect("rtsynth:controls")
        before = interface.play(note(0.5))[0]
        interface.send((0xB0, 7, 0))
        after = interface.play(note(1.0))[0]
    assert before.std() > 0.03
    assert not after[-RATE_HZ // 4 :].any()


def test_without_rtmidi_it_plays_on_unless_midi_was_asked_for(server, interface, tmp_path):
    for module in ("rtmidi", "supriya_midi"):
        (tmp_path / f"{module}.py").write_text("raise ImportError('not built')")
    env = importing_first(tmp_path, server.environment)
    with running([*COMMAND, "--device", "interface"], env=env, **PIPES) as app:
        assert re.match(f"Playing.*pip install {PACKAGE}", app.stdout.readline())
    done = run(env, "--device", "interface", "--midi", "pedals")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"pip install {PACKAGE}" in line


def line_with(app, words):
    """The next line printed that holds these words."""
    watchdog = threading.Timer(PATIENCE_S / 2, app.kill)
    watchdog.start()
    try:
        return next(line for line in app.stdout if words in line)
    finally:
        watchdog.cancel()


def stop_cleanly(app):
    app.terminate()
    stdout, stderr = app.communicate(timeout=EXIT_S)
    assert (app.returncode, complaints(stderr)) == (0, [])
    return stdout


def assert_an_octave_up_on_output_3(interface):
    heard = interface.play(note(1.0))[:, -RATE_HZ // 2 :]
    assert not heard[[0, 1, 3]].any()
    assert heard[2].std() > 0.03
    assert 2 * np.abs(np.fft.rfft(heard[2])).argmax() == pytest.approx(2 * NOTE_HZ, abs=10)


OCTAVE_UP = ("--device", "interface", "--in", 2, "--out", 3, "--set", "transpose=12")


def test_a_server_killed_mid_note_twice_comes_back_with_the_same_settings_and_take(jack_installed, tmp_path):
    with ExitStack() as stack:
        server = stack.enter_context(jack_server())
        interface = Interface(server).__enter__()
        app, _ = stack.enter_context(playing(server, *OCTAVE_UP, "--record", tmp_path / "take.wav"))
        for _ in range(2):
            interface.start(note(3.0))
            wait_until(lambda interface=interface: interface.position_s > 0.3, "the note to sound")
            server.process.kill()
            server.process.wait()
            assert '"interface"' in line_with(app, "stopped answering")
            interface.client.close()
            server = stack.enter_context(jack_server(name=server.name))
            interface = Interface(server).__enter__()
            line_with(app, "is back")
            assert_an_octave_up_on_output_3(interface)
        played_s = float(re.search(r"Played ([\d.]+) s", stop_cleanly(app))[1])
        interface.__exit__()
    assert soundfile.info(tmp_path / "take.wav").duration == pytest.approx(played_s, abs=0.06)


def test_an_unplugged_device_is_reopened_by_name_and_never_another(server):
    with ExitStack() as stack:
        with Interface(server) as interface:
            app, _ = stack.enter_context(playing(server, *OCTAVE_UP))
            wait_until(lambda: server.has_client("watch-rtsynth"), "the watch to start")
            assert_an_octave_up_on_output_3(interface)
        line_with(app, "stopped answering")
        laptop = stack.enter_context(Interface(server, "laptop"))
        assert not laptop.play(note(3.0)).any()
        with Interface(server) as interface:
            line_with(app, "is back")
            assert_an_octave_up_on_output_3(interface)
            assert not laptop.play(note(0.2)).any()
            stop_cleanly(app)


def test_a_server_back_at_another_rate_is_explained_and_stopping_still_works(jack_installed):
    with jack_server() as doomed, playing(doomed, "--device", "system") as (app, _):
        doomed.process.terminate()
        doomed.process.wait()
        with jack_server(name=doomed.name, rate_hz=44100):
            assert "Restart it at 48000 Hz" in line_with(app, "44100")
            assert "Played" in stop_cleanly(app)


def test_the_delay_is_the_same_after_the_server_stalls(jack_installed):
    sound = np.random.default_rng(1).uniform(-0.2, 0.2, RATE_HZ // 2)
    with (
        jack_server() as server,
        Interface(server) as interface,
        playing(server, "--device", "interface", "--in", 2, "--set", "dry=1") as (app, _),
    ):
        interface.play(sound)
        server.process.send_signal(signal.SIGSTOP)
        line_with(app, "stopped answering")
        server.process.send_signal(signal.SIGCONT)
        line_with(app, "is back")
        heard = interface.play(sound)[0]
    assert np.argmax(correlate(heard, sound)) - (sound.size - 1) == BLOCK + HOP


@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_the_take_holds_what_was_played_however_the_performance_ends(jack_installed, tmp_path, stop):
    stop = getattr(signal, stop)
    (tmp_path / "take.wav").write_text("earlier")
    sound = note(1.0).astype(np.float32)
    with (
        jack_server() as server,
        Interface(server) as interface,
        playing(server, "--device", "interface", "--in", 2, "--record", tmp_path / "take.wav") as (app, first_line),
    ):
        heard = interface.play(sound)[0]
        interface.play(np.zeros(RATE_HZ if stop == signal.SIGKILL else BLOCK))
        app.send_signal(stop)
        assert app.wait(EXIT_S) == (-stop if stop == signal.SIGKILL else 0)
    assert "take-2.wav" in first_line
    assert (tmp_path / "take.wav").read_text() == "earlier"
    dry, wet = soundfile.read(tmp_path / "take-2.wav", dtype="float32")[0].T
    assert np.array_equal(np.trim_zeros(dry), np.trim_zeros(sound))
    assert heard.std() > 0.03
    assert np.trim_zeros(heard).tobytes() in wet.tobytes()


def test_a_full_disk_stops_the_take_and_not_the_music(server, interface, tmp_path):
    resource = pytest.importorskip("resource")
    with playing(server, *OCTAVE_UP, "--record", tmp_path / "take.wav") as (app, _):
        resource.prlimit(app.pid, resource.RLIMIT_FSIZE, (1_000_001, 1_000_001))
        assert "the music goes on" in line_with(app, "Recording stopped")
        assert_an_octave_up_on_output_3(interface)
        stop_cleanly(app)
    assert len(soundfile.read(tmp_path / "take.wav")[0]) == pytest.approx(1_000_000 / 8, abs=20)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--device", "nothing like it"], 'for "interface"'),
        (["--device", "interface", "--in", "5"], '"interface" has 4 inputs'),
        (["--device", "interface", "--out", "5"], '"interface" has 4 outputs'),
        (["--device", "interface", "--rate", "44100"], "Use --rate 48000"),
        (["--device", "interface", "--preset", "erhoo"], "erhu"),
        (["--device", "interface", "--midi", "nothing like it"], '--midi "interface:pedals"'),
        (["demo", "--out-device", "nothing like it"], 'for "interface"'),
    ],
)
def test_a_wrong_option_gets_one_line(server, interface, options, words):
    done = run(server.environment, *options)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert words in line


def test_devices_lists_the_interface_by_name(server):
    with Interface(server, "二胡 interface"):
        done = run(server.environment, "devices")
    assert re.search(r"\d+ +4 +4 +48000 +二胡 interface \(JACK", done.stdout)
    assert "二胡 interface:pedals (Jack)".casefold() in done.stdout.casefold()
    assert not done.stderr


def test_the_demo_plays_on_a_device(server, interface, tmp_path):
    dry = phrase(RATE_HZ)
    command = [*COMMAND, "demo", "--out-device", "interface"]
    with running(command, env=server.environment, cwd=tmp_path, **PIPES) as app:
        assert app.stdout.readline().startswith('Playing on "interface"')
        heard = interface.play(np.zeros(2 * RATE_HZ))
        app.send_signal(signal.SIGINT)
        _, stderr = app.communicate(timeout=EXIT_S)
    assert heard[0].max() > 0.1
    assert np.isin(heard[0][heard[0] != 0], dry).all()
    assert np.array_equal(heard[0], heard[1])
    assert not complaints(stderr)
    assert not list(tmp_path.glob("*.wav"))


@pytest.mark.parametrize("arguments", [[], ["devices"]])
def test_no_portaudio_gets_one_line(without_portaudio, arguments):
    done = run(without_portaudio, *arguments)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert "PortAudio" in line and "install" in line


def test_with_nothing_to_play_on_the_demo_writes_a_new_file(without_portaudio, tmp_path):
    earlier = tmp_path / "rtsynth-demo.wav"
    earlier.write_text("mine")
    done = run(without_portaudio, "demo", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "rtsynth-demo-2.wav" in done.stdout
    assert soundfile.info(tmp_path / "rtsynth-demo-2.wav").duration > 10
    assert earlier.read_text() == "mine"


def test_the_demo_is_the_phrase_dry_and_then_revoiced(tmp_path):
    done = run(environment("none"), "demo", "--preset", "sine", "-o", tmp_path / "out.wav")
    assert done.returncode == 0, done.stderr
    sound, rate_hz = soundfile.read(tmp_path / "out.wav", dtype="float32")
    dry, wet, _ = np.split(sound, 3)
    assert np.array_equal(dry, phrase(rate_hz))
    f0_hz, level = gestures(rate_hz)
    crossings = np.flatnonzero((wet[:-1] < 0) & (wet[1:] >= 0))
    off_cents = 1200 * np.log2(rate_hz / np.diff(crossings) / f0_hz[crossings[1:]])
    assert np.percentile(np.abs(off_cents[level[crossings[1:]] > 0.2]), 90) < 50


def test_the_music_goes_on_when_the_score_does_not_match(server, interface, tmp_path):
    events = b"\x00\x90\x3c\x40\x60\x80\x3c\x00\x00\xff\x2f\x00"  # a C, where the player holds an A
    score = tmp_path / "piece.mid"
    score.write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(events).to_bytes(4, "big") + events)
    with playing(server, "--device", "interface", "--in", 2, "--voices", 2, "--score", score) as (app, _):
        heard = interface.play(note(9.0))[0]
        app.send_signal(signal.SIGINT)
        stdout, _ = app.communicate(timeout=EXIT_S)
    assert '"piece.mid" does not match' in stdout
    assert heard[-RATE_HZ // 2 :].std() > 0.03


def test_the_doctor_plays_nothing_while_it_listens(server, interface):
    with running([*COMMAND, "doctor", "--device", "interface", "--in", 2], env=server.environment, **PIPES) as app:
        line_with(app, "From input 2")
        while app.poll() is None:
            assert not interface.play(note(0.5)).any()
        assert "JACK, 48000 Hz" in app.stdout.read()
