"""Footswitches and a song's own controllers, from the config to the control panel."""

from functools import partial

import pytest

from rtsynth.config.loader import load_config
from rtsynth.config.saving import save_bindings
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.songs import SetList
from rtsynth.midi import decoder

SONGS = "set_list: [erhu, oboe, flute, horn, {name: Wah, preset: lead, controllers: {filter_hz: 11}}]\n"
DOWN, UP = (0xB0, 80, 127), (0xB0, 80, 0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "show.yaml"


@pytest.fixture
def rig(path, monkeypatch):
    """Gives a panel for this config, and a function that sends it a message at a time in seconds."""

    def make(text):
        path.write_text(SONGS + text)
        config, processor = load_config(path), Processor(48000, "erhu", "violin")
        songs, save = SetList(config.songs("erhu", {})), partial(save_bindings, path)
        panel = ControlPanel(processor, songs, config.midi.map, save, lambda line: None)

        def send(message, at_s=0):
            monkeypatch.setattr(decoder, "monotonic", lambda: at_s)
            panel.receive([message])
            panel._do_slow_work()

        return panel, send

    return make


@pytest.mark.parametrize(
    ("switch", "three_presses"),
    [
        ("80", [(DOWN, 1), (UP, 1.2), (DOWN, 9), (UP, 11), (DOWN, 20), (UP, 20.1)]),
        ("80", [(DOWN, 1), (UP, 9), (DOWN, 20)]),
        ("80", [(DOWN, 1), (DOWN, 9), (DOWN, 20)]),
        ("{cc: 80, latching: true}", [(DOWN, 1), (UP, 1.2), (DOWN, 1.4)]),
        ("{cc: 80, latching: false}", [(DOWN, 1), (UP, 9), (DOWN, 10), (UP, 19), (DOWN, 20)]),
        ("C2", [((0x90, 36, 90), 1), ((0x80, 36, 0), 5), ((0x90, 36, 9), 6), ((0x90, 36, 0), 9), ((0x90, 36, 90), 20)]),
    ],
)
def test_each_kind_of_pedal_steps_once_for_each_press(rig, switch, three_presses):
    panel, send = rig(f"midi: {{switches: {{next_song: {switch}}}}}")
    for press in three_presses:
        send(*press)
    assert panel.preset_name == "horn"


def test_the_other_switches(rig):
    panel, send = rig("midi: {switches: {previous_song: 80, hold: 81, mute: 82, record: 83}}")
    takes = []
    panel.toggle_take = lambda: takes.append(True)
    for controller in range(80, 84):
        send((0xB0, controller, 127))
    assert (panel.programme.song_name, panel.values["hold"], panel.muted, takes) == ("Wah", 1, True, [True])


def test_a_songs_own_controller_lasts_for_that_song_and_leaves_no_pedal_stuck(rig):
    panel, send = rig("")
    send((0xB0, 11, 0))
    send((0xC0, 4))
    send((0xB0, 11, 0))
    assert (panel.values["expression"], panel.values["filter_hz"]) == (1, 50)
    send((0xC0, 0))
    send((0xB0, 11, 0))
    assert (panel.values["expression"], panel.values["filter_hz"]) == (0, 20000)


def test_a_learned_switch_is_saved_and_the_teaching_press_does_nothing_more(rig, path):
    panel, send = rig("midi:\n  controllers:\n    morph: 80  # the left pedal\n")
    panel.learn("next_song")
    send(DOWN)
    assert panel.preset_name == "erhu"
    send(DOWN, 5)
    saved = load_config(path).midi.map
    assert (panel.preset_name, str(saved.switches["next_song"]), saved.chosen["morph"].cc) == ("oboe", "CC 80", None)
    assert "# the left pedal" in path.read_text()


@pytest.mark.parametrize(
    ("switches", "fault"),
    [
        ("mute: 7", "CC 7 already moves volume, so it cannot be the switch mute. Use a free controller, such as 80"),
        ("mute: 80, hold: 80", "CC 80 already is the switch mute"),
        ("next: 80", "no switch .next.*next_song"),
        ("mute: 120", "0 to 119"),
    ],
)
def test_a_switch_that_cannot_work_is_refused_with_its_line(path, switches, fault):
    path.write_text(f"{SONGS}midi:\n  switches: {{{switches}}}\n")
    with pytest.raises(RtsynthError, match=f"line 3.*({fault})"):
        load_config(path)
