"""What the compiler makes of the audio thread's code, and where that is kept."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

from rtsynth import Engine
from rtsynth.engine import compiling
from rtsynth.kernels import base
from rtsynth.kernels.compiler import has_short_cuts

CHECKOUT = Path(__file__).parents[2]

# All that the audio thread may call outside its own code: LLVM's intrinsics and the C library's arithmetic.
HARMLESS = re.compile(r"llvm\..*|(a?(sin|cos|tan)h?|atan2|exp2?|log(2|10|1p)?|pow|sqrt|hypot|fmod|floor|ceil|round)f?")
RAISE = re.compile(r"@\.const\.picklebuf")  # numba keeps each exception that code may raise as a pickle

# Cached code cannot be inspected, so this runs where there is no cache.
FRESH_COMPILE = """
import json, numpy, rtsynth
from rtsynth.kernels import callback, engine
sine = 0.2 * numpy.sin(2 * numpy.pi * 440 * numpy.arange(24000) / 48000) * (numpy.arange(24000) > 4800)
rms = float(rtsynth.Engine().process(sine).std())
(process,) = engine.process.overloads.values()
served = callback.stream_callback()
print(json.dumps({
    "rms": rms,
    "process": [process.library.get_llvm_str(), process.fndesc.mangled_name],
    "callback": [served.inspect_llvm(), served.native_name.removeprefix("cfunc.")],
}))
"""


def reachable(code, root):
    """The functions of the LLVM module `code` that the function `root` can reach, by name."""
    module = llvm.parse_assembly(code)
    functions = {function.name: function for function in module.functions}
    reached, waiting = set(), {root}
    while waiting:
        name = waiting.pop()
        reached.add(name)
        waiting |= set(re.findall(r'@"?([\w.$]+)', str(functions[name]))) & functions.keys() - reached
    return {name: functions[name] for name in reached}


def foreign_calls(code, root):
    """Everything but arithmetic that `root` can reach outside the module."""
    return {
        name for name, found in reachable(code, root).items() if found.is_declaration and not HARMLESS.fullmatch(name)
    }


def run_python(code, cache, tree=CHECKOUT):
    environment = os.environ | {"RTSYNTH_CACHE": str(cache), "PYTHONPATH": str(tree)}
    done = subprocess.run([sys.executable, "-c", code], cwd=tree, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """One full compile, with a cache folder that not even root can make."""
    file = tmp_path_factory.mktemp("cache") / "file"
    file.touch()
    done = run_python(FRESH_COMPILE, file / "folder")
    return json.loads(done.stdout) | {"stderr": done.stderr}


def test_process_calls_no_allocator_lock_or_python(fresh):
    assert foreign_calls(*fresh["process"]) == set()


def test_the_callback_calls_nothing_but_process(fresh):
    assert foreign_calls(*fresh["callback"]) == {"rtsynth_process"}


def test_the_callback_calls_no_pointer_but_the_clock(fresh):
    body = "".join(map(str, reachable(*fresh["callback"]).values()))
    body += "".join(map(str, reachable(*fresh["process"]).values()))
    through_pointers = set(re.findall(r"call (\w+) %[\w.\"]+\((\w+)", body))
    assert through_pointers == {("i32", "ptr" if sys.platform == "win32" else "i32")}


def test_the_callback_cannot_raise(fresh):
    """numba's C wrapper around the callback enters Python to report an exception, and for nothing else."""
    raising = numba.cfunc("int64(int64)")(lambda divisor: 1 // divisor)
    assert RAISE.search(raising.inspect_llvm())
    assert RAISE.findall(fresh["callback"][0]) == []
    assert RAISE.findall("".join(map(str, reachable(*fresh["process"]).values()))) == []


def allocating(size):
    return np.sort(np.cos(np.arange(size)))[size // 2]


def test_the_inspection_sees_an_allocation_in_a_callee():
    callee = numba.njit(allocating)
    caller = numba.njit("float64(int64)")(lambda size: callee(size))
    (compiled,) = caller.overloads.values()
    calls = foreign_calls(compiled.library.get_llvm_str(), compiled.fndesc.mangled_name)
    assert any("alloc" in name for name in calls)


def test_a_real_time_kernel_that_allocates_does_not_compile():
    with pytest.raises(numba.core.errors.NumbaError, match="NRT"):
        base.realtime(lambda size: np.empty(size).size).compile("int64(int64)")


def indexing(grid, at):
    grid[at, -1] = grid[at][0] + grid[-1, 1:][at] + grid[0, ::2][1]
    grid[0, :2] = 7
    return grid[1:][at, -1] + grid[at, -1]


@pytest.mark.parametrize("at", [-2, -1, 0, 1])
def test_a_kernel_indexes_as_numpy_does(at):
    kernel, grid = base.realtime(indexing), np.arange(12.0).reshape(3, 4)
    expected = indexing(changed := grid.copy(), at)
    assert numba.njit(lambda grid, at: kernel(grid, at))(grid, at) == expected
    np.testing.assert_array_equal(grid, changed)


def test_a_kernel_still_checks_its_bounds_when_numba_is_told_to(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    kernel = base.realtime(indexing)
    with pytest.raises(IndexError):
        numba.njit(lambda grid: kernel(grid, 3))(np.zeros((9, 4))[:3])


def test_a_kernel_is_compiled_once_for_all_the_constants_that_it_is_given():
    doubled = base.realtime(lambda number: 2 * number)
    caller = base.realtime(lambda: doubled(1) + doubled(2))
    assert numba.njit(lambda: caller())() == 6
    assert len(doubled.overloads) == 1


def test_without_a_cache_the_engine_plays_and_says_how_to_get_one(fresh):
    assert fresh["rms"] > 0.05
    (line,) = fresh["stderr"].splitlines()
    assert "Compiling" in line
    assert "RTSYNTH_CACHE" in line


def test_a_second_start_compiles_nothing():
    assert Engine()._processor.link.callback_address
    start = "import rtsynth; print(rtsynth.Engine()._processor.link.callback_address)"
    assert run_python(start, base.cache_folder().parent).stderr == ""


SHOW = """
import gc, numba, numpy as np, pathlib
from rtsynth.engine.hearing_switch import HearingSwitch
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import SOURCES
from rtsynth.live.readiness import ready_for_a_show
from rtsynth.midi.mpe import Encoder
from rtsynth.score.follower import Guidance
from rtsynth.score.notes import Score
from tests.rigs.sound import tone
def loaded():
    return sum(len(each.overloads) for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher)
processor, before = Processor(48000, "erhu", "violin", 2), loaded()
ready_for_a_show()
ready = loaded()
guidance = Guidance(processor, Score(pathlib.Path(), np.arange(4.0), np.arange(4.0) + 1, np.arange(69, 73)))
processor.set_preset("oboe")
processor.process(tone(440, 1))
guidance.hear(frames := processor.drain_frames())
assert Encoder().encode(frames)
HearingSwitch(processor).follow("cello", 1)
assert before < ready == loaded(), (before, ready, loaded())
"""


def test_a_show_needs_nothing_that_its_start_has_not_loaded():
    run_python(SHOW, base.cache_folder().parent)


@pytest.mark.parametrize(("announced", "times"), [({compiling.ENGINE}, 1), ({compiling.PART}, 0), (set(), 0)])
def test_only_the_command_that_compiled_the_engine_adds_what_a_show_needs(cli, monkeypatch, announced, times):
    calls = []
    monkeypatch.setattr(compiling._Announcer, "announced", announced)
    monkeypatch.setattr("rtsynth.live.readiness.ready_for_a_show", lambda: calls.append("ready"))
    assert cli("presets").status == 0
    assert len(calls) == times


def test_a_terminal_is_shown_how_far_the_compile_has_come(monkeypatch, capsys):
    monkeypatch.setattr(compiling._Announcer, "announced", set())
    monkeypatch.setattr(compiling, "ENGINE_STEPS", 2)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with compiling.announcing_compilation(compiling.ENGINE):
        for _ in range(2):
            numba.njit("int64(int64)")(lambda number: number + 1)
    *bars, last = [line for line in capsys.readouterr().err.split("\r")[1:] if line]
    assert [bar.count("#") for bar in bars] == [15, 30] and last.isspace()


def test_an_edit_to_any_kernel_changes_the_cache_folder(tmp_path, monkeypatch):
    kernels = shutil.copytree(CHECKOUT / "kernels", tmp_path / "kernels")
    monkeypatch.setattr(base, "__file__", str(kernels / "base.py"))
    monkeypatch.setenv("RTSYNTH_CACHE", str(tmp_path / "cache"))
    find_folder = base.cache_folder.__wrapped__
    folders = [find_folder()]
    assert find_folder() == folders[0]
    for source in kernels.rglob("*.py"):
        source.write_bytes(source.read_bytes() + b"\n")
        folders.append(find_folder())
    assert len(set(folders)) == len(folders) > len(list(kernels.glob("*.py"))) + 1, "subfolders count too"
    assert {folder.parent for folder in folders} == {tmp_path / "cache"}


@pytest.mark.parametrize(
    ("version", "asked", "has"), [("0.68.3", "", True), ("0.68.3", "1", False), ("0.99.0", "", False)]
)
def test_the_short_cuts_are_taken_only_on_a_known_numba_and_can_be_refused(monkeypatch, version, asked, has):
    monkeypatch.setattr(numba, "__version__", version)
    monkeypatch.setenv("RTSYNTH_PLAIN_NUMBA", asked)
    assert has_short_cuts.__wrapped__() == has


def test_other_users_of_numba_keep_their_own_cache_folder(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    base.offline(allocating)
    assert numba.config.CACHE_DIR == "theirs"


@pytest.mark.parametrize("cold", [True, False])
def test_the_callback_is_compiled_in_the_same_wait_as_the_engine(monkeypatch, cold):
    asked = []
    monkeypatch.setattr("rtsynth.engine.processor.was_compiled", lambda kernel: cold)
    monkeypatch.setattr("rtsynth.engine.processor.callback.stream_callback", lambda: asked.append(True))
    Engine()
    assert bool(asked) == cold
