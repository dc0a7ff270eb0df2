"""The dashboard, driven by its keys over a real engine and control panel."""

import asyncio
import os
import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from rtsynth.engine.processor import Processor
from rtsynth.kernels.controls import CONTROLS, ON
from rtsynth.kernels.frame import Frame
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.dashboard import charts, run_dashboard
from rtsynth.live.dashboard.app import Dashboard
from rtsynth.live.dashboard.hearing import Hearing
from rtsynth.live.dashboard.keys import HELP, ORDER, PAGE, nudged
from rtsynth.live.dashboard.page import Page
from rtsynth.live.performance import Performance, Status
from rtsynth.live.songs import SetList, Song
from tests.rigs.jack import Child

RATE_HZ = 48000


@pytest.fixture
def performance():
    performance = Performance(Processor(RATE_HZ, "erhu", "violin"))
    performance.update(opened="input 2 of Box", connected=True, latency_ms=6.7)
    return performance


@pytest.fixture
def panel(performance):
    songs = [Song("erhu"), Song("missing"), Song("flute"), Song("sine", "Air", {"scale": 7})]
    panel = ControlPanel(performance.processor, SetList(songs), say=performance.say)
    with panel.running():
        yield panel


def drive(performance, panel, script):
    async def run():
        app = Dashboard(performance, panel)
        async with app.run_test(size=(80, 24)) as pilot:
            await script(pilot)

    asyncio.run(run())


async def seen(pilot, words):
    """The screen, once it shows `words`."""
    for _ in range(400):
        screen = "\n".join(strip.text for strip in pilot.app.sheet.render_lines(pilot.app.size.region))
        if words in screen:
            return screen
        await pilot.pause(0.05)
    pytest.fail(f"{words!r} is not in\n{screen}")


def drawn(lines):
    return ["".join(segment.text for segment in line) for line in lines]


def frames_of(*pitches_hz, count=100):
    frames = np.zeros(count, Frame)
    frames["f0_hz"][:, : len(pitches_hz)] = pitches_hz
    return frames


