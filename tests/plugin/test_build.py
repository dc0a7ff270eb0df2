"""What the build makes and refuses, without building."""

import pytest

from native import objects
from native.parameters import PARAMETERS, built_in_places
from plugin import framework
from rtsynth.engine.controls import CONTROLS
from rtsynth.instruments.library import built_in_programs

CALLING = (
    "declare ptr @{0}(ptr)\ndefine void @rtsynth_play(ptr %a) {{ %r = call ptr @_butterflies(ptr %a)\nret void }}\n"
)
BUTTERFLIES = "define ptr @_butterflies(ptr %a) {{ %r = call ptr @{0}(ptr %a)\nret ptr %r }}"


def test_every_control_and_built_in_preset_is_offered():
    assert {name for name in CONTROLS if name not in PARAMETERS} == {f"partial_{n}" for n in range(19, 97)}
    assert list(built_in_places().values()) == list(built_in_programs().values())


@pytest.mark.parametrize("name", ["NRT_MemInfo_alloc", "PyErr_SetString", "pthread_mutex_lock"])
def test_a_kernel_that_leaves_arithmetic_is_refused(name):
    with pytest.raises(SystemExit, match=name):
        objects.compiled((CALLING + BUTTERFLIES).format(name), "linux", "sse4")


def test_a_missing_dpf_or_one_that_would_change_identifiers_is_refused_in_one_line(tmp_path):
    with pytest.raises(SystemExit, match="dpf-source"):
        framework.copy_mended(tmp_path, tmp_path / "copy")
    (tmp_path / "distrho" / "src").mkdir(parents=True)
    for name in {name for mend in framework.MENDS for name in mend.files}:
        (tmp_path / "distrho" / name).touch()
    with pytest.raises(SystemExit, match=r"Use DPF 1\.6"):
        framework.copy_mended(tmp_path, tmp_path / "copy")
