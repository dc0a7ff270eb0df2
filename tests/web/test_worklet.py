"""The built worklet, played in Node: its audio thread leaves nothing for the garbage collector."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from native import images
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import SOURCES

BUILT = Path(__file__).parents[2] / "build" / "web"
RATE_HZ = 48000
LEAST_OBJECT_BYTES = 12  # a boxed number. Starting and measuring take some 30 kB, however many blocks follow

# The project's own. With its optimiser off, the V8 of Node 20 boxes one number a block.
NODE = shutil.which("node", path=Path(sys.executable).parent)

pytestmark = pytest.mark.skipif(not (BUILT.exists() and NODE), reason="needs `make web` and Node")


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worklet")
    (folder / "engine").write_bytes(images.image(RATE_HZ, SOURCES["violin"], 1).tobytes()[: images.IMAGE_BYTES])
    slots = Processor(RATE_HZ, "erhu", "violin", 1)._state.lineups["slots"]
    (folder / "lineup").write_bytes(max((slot.tobytes() for slot in slots), key=lambda lineup: -lineup.count(0)))

    def run(waste=""):
        # Without the optimiser, which would hide an allocation that a cold worklet makes.
        command = [NODE, "--expose-gc", "--no-opt", Path(__file__).with_name("play_worklet.mjs")]
        return json.loads(subprocess.check_output([*command, BUILT, waste], cwd=folder))

    return run


@pytest.fixture(scope="module")
def played(play):
    return play()


def allocates(report):
    return report["collections"] > 0 or report["bytesPerBlock"] > LEAST_OBJECT_BYTES / 4


def test_the_worklet_sounds_and_allocates_nothing(played):
    assert played["peak"] > 0.01
    assert not allocates(played), played


@pytest.mark.parametrize("waste", ["outputs[0][0][0] * 1.5", "outputs[0][0].subarray(1)"])
def test_one_number_or_view_a_block_would_be_noticed(play, waste):
    assert allocates(play(waste))


def test_the_kernels_import_nothing(played):
    assert played["imports"] == []
