"""Recordings on the page: what is heard as they loop, and what is downloaded."""

import mido
import numpy as np
import pytest
import soundfile

import rtsynth
from rtsynth.daw.packing import pack_preset
from rtsynth.instruments.library import find_preset
from tests.rigs.browser import encoded
from tests.rigs.sound import preset_file, quiet, tone

KEYS = [69, 72, 76, 67]
MELODY = np.concatenate([part for key in KEYS for part in (quiet(0.1), tone(440 * 2 ** ((key - 69) / 12), 0.4))])
STARTS = {"register": "instrument", "reverb": 0.2}


def from_engine(rate_hz, preset="erhu", source="violin", voices=1, **controls):
    engine = rtsynth.Engine(rate_hz, preset, source, voices)
    for name, value in (STARTS | controls).items():
        engine.set(name, value)
    engine.reset()
    return engine.process(MELODY, stereo=True)


@pytest.mark.parametrize(
    ("rate_hz", "settings"),
    [
        (44_100, {}),
        (48_000, {}),
        (48_000, {"preset": "harp"}),
        (48_000, {"preset": "trumpet", "articulation": 0.7, "attack": 100, "release": 400, "dynamics": 0.5}),
        (48_000, {"preset": "oboe", "source": "viola", "voices": 2, "key": "D", "scale": "major", "harmony_1": 2}),
    ],
)
def test_the_wav_matches_the_engine(visit, rate_hz, settings):
    tab = visit("#" + "&".join(f"{name}={value}" for name, value in settings.items()))
    tab.loop(MELODY, rate_hz)
    name, file = tab.download("wav")
    (sound, saved_hz), wanted = soundfile.read(file), from_engine(rate_hz, **settings)
    assert (name, saved_hz, sound.shape) == (f"played-{settings.get('preset', 'erhu')}.wav", rate_hz, wanted.shape)
    assert np.abs(wanted).max() > 0.05 and np.abs(sound - wanted).max() < 5e-4


def test_a_browser_without_fused_arithmetic_gets_kernels_that_match_too(visit):
    tab = visit(mocks="let asked = 0; WebAssembly.validate = () => asked++ > 0;")
    tab.loop(MELODY)
    assert np.abs(soundfile.read(tab.download("wav")[1])[0] - from_engine(48_000)).max() < 5e-4


def test_the_midi_has_the_notes_and_ends_the_last_although_it_was_still_sounding(visit):
    tab = visit()
    tab.page.set_input_files(
        "#picker", {"name": "tune.flac", "mimeType": "", "buffer": encoded(MELODY, kind="FLAC", subtype="PCM_16")}
    )
    name, file = tab.download("midi")
    now_s, starts, sounding = 0, [], set()
    for message in mido.MidiFile(file=file):
        now_s += message.time
        if message.type == "note_on" and message.velocity:
            starts.append((message.note, now_s))
            sounding.add((message.channel, message.note))
        elif message.type in ("note_on", "note_off"):
            sounding.remove((message.channel, message.note))
    assert name == "tune.mid" and not sounding
    assert starts == [(key, pytest.approx(0.1 + 0.5 * n, abs=0.06)) for n, key in enumerate(KEYS)]


def test_the_phrase_plays_and_pauses(visit):
    tab = visit("#reverb=0")
    tab.page.click("#hear-phrase")
    tab.until(lambda: np.abs(tab.sound()).max() > 0.02)
    tab.reads("#cents", "cents")
    tab.page.click("#play")
    tab.falls_silent()
    assert tab.text("#play") == "Play" and tab.text("#notice-text") == ""


def test_dry_is_compared_while_it_loops_and_is_not_what_is_downloaded(visit):
    tab = visit("#transpose=7")
    tab.loop(tone(440, 1))
    tab.hears(659.3)
    tab.page.click("label:has(#hear-dry)")
    tab.hears(440)
    while_dry = tab.download("wav")[1].read()
    tab.page.click("label:has(#hear-revoiced)")
    tab.hears(659.3)
    assert tab.download("wav")[1].read() == while_dry


