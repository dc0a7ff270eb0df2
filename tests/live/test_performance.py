"""A performance without a server: meters, takes, finding a device again, and the feedback warning."""

import re
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.demo.bowed import bow
from rtsynth.engine.processor import Processor
from rtsynth.engine.shared_state import SharedState
from rtsynth.errors import RtsynthError
from rtsynth.kernels.callback import TAPE_SAMPLES
from rtsynth.live import runner
from rtsynth.live.advice import Advice
from rtsynth.live.audio.devices import Device, Route, feedback_warning, find_again
from rtsynth.live.performance import METER_S, Performance
from rtsynth.live.recording import growing_wav
from rtsynth.live.recording.recorder import recording
from tests.kernels.test_callback import RATE_HZ, serve
from tests.rigs.jack import wait_until

SPEAKERS = Device(0, "HDA Intel PCH: ALC257 Analog (hw:0,0)", "ALSA", 2, 2, 48000)
SCARLETT = Device(1, "Scarlett 2i2 USB: Audio (hw:1,0)", "ALSA", 2, 2, 48000)
MOVED = replace(SCARLETT, index=2, name="Scarlett 2i2 USB: Audio (hw:2,0)")
ROUTE = Route(SCARLETT, 2, SCARLETT, (1, 2))


@pytest.fixture
def performance():
    performance = Performance(Processor(RATE_HZ, "sine", "violin"))
    performance.processor.link.route(0, 1, [0], 1)
    return performance


def tone(level, samples=4800):
    return (level * np.sin(2 * np.pi * 440 * np.arange(samples) / RATE_HZ)).astype(np.float32)[:, None]


@pytest.mark.parametrize(("level", "clipped"), [(0.3, False), (1.0, True)])
def test_the_meters_show_what_went_in_and_out(performance, level, clipped):
    out = serve(performance.processor, tone(level), 1)
    time.sleep(2 * METER_S)
    performance.pump()
    status = performance.status()
    assert (status.input_peak, status.output_peak) == pytest.approx((level, np.abs(out).max()), abs=1e-3)
    assert (status.clipped, status.played_s) == (clipped, 0.1)
    assert status.load > 0


def test_a_period_shorter_than_its_work_is_an_overrun(performance):
    hosts = performance.shared.records["hosts"]
    for rate_hz, overruns in ((1e-3, 0), (1e15, 1)):
        hosts["rate_hz"] = rate_hz
        serve(performance.processor, tone(0.3), 1)
        assert performance.processor.timing().overruns == overruns
    assert performance.processor.timing().worst_s > 0


def test_a_retired_stream_that_wakes_is_silent_and_leaves_the_engine_alone(performance):
    performance.processor.link.retire()
    assert not serve(performance.processor, tone(0.3), 1).any()
    assert not len(performance.processor.drain_frames())


def test_a_broken_subscriber_does_not_stop_the_others(performance):
    batches = []
    performance.subscribe(lambda frames: 1 / 0)
    performance.subscribe(batches.append)
    for _ in range(2):
        serve(performance.processor, tone(0.3), 1)
        performance.pump()
    assert (len(batches), len(performance.messages)) == (2, 1)


def test_a_gap_in_the_take_is_reported(performance, tmp_path):
    with recording(performance, tmp_path / "take.wav"):
        performance.tap.tape.written[0] = TAPE_SAMPLES  # as if the disk had slept
        performance.tap.tape.lost = 1
    (message,) = performance.messages
    assert "gap" in message


@given(st.lists(st.integers(1, 3000), min_size=1, max_size=5))
def test_a_take_opens_after_every_write(tmp_path_factory, lengths):
    new = growing_wav.GrowingWav(tmp_path_factory.mktemp("takes") / "二胡 take.WAV", RATE_HZ)
    sound = np.random.default_rng(0).uniform(-1, 1, (sum(lengths), 2)).astype(np.float32)
    for end, length in zip(np.cumsum(lengths), lengths, strict=True):
        new.append(sound[end - length : end].tobytes())
        assert np.array_equal(soundfile.read(new.path, dtype="float32")[0], sound[:end])
    new.close()


def test_a_take_opens_on_both_sides_of_4_gb(tmp_path):
    new = growing_wav.GrowingWav(tmp_path / "long.wav", RATE_HZ)
    new.frames = 2**32 // new.frame_bytes - 150  # what is skipped becomes a hole, which takes no room
    for kind, level in (("WAV", 0.25), ("RF64", 0.5)):
        new.append(np.full((100, 2), level, np.float32).tobytes())
        info = soundfile.info(new.path)
        assert (info.format, info.frames) == (kind, new.frames)
        assert (soundfile.read(new.path, start=-100)[0] == level).all()
    new.close()
    new.path.unlink()


