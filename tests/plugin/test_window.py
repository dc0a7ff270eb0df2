"""The window, worked with the mouse on a private X server. Each `check_` function runs in the host's own process."""

import ctypes
import functools
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from native.parameters import PARAMETERS, STATUSES
from rtsynth.daw.shelf import SLOTS
from tests.plugin.test_manners import spy  # noqa: F401
from tests.rigs.hosts import BUILT, BUNDLES, each_format, in_pedalboard, needs_plugin
from tests.rigs.jack import PATIENCE_S, wait_until
from tests.rigs.screen import picture, set_dpi, x_server, xdotool
from tests.rigs.sound import preset_file, tone
from tests.rigs.windowed import windowed

pytestmark = [
    needs_plugin,
    pytest.mark.posix("X11"),
    pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"),
]
SIZE = (996, 664)
GLOW, GOOD, WARNING, INK = (0xFF, 0xB4, 0x54), (0x7F, 0xD6, 0x9A), (0xFF, 0x9C, 0x8A), (0xF4, 0xEB, 0xDF)
# Left, top, right and bottom.
ROOM, KEY = (376, 470, 470, 535), (580, 470, 674, 535)
ERHU, OBOE, CELLO_SOURCE = (568, 238, 638, 272), (652, 285, 722, 319), (351, 408, 422, 434)
TRACE, NOTE, METERS, STATUS = (210, 56, 418, 368), (428, 90, 538, 140), (428, 285, 538, 340), (270, 16, 970, 40)
KEYS_BASS, FIRST_OWN = (176, 156, 316, 200), (920, 144, 976, 178)
HORN_SECTION, DRONE_AND_FLUTE, SECOND_STAND = (20, 82, 152, 114), (20, 215, 152, 247), (710, 56, 834, 84)
HOLD = (890, 586, 976, 630)
FRAME_S = 0.03
TRAVEL = 200  # pixels of dragging for a whole range
LEAK_BYTES = 2000  # a window; its font's atlas alone is 260,000


@pytest.fixture(scope="module")
def screen():
    with x_server() as variables:
        yield variables


def host_process(screen, **variables):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (screen | variables).items():
            patch.setenv(name, str(value))
        process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        process.submit(int).result(PATIENCE_S)
    return process


@pytest.fixture(scope="module")
def hosted(screen, spy):  # noqa: F811
    with host_process(screen, LD_PRELOAD=spy) as process:
        yield lambda *call: process.submit(*call).result(PATIENCE_S)


def part(host, box):
    left, top, right, bottom = box
    return host.picture()[top:bottom, left:right].astype(int)


def where(host, box, colour):
    """The rows and columns, within the box, that have this colour."""
    return np.nonzero(np.abs(part(host, box) - colour).max(axis=2) < 40)


def count(host, box, colour):
    return where(host, box, colour)[0].size


def is_chosen(host, box):
    return count(host, box, GLOW) > 1000


