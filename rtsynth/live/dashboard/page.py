"""The layout: fixed lines above and below, and charts in whatever height is left."""

from __future__ import annotations

import math
import textwrap
import time
from typing import TYPE_CHECKING

import numpy as np
from rich.segment import Segment

from rtsynth.instruments.lineup import UNNAMED
from rtsynth.instruments.notes import A4_HZ
from rtsynth.kernels.controls import KEYBOARD_PLAY
from rtsynth.live.dashboard import charts
from rtsynth.live.dashboard.hearing import Hearing
from rtsynth.live.dashboard.ink import ALARM, BOLD, CAUTION, CHOSEN, DIM, GOOD, PLAIN, Line, fitted, spread, text
from rtsynth.live.dashboard.keys import FOOTSWITCHES, HELP, HINTS, PAGE, PAGES, PRESETS, Keys

if TYPE_CHECKING:
    from rtsynth.kernels.controls import Control
    from rtsynth.live.control_panel import ControlPanel
    from rtsynth.live.performance import Performance, Status

CONTROL_ROWS, CONTROL_CELLS = 6, 26
SETTING_CELLS = 19  # a name and its value, with room left for a controller
MESSAGE_ROWS, MOST_MESSAGE_ROWS = 2, 4  # a long message borrows from the charts, so that its cure is not cut off
FRESH_MESSAGE_S, STALE_MESSAGE_S = 10.0, 30.0
MIDI_LIGHT_S = 0.25  # outlasts a redraw
HIGH_LOAD = 0.7  # beyond this, a busy moment becomes a dropout


