"""Live playing on the page, into Chromium's fake microphone."""

import numpy as np
import pytest
import soundfile

from tests.rigs.browser import MICROPHONE_HZ, SILENT, encoded, pitch_hz
from tests.rigs.sound import tone

FIRST_HZ, SECOND_HZ = MICROPHONE_HZ
WAYS = ("in", "out")
SLOW_DECODER = """
const decode = BaseAudioContext.prototype.decodeAudioData;
BaseAudioContext.prototype.decodeAudioData = async function (bytes) {
  await new Promise((resolve) => (spy.decode = resolve));
  return decode.call(this, bytes);
};
"""
# The loudspeakers reach the microphone 30 ms later, and louder. A short note starts it off.
ROOM = """
navigator.mediaDevices.getUserMedia = async () => {
  const { context } = spy.output;
  const microphone = context.createMediaStreamDestination();
  const air = new DelayNode(context, { delayTime: 0.03 });
  const clipping = new WaveShaperNode(context, { curve: [-1, 1] });
  spy.output.connect(air).connect(new GainNode(context, { gain: 4 })).connect(clipping).connect(microphone);
  const player = new OscillatorNode(context, { type: "sawtooth" });
  player.connect(new GainNode(context, { gain: 0.02 })).connect(microphone);
  player.start();
  return microphone.stream;
};
"""


def test_the_microphone_is_revoiced_at_its_pitch_once_headphones_are_on(visit):
    tab = visit("#preset=sine")
    tab.page.click("#listen")
    tab.reads("#request", "Put on headphones")
    tab.reads("#note", "A4")
    tab.plays_on(0.5)
    assert tab.page.evaluate("spy.loudest") < SILENT
    tab.page.click("#headphones-on")
    tab.hears(FIRST_HZ)
    tab.until(lambda: tab.share_at(FIRST_HZ) > 0.98)  # the microphone's own has 0.7
    tab.until(lambda: all(tab.page.evaluate(f"document.getElementById('{way}put-level').value > -40") for way in WAYS))
    tab.page.click("#listen")
    tab.falls_silent()
    assert tab.page.evaluate("spy.streams[0].getTracks()[0].readyState") == "ended"


@pytest.mark.parametrize("leave", ["stop", "another interface"])
def test_not_even_the_rooms_tail_is_heard_without_headphones(visit, leave):
    tab = visit("#reverb=1")
    tab.page.click("#listen")
    tab.reads("#note", "A4")
    tab.plays_on(0.3)
    if leave == "stop":
        tab.page.click("#listen")
    else:
        tab.page.select_option("#interface", index=1)
    tab.plays_on(0.7)
    assert tab.page.evaluate("spy.loudest") < SILENT
    tab.page.click("#use-keys")
    tab.page.keyboard.down("k")
    if leave != "stop":
        tab.page.click("#headphones-on")
    tab.until(lambda: tab.share_at(523.3) > 0.05)


def test_the_interface_and_its_channel_are_chosen_and_nothing_is_processed_for_speech(visit):
    tab = visit()
    tab.listen()
    tab.hears(FIRST_HZ)
    tab.page.select_option("#channel", label="2")
    tab.hears(SECOND_HZ)
    tab.page.select_option("#interface", index=1)
    tab.until(lambda: tab.page.evaluate("spy.streams.length") == 2)
    new, old = tab.page.evaluate(
        "spy.streams.map((each) => each.getTracks()[0]).map((it) => ({ ...it.getSettings(), state: it.readyState }))"
    )
    assert new["deviceId"] != old["deviceId"] and (new["state"], old["state"]) == ("live", "ended")
    assert [new[name] for name in ("echoCancellation", "noiseSuppression", "autoGainControl")] == [False] * 3
    tab.plays_on(0.5)
    tab.hears(SECOND_HZ)
    assert tab.page.is_hidden("#headphones")
    tab.page.click("#listen")
    tab.listen()
    assert tab.page.evaluate("spy.streams[0].getTracks()[0].getSettings().deviceId") == new["deviceId"]


