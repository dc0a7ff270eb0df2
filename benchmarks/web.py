"""The built page in Chromium: what it fetches before it sounds, what a block costs, and its memory as it plays."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import soundfile

from benchmarks.rigs.clock import TIMED_S, call_ns
from benchmarks.rigs.material import playing
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.kernels.engine import process
from web.serve import address_of, server_for

if TYPE_CHECKING:
    from playwright.sync_api import Browser, CDPSession, Page

BUILT = Path(__file__).parents[1] / "build" / "web"
WAYS_IN = ("Hear a phrase", "Start listening")
PLAY_S = 600
PASSES = 5  # each is timed whole, so it takes more of them to find an undisturbed one
LOOKS = 10  # at the memory, evenly spaced. The first comes after the browser's compilers have settled
MB = 1e6
SOUNDING = "() => document.getElementById('output-level').value > -50"
LINK = "#v=1&preset=erhu&source=violin&register=played&reverb=0&voices={voices}"  # as a new Processor is
FLAGS = (
    "--disable-background-networking",
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    "--mute-audio",
)

# The worker that makes a download reports a share of 0 before its first block, and of 1 after its last.
STOPWATCH = """
globalThis.Worker = class extends Worker {
  constructor(...given) {
    super(...given);
    let startMs;
    this.addEventListener("message", ({ data, timeStamp }) => {
      if (data.share === 0) startMs = timeStamp;
      if (data.share === 1) globalThis.playedMs = timeStamp - startMs;
    });
  }
};
"""


@dataclass(frozen=True)
class Visitor:
    browser: Browser
    address: str
    folder: Path
    sent_bytes: list[int]  # the size of each file that the server has sent

    @contextmanager
    def visit(self, link: str = "") -> Iterator[Page]:
        """With an empty cache."""
        with self.browser.new_context() as context:
            self.sent_bytes.clear()
            page = context.new_page()
            page.add_init_script(STOPWATCH)
            page.goto(self.address + link)
            yield page


class _Counting(SimpleHTTPRequestHandler):
    def __init__(self, sent_bytes: list[int], *given: Any, directory: str) -> None:
        self._sent_bytes = sent_bytes
        super().__init__(*given, directory=directory)

    def send_header(self, keyword: str, value: str) -> None:
        if keyword == "Content-Length":
            self._sent_bytes.append(int(value))
        super().send_header(keyword, value)

    def log_message(self, format: str, *args: object) -> None:
        """A line for each file would bury the results."""


def run(settings: Settings) -> str:
    if not ((BUILT / "index.html").exists() and find_spec("playwright") and shutil.which("chromium")):
        raise UnavailableError("it needs `make web`, Playwright and chromium")
    seconds = min(settings.seconds or TIMED_S, TIMED_S)
    with visitor(playing("violin", settings.corpus, seconds, 1)) as guest:
        sounds = {voices: playing("violin", settings.corpus, seconds, voices) for voices in (1, 4)}
        return "\n\n".join([fetched(guest), costs(guest, sounds), memory(guest, settings.seconds or PLAY_S)])


@contextmanager
def visitor(heard: Samples) -> Iterator[Visitor]:
    """Its microphone loops `heard`. It is served a copy of the page, which a build meanwhile cannot disturb."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, sent_bytes = Path(name), list[int]()
        site = shutil.copytree(BUILT, folder / "site")
        soundfile.write(folder / "microphone.wav", heard, RATE_HZ)
        flags = [*FLAGS, f"--use-file-for-fake-audio-capture={folder / 'microphone.wav'}"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        with browser, server_for(site) as server:
            server.RequestHandlerClass = partial(_Counting, sent_bytes, directory=str(site))
            threading.Thread(target=server.serve_forever, daemon=True).start()
            try:
                yield Visitor(browser, address_of(server), folder, sent_bytes)
            finally:
                server.shutdown()


def fetched(guest: Visitor) -> str:
    rows = []
    for way in WAYS_IN:
        with guest.visit() as page:
            _sound(page, way)
            rows.append([way, str(len(guest.sent_bytes)), f"{sum(guest.sent_bytes) / MB:.2f}"])
    return table("Fetched on a first visit, until it sounds", ["Way in", "Files", "Size (MB)"], rows)


def _sound(page: Page, way: str) -> None:
    page.get_by_role("button", name=way).click()
    if way == "Start listening":
        page.click("#headphones-on")
    page.wait_for_function(SOUNDING)


def costs(guest: Visitor, sounds: dict[int, Samples]) -> str:
    rows = []
    for voices, sound in sounds.items():
        blocks = sound[: sound.size // BLOCK * BLOCK].reshape(-1, BLOCK)
        soundfile.write(guest.folder / "dropped.wav", blocks.ravel(), RATE_HZ, "FLOAT")
        with guest.visit(LINK.format(voices=voices)) as page:
            page.wait_for_selector("#pick:enabled")
            with page.expect_file_chooser() as choosing:
                page.click("#pick")
            choosing.value.set_files(guest.folder / "dropped.wav")
            page.get_by_role("button", name="Pause").click()
            passes_ns = [(_engine_ns(blocks, voices), _download_ns(page)) for _ in range(PASSES)]
        engine_us, page_us = np.min(passes_ns, axis=0) / len(blocks) / 1000
        rows.append([str(voices), f"{engine_us:.1f}", f"{page_us:.1f}", f"{page_us / engine_us:.2f}"])
    title = f"The mean block of {BLOCK} samples at {RATE_HZ} Hz, in Chromium {guest.browser.version.partition('.')[0]}"
    return table(title, ["Voices", "Engine (us)", "Page (us)", "Times the engine's"], rows)


def _engine_ns(blocks: Samples, voices: int) -> float:
    """The bare kernel, without the checks and copies of `rtsynth.Engine`."""
    processor, (out, side) = Processor(RATE_HZ, "erhu", "violin", voices), np.zeros((2, BLOCK), np.float32)
    return sum(call_ns(process, processor._address, block, out, side) for block in blocks)


def _download_ns(page: Page) -> float:
    """It also copies each block in and out, cuts notes and moves the gauges."""
    with page.expect_download():
        page.click("#save-wav")
    return 1e6 * float(page.evaluate("playedMs"))


def memory(guest: Visitor, seconds: float) -> str:
    rows = []
    with guest.visit() as page:
        _sound(page, "Start listening")
        tab, browser = page.context.new_cdp_session(page), guest.browser.new_browser_cdp_session()
        start_s = time.monotonic()
        for look_s in np.linspace(0, seconds, LOOKS + 1)[1:]:
            page.wait_for_timeout(1000 * max(0, start_s + look_s - time.monotonic()))
            page.wait_for_function(SOUNDING)  # a page that has stopped would look level too
            tab.send("HeapProfiler.collectGarbage")
            heap_bytes = tab.send("Runtime.getHeapUsage")["usedSize"]
            rows.append([f"{look_s:g}", f"{heap_bytes / MB:.2f}", f"{_renderers_bytes(browser) / MB:.1f}"])
    header = ["Played (s)", "JavaScript heap (MB)", "Renderers, resident (MB)"]
    return table("Memory in live play, after collecting garbage", header, rows)


def _renderers_bytes(browser: CDPSession) -> int:
    """The worklet and the kernels' memory are in here, and not in the page's heap."""
    processes = browser.send("SystemInfo.getProcessInfo")["processInfo"]
    pids = ",".join(str(each["id"]) for each in processes if each["type"] == "renderer")
    return 1024 * sum(map(int, subprocess.check_output(["ps", "-o", "rss=", "-p", pids]).split()))