class Page:
    def __init__(self, performance: Performance, panel: ControlPanel) -> None:
        self._performance, self._panel = performance, panel
        self.hearing, self.keys = Hearing(), Keys(performance, panel)
        self._message = time.monotonic() - FRESH_MESSAGE_S, performance.messages[-1] if performance.messages else ""
        self._voice_rows = performance.processor.voices

    def tell(self, message: str) -> None:
        """Any thread may call it."""
        self._message = time.monotonic(), message

    def lines(self, width: int, height: int) -> list[Line]:
        status, frame = self._performance.status(), self.hearing.frame
        sounding = np.flatnonzero(frame["f0_hz"] > 0).tolist() if status.connected else []
        self.keys.follow()
        above = [
            self._title(status, width),
            _device(status),
            [*charts.meter("In", status.input_peak), self._warning(status)],
            [*charts.meter("Out", status.output_peak), *_health(status)],
            *([[text(status.place, BOLD)]] if status.place else []),
            *([text(row, CAUTION)] for row in _wrapped(status.advice, width)),
            *self._voices(frame, sounding),
        ]
        controls = [*self._controls(), self._with_page(self._chosen(), width)]
        if self.keys.shows_help:
            controls = [[Segment(f"{key:13}", BOLD), text(use)] for key, use in HELP.items()]
        below = [self._midi(width), *self._news(status, width), _help()]
        if len(above) + len(controls) + len(below) > height and not self.keys.shows_help:
            controls = controls[-1:]
        rows = height - len(above) - len(controls) - len(below)
        lines = [*above, *self._charts(frame, sounding, width, rows), *controls, *below]
        return [fitted(line, width) for line in lines[:height]]

    def _title(self, status: Status, width: int) -> Line:
        panel, index = self._panel, self._panel.programme.index
        muted = [text(" MUTED ", ALARM), text(" ")] if panel.muted else []
        holds = [text(" HOLD ", CHOSEN), text(" ")] if panel.values["hold"] > 0.5 else []
        place = "" if index is None else f"  {index + 1} of {len(panel.programme.numbers)}"
        take = [text(f" ● REC {status.recording[-width // 3 :]}", CAUTION)]
        minutes, seconds = divmod(int(status.played_s), 60)
        name, processor = panel.programme.song_name, self._performance.processor
        playing = [text(name, BOLD), text(f"  {panel.preset_name}")] if name else [text(panel.preset_name, BOLD)]
        hearing = f"  from {processor.source.name}" + f", {processor.voices} voices" * (processor.voices > 1)
        left = [text("rtsynth  ", DIM), *muted, *holds, *playing, text(place + hearing * status.has_input, DIM)]
        return spread(left, [*(take if status.recording else []), text(f"  {minutes}:{seconds:02}")], width)

    def _warning(self, status: Status) -> Segment:
        if not status.has_input:
            return text("No input: only the keys sound", DIM)
        needs_input = self._panel.values["keyboard"] != KEYBOARD_PLAY
        quiet = self.hearing.too_quiet(status) and status.connected and needs_input
        if status.clipped:
            return text(" CLIP: lower the interface's gain ", ALARM)
        return text("TOO QUIET: raise the gain, or check --in" if quiet else "", CAUTION)

    def _voices(self, frame: np.void, sounding: list[int]) -> list[Line]:
        """Rows are never given back, so that the charts keep still."""
        self._voice_rows = max(self._voice_rows, self._performance.processor.voices, max(sounding, default=0) + 1)
        return [
            charts.tuner(float(frame["f0_hz"][voice]), self._performance.reference_hz)
            if voice in sounding
            else [text("--", DIM)]
            for voice in range(self._voice_rows)
        ]

    def _charts(self, frame: np.void, sounding: list[int], width: int, rows: int) -> list[Line]:
        if rows < 2:
            return [[]] * rows
        loudest = max(sounding, key=lambda voice: frame["level"][voice], default=None)
        partials = np.zeros(charts.BARS) if loudest is None else frame["partials"][loudest]
        pitches_hz = self.hearing.pitches_hz(charts.trace_points(width - charts.BAR_CELLS))
        trace = charts.pitch_trace(pitches_hz * A4_HZ / self._performance.reference_hz, rows - 1)
        heading = [text(f" Your partials, 1 to {charts.BARS}".ljust(charts.BAR_CELLS), DIM)]
        pairs = zip([[text("Pitch", DIM)], *trace], [heading, *charts.partial_bars(partials, rows - 1)], strict=True)
        return [spread(left, right, width) for left, right in pairs]

    def _controls(self) -> list[Line]:
        values, page = self._panel.values, PAGES[self.keys.page]
        cells = PAGE // CONTROL_ROWS * (CONTROL_CELLS + 1) // math.ceil(len(page) / CONTROL_ROWS)  # names need room
        rows: list[Line] = [[] for _ in range(CONTROL_ROWS)]
        for place, control in enumerate(page):
            cc, shown = self._panel.cc_of(control.name), self._shown(control, values)
            is_default = values.get(control.name, control.default) == control.default
            style = CHOSEN if control is self.keys.control else PLAIN if is_default else BOLD
            cell = f"{control.name} {shown:>{SETTING_CELLS - len(control.name) - 1}}"
            label = "" if cc is None else f" CC{cc}"
            rows[place % CONTROL_ROWS] += fitted([text(cell, style), Segment(label, DIM)], cells)
        return [Segment.adjust_line_length(row, PAGE // CONTROL_ROWS * CONTROL_CELLS + 2, PLAIN) for row in rows]

    def _with_page(self, line: Line, width: int) -> Line:
        page = [text(f"  PgDn {self.keys.page + 1}/{len(PAGES)}", DIM)]
        return spread(line, page, width) if Segment.get_line_length(line + page) <= width else line

    def _shown(self, control: Control, values: dict[str, float]) -> str:
        if control in PRESETS:
            preset = [*self._performance.processor.lineup, None, None][PRESETS.index(control)]
            return preset.name if preset else UNNAMED
        if control in FOOTSWITCHES:
            return self._panel.pedal_of(control.name)
        return control.shown(values[control.name]) if control.labels else _number(values[control.name])

    def _chosen(self) -> Line:
        if learning := self._panel.learning:
            return [text(f" Move a knob or pedal for {learning}. Esc cancels. ", CAUTION + CHOSEN)]
        control = self.keys.control
        setting = f"{control.name} {self._shown(control, self._panel.values)} {control.unit}".rstrip()
        return [text(f"> {setting}", BOLD), text(f"  {control.description}", DIM)]

    def _midi(self, width: int) -> Line:
        at, words = self._panel.last_midi or (0.0, "")
        lit = bool(words) and time.monotonic() - at < MIDI_LIGHT_S
        light = text("● ", GOOD) if lit else text("○ ", DIM)
        return spread([light, text(self._panel.midi_status or "No MIDI.")], [text(words and f"  {words}")], width)

    def _news(self, status: Status, width: int) -> list[Line]:
        at, message = self._message
        if status.connected and time.monotonic() - at > STALE_MESSAGE_S:  # while it is lost, the cure stays
            message = ""
        fresh = time.monotonic() - at < FRESH_MESSAGE_S
        rows = _wrapped(message, width)
        return [[text(row, CAUTION if fresh else DIM)] for row in rows + [""] * (MESSAGE_ROWS - len(rows))]


def _wrapped(words: str, width: int) -> list[str]:
    return textwrap.wrap(words, max(width, 2), max_lines=MOST_MESSAGE_ROWS, placeholder="…", break_on_hyphens=False)


def _device(status: Status) -> Line:
    lost = [] if status.connected else [text(" NO SOUND: waiting for the device ", ALARM), text(" ")]
    return [*lost, text(status.opened, DIM)]


def _health(status: Status) -> Line:
    return [
        text(f"Load {status.load:.0%}  ", CAUTION if status.load > HIGH_LOAD else PLAIN),
        text(f"Dropouts {status.dropouts}  ", CAUTION if status.dropouts else PLAIN),
        text(f"Latency {status.latency_ms:.1f} ms" if status.latency_ms else "Latency unknown"),
    ]


def _help() -> Line:
    return [part for key, use in HINTS.items() for part in (Segment(key, BOLD), Segment(f" {use}  ", DIM))]


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.5g}"  # adding 0 turns -0 into 0
