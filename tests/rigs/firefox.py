"""The system's own Firefox, headless, and a private PulseAudio with no hardware, without which it plays nothing."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.rigs.jack import running, wait_until
from tests.rigs.sound import RATE_HZ

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
MICROPHONE_HZ = 440
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
PREFERENCES = {
    "marionette.port": 0,  # any free one, which Firefox writes into the profile
    "media.navigator.streams.fake": True,  # steadier than PulseAudio's sine
    "media.navigator.audio.fake_frequency": MICROPHONE_HZ,
    "media.navigator.permission.disabled": True,
    "browser.download.folderList": 2,  # the folder in browser.download.dir
    "browser.download.alwaysOpenPanel": False,
}


class Speakers:
    def __init__(self, home):
        self.socket = home / "socket"
        own = {"HOME": home, "XDG_RUNTIME_DIR": home, "XDG_CONFIG_HOME": home, "PULSE_SERVER": f"unix:{self.socket}"}
        own["PULSE_LATENCY_MSEC"] = 200  # rides out a busy machine
        self.environment = os.environ | {name: str(value) for name, value in own.items()}

    def hear(self, seconds):
        """What is played from now on, in mono."""
        form = ["--format=float32le", "--channels=1", f"--rate={RATE_HZ}", "--latency-msec=50"]
        with running(["parec", "--device=null.monitor", *form], env=self.environment, stdout=subprocess.PIPE) as parec:
            samples = parec.stdout.read(4 * round(seconds * RATE_HZ))
            parec.kill()  # it ignores a politer signal while its pipe is full
        return np.frombuffer(samples, "<f4")


@contextmanager
def pulseaudio():
    """Its one microphone gives a sine."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:  # pytest's folders are too long for a socket
        speakers = Speakers(Path(home))
        modules = [
            f"--load=module-null-sink rate={RATE_HZ} norewinds=1",  # or an idle sink takes two seconds to wake
            f"--load=module-sine-source rate={RATE_HZ} frequency={MICROPHONE_HZ}",
            f"--load=module-native-protocol-unix socket={speakers.socket} auth-anonymous=1",
        ]
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", *modules]
        with running(command, env=speakers.environment, **QUIET):
            wait_until(speakers.socket.is_socket, "PulseAudio to start")
            yield speakers


@contextmanager
def firefox(profile, downloads, environment):
    from marionette_driver.marionette import Marionette

    preferences = PREFERENCES | {"browser.download.dir": str(downloads)}
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    port_file = profile / "MarionetteActivePort"
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with running(command, env=environment, **QUIET) as process:
        wait_until(lambda: process.poll() is not None or (port_file.exists() and port_file.read_text()), "Firefox")
        if process.poll() is not None:
            raise RuntimeError(f"Firefox exited with status {process.returncode}.")
        driver = Marionette("127.0.0.1", port=int(port_file.read_text()))
        driver.start_session()
        yield driver
        driver.delete_session()