def test_a_played_note_and_everything_else_fit_80_by_24(performance, panel):
    async def script(pilot):
        tone = 0.2 * np.sin(2 * np.pi * 440 * 2 ** (20 / 1200) * np.arange(RATE_HZ // 4) / RATE_HZ)
        performance.processor.process(tone.astype(np.float32))
        performance.pump()
        performance.update(input_peak=0.5, output_peak=0.1, load=0.04, recording="take.wav")
        screen = await seen(pilot, "+20 cents")
        for words in ("A4", "-6 dB", "-20 dB", "erhu  1 of 4", "Load 4%", "Dropouts 0", "6.7 ms", "REC take.wav"):
            assert words in screen
        for control in ORDER[:PAGE]:
            assert control.name in screen
            assert control.cc is None or f"CC{control.cc} " in screen
        assert "q quit" in screen and "…" not in screen

    drive(performance, panel, script)


def test_keys_change_controls_and_mute(performance, panel):
    async def script(pilot):
        await pilot.press("right", "shift+right", "down", "left")
        assert (performance.processor.values["vibrato_depth"], performance.processor.values["vibrato_rate"]) == (
            11,
            5.4,
        )
        await pilot.press("d", "M")
        await seen(pilot, "MUTED")
        assert performance.processor.values["vibrato_rate"] == 5.5
        assert performance.processor.memory[0].controls.target[ON] == 0
        await pilot.press("m", "pagedown", "pagedown", "pagedown", "down", "left")
        assert "MUTED" not in await seen(pilot, "partial_2 -1 dB")

    drive(performance, panel, script)


def test_keys_change_preset_and_step_over_a_faulty_one(performance, panel):
    async def script(pilot):
        await pilot.press("n", "n")
        await seen(pilot, "flute  3 of 4")
        await pilot.press("1")
        await seen(pilot, "erhu  1 of 4")

    drive(performance, panel, script)


def test_a_song_shows_its_name_and_named_controls_step_by_name(performance, panel):
    async def script(pilot):
        await pilot.press("4", "pagedown", "right")
        await seen(pilot, "Air  sine  4 of 4")
        await pilot.press("d", "right", "right", "right")
        screen = await seen(pilot, "> key D#")
        assert "scale minor-pentatonic" in screen and "…" not in screen

    drive(performance, panel, script)


def test_preset_source_and_voices_are_changed_and_the_sound_is_saved(performance, panel):
    async def script(pilot):
        performance.on_message = pilot.app.page.tell
        await pilot.press("pagedown", "pagedown", "up", "right", "up", "right", "l")
        await seen(pilot, "No controller can move the source")
        await pilot.press("up", "up", "up", "right", "s", "9")
        await seen(pilot, "Saved as song 1")
        assert (panel.preset_name, panel.values["source"], panel.values["voices"]) == ("flute", 1, 2)

    drive(performance, panel, script)


def test_a_controller_is_learned(performance, panel):
    async def script(pilot):
        await pilot.press("l", "escape")
        assert panel.learning is None
        await pilot.press("l")
        await seen(pilot, "Move a knob or pedal for vibrato_depth")
        panel.receive([(0xB0, 20, 127)])
        assert panel.last_midi[1] in await seen(pilot, "100 CC20")

    drive(performance, panel, script)


@pytest.mark.parametrize("key", ["q", "ctrl+c"])
def test_quitting_stops_the_show(performance, panel, key):
    drive(performance, panel, lambda pilot: pilot.press(key))
    assert performance.stopping


def test_messages_are_printed_once_the_show_has_stopped_the_dashboard(performance, panel, monkeypatch):
    async def script(pilot):
        performance.say("The disk is full.")
        await seen(pilot, "The disk is full.")
        assert not printed
        performance.stop()

    printed, run = [], Dashboard.run
    performance.on_message = printed.append
    monkeypatch.setattr(Dashboard, "run", lambda app, **_: run(app, headless=True, auto_pilot=script))
    run_dashboard(performance, panel)
    assert printed == ["The disk is full."]


def test_the_show_outlives_a_failed_dashboard(performance, panel, monkeypatch):
    run = Dashboard.run
    performance.on_message = lambda _: performance.stop()
    monkeypatch.setattr(Dashboard, "run", lambda app, **_: run(app, headless=True))
    monkeypatch.setattr(Page, "lines", lambda *_: 1 / 0)
    run_dashboard(performance, panel)
    assert "the music goes on" in performance.messages[-1]


def test_names_are_plain_text(performance, panel):
    async def script(pilot):
        performance.update(opened="[/b]二胡 [red]\x1b[2J", recording="[bold]a.wav")
        panel.midi_status = "Pedal [/]"
        pilot.app.page.tell("Lost [@click=quit]")
        screen = await seen(pilot, "[/b]二胡 [red]")
        assert all(name in screen for name in ("[bold]a.wav", "Pedal [/]", "[@click=quit]"))
        assert "\x1b" not in screen

    drive(performance, panel, script)


def test_faults_are_shown_in_words(performance, panel):
    page = Page(performance, panel)
    page.hearing.hear(frames_of(440))
    performance.update(clipped=True, connected=False)
    screen = "".join(drawn(page.lines(80, 24)))
    assert "CLIP" in screen and "NO SOUND" in screen and "440.0 Hz" not in screen


def test_a_weak_input_is_too_quiet_but_a_rest_is_not():
    hearing = Hearing()
    assert hearing.too_quiet(Status(input_peak=0.001, played_s=5))
    assert not hearing.too_quiet(Status(input_peak=0.2, played_s=6))
    assert not hearing.too_quiet(Status(played_s=20))
    hearing.hear(frames_of(440))
    assert hearing.too_quiet(Status(input_peak=0.001, played_s=21))


def test_each_voice_has_a_row_and_any_size_is_filled(performance, panel):
    page = Page(performance, panel)
    page.hearing.hear(frames_of(196, 293.66, 440, 659.26))
    assert [line.split()[0] for line in drawn(page.lines(80, 24)) if " +0 cents" in line] == ["G3", "D4", "A4", "E5"]

    @given(st.integers(1, 400), st.integers(1, 100), st.text())
    def fills(width, height, message):
        page.tell(message)
        lines = page.lines(width, height)
        assert [sum(cell_len(segment.text) for segment in line) for line in lines] == [width] * height

    fills()


def test_the_trace_puts_each_note_on_its_row_and_the_newest_on_the_right():
    rows = {line[:4].strip(): line[5:] for line in drawn(charts.pitch_trace(np.array([[440], [440], [0], [494]]), 5))}
    assert {note: [cell != " " for cell in cells] for note, cells in rows.items() if cells.strip()} == {
        "A4": [True, False],
        "B4": [False, True],
    }


def test_bars_are_in_decibels():
    assert drawn(charts.partial_bars(np.array([1, 10 ** (-24 / 20), 0]), 2)) == [" █    ", " █ █  "]


@given(st.sampled_from(list(CONTROLS.values())), st.sampled_from([-10, -1, 1, 10]))
def test_a_nudge_moves_the_right_way_and_stays_in_range(control, steps):
    start, end = (control.lowest, control.highest)[:: 1 if steps > 0 else -1]
    assert (nudged(control, start, steps) - start) * steps > 0
    assert nudged(control, end, steps) == end


def test_the_history_does_not_grow():
    hearing, minute = Hearing(), frames_of(440, count=45_000)
    tracemalloc.start()
    sizes = []
    for _ in range(5):
        hearing.hear(minute)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] < 1.1 * sizes[1]


ON_A_TERMINAL = """
import signal
from rtsynth.engine.processor import Processor
from rtsynth.live.dashboard import run_dashboard
from rtsynth.live.control_panel import ControlPanel
from rtsynth.live.performance import Performance

performance = Performance(Processor(48000, "sine", "violin"))
signal.signal(signal.SIGHUP, lambda *_: performance.stop())
run_dashboard(performance, ControlPanel(performance.processor))
print("ended", file=open(2, "w"), flush=True)
"""


@pytest.mark.posix("a pseudo-terminal and SIGHUP")
def test_it_draws_on_stdout_and_ends_when_its_terminal_closes():
    screen, terminal = os.openpty()
    command = [sys.executable, "-c", ON_A_TERMINAL]
    with Child(command, stdin=terminal, stdout=terminal, stderr=subprocess.PIPE) as process:
        try:
            os.close(terminal)
            output = b""
            while b"vibrato_depth" not in output:
                output += os.read(screen, 4096)
            os.close(screen)
            process.send_signal(signal.SIGHUP)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert b"ended" in errors and b"textual-output" not in errors


def test_the_bar_of_a_followed_score_fits_80_by_24(performance, panel):
    performance.update(place="piece.mid: Bar 3 of 10")
    lines = drawn(Page(performance, panel).lines(80, 24))
    assert len(lines) == 24
    assert lines[4].startswith("piece.mid: Bar 3 of 10")


def test_the_help_key_lists_every_key_and_r_asks_for_a_take(performance, panel):
    async def script(pilot):
        await pilot.press("question_mark")
        screen = await seen(pilot, "Start recording a take")
        assert all(use in screen for use in HELP.values())
        await pilot.press("r")
        assert "Start recording" not in await seen(pilot, "vibrato_rate")
        assert performance.wants_take

    drive(performance, panel, script)


def test_the_tuner_counts_from_the_players_a(panel):
    page = Page(performance := Performance(Processor(RATE_HZ, "erhu", "violin"), 415), panel)
    performance.update(connected=True)
    page.hearing.hear(frames_of(415))
    assert any(line.startswith("A4") and "+0 cents" in line for line in drawn(page.lines(80, 24)))


@pytest.mark.parametrize(("connected", "stays"), [(True, False), (False, True)])
def test_an_old_message_goes_unless_the_device_is_still_lost(performance, panel, monkeypatch, connected, stays):
    page = Page(performance, panel)
    performance.update(connected=connected)
    page.tell("Something happened.")
    assert "Something happened." in "".join(drawn(page.lines(80, 24)))
    monkeypatch.setattr("rtsynth.live.dashboard.page.STALE_MESSAGE_S", -1)
    assert ("Something happened." in "".join(drawn(page.lines(80, 24)))) == stays


def test_long_advice_is_wrapped_so_that_its_cure_shows(performance, panel):
    performance.update(advice="Notes lie above the range. " * 4 + "Use --voices 2.")
    lines = ["".join(part.text for part in line) for line in Page(performance, panel).lines(80, 24)]
    assert len(lines) == 24 and any("Use --voices 2." in line for line in lines)
