"""What the build makes and refuses, without building."""

import shutil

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


@pytest.fixture
def other_dpf(tmp_path):
    for name in framework.FOLDERS:
        (tmp_path / "dpf" / name).mkdir(parents=True)
    return tmp_path / "dpf"


def refusal(dpf):
    with pytest.raises(SystemExit) as raised:
        framework.copy_mended(dpf, dpf.with_name("copy"))
    (line,) = str(raised.value).splitlines()
    return line


def test_a_missing_dpf_is_refused_in_one_line(tmp_path):
    assert "dpf-source" in refusal(tmp_path / "none")


def test_a_missing_patch_program_is_named_in_one_line(other_dpf, monkeypatch):
    monkeypatch.setenv("PATH", str(other_dpf))
    assert "Install the package patch" in refusal(other_dpf)


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
def test_a_patch_whose_surroundings_have_changed_is_named_in_one_line(other_dpf, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(framework, "PATCHES", tmp_path)
    (tmp_path / "01-sum.patch").write_text("--- a/dgl/x\n+++ b/dgl/x\n@@ -1,3 +1,3 @@\n one\n-too\n+two\n three\n")
    (other_dpf / "dgl" / "x").write_text("one\ntoo\nthree\n")
    framework.copy_mended(other_dpf, tmp_path / "copy")
    assert (tmp_path / "copy" / "dgl" / "x").read_text() == "one\ntwo\nthree\n"
    (other_dpf / "dgl" / "x").write_text("one\ntoo\nfour\n")
    assert refusal(other_dpf).startswith("01-sum.patch does not apply")
    assert capfd.readouterr() == ("", "")
