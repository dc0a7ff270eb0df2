"""Which messages go to the keys, and keys through `--automation` and from Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rtsynth
from rtsynth.kernels.arranging import keys
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.notes.protocol import zone_setup
from rtsynth.kernels.records import allocate
from rtsynth.midi.decoder import Decoder, Keys, Move
from rtsynth.midi.messages import MidiMap
from tests.rigs.kernels import call
from tests.rigs.midi import midi_file
from tests.rigs.sound import RATE_HZ, cents, level_db, part, quiet, tone

OFF, PLAY, BOW = range(3)
DEFAULTS = {name: control.default for name, control in CONTROLS.items()}
PEDAL, WHEEL = (0xB0, 64, 127), (0xE0, 127, 127)
MESSAGES = st.tuples(
    st.sampled_from([0x80, 0x90, 0xB0, 0xB1, 0xE0]), st.sampled_from([1, 7, 64, 74]), st.integers(0, 127)
)


def moved(actions):
    return {action.control: action.value for action in actions if isinstance(action, Move)}


def declared(manager, members):
    return [(0xB0 | manager, *pair) for pair in ((101, 0), (100, 6), (6, members))]


@pytest.mark.parametrize(
    ("keyboard", "controls"), [(OFF, {"freeze", "bend", "brightness"}), (PLAY, set()), (BOW, {"freeze"})]
)
def test_the_keys_take_over_the_wheel_the_pedal_and_a_notes_own_brightness(keyboard, controls):
    decoder = Decoder(DEFAULTS)
    assert Keys(zone_setup()[2]) in decoder.actions(zone_setup(), OFF)
    assert set(moved(decoder.actions([PEDAL, WHEEL, (0xB1, 74, 9)], keyboard))) == controls
    assert set(moved(decoder.interpret((0xB0, 74, 9), keyboard))) == {"brightness"}


def test_a_wheel_and_a_pedal_that_were_held_as_the_keys_came_on_let_go():
    decoder = Decoder(DEFAULTS)
    decoder.actions([PEDAL, WHEEL], OFF)
    assert moved(decoder.actions([(0xB0, 64, 0), (0xE0, 0, 64)], PLAY)) == {"freeze": 0, "bend": 0}
    assert moved(decoder.actions([PEDAL, WHEEL], PLAY)) == {}


def test_a_zone_is_heard_on_its_managers_channel():
    messages = [*declared(0, 2), (0x92, 60, 9), (0x93, 62, 9)]
    assert Decoder(DEFAULTS, MidiMap(channel=1)).actions(messages, PLAY) == list(map(Keys, messages[:-1]))
    assert Decoder(DEFAULTS, MidiMap(channel=5)).actions(messages, PLAY) == []


@given(st.lists(MESSAGES, max_size=30), st.sampled_from([OFF, PLAY, BOW]))
def test_a_batch_is_thinned_for_the_controls_and_whole_for_the_keys(messages, keyboard):
    decoder, batch = Decoder(DEFAULTS), Decoder(DEFAULTS).actions(messages, keyboard)
    assert moved(batch) == moved([action for message in messages for action in decoder.interpret(message, keyboard)])
    assert [action.message for action in batch if isinstance(action, Keys)] == (messages if keyboard else [])


@given(st.lists(st.tuples(st.sampled_from([0, 3, 15]), st.integers(0, 7)), max_size=5))
def test_each_zone_has_the_channels_that_it_last_claimed(declarations):
    decoder, state, managers = Decoder({}), allocate(keys.Keys)[0], list(range(16))
    keys.prepare(state)
    for manager, members in declarations:
        for message in declared(manager, members):
            decoder.interpret(message)
            call(keys.receive, state, *message)
        for channel in range(16 if manager in (0, 15) else 0):
            is_member = 0 < abs(channel - manager) <= members
            managers[channel] = manager if is_member else channel if managers[channel] == manager else managers[channel]
    heard = [decoder.manager_after((0x90 | channel, 60, 1)) for channel in range(16)]
    assert heard == [None if manager == channel else manager for channel, manager in enumerate(managers)]
    assert managers == state["channels"]["manager"].tolist()


def test_an_engine_takes_names_a_reference_and_keys():
    engine = rtsynth.Engine(preset="sine", reference=415)
    engine.set("keyboard", "play")
    engine.send_midi([0x90, 69, 100])
    assert np.abs(cents(part(engine.process(quiet(0.3)), 0.1), 415)).max() < 1
    engine.send_midi([0x80, 69, 0])
    assert level_db(part(engine.process(quiet(0.4)), 0.3)) < -90
    with pytest.raises(rtsynth.RtsynthError, match="C, C#, D"):
        engine.set("key", "H")


@pytest.mark.parametrize("studio", [False, True])
def test_automation_plays_the_keys_or_says_why_not(tmp_path, caplog, studio):
    options = {"preset": "sine", "automation": midi_file(tmp_path / "in.mid", [(0.1, 0x90, 69, 100)]), "studio": studio}
    sound = rtsynth.render(quiet(0.5), RATE_HZ, settings={"keyboard": "play"}, reference=430, **options)
    assert np.argmax(np.abs(sound) > 1e-4) / RATE_HZ == approx(0.1, abs=0.003)
    assert np.abs(cents(part(sound, 0.2), 430)).max() < 1
    assert "keyboard" not in caplog.text
    assert not rtsynth.render(quiet(0.5), RATE_HZ, **options).any()
    assert "--set keyboard=play" in caplog.text


def test_the_scale_lies_at_the_players_reference():
    settings = {"key": "A", "scale": "pentatonic", "snap": 1}
    sound = rtsynth.render(np.r_[quiet(0.1), tone(421, 1)], RATE_HZ, preset="sine", settings=settings, reference=415)
    assert np.median(cents(part(sound, 0.7), 415)) == approx(0, abs=5)