def test_controls_and_presets_are_heard(visit):
    tab = visit("#reverb=0")
    tab.loop(tone(440, 1))
    tab.until(lambda: tab.share_at(880) > 0.02)
    tab.choose("preset", "sine")
    tab.until(lambda: tab.share_at(440) > 0.99)
    tab.set(key="C", scale="major", harmony_1="third above")
    tab.until(lambda: tab.share_at(523.3) > 0.1)
    tab.set(harmony_1="off", transpose=-5)
    tab.hears(329.6)
    tab.set(volume=-60)
    tab.falls_silent()
    tab.page.click("#reset")
    tab.hears(440)


def test_a_second_voice_is_heard(visit):
    tab = visit("#preset=sine&reverb=0")
    tab.loop(tone(440, 1) + tone(554, 1))
    tab.set(voices=2)
    tab.until(lambda: min(tab.share_at(440), tab.share_at(554)) > 0.25)


def test_a_note_out_of_range_names_the_source_that_hears_it(visit):
    tab = visit("#preset=cello&source=viola")
    tab.loop(tone(98, 2))
    tab.says("G2 is outside the range of “viola”", "“cello” would hear it")
    tab.page.click("#cure")
    tab.reads("#note", "G2")
    tab.hears(98)
    assert tab.settings()["source"] == "cello" and tab.text("#notice-text") == ""


def test_a_dropped_recording_gets_the_range_that_it_fits_until_the_player_chooses_one(visit):
    tab, low = visit("#preset=sine&reverb=0"), np.r_[tone(440, 1), tone(65.4, 1)]
    tab.loop(low, name="cello.wav")
    tab.says("notes such as C2", "“cello”")
    saved = soundfile.read(tab.download("wav")[1])[0]
    assert np.abs(saved - rtsynth.render(low, 48_000, preset="sine", stereo=True)).max() < 5e-4
    tab.loop(tone(440, 1), name="violin.wav")
    assert tab.settings()["source"] == "violin"
    tab.choose("source", "bass")
    tab.loop(tone(440, 1), name="again.wav")
    assert tab.settings()["source"] == "bass"


def test_a_dropped_preset_is_played_and_is_replaced_by_a_newer_one(visit, tmp_path):
    tab = visit()
    tab.loop(tone(440, 1))
    for row, strongest_hz in [((-30, 0, -30), 880), ((-30, -30, 0), 1320)]:
        path = preset_file(tmp_path, row, name="mine")
        tab.drop("mine.rtsynth", pack_preset(find_preset(path)))
        tab.until(lambda hz=strongest_hz: tab.share_at(hz) > 0.9)
    assert tab.settings()["preset"] == "mine" and tab.page.locator("[value=mine]").count() == 1
    tab.loop(MELODY, name="tune.wav")
    assert np.abs(soundfile.read(tab.download("wav")[1])[0] - from_engine(48_000, path)).max() < 5e-4


@pytest.mark.parametrize("blocks", [752, 753])
def test_the_last_note_ends_where_a_hop_is_longer_than_a_block(visit, blocks):
    tab = visit()
    tab.loop(0.2 * np.sin(2 * np.pi * 440 * np.arange(128 * blocks) / 192_000), 192_000)
    kinds = [message.type for message in mido.MidiFile(file=tab.download("midi")[1])]
    assert kinds.count("note_on") == kinds.count("note_off") == 1


def test_a_second_download_is_told_to_wait(visit):
    tab = visit()
    tab.loop(MELODY)
    with tab.page.expect_download():
        tab.page.evaluate("['wav', 'midi'].forEach((kind) => document.getElementById(`save-${kind}`).click())")
    tab.says("still being made", "press again")


def test_a_fetch_that_hangs_is_given_up_and_the_instruments_work_again(visit):
    tab = visit("#reverb=0", "AbortSignal.timeout = () => (spy.waiting = new AbortController()).signal;")
    tab.loop(tone(440, 1))
    tab.page.route("**/data/oboe*", lambda route: None)
    with tab.page.expect_request("**/data/oboe*"):
        tab.choose("preset", "oboe")
    tab.page.evaluate("spy.waiting.abort()")
    tab.says("could not be fetched", "try again")
    tab.choose("preset", "sine")
    tab.until(lambda: tab.share_at(440) > 0.99)
