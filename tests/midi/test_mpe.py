"""MPE from frames, in a file, and live on a private JACK server."""

import shutil
import subprocess
import sys
import time

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.demo.bowed import bow
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.notes.protocol import zone_setup
from rtsynth.midi.mpe import Encoder
from tests.rigs.jack import RATE_HZ, Interface, jack_server, running, wait_until

needs_jack = pytest.mark.skipif(not shutil.which("jackd"), reason="needs jackd")
PLAY = [sys.executable, "-m", "rtsynth", "--device", "interface", "--in", 2, "--preset", "sine", "--midi-out"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def frames_of(*voices):
    """Each voice is a MIDI pitch for each frame, or 0 for silence."""
    frames = np.zeros(len(voices[0]), Frame)
    frames["time_s"], frames["level"] = np.arange(len(frames)) / 750, 0.1
    for n, pitches in enumerate(map(np.array, voices)):
        frames["f0_hz"][:, n] = np.where(pitches > 0, 440 * 2 ** ((pitches - 69) / 12), 0)
    return frames


def played(*batches):
    encoder = Encoder()
    events = [event for frames in batches for event in encoder.encode(frames)] + encoder.release()
    return [mido.Message.from_bytes(message, time=time_s) for time_s, message in events]


def keys(messages, kind="note_on"):
    return [message.note for message in messages if message.type == kind]


@pytest.mark.parametrize("pitches", [69 + np.sin(np.arange(750) * 0.06), np.linspace(69, 93, 750)])
def test_vibrato_and_slides_bend_one_note_in_tune(pitches):
    messages = played(frames_of(pitches))
    (key,) = keys(messages)
    bends = [message for message in messages if message.type == "pitchwheel"][1:]
    assert len(bends) > 100
    for bend in bends:
        assert key + 48 * bend.pitch / 8192 == pytest.approx(pitches[round(bend.time * 750)], abs=0.01)


@pytest.mark.parametrize(("slip", "count"), [(81, 22), (57, 22), (71, 10), (0, 18)])
def test_a_slip_neither_retriggers_nor_bends(slip, count):
    messages = played(frames_of([69] * 99 + [slip] * count + [69] * 99))
    assert keys(messages) == [69]
    assert [message.pitch for message in messages if message.type == "pitchwheel"] == [0]


def test_steps_leaps_and_rests_make_notes_at_their_own_times():
    messages = played(frames_of(np.repeat([69, 70, 82, 0, 82], 75)))
    assert keys(messages) == keys(messages, "note_off") == [69, 70, 82, 82]
    assert [message.time for message in messages if message.type == "note_on"] == pytest.approx([0, 0.1, 0.2, 0.4])


def test_pressure_and_brightness_follow_the_player():
    frames = frames_of([69] * 200)
    frames["level"][100:], frames["partials"][:100, 0, 0], frames["partials"][100:, 0, 7] = 0.51, 1, 1
    messages = played(frames)
    assert [message.value for message in messages if message.type == "aftertouch"] == [94, 127]
    assert [message.value for message in messages if message.is_cc(74)] == [0, 127]


def test_four_restless_voices_fit_a_midi_cable():
    frames = frames_of(*(key + 0.5 * np.sin(np.arange(750) * 0.05) for key in (55, 62, 69, 76)))
    random = np.random.default_rng(0)
    frames["level"], frames["partials"] = random.uniform(0.1, 0.5, (750, 4)), random.random((750, 4, 48)) ** 60
    messages = played(frames)
    assert [message.channel for message in messages if message.type == "note_on"] == [1, 2, 3, 4]
    assert sum(map(len, messages)) < 3125


@given(runs=st.lists(st.tuples(st.just(0) | st.floats(1, 140), st.integers(1, 60)), min_size=1), cut=st.integers(0, 99))
def test_every_note_ends_however_frames_arrive(runs, cut):
    frames = frames_of(np.repeat(*zip(*runs, strict=True)))
    messages = played(frames)
    assert messages == played(frames[:cut], frames[cut:]) == sorted(messages, key=lambda message: message.time)
    notes = [(message.type, message.note) for message in messages if message.type.startswith("note")]
    assert notes == [(kind, key) for key in keys(messages) for kind in ("note_on", "note_off")]


def bowed(notes, seconds):
    pitches = np.repeat(notes, int(seconds * RATE_HZ)).astype(float)
    pitches += 0.3 * np.sin(2 * np.pi * 6 * np.arange(pitches.size) / RATE_HZ)
    return bow(440 * 2 ** ((pitches - 69) / 12), np.full(pitches.size, 0.5), RATE_HZ)


@pytest.mark.parametrize("mode", [[], ["--studio"]])
def test_track_writes_a_bowed_phrase_as_its_notes(cli, tmp_path, mode):
    soundfile.write(tmp_path / "in.wav", bowed([62, 64, 69, 74], 0.5), RATE_HZ)
    assert cli("track", tmp_path / "in.wav", "-o", tmp_path / "take.MID", *mode).status == 0
    midi = mido.MidiFile(tmp_path / "take.MID")
    assert keys(midi) == keys(midi, "note_off") == [62, 64, 69, 74]
    assert [message.hex() for message in midi if not message.is_meta][:3] == ["B0 65 00", "B0 64 06", "B0 06 04"]
    assert midi.length == pytest.approx(2, abs=0.02)


class Studio(Interface):
    """An interface with a synthesiser's MIDI input."""

    def __init__(self, server):
        super().__init__(server)
        self.synth, self.received = self.client.midi_inports.register("synth"), []

    def _process(self, frames):
        super()._process(frames)
        self.received += [bytes(data) for _, data in self.synth.incoming_midi_events()]

    def keys(self, kind="note_on"):
        return keys(map(mido.Message.from_bytes, self.received[:]), kind)


@needs_jack
@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_a_live_note_ends_with_the_program(ending):
    sound = bowed([69], 6)
    with (
        jack_server(1024, synchronous=ending != "kill") as server,  # a synchronous one stalls on a killed client
        Studio(server) as studio,
        running([*PLAY, "synth"], env=server.environment, **PIPES) as app,
    ):
        assert any(line.startswith("Playing") for line in app.stdout), app.stderr.read()
        studio.start(sound)
        wait_until(lambda: studio.position_s > 1 and studio.keys(), "a note", 20)
        getattr(app, ending)()
        wait_until(lambda: studio.keys("note_off"), "the note to end", 10)
        assert studio.received[: len(zone_setup())] == zone_setup()
        assert set(studio.keys()) == set(studio.keys("note_off")) == {69}
        wait_until(lambda: not server.has_client("rtsynth-mpe"), "the port to close", 20)


@needs_jack
def test_notes_return_with_the_server():
    sound = bowed([69], 3)
    with jack_server() as server:
        first = Studio(server).__enter__()
        with running([*PLAY, "synth"], env=server.environment, **PIPES) as app:
            assert any(line.startswith("Playing") for line in app.stdout), app.stderr.read()
            first.__exit__()
            server.process.terminate()
            server.process.wait()
            time.sleep(0.5)
            with jack_server(name=server.name) as again, Studio(again) as studio:
                wait_until(lambda: studio.keys() or (not studio.busy and studio.start(sound)), "a note", 40)
                assert studio.keys()[0] == 69
                app.terminate()
                assert app.wait(20) == 0


@needs_jack
def test_an_unknown_output_is_refused_with_the_choices():
    with jack_server() as server, Studio(server), running([*PLAY, "moog"], env=server.environment, **PIPES) as app:
        assert 'Use --midi-out "interface:synth"' in app.communicate(timeout=120)[1]
        assert app.returncode == 1
