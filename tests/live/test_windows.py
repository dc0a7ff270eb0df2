"""Live play on Windows itself, or under Wine. It uses the default device, with the output turned off."""

import ctypes
import re
import subprocess
import sys
import time

import pytest
import soundfile

from tests.live.test_live import COMMAND, EXIT_S, PIPES
from tests.rigs.jack import Child

# Ctrl-C goes to every process of a console, so the performance gets one of its own, which this joins.
PRESS = "import ctypes; k = ctypes.windll.kernel32; k.FreeConsole(); k.AttachConsole({}); "
PRESS += "k.SetConsoleCtrlHandler(None, 1); k.GenerateConsoleCtrlEvent(0, 0)"

if sys.platform == "win32":  # not skipped elsewhere, since CI takes a skip for a fault

    def test_it_avoids_mme_and_ends_on_ctrl_c_with_the_take_whole(tmp_path):
        if "To play" not in subprocess.run([*COMMAND, "devices"], **PIPES).stdout:
            pytest.skip("there is no audio input")
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, 0)  # a child inherits an ignored Ctrl-C
        command = [*COMMAND, "--in", "1", "--preset", "erhu", "--set", "expression=0"]
        options = {"cwd": tmp_path, "creationflags": subprocess.CREATE_NO_WINDOW, "stdin": subprocess.DEVNULL}
        with Child([*command, "--record", "take.wav"], **options, **PIPES) as app:
            try:
                while not (line := app.stdout.readline()).startswith("Playing"):
                    assert line, app.stderr.read()
                assert re.search(": (ASIO|WASAPI|WDM-KS)", line)
                time.sleep(2)
                subprocess.run([sys.executable, "-c", PRESS.format(app.pid)], check=True)
                said, complaints = app.communicate(timeout=EXIT_S)
            finally:
                app.kill()
        assert app.returncode == 0 and "Traceback" not in complaints
        played_s = float(re.search(r"Played ([\d.]+) s", said)[1])
        assert soundfile.info(tmp_path / "take.wav").duration == pytest.approx(played_s, abs=0.2) and played_s > 1
