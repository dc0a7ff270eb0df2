"""Records as classes: how they are laid out, and what the type checker makes of them."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from rtsynth.kernels import records
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Record, allocate, sized

KERNELS = """
from records import Array, Float32, Record, sized

class Gate(Record):
    level: Float32

class Voices(Record):
    gates: Array[Gate] = sized(4)

def shut(gate: Gate) -> None:
    gate.level = Float32(0.0)

def play(voices: Voices) -> None:
    shut(voices.gates[0])
    voices.gates[1].levle = 1.0  # wrong
    shut(voices)  # wrong
    shut(voices.gates[1:])  # wrong
"""


class Inner(Record):
    is_on: Bool
    level: Float64


class Outer(Inner):
    pair: Array[Inner] = sized(2)
    long: Array[Array[Float32]] = sized(2, 512)


def test_fields_are_aligned_as_in_c_and_long_arrays_on_a_cache_line():
    assert {name: offset for name, (_, offset) in Outer.dtype.fields.items()} == {
        "is_on": 0,
        "level": 8,
        "pair": 16,
        "long": 64,
    }
    memory = allocate(Outer)
    memory[0].pair[1].level = 2.0
    assert memory.ctypes.data % 64 == 0
    assert (memory[0].long.shape, np.asarray(memory)["pair"]["level"].tolist()) == ((2, 512), [[0, 2]])


def test_an_array_without_its_size_is_refused():
    with pytest.raises(TypeError, match=r"Unsized\.samples"):

        class Unsized(Record):
            samples: Array[Float32]


def test_the_type_checker_refuses_a_wrong_field_and_a_wrong_record(tmp_path):
    shutil.copy(records.__file__, tmp_path)
    (tmp_path / "unit.py").write_text(KERNELS)
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-numba.*]\nfollow_imports=skip\nfollow_imports_for_stubs=true\n")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "unit.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    refused = {
        int(line.split(":")[1]) for line in done.stdout.splitlines() if line.startswith("unit.py") and "error" in line
    }
    assert refused == {number for number, line in enumerate(KERNELS.split("\n"), 1) if "# wrong" in line}
