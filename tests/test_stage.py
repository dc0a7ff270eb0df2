"""A performance without a server: meters, takes, finding a device again, and the feedback warning."""

import re
import time
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from test_callback import RATE_HZ, serve

from rtsynth.core import Core
from rtsynth.errors import RtsynthError
from rtsynth.kernels.callback import TAPE_SAMPLES
from rtsynth.live import perform, take
from rtsynth.live.devices import Device, Route, feedback_warning, find_again
from rtsynth.live.recorder import recording
from rtsynth.live.show import METER_S, Show

SPEAKERS = Device(0, "HDA Intel PCH: ALC257 Analog (hw:0,0)", "ALSA", 2, 2, 48000)
SCARLETT = Device(1, "Scarlett 2i2 USB: Audio (hw:1,0)", "ALSA", 2, 2, 48000)
MOVED = replace(SCARLETT, index=2, name="Scarlett 2i2 USB: Audio (hw:2,0)")
ROUTE = Route(SCARLETT, 2, SCARLETT, (1, 2))


@pytest.fixture
def show():
    show = Show(Core(RATE_HZ, "sine", "violin"))
    show.core.route(0, 1, [0], 1)
    return show


def tone(level, samples=4800):
    return (level * np.sin(2 * np.pi * 440 * np.arange(samples) / RATE_HZ)).astype(np.float32)[:, None]


@pytest.mark.parametrize(("level", "clipped"), [(0.3, False), (1.0, True)])
def test_the_meters_show_what_went_in_and_out(show, level, clipped):
    out = serve(show.core, tone(level), 1)
    time.sleep(2 * METER_S)
    show.pump()
    status = show.status()
    assert (status.input_peak, status.output_peak) == pytest.approx((level, np.abs(out).max()), abs=1e-3)
    assert (status.clipped, status.played_s) == (clipped, 0.1)
    assert status.load > 0


def test_a_period_shorter_than_its_work_is_an_overrun(show):
    hosts = show.stage.records["hosts"]
    for rate_hz, overruns in ((1e-3, 0), (1e15, 1)):
        hosts["rate_hz"] = rate_hz
        serve(show.core, tone(0.3), 1)
        assert show.core.timing().overruns == overruns
    assert show.core.timing().worst_s > 0


def test_a_retired_stream_that_wakes_is_silent_and_leaves_the_engine_alone(show):
    show.core.socket.retire()
    assert not serve(show.core, tone(0.3), 1).any()
    assert not len(show.core.take_frames())


def test_a_broken_subscriber_does_not_stop_the_others(show):
    batches = []
    show.subscribe(lambda frames: 1 / 0)
    show.subscribe(batches.append)
    for _ in range(2):
        serve(show.core, tone(0.3), 1)
        show.pump()
    assert (len(batches), len(show.messages)) == (2, 1)


def test_a_gap_in_the_take_is_reported(show, tmp_path):
    with recording(show, tmp_path / "take.wav"):
        show.tap.tape.written[0] = TAPE_SAMPLES  # as if the disk had slept
        show.tap.tape.lost = 1
    (message,) = show.messages
    assert "gap" in message


@given(st.lists(st.integers(1, 3000), min_size=1, max_size=5))
def test_a_take_opens_after_every_write(tmp_path_factory, lengths):
    new = take.Take(tmp_path_factory.mktemp("takes") / "二胡 take.WAV", RATE_HZ)
    sound = np.random.default_rng(0).uniform(-1, 1, (sum(lengths), 2)).astype(np.float32)
    for end, length in zip(np.cumsum(lengths), lengths, strict=True):
        new.append(sound[end - length : end].tobytes())
        assert np.array_equal(soundfile.read(new.path, dtype="float32")[0], sound[:end])
    new.close()


def test_a_take_opens_on_both_sides_of_4_gb(tmp_path):
    new = take.Take(tmp_path / "long.wav", RATE_HZ)
    new.frames = 2**32 // take.FRAME_BYTES - 150  # what is skipped becomes a hole, which takes no room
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
    new = take.Take(tmp_path / "take.wav", RATE_HZ)
    new.close()
    assert new.path.name == "take-3.wav"
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.parametrize(("name", "words"), [("take.mp3", "take.wav"), ("nowhere/take.wav", "Choose a folder")])
def test_a_take_that_cannot_be_made_is_refused(tmp_path, name, words):
    with pytest.raises(RtsynthError, match=words):
        take.Take(tmp_path / name, RATE_HZ)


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


def test_the_warning_comes_before_any_stream_and_leaves_time_to_stop(show):
    show.on_message = lambda text: show.stop()
    perform.perform(show, Route(SPEAKERS, 1, SPEAKERS, (1, 2)), RATE_HZ, None)
    (message,) = show.messages
    assert re.search("howl.*headphones", message)
    assert not show.status().opened
