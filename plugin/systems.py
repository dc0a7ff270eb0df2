"""What is built for each system, where it lies in a bundle, and where a player puts it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

PRODUCTS = {"rtsynth": "rtsynth", "rtsynth-keys": "rtsynth Keys"}  # the names of files, and the names that hosts show


class System(NamedTuple):
    download: str  # the end of its zip's name
    needs: str
    machines: tuple[str, ...]  # as plugin/Makefile names them
    libraries: Mapping[str, str]  # by format; {0} is the product
    folders: Mapping[str, str]  # where hosts look, by format
    has_window: bool
    remark: str = ""


def _on_linux(processor: str) -> dict[str, str]:
    return {"vst3": f"{{0}}.vst3/Contents/{processor}-linux/{{0}}.so", "clap": "{0}.clap", "lv2": "{0}.lv2/{0}.so"}


_LINUX_FOLDERS = {"vst3": "~/.vst3/", "clap": "~/.clap/", "lv2": "~/.lv2/"}
SYSTEMS = {
    "linux": System(
        "linux-x86_64",
        "Linux on x86-64 with SSE4.2 and glibc 2.27. All but the LV2's sound also needs X11 and OpenGL",
        ("linux",),
        _on_linux("x86_64"),
        _LINUX_FOLDERS,
        has_window=True,
    ),
    "arm": System(
        "linux-aarch64",
        "64-bit Linux on ARM with glibc 2.27",
        ("arm",),
        _on_linux("aarch64"),
        _LINUX_FOLDERS,
        has_window=False,
        remark="A pedalboard may look only in /usr/lib/lv2/ or a folder of its own.\n"
        "The LV2 was tested in an emulator. Nothing here has been run on a real Raspberry Pi.",
    ),
    "windows": System(
        "windows",
        "Windows 10 on x86-64 with SSE4.2",
        ("windows",),
        {"vst3": "{0}.vst3/Contents/x86_64-win/{0}.vst3", "clap": "{0}.clap"},
        {"vst3": "C:\\Program Files\\Common Files\\VST3\\", "clap": "C:\\Program Files\\Common Files\\CLAP\\"},
        has_window=True,
    ),
    "macos": System(
        "macos",
        "macOS 11, on Apple Silicon or Intel",
        ("macos-intel", "macos"),
        {"vst3": "{0}.vst3/Contents/MacOS/{0}", "clap": "{0}.clap/Contents/MacOS/{0}"},
        {"vst3": "~/Library/Audio/Plug-Ins/VST3/", "clap": "~/Library/Audio/Plug-Ins/CLAP/"},
        has_window=False,
        remark="These have never been run on a Mac. There is no Audio Unit, so Logic and GarageBand cannot load them.\n"
        "They are not notarised, so run this in Terminal on each copy:\n\n"
        "    xattr -dr com.apple.quarantine BUNDLE && codesign --force --sign - BUNDLE",
    ),
}


def destinations(system: System) -> dict[str, str]:
    """The folder for each bundle, by the bundle's name."""
    return {f"{product}.{kind}": folder for kind, folder in system.folders.items() for product in PRODUCTS}
