"""The tests of test_other_browsers.py in WebKitGTK, which is too large to ask of everyone who runs the tests.

With Debian's `webkit2gtk-driver`, `gstreamer1.0-plugins-good` and `xvfb`, and `selenium` from PyPI:
make test ARGS=tests/web/try_webkit.py
"""

import base64
import subprocess
from pathlib import Path

import pytest
from selenium import webdriver

from tests.rigs.jack import running
from tests.web.test_other_browsers import (  # noqa: F401
    Tab,
    pytestmark,
    site,
    speakers,
    tab,
    test_a_download_matches_the_engine,
    test_a_microphone_is_revoiced_at_its_pitch,
    test_the_phrase_sounds_and_the_tuner_follows,
)

# MiniBrowser asks where to save, which no driver can answer, so the file is read from the page.
KEEP_DOWNLOAD = """
const create = URL.createObjectURL;
HTMLAnchorElement.prototype.click = () => {};
URL.createObjectURL = (blob) => {
    const reader = new FileReader();
    reader.onload = () => (window.kept = reader.result.split(",")[1]);
    reader.readAsDataURL(blob);
    return create(blob);
};
"""


class WebKitTab(Tab):
    def download(self, name):
        self.driver.execute_script(KEEP_DOWNLOAD)
        self.press(name)
        kept = self.wait_for(lambda: self.driver.execute_script("return window.kept"), "the download")
        path = self.downloads / "kept.wav"
        path.write_bytes(base64.b64decode(kept))
        return path


@pytest.fixture(scope="module")
def other_browser(tmp_path_factory, speakers):  # noqa: F811
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser")))
    options.add_argument("--automation")
    with running(["Xvfb", "-displayfd", 1, "-screen", 0, "1280x1400x24"], stdout=subprocess.PIPE, text=True) as screen:
        environment = speakers.environment | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
        service = webdriver.WebKitGTKService("/usr/bin/WebKitWebDriver", env=environment)
        with webdriver.WebKitGTK(options, service) as driver:
            yield WebKitTab(driver, driver.get, tmp_path_factory.mktemp("downloads"))
