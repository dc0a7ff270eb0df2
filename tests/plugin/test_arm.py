"""The LV2 for ARM, in an emulator that has the C library and nothing else: no X11 and no OpenGL."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from native.parameters import PARAMETERS
from plugin.systems import PRODUCTS
from rtsynth import Engine
from rtsynth.midi.automation import Automation
from tests.rigs.downloads import PARTS, needs_dist
from tests.rigs.hosts import BUILT, assert_same, engine, playing
from tests.rigs.sound import RATE_HZ, quiet

ARM, LIBC = BUILT / "arm", Path("/usr/aarch64-linux-gnu")
pytestmark = [needs_dist(ARM / "NOTICES.txt"), pytest.mark.posix("QEMU")]


def ports(product, settings):
    """As the bundle describes them, so that a description that does not fit the library is heard."""
    text = (ARM / f"{product}.lv2" / f"{product}.ttl").read_text()
    for index, port in enumerate(re.split(r"a lv2:(?=(?:In|Out)putPort)", text)[1:]):
        assert f"lv2:index {index} ;" in port
        way, default = "in" if port.startswith("Input") else "out", re.search(r"lv2:default (\S+)", port)
        value = settings.get(re.search(r'lv2:symbol "(\w+)"', port)[1], default[1] if default else 0)
        yield way if "AudioPort" in port else f"events-{way}" if "AtomPort" in port else str(value)


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    if not (shutil.which("qemu-aarch64") and (LIBC / "lib" / "libc.so.6").exists()):
        pytest.skip("needs qemu-user and libc6-arm64-cross")
    host = tmp_path_factory.mktemp("arm") / "host"
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", "aarch64-linux-gnu.2.27", "-O2", "-s"]
    source = Path(__file__).with_name("lv2_host.c")
    subprocess.run([*compiler, f"-I{PARTS}/dpf/distrho/src", source, "-o", host], check=True)

    def played(product, sound, key=0, **settings):
        library = ARM / f"{product}.lv2" / f"{product}.so"
        emulator = ["qemu-aarch64", "-cpu", "cortex-a53", "-L", LIBC]  # a Raspberry Pi 3's
        command = [*emulator, host, library, str(RATE_HZ), str(key), *ports(product, settings)]
        done = subprocess.run(command, input=np.float32(sound).tobytes(), stdout=subprocess.PIPE, check=True)
        return np.frombuffer(done.stdout, np.float32).reshape(-1, 2)

    return played


def test_at_its_defaults_it_is_the_engine(play):
    assert_same(play("rtsynth", playing()), Engine(RATE_HZ).process(playing(), stereo=True))


def test_with_two_voices_and_another_preset_it_is_the_engine(play):
    heard = play("rtsynth", playing(), voices=2, transpose=7, preset=PARAMETERS["preset"].labels.index("oboe"))
    assert_same(heard, engine(voices=2, transpose=7, preset="oboe").process(playing()))


def test_keys_plays_a_note_as_the_engine_does(play):
    expected = Automation(engine(keyboard="play"), [(0, [0x90, 64, 100])]).process(quiet(0.3))
    assert_same(play("rtsynth-keys", quiet(0.3), key=64), expected)


@pytest.mark.parametrize("product", PRODUCTS)
def test_the_bundle_names_its_own_library_and_no_window(product):
    text = "".join(each.read_text() for each in (ARM / f"{product}.lv2").glob("*.ttl"))
    assert re.findall(r"(\w+):binary <(.*)>", text) == [("lv2", f"{product}.so")]
    assert "ui:ui" not in text and "X11UI" not in text
