"""Each fault gets one line with its cure, and the page goes on."""

import numpy as np
import pytest
import soundfile

from rtsynth.daw.packing import MAGIC, pack, pack_preset, unpack
from rtsynth.instruments.library import built_in_preset
from tests.rigs.browser import encoded, pitch_hz
from tests.rigs.sound import tone

MARKUP = "<img src=x onerror=alert(1)>"
UNPLUG = "spy.streams[0].getTracks()[0].dispatchEvent(new Event('ended'))"
SLOW_CARD = """
window.AudioContext = class extends AudioContext {
  constructor(options) { super({ sampleRate: 16000, ...options }); }
};
"""


def test_a_refused_microphone(visit):
    tab = visit(permissions=[])
    tab.page.click("#listen")
    tab.says("refused", "Allow it")
    tab.still_works()
    tab.page.context.grant_permissions(["microphone"])
    tab.listen()
    tab.hears(440)
    assert tab.text("#notice-text") == "" and tab.text("#play") == "Play"


def test_a_missing_or_busy_microphone(visit):
    tab = visit(mocks="navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', spy.error));")
    for error, cause, cure in [("NotFound", "No microphone", "Plug one in"), ("NotReadable", "not be opened", "Close")]:
        tab.page.evaluate(f"spy.error = '{error}Error'")
        tab.page.click("#listen")
        tab.says(cause, cure)
    tab.still_works()


def test_a_microphone_unplugged_during_a_take_keeps_the_take(visit):
    tab = visit()
    tab.listen()
    tab.hears(440)
    tab.page.click("#record")
    tab.plays_on(0.5)
    tab.page.evaluate(UNPLUG)
    tab.says("unplugged", "Start listening")
    take, rate_hz = soundfile.read(tab.download("dry")[1])
    assert take.size > 0.4 * rate_hz and np.abs(take).max() > 0.1
    tab.listen()
    tab.hears(440)
    assert tab.text("#record") == "Record"


def test_bad_files_leave_the_recording_playing(visit):
    packed = pack_preset(built_in_preset("oboe"))
    entries = unpack(packed)
    newer = MAGIC + b"\2" + packed[len(MAGIC) + 1 :]
    undecodable, damaged = ("no sound", "WAV, FLAC or MP3"), ("is damaged", "rtsynth plugin add")
    tab = visit()
    tab.loop(tone(440, 1))
    for name, data, (cause, cure) in [
        ("words.wav", b"not a sound" * 99, undecodable),
        ("empty.mp3", b"", undecodable),
        ("no samples.wav", encoded(np.zeros(0)), undecodable),
        ("long.flac", encoded(np.zeros(601 * 8000), 8000, "FLAC", "PCM_16"), ("longer than 10 minutes", "Cut")),
        ("cut.rtsynth", packed[:-9], damaged),
        ("changed.rtsynth", packed[:-1] + bytes([packed[-1] ^ 1]), damaged),
        ("empty.rtsynth", b"", damaged),
        ("partial.rtsynth", pack({name: entries[name] for name in entries.keys() - {"partials"}}), damaged),
        ("short field.rtsynth", pack(entries | {"damping": b"\0"}), damaged),
        ("later model.rtsynth", pack(entries | {"model": b"\0\1\0\0"}), ("later rtsynth", "newer page")),
        ("huge.rtsynth", pack(entries | {"partials": b"\x7f" * len(entries["partials"])}), damaged),
        ("nan.rtsynth", pack(entries | {"noise_sustain": np.float32("nan").tobytes()}), damaged),
        ("newer.rtsynth", newer, ("later rtsynth", "newer page")),
        ("mine.yaml", b"format: 2", ("packed first", "rtsynth plugin add")),
    ]:
        tab.drop(name, data)
        tab.says(f"“{name}”", cure)
        assert cause in tab.text("#notice-text")
    assert tab.text("#recordings") == "played.wav" and tab.settings()["preset"] == "erhu"
    tab.hears(440)
    tab.page.click("#dismiss")
    assert tab.text("#notice-text") == ""


def test_a_take_ends_at_its_longest_and_is_kept(visit):
    tab = visit()
    tab.listen()
    tab.page.click("#record")
    tab.plays_on(0.2)
    tab.page.evaluate("void Object.defineProperty(spy.tap.context, 'currentTime', { value: 1000 })")
    tab.says("can last 10 minutes", "Press Record")
    tab.reads("#recordings", "Take 1")


def test_names_stay_text(visit):
    tab = visit()
    pictures = tab.page.locator("img").count()
    tab.drop(f"{MARKUP}.wav", b"nothing")
    tab.says(MARKUP, "Save it as")
    tab.loop(tone(440, 0.2), name=f"{MARKUP}.wav")
    tab.drop("own.rtsynth", pack(unpack(pack_preset(built_in_preset("oboe"))) | {"name": MARKUP.encode()}))
    tab.reads("#presets", MARKUP)
    assert tab.page.locator("img").count() == pictures


def test_a_file_at_an_unusual_rate_keeps_its_pitch_and_length(visit):
    tab = visit("#reverb=0")
    tab.loop(tone(880, 0.5), 24_000)
    tab.says("24000 Hz", "48000 Hz")
    sound, rate_hz = soundfile.read(tab.download("wav")[1])
    assert (rate_hz, len(sound)) == (48_000, 48_000)
    assert pitch_hz(sound[20_000:28_000, 0], rate_hz) == pytest.approx(440, rel=0.005)


def test_of_many_channels_the_first_two_are_heard(visit):
    tab = visit()
    tab.loop(np.stack([tone(hz, 1) for hz in (440, 440, 700, 700, 700, 700)], axis=1))
    tab.says("6 channels", "save it alone")
    tab.hears(440)


def test_a_card_at_an_unusual_rate(visit):
    tab = visit(mocks=SLOW_CARD)
    tab.listen()
    tab.says("16000 Hz", "set it to 48000 Hz")
    tab.hears(440)


@pytest.mark.parametrize("lack", ["WebAssembly.validate = () => false;", "delete window.WebAssembly;"])
def test_a_browser_without_simd(visit, lack):
    tab = visit(mocks=lack)
    tab.says("SIMD", "Use a browser")
    for way in ("#hear-phrase", "#listen"):
        tab.page.click(way)
        tab.says("SIMD", "Use a browser")
    tab.choose("preset", "oboe")
    tab.until(lambda: "preset=oboe" in tab.page.url)


def test_a_failed_fetch_is_tried_again(visit):
    tab = visit()
    tab.page.route("**/data/*", lambda route: route.abort())
    tab.page.click("#hear-phrase")
    tab.says("could not be fetched", "try again")
    tab.page.unroute("**/data/*")
    tab.still_works()
    tab.page.route("**/data/*", lambda route: route.fulfill(status=404))
    tab.choose("preset", "sine")
    tab.says("could not be fetched", "try again")
    tab.until(lambda: tab.settings()["preset"] == "erhu")
    tab.hears(500)
    tab.page.unroute("**/data/*")
    tab.choose("preset", "sine")
    tab.until(lambda: tab.share_at(500) > 0.99)


def test_a_missing_worklet_or_manifest(visit):
    tab = visit(mocks="Worklet.prototype.addModule = () => Promise.reject(new DOMException('', 'AbortError'));")
    tab.page.click("#listen")
    tab.says("could not be fetched", "reload")
    tab.page.route("**/manifest.json", lambda route: route.abort())
    tab.open().says("could not be fetched", "reload")
