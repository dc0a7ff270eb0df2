"""MIDI without a MIDI system: the mapping, port names, files, presets by number, and the manual."""

import threading
from pathlib import Path
from queue import SimpleQueue
from types import SimpleNamespace

import mido
import numpy as np
import pytest
import soundfile

from rtsynth import Engine
from rtsynth.cli.controls import rows
from rtsynth.engine.controls import checked
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.instruments import library
from rtsynth.kernels.controls import CONTROLS, OFF_DB
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.ports.input import listening
from rtsynth.live.ports.systems import Port, find_port
from rtsynth.midi.automation import Automation, Controller
from rtsynth.midi.decoder import Decoder, Move
from rtsynth.midi.file_reader import read_midi
from tests.rigs.jack import wait_until

RATE_HZ = 48000
TONE = (0.1 * np.sin(2 * np.pi * 440 * np.arange(RATE_HZ) / RATE_HZ)).astype(np.float32)
DEFAULTS = {name: control.default for name, control in CONTROLS.items()}
PORTS = [
    Port("nano:nano MIDI 1 20:0", "ALSA", 0),
    Port("Pedal:Pedal MIDI 1 24:0", "ALSA", 1),
    Port("Pedal:Pedal MIDI 1 28:0", "ALSA", 2),
    Port("a2j:nano (capture)", "Jack", 0),
]


def interpret(message, at_rest):
    return Decoder(at_rest).interpret(message)


def cc(number, position):
    return (0xB0, number, position)


def program(name):
    return (0xC0, library.preset_names().index(name))


@pytest.fixture
def processor():
    return Processor(RATE_HZ, "sine", "violin")


@pytest.fixture
def broken_preset(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "user_folder", lambda: tmp_path)
    (tmp_path / "broken.yaml").write_text("format: [")
    (tmp_path / "mine.yaml").write_bytes(library.files("rtsynth.presets").joinpath("sine.yaml").read_bytes())


@pytest.mark.parametrize(
    ("message", "name", "value"),
    [
        *[(cc(1, 127), "vibrato_depth", 100), (cc(76, 64), "vibrato_rate", 5.5), (cc(77, 64), "vibrato_scale", 1)],
        *[(cc(74, 64), "brightness", 0), (cc(71, 64), "odd_even", 0), (cc(73, 64), "noise", 1)],
        *[(cc(7, 100), "volume", 0), (cc(7, 0), "volume", OFF_DB), (cc(11, 127), "expression", 1)],
        *[(cc(102, 0), "partial_1", OFF_DB), (cc(110, 64), "partial_9", 0)],
        (cc(119, 127), "partial_18", pytest.approx(12, abs=0.1)),
        (cc(5, 32), "glide", pytest.approx(127, abs=0.1)),
        *[(cc(64, 63), "freeze", 0), (cc(64, 64), "freeze", 1)],
        *[(cc(70, 127), "morph", 1), (cc(12, 127), "dry", 1), (cc(91, 127), "reverb", 1)],
        *[((0xE0, 0, 0), "bend", -2), ((0xE3, 0, 64), "bend", 0), ((0xEF, 127, 127), "bend", 2)],
    ],
)
def test_landmarks_are_exact(message, name, value):
    assert interpret(message, DEFAULTS) == [Move(name, value)]


def test_every_curve_rises_from_the_lowest_value_and_stays_in_range():
    for control in (control for control in CONTROLS.values() if control.cc):
        values = [checked(control, interpret(cc(control.cc, at), DEFAULTS)[0].value) for at in range(128)]
        assert values == sorted(values) and values[0] == control.lowest < values[-1]


@pytest.mark.parametrize("message", [(), (0xB0,), (0xB0, 7), (0xB0, 7, 200), (0xF8,), (0x90, 7, 1), cc(39, 5)])
def test_other_and_malformed_messages_do_nothing(message):
    assert interpret(message, DEFAULTS) == []


def test_a_reset_returns_the_pedals_to_their_start_and_leaves_the_mix(processor):
    processor.set("vibrato_depth", 10)
    start, controller = dict(processor.values), Controller(processor)
    for message in (cc(1, 127), cc(11, 0), cc(64, 127), (0xE0, 0, 0), cc(91, 127), cc(121, 0)):
        controller.handle(message)
    assert processor.values == start | {"reverb": 1}


@pytest.mark.parametrize("number", [120, 123])
def test_silence_cuts_a_frozen_note_and_its_reverb(processor, number):
    out = Automation(processor, [(0, cc(91, 127)), (0.3, cc(64, 127)), (0.5, cc(number, 0))]).process(TONE)
    assert out[20_000:24_000].std() > 0.01
    assert not out[25_000:].any()


