"""Finished sounds and layers on the page."""

import numpy as np
import soundfile

from rtsynth.config.finished import finished_sounds
from tests.web.test_recordings import MELODY, from_engine


def test_a_finished_sound_is_the_commands_and_its_link_opens_it(visit):
    tab, sound = visit("#key=D&glide=300"), finished_sounds()["horn-section"]
    tab.choose("sound", sound.name)
    tab.until(lambda: "preset=trumpet&preset_2=saxophone&preset_3=trombone" in tab.page.url)
    tab.open(tab.page.url.removeprefix(tab.address)).reads("#about-sound", sound.about)
    tab.loop(MELODY)
    wanted = from_engine(48_000, sound.presets, key="D", **sound.values)
    assert np.abs(soundfile.read(tab.download("wav")[1])[0] - wanted).max() < 5e-4
    tab.set(preset_3="none")
    tab.reads("#about-sound", "Each is a whole sound")


def test_the_players_drone_outlasts_a_change_of_sound_and_a_sounds_own_does_not(visit):
    tab = visit()

    def holds_in(name):
        tab.choose("sound", name)
        return tab.page.get_attribute("#hold", "aria-pressed") == "true"

    assert holds_in("Drone and flute") and not holds_in("Choir")
    tab.page.click("#hold")
    assert holds_in("Echo lead")


def test_a_layer_that_is_not_built_in_is_named_and_the_rest_stands(visit):
    tab = visit("#preset=oboe&preset_2=mine&preset_3=cello")
    tab.says("“mine”, is not built in", "Drop its preset file")
    assert [tab.settings()[name] for name in ("preset", "preset_2", "preset_3")] == ["oboe", "none", "cello"]
