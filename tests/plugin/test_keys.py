"""The arranger in the plug-in: its parameters, and notes from the host."""

import numpy as np
import pytest

from native.parameters import PARAMETERS
from rtsynth.kernels.notes.protocol import NOTE_ON, zone_setup
from rtsynth.midi.automation import Automation
from tests.rigs.hosts import assert_same, each_format, engine, host, needs_plugin, playing
from tests.rigs.sound import RATE_HZ, cents, level_db, part, quiet

pytestmark = needs_plugin
PLAYING, SILENCE = playing(), quiet(0.6)
ZONE = [(0, *message) for message in zone_setup()]
CHORD = [(0, 0x90, 60, 100), (3001, 0x90, 64, 1), (6000, 0x93, 67, 77)]
EXPRESSION = [(8000, 0xE0, 0, 96), (9000, 0xB0, 64, 127), (9500, 0x80, 60, 0), (12000, 0xD0, 90), (16000, 0xB0, 2, 70)]
MPE = [(900, 0x91, 60, 90), (900, 0x92, 67, 90), (5000, 0xE1, 0, 66), (7000, 0xD2, 60), (9000, 0xB1, 74, 127)]


def live(sound, messages, **settings):
    return Automation(engine(**settings), [(at / RATE_HZ, message) for at, *message in messages]).process(sound)


@each_format
@pytest.mark.parametrize(
    "settings",
    [
        {"key": "F#", "scale": "pentatonic", "snap": 1},
        {"key": "G", "scale": "major", "harmony_1": 2, "harmony_2": -7, "harmony_level": -9},
        {"players": 4},
        {"preset": "bassoon", "register": "instrument"},
    ],
    ids=lambda settings: list(settings)[-1],
)
def test_the_arrangers_parameters(kind, settings):
    assert_same(host(kind, **settings).play(PLAYING), engine(**settings).process(PLAYING))


@each_format
@pytest.mark.parametrize("keyboard", ["off", "play", "bow"])
def test_keys_sound_as_they_do_live(kind, keyboard):
    messages = [*CHORD[:2], *EXPRESSION, (22000, 0xB0, 64, 0)]
    assert_same(host(kind, keyboard=keyboard).play(PLAYING, midi=messages), live(PLAYING, messages, keyboard=keyboard))


@pytest.mark.parametrize("kind", ["clap", "lv2"])
def test_mpe_moves_each_note_alone_even_if_it_was_set_up_before_the_keys_and_a_reset(kind):
    plugin = host(kind)
    plugin.play(quiet(0.01), midi=ZONE)
    plugin.set(keyboard="play")
    if kind == "clap":
        plugin.reset()
    else:
        plugin.play(quiet(0.03))  # to the end of a hop
    heard = plugin.play(SILENCE, midi=MPE)
    late = 0 if kind == "clap" else round(0.04 * RATE_HZ)
    expected = live(quiet(0.6 + late / RATE_HZ), [*ZONE, *((at + late, *rest) for at, *rest in MPE)], keyboard="play")
    assert_same(heard, expected[late:])


@each_format
def test_the_wheel_and_the_pedal_reach_a_note_on_any_channel_at_the_reference(kind):
    messages = [(0, 0x95, 69, 100), (100, 0xE5, 127, 127), (200, 0xB5, 64, 127), (300, 0x85, 69, 0)]
    plugin = host(kind, keyboard="play", preset="sine", reference=415)
    assert np.median(cents(part(plugin.play(SILENCE, midi=messages)[:, 0], 0.3), 415)) == pytest.approx(200, abs=2)
    assert plugin.get("freeze") == plugin.get("bend") == 0


@each_format
@pytest.mark.parametrize("stop", ["120", "123", "mode", "reset"])
def test_no_key_hangs(kind, stop):
    plugin = host(kind, keyboard="play")
    assert level_db(plugin.play(SILENCE, midi=[*CHORD, (7000, 0xB0, 64, 127)])[-4800:]) > -40
    if stop == "mode":
        plugin.set(keyboard="bow")
        plugin.play(quiet(0.01))
        plugin.set(keyboard="play")
    if stop == "reset":
        plugin.reset()
    assert level_db(plugin.play(SILENCE, midi=[(0, 0xB0, int(stop), 0)] if stop.isdigit() else [])[-4800:]) < -80


def test_a_pedal_that_froze_lets_go_after_the_keys_take_it_over():
    plugin = host("clap")
    plugin.play(PLAYING, midi=[(9000, 0xB0, 64, 127)])
    plugin.set(keyboard="play")
    assert level_db(plugin.play(SILENCE, midi=[(0, 0xB0, 64, 0)])[-4800:]) < -80


@each_format
@pytest.mark.parametrize("keyboard", ["off", "play", "bow"])
def test_its_own_notes_patched_back_in_do_not_run_away(kind, keyboard):
    sound, looped, plain = np.r_[PLAYING, quiet(1)], host(kind, keyboard=keyboard), host(kind, keyboard=keyboard)
    plain.play(sound)
    heard, returned = [], 0
    for block in np.array_split(sound, len(sound) // 256):
        midi, returned = [(0, *message, 0)[:4] for _, message in looped.notes[returned:]], len(looped.notes)
        heard.append(looped.play(block, midi=midi))
    assert looped.notes == plain.notes and any(message[0] & 0xF0 == NOTE_ON for _, message in plain.notes)
    assert level_db(np.concatenate(heard)[-4800:]) < -80


@each_format
def test_the_new_parameters_are_saved(kind):
    settings = {"key": "D", "scale": "dorian", "harmony_1": -2, "players": 2, "keyboard": "play"}
    saving, opening = host(kind, **settings), host(kind)
    saving.play(quiet(0.01))
    opening.load(saving.save())
    assert_same(opening.play(PLAYING, midi=CHORD[:1]), live(PLAYING, CHORD[:1], **settings))


def test_a_list_shows_its_names():
    assert host("clap").labels("keyboard") == ["off", "play", "bow"]
    assert [PARAMETERS[symbol].name for symbol in ("register", "keyboard")] == ["Register", "Keyboard"]
