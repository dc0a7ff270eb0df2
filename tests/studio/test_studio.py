"""`--studio`: no delay, whole-note correction, and the same options as live."""

import tracemalloc

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.engine.processor import Processor
from rtsynth.kernels.frame import Frame
from rtsynth.studio import passes
from rtsynth.studio.line import backdate, choose
from rtsynth.studio.tracker import studio_frames

RATE = 48000


def tone(f0_hz, rate=RATE, amplitudes=(0.1, 0.05, 0.03, 0.02)):
    phase = 2 * np.pi * np.cumsum(f0_hz) / rate
    return ((f0_hz > 0) * sum(a * np.sin(k * phase) for k, a in enumerate(amplitudes, 1))).astype(np.float32)


def tune(notes_hz, rate=RATE):
    return np.repeat(np.array(notes_hz, float), rate // 4)


def frames_of(samples, rate=RATE, source="violin", chunk=65536):
    chunks = np.split(samples, range(chunk, samples.size, chunk))
    return np.concatenate([frames for frames, _ in studio_frames(chunks, Processor(rate, "sine", source))])


def cents(a, b):
    return np.abs(1200 * np.log2(np.maximum(a, 1) / np.maximum(b, 1)))


@pytest.fixture
def render(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(samples, *options):
        soundfile.write("in.wav", samples, RATE, "FLOAT")
        done = cli("render", "in.wav", "out.wav", "--studio", "--preset", "sine", *options)
        assert done.status == 0, done.stderr
        return soundfile.read("out.wav")[0]

    return run


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(passes, "STRETCH_HOPS", 400)
    monkeypatch.setattr(passes, "MARGIN_HOPS", 200)


@pytest.mark.parametrize(
    ("rate", "source", "hz"), [(48000, "violin", 330), (44100, "cello", 98), (8000, "viola", 220), (96000, "erhu", 440)]
)
def test_notes_start_change_and_stop_on_time(rate, source, hz):
    truth = tune([0, hz, 1.5 * hz, 1.12 * hz, 0], rate)
    frames = frames_of(tone(truth, rate), rate, source)
    away = np.abs((frames["time_s"] + 0.125) % 0.25 - 0.125) > 0.004 + 0.5 / hz
    expected = truth[np.minimum(frames["time_s"] * rate, truth.size - 1).astype(int)]
    assert cents(frames["f0_hz"][:, 0], expected)[away].max() < 50
    assert frames["note"][-1, 0] == 3


def test_vibrato_and_swell_have_no_delay_across_seams(short_stretches):
    def pitch(t):
        return 440 * 2 ** (60 / 1200 * np.sin(2 * np.pi * 6 * t))

    def swell(t):
        return 1 + 0.5 * np.sin(2 * np.pi * 8 * t)

    t = np.arange(2 * RATE) / RATE
    frames = frames_of((tone(pitch(t), amplitudes=[0.1]) * swell(t)).astype(np.float32))[50:-50]
    assert np.allclose(np.diff(frames["time_s"]), 64 / RATE)
    assert cents(frames["f0_hz"][:, 0], pitch(frames["time_s"])).max() < 2  # a millisecond late would be 2.3
    assert np.allclose(frames["input_level"], 0.1 / np.sqrt(2) * swell(frames["time_s"]), rtol=0.01)
    assert np.allclose(frames["level"][:, 0], frames["input_level"], rtol=0.05)  # less what lies between partials
    assert set(frames["note"][:, 0]) == {1}


def test_partials_belong_to_their_note_from_its_start():
    dull, bright = tone(tune([440]), amplitudes=(0.1, 0.01)), tone(tune([587]), amplitudes=(0.05, 0.1))
    frames = frames_of(np.concatenate([dull, bright]))
    first, second = frames["partials"][:, 0, :2].T
    assert np.allclose((second / (first + 1e-9))[[10, 180, 195, 360]], [0.1, 0.1, 2, 2], rtol=0.3)


def heard(f0_hz, sureness=0.95):
    frames = np.zeros(len(f0_hz), Frame)
    frames["f0_hz"][:, 0], frames["sureness"] = f0_hz, sureness
    return frames


@pytest.mark.parametrize(("change", "expected_hz"), [(0.0, 440), (1.0, 880)])
def test_a_short_leap_is_kept_only_at_a_cut(change, expected_hz):
    line = choose(heard(np.repeat([440.0, 880.0, 440.0], [200, 90, 200])), np.full(490, change))
    assert set(line[200:290]) == {expected_hz}


@given(st.integers(0, 250), st.integers(1, 50), st.sampled_from([0.5, 1.5, 2, 3]))
def test_a_slip_of_the_live_tracker_is_corrected(start, length, ratio):
    slipped = np.full(500, 440.0)
    slipped[100 + start :][:length] *= ratio
    assert set(choose(heard(slipped), np.zeros(500))) == {440}


@given(st.integers(1, 35))
def test_a_change_is_moved_back_to_where_it_happened(late_hops):
    played, line = (np.repeat([440.0, 587.0], [edge, 400 - edge]) for edge in (200, 200 + late_hops))
    assert np.array_equal(backdate(line, lambda hz: 1.0 * (hz != played)), played)


def test_chunk_sizes_change_nothing(short_stretches):
    samples = tone(tune([0, 440, 660, 494, 0, 330]))
    first, second = frames_of(samples, chunk=997), frames_of(samples, chunk=samples.size)
    assert all(np.array_equal(first[name], second[name]) for name in first.dtype.names)


def test_memory_does_not_grow_with_the_recording(short_stretches):
    processor, second = Processor(RATE, "sine", "violin"), tone(tune([440, 494, 554, 587]))
    frames_of(second)

    def peak(seconds):
        tracemalloc.start()
        assert sum(heard.size for _, heard in studio_frames([second] * seconds, processor)) == seconds * RATE
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(12) < 1.1 * peak(3)


@pytest.mark.parametrize("length", [0, 1, 64, 65, 400 * 64, 400 * 64 + 1])
def test_any_length_is_kept_and_faulty_samples_are_harmless(render, short_stretches, length):
    samples = tone(np.full(length, 440.0))
    samples[::5000] = np.nan
    out = render(samples)
    assert out.size == length
    assert np.isfinite(out).all()


def test_the_sound_starts_and_stops_with_the_input(render):
    loud = np.flatnonzero(np.abs(render(tone(tune([0, 440, 0])))) > 0.06) / RATE
    assert (loud[0], loud[-1]) == pytest.approx((0.25, 0.5), abs=0.003)


def test_noise_is_not_played(render):
    hiss = 0.003 * np.random.default_rng(0).standard_normal(RATE)
    assert not render(hiss).any()


def test_the_dry_signal_is_in_step_to_the_sample(render, short_stretches):
    samples = tone(tune([0, 440, 660, 0]))
    assert np.allclose(render(samples, "--set", "dry=1"), samples, atol=1e-4)


def test_input_controls_reach_the_tracker(render):
    samples = tone(tune([440, 440]))
    assert render(samples, "--set", "input_gain=-6").std() == pytest.approx(render(samples).std() / 2, rel=0.03)
    assert not render(samples, "--set", "gate=-6").any()


def test_automation_acts_at_its_time_and_the_plot_is_drawn(render, short_stretches, tmp_path):
    file = mido.MidiFile(ticks_per_beat=500)  # a tick a millisecond
    file.add_track().append(mido.Message("control_change", control=7, value=0, time=701))
    file.save("moves.mid")
    samples = tone(tune([440] * 4))
    plain, out = render(samples), render(samples, "--automation", "moves.mid", "--plot", "plot.png")
    assert np.flatnonzero(out != plain)[0] / RATE == pytest.approx(0.702, abs=0.001)
    assert np.abs(out[-1000:]).max() < 1e-3
    assert (tmp_path / "plot.png").stat().st_size > 10_000


def test_track_gives_the_moment_described(cli, tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(tune([0, 440, 0])), RATE, "FLOAT")
    assert cli("track", tmp_path / "in.wav", "-o", tmp_path / "out.csv", "--studio", "--partials").status == 0
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert table["time_s"][[0, -1]] == pytest.approx([0.25, 0.5], abs=0.005)
    assert np.median(table["partial_1_db"] - table["partial_2_db"]) == pytest.approx(6, abs=1)
