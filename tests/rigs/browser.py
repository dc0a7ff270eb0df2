"""The built page in real Chromium: opens it, plays it as a visitor would, and hears what reaches the loudspeakers."""

import base64
import io
import json
import shutil
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from tests.rigs.sound import RATE_HZ, tone
from web.serve import address_of, server_for

CHECKOUT = Path(__file__).parents[2]
BUILT = CHECKOUT / "build" / "web"
SUB_FOLDER = "some/folder/"
MICROPHONE_HZ = (440, 660)  # on its two channels: whole cycles in a second, so that the loop has no seam
PATIENCE_S = 30  # only a failing test waits this long
SILENT = 1e-4
FLAGS = ("--disable-background-networking", "--use-fake-device-for-media-stream", "--deny-permission-prompts")

# Runs before the page's own script, which has no hooks for tests.
SPY = """
window.spy = { violations: [], streams: [], loudest: 0 };
addEventListener("securitypolicyviolation", (event) => spy.violations.push(event.violatedDirective));
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to, ...rest) {
  if (to instanceof AudioDestinationNode) {
    spy.output = this;
    connect.call(this, (spy.tap = new AnalyserNode(this.context, { fftSize: 32768 })));
  }
  return connect.call(this, to, ...rest);
};
spy.samples = () => {
  const samples = new Float32Array(32768);
  spy.tap?.getFloatTimeDomainData(samples);
  return samples;
};
setInterval(() => spy.samples().forEach((each) => (spy.loudest = Math.max(spy.loudest, Math.abs(each)))), 200);
const getUserMedia = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (asked) => {
  spy.streams.unshift(await getUserMedia(asked));
  return spy.streams[0];
};
"""
NEWEST = "btoa(String.fromCharCode(...new Uint8Array(spy.samples().slice(-8192).buffer)))"
DROP = """([name, encoded]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (each) => each.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
SETTINGS = """() => {
  const shown = (each) => (each.type === "range" ? each.valueAsNumber : each.value);
  return Object.fromEntries([
    ...[...document.querySelectorAll("[id^=set-]")].map((each) => [each.id.slice(4), shown(each)]),
    ...["preset", "source"].map((name) => [name, document.querySelector(`[name=${name}]:checked`).value]),
  ]);
}"""


def encoded(sound, rate_hz=RATE_HZ, kind="WAV", subtype="FLOAT"):
    file = io.BytesIO()
    soundfile.write(file, sound, rate_hz, format=kind, subtype=subtype)
    return file.getvalue()


def pitch_hz(sound, rate_hz):
    """Of a steady sound, from the first lag at which it repeats; 0 if it is silent or has no one pitch."""
    if np.abs(sound).max() < SILENT:
        return 0.0
    alike = signal.correlate(sound, sound[: sound.size // 2], "valid")
    lags, _ = signal.find_peaks(alike, 0.93 * alike[0])
    if not lags.size:
        return 0.0
    before, peak, after = alike[lags[0] - 1 : lags[0] + 2]
    return rate_hz / (lags[0] + (before - after) / (2 * (before - 2 * peak + after)))


class Visit:
    """One tab. Every wait is for a condition."""

    def __init__(self, context, address):
        self.page, self.address = context.new_page(), address
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        context.on("request", lambda request: self.requests.append(request.url))

    def open(self, link=""):
        if self.page.url != "about:blank":
            self.check_manners()
            self.page.goto("about:blank")
        self.page.goto(self.address + link)
        self.until(lambda: self.page.is_enabled("#listen") or self.text("#notice-text"))
        return self

    def check_manners(self):
        assert self.errors == []
        assert self.page.evaluate("window.spy?.violations ?? []") == []
        assert [url for url in self.requests if not url.startswith((self.address, "blob:"))] == []

    def until(self, look, is_right=bool):
        """Playwright's own wait would need `eval`, which the page forbids."""
        deadline_s = time.monotonic() + PATIENCE_S
        while not is_right(seen := look()):
            assert not self.errors, self.errors
            assert time.monotonic() < deadline_s, f"Still {seen!r}. The page says {self.text('#notice-text')!r}."
            self.page.wait_for_timeout(40)
        return seen

    def text(self, selector):
        return self.page.text_content(selector)

    def reads(self, selector, words):
        return self.until(lambda: self.text(selector), lambda text: words in text)

    def says(self, cause, cure):
        line = self.reads("#notice-text", cause)
        assert cure in line and "\n" not in line and self.page.is_visible("#notice-text")

    def choose(self, group, name):
        self.page.locator("label", has=self.page.locator(f"[name={group}][value={json.dumps(name)}]")).click()

    def set(self, **values):
        for symbol, value in values.items():
            control = self.page.locator(f"#set-{symbol}")
            if not control.is_visible():
                self.page.click("summary")
            if isinstance(value, str):
                control.select_option(label=value)
            else:
                control.fill(str(value))

    def settings(self):
        return self.page.evaluate(SETTINGS)

    def drop(self, name, data):
        self.page.evaluate(DROP, [name, base64.b64encode(data).decode()])

    def loop(self, sound, rate_hz=RATE_HZ, name="played.wav"):
        self.drop(name, encoded(sound, rate_hz))
        self.reads("#recordings", name)
        self.reads("#play", "Pause")

    def listen(self):
        self.page.click("#listen")
        self.page.click("#headphones-on")

    def download(self, kind):
        with self.page.expect_download() as coming:
            self.page.click(f"#save-{kind}")
        return coming.value.suggested_filename, io.BytesIO(coming.value.path().read_bytes())

    def sound(self):
        """The last sixth of a second at the loudspeakers, in mono."""
        return np.frombuffer(base64.b64decode(self.page.evaluate(NEWEST)), np.float32)

    def rate_hz(self):
        return self.page.evaluate("spy.tap?.context.sampleRate ?? 1")

    def share_at(self, hz):
        """Of the power that is heard."""
        frequencies_hz, power = signal.periodogram(self.sound(), self.rate_hz(), "hann")
        return power[np.abs(frequencies_hz - hz) < 20].sum() / max(power.sum(), SILENT**2)

    def hears(self, hz):
        self.until(lambda: pitch_hz(self.sound(), self.rate_hz()), lambda heard: abs(heard / hz - 1) < 0.005)

    def falls_silent(self):
        self.until(lambda: np.abs(self.sound()).max(), lambda peak: peak < SILENT)

    def plays_on(self, seconds):
        """By the sound's own clock, which stalls when the machine does."""
        end_s = self.page.evaluate("spy.tap.context.currentTime") + seconds
        self.until(lambda: self.page.evaluate("spy.tap.context.currentTime") > end_s)

    def still_works(self):
        self.loop(tone(500, 1), name="afterwards.wav")
        self.hears(500)


