"""What the build makes and refuses, without building."""

import shutil
import subprocess

import pytest

from native import objects
from native.parameters import PARAMETERS, built_in_places
from plugin import dpf, framework
from rtsynth.instruments.library import built_in_programs
from rtsynth.kernels.controls import CONTROLS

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


def made_up_dpf(folder, text="one\ntoo\nthree\n"):
    (folder / "dgl").mkdir(parents=True, exist_ok=True)
    (folder / "dgl" / "x").write_text(text)
    return folder


def git(folder, *arguments):
    own = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", "-C", folder, *own, *arguments], check=True, capture_output=True, timeout=30)


@pytest.fixture
def upstream(tmp_path, monkeypatch):
    """A local repository whose tag holds the pinned DPF, and whose head has moved on. So has the system's copy."""
    folder = tmp_path / "upstream"
    monkeypatch.setattr(dpf, "CHECKSUM", dpf.checksum(made_up_dpf(folder / dpf.FOLDER)))
    monkeypatch.setattr(dpf, "REPOSITORY", folder.as_uri())
    monkeypatch.setattr(dpf, "SYSTEM_COPY", made_up_dpf(tmp_path / "system", "later"))
    for arguments in (["init"], ["add", "."], ["commit", "-m", "pinned"], ["tag", dpf.TAG]):
        git(folder, *arguments)
    made_up_dpf(folder / dpf.FOLDER, "later")
    git(folder, "commit", "-am", "later")
    return folder


def refusal(step, *arguments):
    with pytest.raises(SystemExit) as raised:
        step(*arguments)
    (line,) = str(raised.value).splitlines()
    return line


def test_a_system_with_another_dpf_gets_the_tag_once(upstream, tmp_path, capsys):
    for _ in range(2):
        assert (dpf.pinned(None, tmp_path / "kept") / "dgl" / "x").read_text() == "one\ntoo\nthree\n"
    assert capsys.readouterr().out.count("Fetching") == 1


def test_the_systems_dpf_serves_if_it_differs_only_in_what_is_not_built(upstream, tmp_path):
    (made_up_dpf(dpf.SYSTEM_COPY) / "dgl" / "font.ttf").write_text("another font")
    assert dpf.pinned(None, tmp_path / "kept") == dpf.SYSTEM_COPY
    assert not (tmp_path / "kept").exists()


def test_a_tag_that_has_been_moved_is_refused(upstream, tmp_path):
    git(upstream, "tag", "--force", dpf.TAG)
    assert "not the DPF that was pinned" in refusal(dpf.pinned, None, tmp_path / "kept")


def test_a_named_copy_is_used_or_refused_and_never_replaced(upstream, tmp_path):
    assert dpf.pinned(made_up_dpf(tmp_path / "mine"), tmp_path / "kept") == tmp_path / "mine"
    for other in (dpf.SYSTEM_COPY, tmp_path / "none"):
        assert "leave DPF= out" in refusal(dpf.pinned, other, tmp_path / "kept")


def test_a_fetch_that_cannot_be_made_is_explained_in_one_line(upstream, tmp_path, monkeypatch):
    monkeypatch.setattr(dpf, "REPOSITORY", (tmp_path / "gone").as_uri())
    assert "Check the network" in refusal(dpf.pinned, None, tmp_path / "kept")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Install git" in refusal(dpf.pinned, None, tmp_path / "kept")


def test_a_missing_patch_program_is_named_in_one_line(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Install the package patch" in refusal(framework.copy_mended, tmp_path, tmp_path / "copy")


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
def test_a_patch_whose_surroundings_have_changed_is_named_in_one_line(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(framework, "PATCHES", tmp_path)
    (tmp_path / "01-sum.patch").write_text("--- a/dgl/x\n+++ b/dgl/x\n@@ -1,3 +1,3 @@\n one\n-too\n+two\n three\n")
    framework.copy_mended(made_up_dpf(tmp_path / "dpf"), tmp_path / "copy")
    assert (tmp_path / "copy" / "dgl" / "x").read_text() == "one\ntwo\nthree\n"
    made_up_dpf(tmp_path / "dpf", "one\ntoo\nfour\n")
    assert refusal(framework.copy_mended, tmp_path / "dpf", tmp_path / "copy").startswith("01-sum.patch does not apply")
    assert capfd.readouterr() == ("", "")