def test_no_take_is_overwritten_and_an_empty_one_is_not_kept(tmp_path):
    for name in ("take.wav", "take-2.wav"):
        (tmp_path / name).write_text("mine")
    new = growing_wav.GrowingWav(tmp_path / "take.wav", RATE_HZ)
    new.close()
    assert new.path.name == "take-3.wav"
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.parametrize(("name", "words"), [("take.mp3", "take.wav"), ("nowhere/take.wav", "Choose a folder")])
def test_a_take_that_cannot_be_made_is_refused(tmp_path, name, words):
    with pytest.raises(RtsynthError, match=words):
        growing_wav.GrowingWav(tmp_path / name, RATE_HZ)


@pytest.mark.parametrize(
    ("known", "now", "found"),
    [
        ([SPEAKERS, SCARLETT], [replace(SPEAKERS, index=1)], None),
        ([SPEAKERS, SCARLETT], [SPEAKERS, MOVED], MOVED),
        ([SPEAKERS, SCARLETT], [replace(SCARLETT, host="OSS")], None),
        ([SPEAKERS, SCARLETT], [replace(SCARLETT, inputs=1)], None),
        ([SCARLETT, MOVED], [MOVED], None),
        ([SCARLETT, MOVED], [MOVED, SCARLETT], SCARLETT),
        ([SCARLETT, replace(SCARLETT, index=2)], [SCARLETT], None),
    ],
)
def test_only_the_same_device_is_found_again(known, now, found):
    assert find_again(ROUTE, now, known) == (found and Route(found, 2, found, (1, 2)))


@pytest.mark.parametrize(
    ("source", "sink", "warned"),
    [
        ("MacBook Pro Microphone", "MacBook Pro Speakers", True),
        ("Built-in Microphone", "Built-in Output", True),
        ("Microphone Array (Intel Smart Sound)", "Speakers (Realtek(R) Audio)", True),
        (SPEAKERS.name, SPEAKERS.name, True),
        ("MacBook Pro Microphone", "External Headphones", False),
        ("Microphone (Realtek(R) Audio)", "Headphones (Realtek(R) Audio)", False),
        (SCARLETT.name, "MacBook Pro Speakers", False),
    ],
)
def test_the_built_in_microphone_and_speakers_are_warned_of(source, sink, warned):
    route = Route(replace(SPEAKERS, name=source), 1, replace(SPEAKERS, name=sink), (1, 2))
    assert bool(feedback_warning(route)) == warned


def test_the_warning_comes_before_any_stream_and_leaves_time_to_stop(performance):
    performance.on_message = lambda text: performance.stop()
    runner.run_performance(performance, Route(SPEAKERS, 1, SPEAKERS, (1, 2)), RATE_HZ, None)
    (message,) = performance.messages
    assert re.search("howl.*headphones", message)
    assert not performance.status().opened


def test_takes_start_and_stop_on_request_each_in_a_new_file(performance, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with recording(performance, None):
        for level in (0.1, 0.2):
            serve(performance.processor, tone(0.5), 1)
            performance.wants_take = True
            wait_until(lambda: performance.status().recording, "the take to start", 10)
            serve(performance.processor, tone(level), 1)
            performance.wants_take = False
            wait_until(lambda: not performance.status().recording, "the take to stop", 10)
    for name, level in (("take.wav", 0.1), ("take-2.wav", 0.2)):
        np.testing.assert_array_equal(soundfile.read(name, dtype="float32")[0][:, :1], tone(level))


def test_each_topic_of_advice_is_said_once_and_stands_while_it_holds(performance):
    performance.subscribe(Advice(performance).hear)
    steady = np.ones(2 * RATE_HZ)
    chord = sum(bow(hz * steady, 0.3 * steady, RATE_HZ) for hz in (392, 494))
    whistle = np.float32(0.1 * np.sin(2 * np.pi * 6272 * np.arange(RATE_HZ) / RATE_HZ))
    for sound, words in ((chord, "--voices 2"), (whistle, "G8 lie above"), (np.tile(tone(0.1)[:, 0], 200), "")):
        for block in sound.reshape(-1, 2400, 1):
            serve(performance.processor, block, 1)
            performance.pump()
        assert words in performance.status().advice
    assert performance.status().advice == "" and len(performance.messages) == 2


def test_a_cello_under_the_violins_range_is_told_its_source(performance):
    performance.subscribe(Advice(performance).hear)
    for block in np.split(bow(np.full(2 * RATE_HZ, 87.3), np.full(2 * RATE_HZ, 0.5), RATE_HZ), 40):
        serve(performance.processor, block[:, None], 1)
        performance.pump()
    assert list(performance.messages) == [performance.status().advice]
    assert "F2" in performance.status().advice and "Use --source cello" in performance.status().advice


@pytest.mark.posix("ulimit")
def test_an_engine_that_is_larger_than_may_be_locked_is_locked_in_part(monkeypatch):
    asked = []
    monkeypatch.setattr("resource.getrlimit", lambda _: (2**20, 2**20))
    monkeypatch.setattr("ctypes.CDLL", lambda _: SimpleNamespace(mlock=lambda _, size: asked.append(size.value)))
    SharedState()
    assert asked == [2**20]