def test_a_take_can_be_saved_after_the_server_has_gone(visit):
    tab = visit()
    tab.listen()
    tab.page.click("#record")
    tab.plays_on(0.3)
    tab.page.click("#record")
    tab.page.context.route("**/code/**", lambda route: route.abort())
    tab.page.context.route("**/data/**", lambda route: route.abort())
    for kind in ("dry", "wav"):
        assert np.abs(soundfile.read(tab.download(kind)[1])[0]).max() > 0.01


def test_a_file_that_is_slow_to_open_does_not_end_a_later_take(visit):
    tab = visit(mocks=SLOW_DECODER)
    tab.drop("slow.wav", encoded(tone(500, 1)))
    tab.listen()
    tab.page.click("#record")
    tab.until(lambda: tab.page.evaluate("Boolean(spy.decode)"))
    tab.page.evaluate("spy.decode()")
    tab.reads("#recordings", "slow.wav")
    tab.plays_on(0.3)
    assert (tab.text("#record"), tab.text("#play")) == ("Stop recording", "Play")


def test_a_take_is_downloaded_dry_and_revoiced(visit):
    tab = visit("#transpose=7&reverb=0")
    tab.listen()
    tab.page.click("#record")
    tab.plays_on(1)
    tab.page.click("#record")
    tab.reads("#recordings", "Take 1")
    for kind, wanted_name, hz in [("dry", "Take 1.wav", FIRST_HZ), ("wav", "Take 1-erhu.wav", 659.3)]:
        name, file = tab.download(kind)
        sound, rate_hz = soundfile.read(file, always_2d=True)
        assert name == wanted_name and len(sound) > 0.9 * rate_hz
        heard_hz = [pitch_hz(sound[start : start + 1024, 0], rate_hz) for start in range(0, len(sound) - 1024, 1024)]
        assert np.median([each for each in heard_hz if each]) == pytest.approx(hz, rel=0.01)


def test_a_file_dropped_during_a_take_plays_and_the_take_is_guarded_until_its_sound_is_saved(visit):
    tab = visit()
    tab.listen()
    tab.page.click("#record")
    tab.plays_on(0.2)
    tab.still_works()
    tab.reads("#recordings", "Take 1")
    assert tab.page.input_value("#recordings") == "afterwards.wav"
    tab.page.select_option("#recordings", "Take 1")
    for kind, may_leave in [("midi", False), ("dry", True)]:
        tab.download(kind)
        assert tab.page.evaluate("dispatchEvent(new Event('beforeunload', { cancelable: true }))") == may_leave


def test_a_howl_is_muted(visit):
    tab = visit(mocks=ROOM)
    tab.listen()
    assert "headphones" in tab.reads("#request", "howling")
    tab.falls_silent()
    assert tab.page.evaluate("spy.loudest") > 0.2 and tab.page.is_visible("#headphones-on")


@pytest.mark.parametrize(("output_s", "is_too_long"), [(0.005, False), (0.2, True)])
def test_the_delay_is_shown_with_a_warning_when_it_is_long(visit, output_s, is_too_long):
    tab = visit(
        mocks=f"""
        Object.defineProperty(AudioContext.prototype, "outputLatency", {{ value: {output_s} }});
        Object.defineProperty(AudioContext.prototype, "baseLatency", {{ value: 0.003 }});
        MediaStreamTrack.prototype.getSettings = () => ({{ latency: 0.01 }});
        """
    )
    tab.listen()
    assert ("Bluetooth" in tab.reads("#delay", f" {round(1000 * output_s) + 13} ms")) == is_too_long


def test_firefox_is_never_asked_its_delay_which_can_freeze_it(visit):
    tab = visit(
        mocks="""
        Object.defineProperty(navigator, "userAgent", { value: "Mozilla/5.0 (X11) Gecko/20100101 Firefox/153.0" });
        window.timesAsked = 0;
        Object.defineProperty(AudioContext.prototype, "outputLatency", { get: () => ++window.timesAsked });
        AudioContext.prototype.getOutputTimestamp = () => ++window.timesAsked; // which asks too
        """
    )
    tab.listen()
    tab.reads("#delay", "cannot be read")
    assert tab.page.evaluate("timesAsked") == 0