@contextmanager
def served(folder):
    """A copy, and not at the server's root: the page must work from any folder."""
    shutil.copytree(BUILT, folder / SUB_FOLDER)
    with server_for(folder) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield address_of(server) + SUB_FOLDER
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    """For a module at a time: while Playwright runs, no other test can start an event loop."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if sys.platform == "win32" or not program:
        pytest.skip("Needs Chromium, on Linux or macOS")
    if not (BUILT / "index.html").exists():
        pytest.skip("Needs the page: run `make page`")
    api, folder = pytest.importorskip("playwright.sync_api"), tmp_path_factory.mktemp("page")
    microphone = folder / "microphone.wav"
    soundfile.write(microphone, np.stack([tone(hz, 10) for hz in MICROPHONE_HZ], axis=1), RATE_HZ, "PCM_16")
    flags = [*FLAGS, f"--use-file-for-fake-audio-capture={microphone}"]
    with (
        served(folder) as address,
        api.sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=flags) as browser,
    ):
        yield browser, address


@pytest.fixture
def visit(chromium):
    """Opens the page at a link, after running any `mocks`. A visit must end with no error or outside request."""
    browser, address = chromium
    visits = []

    def begin(link="", mocks="", permissions=("microphone",), **options):
        context = browser.new_context(permissions=list(permissions), **options)
        context.set_default_timeout(1000 * PATIENCE_S)
        context.add_init_script(f"if (isSecureContext && location.host) {{ {SPY}\n{mocks} }}")
        visits.append(Visit(context, address))
        return visits[-1].open(link)

    yield begin
    try:
        for each in visits:
            each.check_manners()
    finally:
        for context in browser.contexts:
            context.close()