def point_at(box, scale=1):
    left, top, right, bottom = box
    xdotool("mousemove", (left + right) * scale // 2, (top + bottom) * scale // 2)


def gesture(host, *mouse):
    """The parameter and its values, which must lie between one beginning and one end."""
    host.told.clear()
    xdotool(*mouse)
    host.until(lambda: len(host.told) > 2 and host.told[-1][1] == "end", "the gesture's end")
    (symbol,), (first, *values, _) = {symbol for symbol, _ in host.told}, [what for _, what in host.told]
    assert first == "begin"
    assert not {"begin", "end"} & set(values)
    return symbol, values


def drag(host, *steps_up):
    moves = [word for step in steps_up for word in ("mousemove_relative", "--", 0, -step)]
    return gesture(host, "mousedown", 1, *moves, "mouseup", 1)


def check_dragging(kind, is_playing):
    with windowed(kind) as host:
        host.open().is_playing = is_playing
        point_at(ROOM)
        assert drag(host, 20, 30, 50) == ("reverb", pytest.approx([0.1, 0.25, 0.5]))
        host.close()
        xdotool("mousemove", 0, 0)
        host.open()
        assert where(host, ROOM, INK)[1].mean() == pytest.approx(47, abs=1.5)  # it points straight up


@each_format
@pytest.mark.parametrize("is_playing", [True, False])
def test_a_drag_is_one_gesture_that_the_host_and_the_plugin_both_get(hosted, kind, is_playing):
    hosted(check_dragging, kind, is_playing)


def check_clicks(kind):
    with windowed(kind) as host:
        host.set("reverb", 0.7)
        host.open()
        point_at(ROOM)
        xdotool("click", "--repeat", 2, "--delay", 1, 1)
        host.until(lambda: len(host.told) == 5, "the double click")
        assert [what for _, what in host.told] == ["begin", "end", "begin", PARAMETERS["reverb"].default, "end"]
        point_at(KEY)
        assert gesture(host, "click", 4) == ("key", [pytest.approx(1)])
        for box, symbol, label in (OBOE, "preset", "oboe"), (CELLO_SOURCE, "source", "cello"):
            point_at(box)
            assert gesture(host, "click", 1) == (symbol, [pytest.approx(PARAMETERS[symbol].labels.index(label))])
            host.until(functools.partial(is_chosen, host, box), "the button to light")
        assert not is_chosen(host, ERHU)


@each_format
def test_a_double_click_restores_the_default_and_the_wheel_and_buttons_choose(hosted, kind):
    hosted(check_clicks, kind)


def check_the_rig(kind):
    with windowed(kind) as host:

        def press(box, symbol):
            host.told.clear()
            point_at(box)
            xdotool("click", 1)
            host.until(lambda: (symbol, "end") in host.told, f"{symbol} to move")
            polled_s = time.monotonic() + 3 * FRAME_S
            for _ in range(2):
                host.until(lambda: time.monotonic() > polled_s, "the window to read the plug-in's values")
            return {name: what for name, what in host.told if what not in ("begin", "end")}

        host.open()
        labels = PARAMETERS["preset_2"].labels
        moved = press(HORN_SECTION, "spread")
        assert [labels[round(moved[symbol])] for symbol in ("preset_2", "preset_3")] == ["saxophone", "trombone"]
        host.until(lambda: is_chosen(host, HORN_SECTION), "the sound to light")
        point_at(SECOND_STAND)
        xdotool("click", 1)
        assert press(OBOE, "preset_2") == {"preset_2": pytest.approx(labels.index("oboe"))}
        host.until(lambda: not is_chosen(host, HORN_SECTION), "the sound to go out")
        assert press(OBOE, "preset_2") == {"preset_2": 0}
        assert press(DRONE_AND_FLUTE, "hold")["hold"] == 1
        host.until(lambda: is_chosen(host, DRONE_AND_FLUTE), "the sound to light")
        assert press(HORN_SECTION, "hold")["hold"] == 0
        host.until(lambda: is_chosen(host, HORN_SECTION) and not is_chosen(host, HOLD), "the drone's light to go out")
        assert press(HOLD, "hold")["hold"] == 1


@each_format
def test_a_sound_sets_its_presets_and_a_stand_takes_the_instruments_buttons(hosted, kind):
    hosted(check_the_rig, kind)


def check_closing_in_a_drag(kind):
    with windowed(kind) as host:
        host.open()
        point_at(ROOM)
        xdotool("mousedown", 1)
        host.until(lambda: host.told, "the gesture to begin")
        host.close()
        xdotool("mouseup", 1)
        host.play(np.zeros(2048))
        assert host.told == [("reverb", "begin"), ("reverb", "end")]


@each_format
def test_closing_it_in_the_middle_of_a_drag_ends_the_gesture(hosted, kind):
    hosted(check_closing_in_a_drag, kind)


def check_following(kind):
    with windowed(kind) as host:
        xdotool("mousemove", 0, 0)
        host.open()
        assert where(host, ROOM, INK)[1].mean() < 43
        assert count(host, TRACE, GLOW) == count(host, METERS, GOOD) == count(host, STATUS, WARNING) == 0
        host.set("reverb", 1)
        host.until(lambda: where(host, ROOM, INK)[1].mean() > 51, "the knob to turn right")
        host.set("reverb", 0)
        low = hear(host, 392, 0.02)
        high = hear(host, 523, 0.5)
        assert not np.array_equal(low["note"], high["note"])
        assert high["meters"] > low["meters"] + 200
        rows, columns = where(host, TRACE, GLOW)
        assert rows[columns == columns.max()].mean() < rows[columns == columns.min()].mean() - 50
        host.set("preset", SLOTS[-1].place)
        host.until(lambda: count(host, STATUS, WARNING), "the warning")
        letter_width = np.ptp(where(host, STATUS, WARNING)[1]) / len(STATUSES["empty_preset"])
        assert 6 < letter_width < 8
        assert not host.told


def hear(host, f0_hz, peak):
    sound, drawn = tone(f0_hz, 0.5), count(host, TRACE, GLOW)
    host.play(sound * peak / sound.max())
    host.until(lambda: count(host, TRACE, GLOW) > drawn + 50, "the trace", sound=())
    assert count(host, METERS, GOOD) > 0
    return {"note": part(host, NOTE), "meters": count(host, METERS, GOOD)}


@each_format
def test_it_shows_automation_the_sound_and_the_status(hosted, kind):
    hosted(check_following, kind)


def check_choosing_again():
    with windowed("lv2") as host:
        host.send(0xC0, PARAMETERS["preset"].labels.index("oboe"))
        host.play(np.zeros(2048))
        assert is_chosen(host.open(), OBOE)
        point_at(ERHU)
        gesture(host, "click", 1)
        host.close()
        assert is_chosen(host.open(), ERHU)


def test_an_lv2_shows_the_preset_that_a_pedal_chose_and_can_be_clicked_back_to_the_hosts(hosted):
    hosted(check_choosing_again)


def check_scale(kind, scale, dpi):
    set_dpi(dpi)
    try:
        with windowed(kind) as host:
            host.open(scale)
            assert host.frame.inner_sizes() == [host.frame.size] == [(2 * SIZE[0], 2 * SIZE[1])]
            assert count(host, [2 * edge for edge in ERHU], GLOW) > 3 * (ERHU[2] - ERHU[0]) * (ERHU[3] - ERHU[1])
            point_at(ROOM, 2)
            assert drag(host, TRAVEL) == ("reverb", [pytest.approx(0.5)])
            if kind != "lv2":  # as on moving to another screen
                host.rescale(1)
                host.until(lambda: host.frame.inner_sizes() == [SIZE] and is_chosen(host, ERHU), "it to shrink")
    finally:
        set_dpi(96)


@each_format
@pytest.mark.parametrize(("scale", "dpi"), [(2, 96), (None, 192)])
def test_it_takes_the_hosts_scale_or_else_the_desktops(hosted, kind, scale, dpi):
    hosted(check_scale, kind, scale, dpi)


def check_audio_thread(kind):
    counter = ctypes.CDLL(None)
    with windowed(kind) as host, open("/proc/self/maps") as maps:
        spans = [line.split()[0].split("-") for line in maps if line.strip().endswith(str(host.library))]

        def calls(action, *arguments):
            counter.watch(*(ctypes.c_size_t(int(end, 16)) for end in (spans[0][0], spans[-1][1])))
            action(*arguments)
            return counter.calls()

        def is_told():
            counts.append(calls(host.play, tone(440, 0.1)))
            host.idle()
            return len(host.told) == 3

        counts = []
        host.open()
        point_at(OBOE)
        xdotool("click", 1)
        wait_until(is_told, "the click")
        is_told()
        host.close()
        assert not any(counts)
        assert calls(lambda: windowed(kind).__exit__()) > 0  # the spy can see


@each_format
def test_the_audio_thread_allocates_and_locks_nothing_while_it_is_worked(hosted, kind):
    hosted(check_audio_thread, kind)


@each_format
def test_opening_and_closing_two_of_them_while_they_play_neither_crashes_nor_leaks(screen, kind):
    times = 50
    command = [sys.executable, "-m", "tests.rigs.windowed.endurance", kind, str(times)]
    run = subprocess.run(command, cwd=BUILT.parents[1], env=os.environ | screen, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    before, after, sounded = json.loads(run.stdout).values()
    assert after.pop("bytes") - before.pop("bytes") < 2 * times * LEAK_BYTES
    assert after == before
    assert sounded


def check_own_preset(place):
    with windowed("clap") as host:
        host.open()
        point_at(FIRST_OWN)
        assert gesture(host, "click", 1) == ("preset", [place])


def test_the_players_own_presets_have_buttons(screen, cli, new_computer, tmp_path):
    new_computer()
    assert cli("plugin", "add", preset_file(tmp_path, name="alto")).status == 0
    with host_process(screen) as process:
        process.submit(check_own_preset, SLOTS[0].place).result(PATIENCE_S)


def check_keys():
    with windowed("clap", "rtsynth-keys") as host:
        host.open()
        point_at(KEYS_BASS)
        assert gesture(host, "click", 1) == ("preset", [PARAMETERS["preset"].labels.index("bass")])


def test_the_instrument_has_a_window_too(hosted):
    hosted(check_keys)


def show_in_pedalboard():
    """pedalboard itself asks X about window 0, which would end the process: so any harmless function takes errors."""
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(ctypes.CDLL(None).abs)
    plugin, seen = in_pedalboard(), threading.Event()

    def look():
        try:
            wait_until(lambda: (picture() == GLOW).all(axis=2).sum() > 5000, "the window", 30)
            print("seen")
        finally:
            seen.set()

    threading.Thread(target=look).start()
    plugin.show_editor(seen)


def test_it_opens_in_a_host_made_with_juce_which_then_exits_cleanly(screen):
    command = [sys.executable, "-c", "import tests.plugin.test_window as test; test.show_in_pedalboard()"]
    assert subprocess.check_output(command, cwd=BUILT.parents[1], env=os.environ | screen).split() == [b"seen"]


def test_the_lv2s_sound_needs_no_screen():
    sound, face = (
        subprocess.check_output(["ldd", BUNDLES / "rtsynth.lv2" / name]) for name in ("rtsynth.so", "rtsynth-window.so")
    )
    for library in b"libGL.", b"libX11.":
        assert library in face
        assert library not in sound