def test_programs_are_numbered_as_listed_and_a_faulty_one_is_passed_over(broken_preset, processor, cli, caplog):
    listed = [line.split()[:2] for line in cli("presets").stdout.splitlines()[1:] if not line.startswith(" ")]
    controller = Controller(processor)
    for name, number in listed:
        controller.handle((0xC0, int(number) - 1))
        assert processor.preset.name == name
    caplog.clear()
    for message in [program("broken"), (0xC0, 127)] * 2:
        controller.handle(message)
    assert processor.preset.name == listed[-1][0]
    assert len(caplog.messages) == 2 and "broken.yaml" in caplog.messages[0]


def test_pedals_answer_while_a_preset_loads_and_the_last_usable_program_wins(broken_preset, processor, monkeypatch):
    loading, finish, load, queue = threading.Event(), threading.Event(), processor.set_preset, SimpleQueue()
    monkeypatch.setattr(processor, "set_preset", lambda *names: (loading.set(), finish.wait(20), load(*names)))
    midi = SimpleNamespace(drain=lambda: [] if queue.empty() else [queue.get()], description="")
    with listening(ControlPanel(processor), midi):
        queue.put(program("erhu"))
        assert loading.wait(20)
        for message in (program("mine"), program("broken"), cc(91, 127)):
            queue.put(message)
        wait_until(lambda: processor.values["reverb"] == 1, "the pedal", 10)
        finish.set()
        wait_until(lambda: processor.preset.name == "mine", "the preset", 10)


def test_the_engine_changes_preset():
    changed, kept = Engine(preset="sine"), Engine(preset="erhu")
    changed.set_preset("erhu")
    assert np.allclose(changed.process(TONE)[-4800:], kept.process(TONE)[-4800:], atol=1e-3)


@pytest.mark.parametrize(
    ("wanted", "index"), [("NANO", 0), ("nano:nano MIDI 1 32:0", 0), ("Pedal:Pedal MIDI 1 28:0", 2), ("a2j", 3)]
)
def test_a_port_is_found_by_part_of_its_name(wanted, index):
    assert find_port(PORTS, wanted) == PORTS[index]


@pytest.mark.parametrize(("wanted", "words"), [("pedal", "matches 2.*24:0.*28:0"), ("20", "No MIDI input.*nano")])
def test_an_unclear_name_gets_the_candidates(wanted, words):
    with pytest.raises(RtsynthError, match=words):
        find_port(PORTS, wanted)


def write_midi(path, **header):
    """A change of tempo in one track; in the other, volume at 0.375 s and then a program at 0.5 s."""
    tempo = [mido.MetaMessage("set_tempo", tempo=250_000, time=240)]
    moves = [mido.Message.from_bytes(cc(7, 50), time=480), mido.Message.from_bytes(program("erhu"), time=240)]
    mido.MidiFile(tracks=[mido.MidiTrack(tempo), mido.MidiTrack(moves)], **header).save(path)
    return path


@pytest.mark.parametrize("block", [7, 4096, 100_000])
def test_automation_is_the_engine_set_at_that_sample_at_any_block(cli, tmp_path, block):
    soundfile.write(tmp_path / "in.wav", TONE, RATE_HZ, subtype="FLOAT")
    options = ["--preset", "sine", "--block", block, "--automation", write_midi(tmp_path / "moves.mid")]
    assert cli("render", tmp_path / "in.wav", tmp_path / "out.wav", *options).status == 0
    engine = Engine(preset="sine")
    pieces = [engine.process(TONE[:18_000])]
    engine.set("volume", 40 * np.log10(0.5))
    pieces.append(engine.process(TONE[18_000:24_000]))
    engine.set_preset("erhu")
    pieces.append(engine.process(TONE[24_000:]))
    assert np.allclose(soundfile.read(tmp_path / "out.wav")[0], np.concatenate(pieces), atol=1e-6)


def test_a_bad_midi_file_gets_one_line(tmp_path):
    whole = write_midi(tmp_path / "whole.mid").read_bytes()
    for length in range(len(whole)):
        (tmp_path / "cut.mid").write_bytes(whole[:length])
        with pytest.raises(RtsynthError, match="damaged"):
            read_midi(tmp_path / "cut.mid")
    for header in ({"type": 2}, {"ticks_per_beat": 0}):
        with pytest.raises(RtsynthError, match="type 0 or 1"):
            read_midi(write_midi(tmp_path / "odd.mid", **header))
    with pytest.raises(RtsynthError, match="Check the path"):
        read_midi(tmp_path / "absent.mid")


def test_the_manual_and_the_command_show_the_table(cli):
    manual = (Path(__file__).parents[2] / "docs" / "controls.md").read_text(encoding="utf-8")
    table = manual.split("\n## ")[0].splitlines()
    written = [tuple(cell.strip(" `") for cell in line.split("|")[1:-1]) for line in table if line[:3] == "| `"]
    assert written == rows(), "Run `make manual`."
    printed = [line.split() for line in cli("controls").stdout.splitlines()]
    assert all(" ".join(row).split() in printed for row in rows())
