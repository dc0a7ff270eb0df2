"""Open the Windows CLAP's window under Wine, drag a knob and save a picture.

python -m tests.plugin.try_wine_window FOLDER [SCALE]

The window floats, since Wine 8 on Xvfb shows no program's OpenGL inside another window.
"""

import os
import subprocess
import sys
from pathlib import Path

from matplotlib.image import imsave

from rtsynth.demo.phrase import phrase
from tests.rigs.hosts import BUILT
from tests.rigs.jack import running, wait_until
from tests.rigs.screen import picture, x_server, xdotool

GLOW, GOOD, ROOM = (0xFF, 0xB4, 0x54), (0x7F, 0xD6, 0x9A), (267, 462)


def build_host(folder):
    source, headers = Path(__file__).with_name("window_host.c"), BUILT.parent / "plugin-parts/dpf/distrho/src"
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu", "-O2", "-g0", "-s"]
    subprocess.run([*compiler, "-I", headers, source, "-o", folder / "host.exe"], check=True)


def shows(colour, pixels):
    return (picture() == colour).all(axis=2).sum() > pixels


def main(folder, scale):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "stop").unlink(missing_ok=True)
    phrase(48000).tofile(folder / "sound")
    build_host(folder)
    wine = {"WINEPREFIX": str(folder / "prefix"), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree=;mshtml="}
    with x_server() as screen:
        os.environ.update(screen | wine)
        command = ["wine", "host.exe", f"Z:{BUILT}/windows/rtsynth.clap", "sound", scale]
        manager = running(["openbox"])
        with manager, running(command, cwd=folder, stdout=subprocess.PIPE, text=True) as host:
            wait_until(lambda: shows(GOOD, 300) and shows(GLOW, 7000 * scale**2), "the meters and the trace")
            room = (round(scale * each) for each in ROOM)
            xdotool("search", "--onlyvisible", "--name", "^rtsynth$", "mousemove", "--window", "%1", *room)
            xdotool("sleep", 0.3, "mousedown", 1, "sleep", 0.3)
            xdotool("mousemove_relative", "--", 0, round(-100 * scale), "sleep", 0.3, "mouseup", 1, "sleep", 2)
            imsave(folder / "window.png", picture().copy())
            (folder / "stop").touch()
            status, told = host.wait(30), [host.stdout.readline().strip() for _ in range(3)]
    print(f"The host was told {told} and left with status {status}. Look at {folder / 'window.png'}.")
    return (status, told) != (0, ["begin", "0.50", "end"])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute(), float(sys.argv[2]) if sys.argv[2:] else 1))
