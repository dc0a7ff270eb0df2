"""MIDI into the plug-in means what it does live, and the notes that come out are live play's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.rigs.clap_host import PARAMETER_EVENT
from native.parameters import PARAMETERS
from rtsynth.instruments.library import programs
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.notes.protocol import NOTE_OFF, NOTE_ON, SET_UP_AGAIN_S, zone_setup
from rtsynth.midi.decoder import Decoder, Move, Program
from rtsynth.midi.mpe import Encoder
from tests.rigs.hosts import assert_same, each_format, engine, host, needs_plugin, playing
from tests.rigs.sound import RATE_HZ, quiet, tone

pytestmark = needs_plugin
PLAYING = playing()


def live(messages, **settings):
    twin = engine(**settings)
    decoder, pieces = Decoder(twin.values), np.split(PLAYING, [at for at, *_ in messages])
    heard = [twin.process(pieces[0])]
    for (_, *message), piece in zip(messages, pieces[1:], strict=True):
        for action in decoder.interpret(message):
            match action:
                case Move(name, value):
                    twin.set(name, value)
                case Program(number) if number in programs():
                    twin.set_preset(programs()[number])
                case Program():
                    pass
                case _:
                    twin.silence()
        heard.append(twin.process(piece))
    return np.concatenate(heard)


def notes_of(plugin, kind=NOTE_ON):
    return [message[1] for _, message in plugin.notes if message[0] & 0xF0 == kind]


@each_format
@pytest.mark.parametrize("cc", [control.cc for control in CONTROLS.values() if control.cc is not None])
def test_each_controller_at_its_own_sample(kind, cc):
    messages = [(5000, 0xB0, cc, 127), (11003, 0xB5, cc, 64), (17000, 0xBF, cc, 13), (23000, 0xB0, cc, 100)]
    assert_same(host(kind).play(PLAYING, midi=messages), live(messages))


@each_format
@pytest.mark.parametrize(
    "messages",
    [
        pytest.param([(5000, 0xE0, 127, 127), (11000, 0xE3, 0, 0), (17000, 0xE0, 0, 64)], id="bend"),
        pytest.param([(5120, 0xC0, 9), (10240, 0xC2, 100), (15360, 0xC0, 11), (20480, 0xC0, 127)], id="programs"),
        pytest.param([(9000, 0xB0, 64, 127), (12000, 0xB0, 120, 0)], id="silence"),
        pytest.param(
            [(9000, 0xB0, 11, 30), (9100, 0xB0, 1, 99), (9200, 0xB0, 74, 9), (14000, 0xB0, 121, 0)], id="reset"
        ),
        pytest.param([(9000, 0x90, 60, 99), (9100, 0xB0, 3, 0), (9200, 0xD0, 9)], id="others"),
        pytest.param([(5130 + 30 * n, 0xB0, (7, 74, 71)[n % 3], 40 + 5 * n) for n in range(16)], id="interleaved"),
    ],
)
def test_messages_mean_what_they_do_live(kind, messages):
    settings = {"reverb": 0.5, "expression": 0.75}
    assert_same(host(kind, **settings).play(PLAYING, midi=messages), live(messages, **settings))


@each_format
def test_all_notes_off_at_a_loops_end_leaves_a_bowed_note_its_room_and_its_midi_note(kind):
    looped, plain = host(kind, reverb=0.5), host(kind, reverb=0.5)
    loop_end = [(9000, 0xB0 | channel, cc, 0) for channel in range(16) for cc in (64, 123)]
    assert_same(looped.play(PLAYING, midi=loop_end), plain.play(PLAYING))
    assert notes_of(looped, NOTE_OFF) == notes_of(plain, NOTE_OFF)


@each_format
def test_all_notes_off_ends_the_freeze_as_lifting_the_pedal_does(kind):
    frozen = (9000, 0xB0, 64, 127)
    assert_same(host(kind).play(PLAYING, midi=[frozen, (22000, 0xB0, 123, 0)]), live([frozen, (22000, 0xB0, 64, 0)]))


def test_a_vst3_keeps_every_position_of_a_controller():
    plugin, decoder = host("vst3"), Decoder({})
    for position in range(128):
        plugin.play(quiet(0.001), midi=[(0, 0xB0, 74, position)])
        assert plugin.get("brightness") == pytest.approx(decoder.interpret([0xB0, 74, position])[0].value, abs=1e-4)


@given(st.lists(st.tuples(st.integers(0, 511), *[st.integers(0, 255)] * 3), max_size=40))
def test_no_bytes_break_it(opened, messages):
    plugin = opened("clap")
    assert np.abs(plugin.play(PLAYING[4000:6000], midi=messages)).max() <= 1
    assert all(each.lowest <= plugin.get(symbol) <= each.highest for symbol, each in PARAMETERS.items())


@each_format
def test_the_host_can_take_a_parameter_back_from_midi(kind):
    plugin = host(kind, volume=-12)
    plugin.play(quiet(0.01), midi=[(0, 0xB0, 7, 0)])
    plugin.set(volume=-6)
    plugin.play(quiet(0.01))
    plugin.reset()
    assert_same(plugin.play(PLAYING), engine(volume=-6).process(PLAYING))


def test_a_clap_tells_its_host_what_midi_moved_in_order_with_its_notes():
    plugin = host("clap")
    plugin.play(PLAYING[:4096], midi=[(3000, 0xB0, 91, 127)], blocks=[4096])
    told = [(event.id, event.value) for event in plugin.plugin.sent if event.kind == PARAMETER_EVENT]
    times = [event.time for event in plugin.plugin.sent]
    assert told == [(plugin.plugin.infos["reverb"].id, 1)]
    assert times == sorted(times) and len(set(times)) > 1


def test_a_host_that_sets_every_vst3_parameter_to_what_it_read_changes_nothing():
    plugin = host("vst3")
    values = plugin.plugin.morph_capture()
    plugin.plugin.morph_apply([0.5] * len(values))
    plugin.plugin.morph_apply(values)
    assert_same(plugin.play(PLAYING), engine().process(PLAYING))


@each_format
@pytest.mark.parametrize(("voices", "reference"), [(1, 440), (2, 415)])
def test_the_notes_are_those_of_live_midi_out(kind, voices, reference):
    sound = np.r_[PLAYING + (voices > 1) * tone(311, 0.6), quiet(0.2)]
    plugin, twin = host(kind, voices=voices, reference=reference), engine(voices=voices)
    plugin.play(sound)
    twin.process(sound)
    expected = [*zone_setup(), *(event.message for event in Encoder(reference).encode(twin.drain_frames()))]
    sent = [message for _, message in plugin.notes]
    assert [message[0] for message in sent] == [message[0] for message in expected]
    assert np.median([a == b for a, b in zip(sent, expected, strict=True)]) == 1, "a bend may round the other way"
    assert notes_of(plugin) == [message[1] for message in expected if message[0] & 0xF0 == NOTE_ON]
    assert {67 + (reference < 440), 72 + (reference < 440)} <= set(notes_of(plugin))


def test_notes_leave_at_the_same_samples_at_any_block_size():
    small, large = host("clap"), host("clap")
    small.play(PLAYING, blocks=[37])
    large.play(PLAYING, blocks=[4096])
    assert small.notes == large.notes
    assert 0.05 < next(at for at, message in small.notes if message[0] & 0xF0 == NOTE_ON) / RATE_HZ < 0.09


@pytest.mark.parametrize("stop", [lambda p: p.set(bypass=1), lambda p: p.set(midi_out=0), lambda p: p.reset()])
def test_no_note_is_left_hanging(stop):
    plugin = host("clap")
    plugin.play(PLAYING)
    stop(plugin)
    plugin.play(PLAYING[-200:])
    assert notes_of(plugin, NOTE_OFF) == notes_of(plugin) == [67, 72]


def test_with_midi_out_off_nothing_is_sent():
    plugin = host("clap", midi_out=0)
    assert plugin.play(PLAYING).any() and plugin.notes == []


def test_the_set_up_is_sent_again_in_silence_but_never_in_a_note():
    plugin = host("clap")
    plugin.play(np.r_[tone(440, SET_UP_AGAIN_S + 1), quiet(SET_UP_AGAIN_S + 0.5)], blocks=[4096])
    times_s = [at / RATE_HZ for at, message in plugin.notes if message == zone_setup()[0]]
    assert times_s == pytest.approx([0, 2 * SET_UP_AGAIN_S + 1], abs=0.1)


def test_a_vst3_names_its_programs_and_ignores_one_that_a_host_selects_by_habit():
    plugin = host("vst3")
    assert [plugin.plugin.get_program_name(n) for n in (4, 11, 99, 100)] == ["5 erhu", "12 yours 1", "100", "101 viola"]
    assert_same(plugin.play(PLAYING, midi=[(0, 0xC0, 0)]), engine().process(PLAYING))
    plugin.load(plugin.save())
    plugin.reset()
    assert_same(plugin.play(PLAYING, midi=[(0, 0xC0, 9)]), engine().process(PLAYING))
