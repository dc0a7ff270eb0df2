"""For each format, the least of a host that shows the plug-in's window on X11 and notes what the window tells it."""

from tests.rigs.hosts import BUNDLES
from tests.rigs.windowed.clap import ClapWindow
from tests.rigs.windowed.lv2 import Lv2Window
from tests.rigs.windowed.vst3 import Vst3Window


def windowed(kind, product="rtsynth"):
    return {"clap": ClapWindow, "vst3": Vst3Window, "lv2": Lv2Window}[kind](BUNDLES / f"{product}.{kind}")
