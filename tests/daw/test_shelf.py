"""`rtsynth plugin`: the user's presets, packed for the plug-in."""

import shutil
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.daw import packing, shelf
from rtsynth.instruments.library import find_preset, programs, user_folder
from rtsynth.kernels.synthesis.table import MODEL
from tests.rigs.sound import preset_file

pytestmark = pytest.mark.usefixtures("new_computer")


def names():
    return {slot.number: name for slot, name in shelf.shelved().items()}


def one_line(outcome):
    assert outcome.status == 1
    (line,) = outcome.stderr.splitlines()
    return line


@given(st.dictionaries(st.text(), st.binary()), st.integers(0), st.integers(1, 255))
def test_entries_come_back_whole_or_not_at_all(entries, place, change):
    packed = bytearray(packing.pack(entries))
    assert packing.unpack(bytes(packed)) == entries
    packed[place % len(packed)] ^= change
    assert packing.unpack(bytes(packed)) is None


def test_a_preset_keeps_its_place_as_others_come_go_and_change(cli, tmp_path):
    added = cli("plugin", "add", *(preset_file(tmp_path, name=name) for name in ("zither", "alto", "bell")))
    assert 'Added "alto" as yours 2, MIDI program 13.' in added.stdout
    assert cli("plugin", "remove", "Zither").status == 0
    before = (shelf.folder() / "02.rtsynth").read_bytes()
    assert 'Updated "alto"' in cli("plugin", "add", preset_file(tmp_path, (0, -9), "alto")).stdout
    assert (shelf.folder() / "02.rtsynth").read_bytes() != before
    assert names() == {2: "alto", 3: "bell"}
    assert "yours 3   program 14  bell" in cli("plugin", "list").stdout


def test_a_listed_preset_gets_the_program_that_it_has_live(cli):
    user_folder().mkdir(parents=True)
    for name in ("alto", "bell"):
        preset_file(user_folder(), name=name)
    assert "MIDI program 13" in cli("plugin", "add", "bell").stdout


def test_an_edited_copy_does_not_take_a_built_in_name(cli, tmp_path):
    path = preset_file(tmp_path, name="erhu")
    assert cli("plugin", "add", path, shutil.copy(path, tmp_path / "dark.yaml")).status == 0
    assert names() == {1: "my erhu", 2: "dark"}


def test_a_faulty_preset_changes_nothing(cli, tmp_path):
    (path := tmp_path / "bad.yaml").write_text("format: 99\n")
    assert "bad.yaml" in one_line(cli("plugin", "add", path))
    assert "gone.yaml" in one_line(cli("plugin", "add", "gone.yaml"))
    assert "rtsynth plugin list" in one_line(cli("plugin", "remove", "erhu"))
    assert "None yet" in cli("plugin", "list").stdout


def test_files_that_cannot_be_read_are_listed_and_kept_until_they_are_removed(cli, tmp_path):
    shelf.folder().mkdir(parents=True)
    for slot in shelf.SLOTS:
        (shelf.folder() / slot.file_name).write_bytes(b"from a later release")
    assert cli("plugin", "list").stdout.count("damaged") == len(shelf.SLOTS)
    assert "rtsynth plugin remove" in one_line(cli("plugin", "add", path := preset_file(tmp_path)))
    assert cli("plugin", "remove", "yours 7").status == cli("plugin", "add", path).status == 0
    assert names()[7] == "test"


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"noise_sustain": np.float32(0.5).tobytes()}, "test"),
        *(({"noise_sustain": np.float32(number).tobytes()}, None) for number in (np.nan, -np.inf, 1e6)),
        ({"noise_sustain@96000": np.float32(np.nan).tobytes()}, None),
        ({"partials": b""}, None),
        ({"manner.dip": b"\0"}, None),
        ({"model": (MODEL + 1).to_bytes(4, "little")}, None),
        ({"credit": bytes(packing.LARGEST_PRESET_BYTES)}, None),
    ],
)
def test_a_file_is_listed_as_whole_only_if_the_plug_in_would_play_it(tmp_path, change, name):
    slot, _ = shelf.add(str(preset_file(tmp_path)), {})
    path = shelf.folder() / slot.file_name
    path.write_bytes(packing.pack(packing.unpack(path.read_bytes()) | change))
    assert names() == {1: name}


def test_only_a_tables_partials_have_no_default():
    entries = packing.unpack(packing.pack_preset(find_preset("harp")))
    needed = [name for name in entries if not packing.is_whole({key: entries[key] for key in entries.keys() - {name}})]
    assert needed == ["partials"]


def test_a_preset_that_had_its_name_before_a_built_in_one_keeps_it(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(shelf, "built_in_programs", dict)
        cli("plugin", "add", path := preset_file(tmp_path, (0, -9), "guitar"))
    assert find_preset("guitar").partials == find_preset(path).partials
    assert 'Updated "guitar"' in cli("plugin", "add", path).stdout


def test_a_folder_that_cannot_be_made(cli, tmp_path):
    shelf.folder().parent.touch()
    assert str(shelf.folder()) in one_line(cli("plugin", "add", preset_file(tmp_path)))


@pytest.mark.posix("the LV2")
@pytest.mark.skipif(sys.platform == "darwin", reason="there is no LV2 for macOS")
def test_without_a_place_for_lv2_names_the_preset_is_still_added(cli, tmp_path, new_computer):
    (new_computer() / ".lv2").touch()
    outcome = cli("plugin", "add", preset_file(tmp_path))
    assert (outcome.status, names()) == (0, {1: "test"}) and "yours 1" in outcome.stderr


@pytest.mark.parametrize("name", ["Alto", "a/b: c?", "胡" * 100])
def test_an_added_preset_is_found_by_name_and_renumbers_nothing(cli, tmp_path, name):
    user_folder().mkdir(parents=True)
    preset_file(user_folder(), name="zither")
    before, path = programs(), preset_file(tmp_path, (0, -9))
    path.write_text(path.read_text().replace("test", f'"{name}"'), encoding="utf-8")
    partials = find_preset(path).partials
    assert cli("plugin", "add", path).status == 0
    path.unlink()
    assert find_preset(name.upper()).partials == partials and programs() == before
    assert f"\n{name.lower()} " in cli("presets").stdout
    assert "Updated" in cli("plugin", "add", name).stdout and find_preset(name).partials == partials
    assert cli("plugin", "remove", name).status == 0
    assert cli("presets", name).status == 1


def test_the_presets_folder_comes_before_the_plug_ins_copy(cli, tmp_path):
    cli("plugin", "add", preset_file(tmp_path, (0, -9), "alto"))
    user_folder().mkdir(parents=True)
    own = preset_file(user_folder(), (0, -3), "alto")
    assert find_preset("alto").partials == find_preset(own).partials


def test_the_shelf_is_read_once(cli, tmp_path, monkeypatch):
    readings, read = [], shelf.shelved
    monkeypatch.setattr(shelf, "shelved", lambda: readings.append(True) or read())
    assert cli("plugin", "add", *(preset_file(tmp_path, name=name) for name in "ab")).status == 0
    assert len(readings) == 1 and names() == {1: "a", 2: "b"}
