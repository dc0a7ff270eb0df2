"""The built plug-in in a host for each of its formats, all with the same methods."""

import base64
import itertools
import re
import struct
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.rigs.clap_host import MIDI_EVENT, Clap
from native.parameters import PARAMETERS, STATUSES
from rtsynth.engine.processor import Processor
from tests.rigs.sound import RATE_HZ, hiss, tone

BUILT = Path(__file__).parents[2] / "build" / "plugins"
BUNDLES = BUILT / ("windows" if sys.platform == "win32" else "linux")
FORMATS = ("vst3", "clap") if sys.platform == "win32" else ("vst3", "clap", "lv2")
LONGEST_BLOCK = 4096
ROUNDING = 5e-4  # the plug-in and the JIT may add in another order; this is 50 dB under the notes

needs_plugin = pytest.mark.skipif(
    sys.platform == "darwin" or not (BUNDLES / "rtsynth.clap").exists(), reason="needs `make plugins`"
)
each_format = pytest.mark.parametrize("kind", FORMATS)


def playing(seconds=0.6):
    """Two notes with vibrato, after a short rest."""
    time_s = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    f0_hz = np.where(time_s < seconds * 0.6, 392, 523) * 2 ** (np.sin(2 * np.pi * 6 * time_s) / 60)
    return np.float32(tone(f0_hz, seconds) * np.clip((time_s - 0.05) / 0.01, 0, 1) + hiss(seconds, 1e-4))


def engine(rate_hz=RATE_HZ, preset="erhu", source="violin", voices=1, **settings):
    return Processor(rate_hz, preset, source, voices, settings, stereo=True)


def assert_same(heard, expected, sounds=True):
    assert (np.abs(expected).max() > 20 * ROUNDING) == sounds
    np.testing.assert_allclose(heard, expected, atol=ROUNDING, rtol=0)


def assert_same_tone(heard, expected, within_db=1.0):
    """By the level of each octave on each side, since a tracker that is a hop sooner moves every phase."""
    octaves = np.log2(np.maximum(np.fft.rfftfreq(len(expected), 1 / RATE_HZ) / 300, 1)).astype(int)
    powers = (np.abs(np.fft.rfft(sound, axis=0)) ** 2 for sound in (heard, expected))
    now, then = (np.array([power[octaves == octave].sum(axis=0) for octave in range(5)]) for power in powers)
    np.testing.assert_allclose(10 * np.log10(now / then), 0, atol=within_db)


def host(kind, rate_hz=RATE_HZ, **settings):
    opened = {"clap": ClapHost, "vst3": Vst3Host, "lv2": JuceHost}[kind](BUNDLES / f"rtsynth.{kind}", rate_hz)
    opened.set(**settings)
    return opened


def in_pedalboard():
    """On Windows it opens the library, not the bundle."""
    import pedalboard

    (library,) = (BUNDLES / "rtsynth.vst3" / "Contents").glob("*/*")
    return pedalboard.load_plugin(str(library if sys.platform == "win32" else BUNDLES / "rtsynth.vst3"))


class Host:
    def __init__(self):
        self.notes, self.position = [], 0  # (sample, message) for each that the plug-in sent

    def set(self, **settings):
        """A list's value may be its label."""
        for symbol, value in settings.items():
            self._set(symbol, self.labels(symbol).index(value) if isinstance(value, str) else value)

    def labels(self, symbol):
        return [self.text(symbol, value) for value in range(PARAMETERS[symbol].highest + 1)]

    def play(self, left, right=None, midi=(), blocks=(512,)):
        """(samples, 2). `midi` holds a sample and then the bytes, for each message."""
        sound = np.float32([left, np.zeros_like(left) if right is None else right])
        start, sizes = 0, itertools.cycle(blocks)
        while start < sound.shape[1]:
            block = np.ascontiguousarray(sound[:, start : start + next(sizes)])
            end = start + block.shape[1]
            events = [(at - start, *message) for at, *message in midi if start <= at < end]
            sound[:, start:end], sent = self._process(block, events)
            for at, status, *data in sent:
                self.notes.append((self.position + at, bytes([status, *data[: 1 if status >> 4 == 0xD else 2]])))
            start, self.position = end, self.position + block.shape[1]
        return sound.T


