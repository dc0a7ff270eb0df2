"""MIDI controllers, and the computer's keys."""

import numpy as np
import soundfile

from tests.rigs.sound import tone

CONTROLLER = """
const port = { name: "<b>Pedals</b>", state: "connected" };
const access = { inputs: new Map([["one", port]]) };
navigator.requestMIDIAccess = async () => access;
spy.send = (bytes) => port.onmidimessage({ data: Uint8Array.from(bytes) });
spy.unplug = () => access.onstatechange({ port: Object.assign(port, { state: "disconnected" }) });
"""


def test_a_controller_plays_notes_moves_controls_and_changes_program(visit):
    tab = visit("#reverb=0", CONTROLLER)
    tab.page.click("#connect-midi")
    tab.reads("#midi-inputs", "<b>Pedals</b>")

    def send(*message):
        tab.page.evaluate("(bytes) => spy.send(bytes)", list(message))

    send(0x90, 69, 100)
    tab.hears(440)
    send(0xC0, 8)
    tab.until(lambda: tab.settings()["preset"] == "sine" and tab.share_at(440) > 0.99)
    send(0xF8)  # a clock, and a program that nothing has
    send(0xC0, 120)
    send(0xB0, 7, 0)
    tab.until(lambda: tab.settings()["volume"] == -60)
    tab.falls_silent()
    tab.until(lambda: "preset=sine" in tab.page.url and "volume=-60" in tab.page.url)
    send(0xB0, 7, 100)
    tab.hears(440)
    send(0x80, 69, 0)
    tab.falls_silent()
    send(0x90, 72, 100)
    tab.hears(523.3)
    tab.page.evaluate("spy.unplug()")
    tab.falls_silent()
    tab.reads("#midi-inputs", "No MIDI device")


def test_without_web_midi_the_computers_keys_play(visit):
    tab = visit("#reverb=0", "delete Navigator.prototype.requestMIDIAccess;")
    tab.page.click("#connect-midi")
    tab.says("no Web MIDI", "computer's keys")
    tab.page.click("#use-keys")
    keyboard = tab.page.keyboard
    keyboard.down("h")
    tab.hears(440)
    keyboard.press("x")  # the held key must still end
    keyboard.up("h")
    tab.falls_silent()
    keyboard.down("a")
    tab.hears(523.3)
    tab.page.evaluate("dispatchEvent(new Event('blur'))")
    tab.falls_silent()


def test_pedals_reach_no_download_and_are_lifted_when_their_device_is_unplugged(visit):
    tab = visit("#reverb=0", CONTROLLER)
    tab.page.click("#connect-midi")
    tab.reads("#midi-inputs", "Pedals")
    tab.set(keyboard="off")
    tab.loop(tone(500, 1))
    tab.hears(500)
    tab.page.evaluate("[[0xb0, 64, 127], [0xb0, 11, 0]].forEach(spy.send)")
    tab.until(lambda: tab.settings()["expression"] == 0)
    frozen = tab.settings()["freeze"]
    assert np.abs(soundfile.read(tab.download("wav")[1])[0]).max() > 0.05
    tab.page.evaluate("spy.unplug()")
    assert tab.settings()["freeze"] != frozen
    tab.hears(500)


def test_neither_dry_nor_reset_silences_the_keys(visit):
    tab = visit()
    tab.loop(tone(500, 1))
    for press in ("#use-keys", "#reset"):
        tab.page.click("label:has(#hear-dry)")
        tab.page.click(press)
        tab.page.keyboard.down("k")
        tab.until(lambda: tab.share_at(523.3) > 0.2)
        tab.page.keyboard.up("k")
        assert tab.page.is_checked("#hear-revoiced") and tab.settings()["keyboard"] == "play"
