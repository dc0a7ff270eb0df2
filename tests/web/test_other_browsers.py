"""The page in Firefox, whose Web Audio is not Chromium's. try_webkit.py runs the same tests in WebKit."""

import shutil

import numpy as np
import pytest
import soundfile

import rtsynth
from tests.rigs.browser import BUILT, served
from tests.rigs.firefox import FIREFOX, MICROPHONE_HZ, firefox, pulseaudio
from tests.rigs.jack import wait_until
from tests.rigs.sound import level_db, partials_db, times, tone

PATIENCE_S = 60
AUDIBLE_DB = -50
SEMITONE = 2 ** (1 / 12)
NO_NOTE = "\N{EN DASH}"

pytestmark = [
    pytest.mark.posix("PulseAudio"),
    pytest.mark.skipif(not (BUILT / "index.html").exists(), reason="Needs the page: run `make page`."),
    pytest.mark.skipif(not shutil.which("pulseaudio"), reason="Needs PulseAudio."),
]


class Tab:
    """Uses only what Marionette and Selenium spell alike."""

    def __init__(self, driver, visit, downloads):
        self.driver, self.visit, self.downloads = driver, visit, downloads

    def part(self, name):
        return self.driver.find_element("css selector", f"#{name}")

    def text(self, name):
        return self.part(name).get_property("textContent")

    def wait_for(self, ready, what):
        def ready_with_no_complaint():
            assert not self.text("notice-text")
            return ready()

        return wait_until(ready_with_no_complaint, what, PATIENCE_S)

    def press(self, name):
        self.wait_for(lambda: self.part(name).is_displayed() and self.part(name).is_enabled(), name)
        self.part(name).click()

    def download(self, name):
        before = set(self.downloads.glob("*.wav"))

        def finished():
            new = [path for path in set(self.downloads.glob("*.wav")) - before if path.stat().st_size]
            return new and not any(self.downloads.glob("*.part")) and new[0]

        self.press(name)
        return self.wait_for(finished, "the download")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with served(tmp_path_factory.mktemp("site")) as address:
        yield address


@pytest.fixture(scope="module")
def speakers():
    with pulseaudio() as speakers:
        yield speakers


@pytest.fixture(scope="module")
def other_browser(tmp_path_factory, speakers):
    if not FIREFOX:
        pytest.skip("Needs Firefox.")
    downloads = tmp_path_factory.mktemp("downloads")
    with firefox(tmp_path_factory.mktemp("profile"), downloads, speakers.environment) as driver:
        yield Tab(driver, driver.navigate, downloads)


@pytest.fixture
def tab(other_browser, site):
    other_browser.visit(site)
    other_browser.wait_for(other_browser.part("pick").is_enabled, "the page")
    yield other_browser
    other_browser.visit("about:blank")


def test_the_phrase_sounds_and_the_tuner_follows(tab, speakers):
    tab.press("hear-phrase")
    notes = set()
    tab.wait_for(lambda: notes.add(tab.text("note")) or len(notes - {NO_NOTE}) >= 3, "three notes")
    tab.wait_for(lambda: level_db(speakers.hear(0.2)) > AUDIBLE_DB, "sound")


def test_a_microphone_is_revoiced_at_its_pitch(tab, speakers):
    def is_revoiced():
        """The microphone gives a sine, so a second partial is the engine's."""
        sound = speakers.hear(0.3)
        below, at, above = (partials_db(sound, MICROPHONE_HZ * SEMITONE**step, 2) for step in (-1, 0, 1))
        return all(at > AUDIBLE_DB) and all(at > np.maximum(below, above) + 20)

    tab.press("listen")
    tab.wait_for(lambda: tab.text("note") == "A4" and abs(int(tab.text("cents").split()[0])) <= 2, "A4 in tune")
    tab.press("headphones-on")
    tab.wait_for(is_revoiced, "the re-voiced note")


@pytest.mark.parametrize("rate_hz", [44100, 48000])
def test_a_download_matches_the_engine(tab, tmp_path, rate_hz):
    played = tmp_path / "slide.wav"
    soundfile.write(played, tone(330 * 2 ** (times(1) / 3), 1), rate_hz, "FLOAT")
    engine = rtsynth.Engine(rate_hz)
    engine.set("register", "instrument")
    engine.set("reverb", 0.2)
    engine.reset()
    expected = engine.process(soundfile.read(played, dtype="float32")[0], stereo=True)

    tab.driver.execute_script("document.getElementById('picker').hidden = false")  # or Marionette cannot type in it
    tab.part("picker").send_keys(str(played))
    made, made_rate_hz = soundfile.read(tab.download("save-wav"))

    assert made_rate_hz == rate_hz
    assert level_db(expected) > AUDIBLE_DB
    np.testing.assert_allclose(made, expected, rtol=0, atol=5e-4)