class ClapHost(Host):
    def __init__(self, path, rate_hz):
        super().__init__()
        self.plugin = clap = Clap(path, rate_hz, LONGEST_BLOCK)
        self.get, self.text, self._set = clap.get, clap.text, clap.set
        self.save, self.load, self.reset = clap.save, clap.load, clap.reset

    @property
    def status(self):
        label = self.text("status", self.get("status"))
        return next(name for name, line in STATUSES.items() if line == label)

    def _process(self, block, events):
        size = block.shape[1]
        self.plugin.sent.clear()
        self.plugin.buffer[:, :size] = block
        self.plugin.process(size, events)
        sent = [(event.time, *event.data) for event in self.plugin.sent if event.kind == MIDI_EVENT]
        return self.plugin.buffer[:, :size], sent


class JuceHost(Host):
    """minihost, which is built on JUCE."""

    def __init__(self, path, rate_hz, channels=(2, 2)):
        import minihost

        super().__init__()
        self.plugin = minihost.Plugin(str(path), rate_hz, LONGEST_BLOCK, *channels)
        self.save, self.load = self.plugin.get_state, self.plugin.set_state

    def reset(self):
        """JUCE resets an LV2 only by preparing it again."""
        rate_hz = self.plugin.sample_rate
        self.plugin.sample_rate = 2 * rate_hz
        self.plugin.sample_rate = rate_hz

    def get(self, symbol):
        parameter = PARAMETERS[symbol]
        return parameter.lowest + self.plugin.get_param(self._index(symbol)) * (parameter.highest - parameter.lowest)

    def text(self, symbol, value):
        return self.plugin.param_to_text(self._index(symbol), self._share(symbol, value))

    def _set(self, symbol, value):
        if symbol == "bypass":
            self.plugin.bypass = bool(value)
        else:
            self.plugin.set_param(self._index(symbol), self._share(symbol, value))

    def _index(self, symbol):
        return self.plugin.find_param(PARAMETERS[symbol].name)

    def _share(self, symbol, value):
        parameter = PARAMETERS[symbol]
        return (value - parameter.lowest) / (parameter.highest - parameter.lowest)

    def _process(self, block, events):
        out = np.empty_like(block)
        return out, self.plugin.process_midi(block, out, [(*event, 0)[:4] for event in events], 4096)


class Vst3Host(JuceHost):
    """Saves and loads the plug-in's own bytes, which are the same as a CLAP's, without JUCE's wrapping."""

    DIGITS = np.frombuffer(b".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+", np.uint8)

    def __init__(self, path, rate_hz, channels=(2, 2)):
        super().__init__(path, rate_hz, channels)
        self.save, self.load, self.reset = self._save, self._load, self.plugin.reset

    def _save(self):
        size, text = re.search(rb"<IComponent>(\d+)\.([^<]*)", self.plugin.get_state()).groups()
        values = np.zeros(256, np.uint8)
        values[self.DIGITS] = range(64)
        bits = np.unpackbits(values[np.frombuffer(text, np.uint8), None], axis=1, count=6, bitorder="little")
        return np.packbits(bits, bitorder="little")[: int(size)].tobytes()

    def _load(self, state):
        bits = np.unpackbits(np.frombuffer(state, np.uint8), bitorder="little")
        values = np.packbits(np.pad(bits, (0, -bits.size % 6)).reshape(-1, 6), axis=1, bitorder="little")
        text = b"%d.%s" % (len(state), self.DIGITS[values].tobytes())
        xml = b"<VST3PluginState><IComponent>%s</IComponent></VST3PluginState>" % text
        self.plugin.set_state(b"VC2!" + struct.pack("<I", len(xml)) + xml + b"\0")

    def _process(self, block, events):
        for _, status, *data in events:
            if status >> 4 == 0xC:
                self.plugin.program = data[0]  # VST3 has no such message, and JUCE leaves this to its caller
        return super()._process(block, events)


_OUR_PART = re.compile(rb"cnRzeW50aA[A-Za-z0-9+/=]*")  # which begins with "rtsynth"


def our_part(saved):
    return base64.b64decode(_OUR_PART.search(saved)[0])


def with_our_part(saved, packed):
    return _OUR_PART.sub(base64.b64encode(packed), saved)
