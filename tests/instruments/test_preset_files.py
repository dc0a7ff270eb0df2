"""Loading, finding and writing presets, and what a faulty file is told."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth.errors import RtsynthError
from rtsynth.instruments import library
from rtsynth.instruments.loader import load_preset
from rtsynth.instruments.preset import Preset
from rtsynth.instruments.writer import preset_to_yaml

GOOD = """format: 1
name: reed
partials:
  ordinary:
    C#4: [0, -6, -12]
    72: [0, -20]
body: {200: -3, 1000: 0}
noise: {sustain_db: -30, shape: {1000: 0}}
"""
BOMB = "a0: &a0 [0, 0]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "user_folder", lambda: tmp_path)
    return tmp_path


def load(folder, content):
    path = folder / "mine.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_preset(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_notes_are_names_or_numbers_in_any_editors_encoding(tmp_path, encoding):
    preset = load(tmp_path, GOOD.replace("\n", "\r\n").encode(encoding))
    assert preset.partials.ordinary == {61: (0, -6, -12), 72: (0, -20)}


def test_an_alias_may_reuse_a_row(tmp_path):
    preset = load(tmp_path, GOOD.replace("C#4: ", "C#4: &row ").replace("[0, -20]", "*row"))
    assert preset.partials.ordinary[72] == (0, -6, -12)


FAULTS = [
    (GOOD.replace("-6", "loud"), ["line 5", "C#4 partial 2", '"loud"', "a number"]),
    (GOOD.replace("-6", "440"), ["line 5", "partial 2", "60"]),
    (GOOD.replace("-6", "nan"), ["line 5", "finite"]),
    (GOOD.replace("[0, -20]", "[]"), ["line 6", "1 to 96"]),
    (GOOD.replace("[0, -20]", str([0] * 97)), ["line 6", "1 to 96"]),
    (GOOD.replace("[0, -20]", "[-120]"), ["line 6", "above -120"]),
    (GOOD.replace("[0, -20]", "0 -20"), ["line 6", "a list"]),
    (GOOD.replace("72", "H4"), ["line 6", "H4", "C0 to D#9"]),
    (GOOD.replace("72", "Db4"), ["C#4 and Db4"]),
    (GOOD.replace("72", "C#4"), ["line 6", "already on line 5"]),
    (GOOD.replace("ordinary", "ordinery"), ["line 4", 'Did you mean "ordinary"', "soft, ordinary, loud"]),
    (GOOD.replace("sustain_db", "sustain"), ["line 8", 'Did you mean "sustain_db"']),
    (GOOD.replace("200:", "0:"), ["line 7", "body.0"]),
    (GOOD.replace("format: 1", "format: 4\nnew: 1"), ["line 1", "newer rtsynth"]),
    (GOOD.replace("format: 1\n", ""), ['Add "format: 3"']),
    (GOOD.replace("format: 1", "format: 2") + "gesture: {manner: blown}", ["line 9", '"format: 3"']),
    (GOOD.replace("format: 1", "format: 3") + "gesture: {manner: struck}", ["line 9", "gesture.manner", "plucked"]),
    (GOOD.replace("format: 1", "format: 3") + "gesture: {manner: blown, dip: 3}", ["line 9", "dip_db"]),
    (GOOD.replace("format: 1", "format: 3") + "family: strings", ["line 9", "family", "bowed"]),
    (GOOD + "ring: {decay_ms: 9, ripple_db: 3}", ["line 9", '"format: 2"']),
    (GOOD.replace("format: 1", "format: 2") + "ring: {decay_ms: 900, ripple_db: 3}", ["line 9", "ring.decay_ms", "40"]),
    (GOOD.replace("format: 1", "format: 2") + "motion: {drift: 3}", ["line 9", "drift_hz, drift_db, shimmer_db"]),
    (GOOD.replace("-12]", "-12"), ["line 6", "not valid YAML", "line 5"]),
    (GOOD.replace("reed", "!!python/name:os.getcwd"), ["line 2", "tags"]),
    (GOOD + "[a]: 1", ["line 9", "a key should"]),
    (GOOD + "#" * 1_000_000, ["1 MB"]),
    (BOMB, ["aliases"]),
    ("a: &a [*a]", ["alias *a"]),
    ("[" * 100_000, ["line 1", "brackets"]),
    ("[" * 20 + "]" * 20, ["nested"]),
    ("", ["not a preset"]),
    ("\0" * 4, ["not a text file"]),
    ("\x01", ["control characters"]),
    (GOOD.replace("-6", "-6,5"), ["line 5", "one number or two", "-6.5"]),
    (b"RIFF\xff\xff", ["not a preset"]),
]


@pytest.mark.parametrize(("content", "told"), FAULTS, ids=[told[-1] for _, told in FAULTS])
def test_a_fault_gets_one_line_with_its_place_and_cure(tmp_path, content, told):
    with pytest.raises(RtsynthError) as error:
        load(tmp_path, content)
    message = str(error.value)
    assert "\n" not in message
    assert [part for part in ["mine.yaml", *told] if part not in message] == []


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, len(GOOD)), st.integers(0, 12), st.text("[]{}:,-&*!#?|\"' \n\t019.eC", max_size=6))
def test_any_slip_of_the_keyboard_loads_or_gets_one_line(tmp_path_factory, at, removed, typed):
    try:
        assert load(tmp_path_factory.getbasetemp(), GOOD[:at] + typed + GOOD[at + removed :]).partials.ordinary
    except RtsynthError as error:
        assert "\n" not in str(error)


rows = st.dictionaries(st.integers(12, 123), st.lists(st.floats(-119, 60), min_size=1, max_size=96), max_size=3)
curves = st.dictionaries(st.floats(1, 1e5), st.floats(-100, 60), max_size=20)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.text(max_size=200), rows.filter(bool), rows, curves, curves)
def test_a_written_preset_loads_unchanged(tmp_path_factory, credit, ordinary, soft, body, shape):
    noise = {"sustain_db": -20, "shape": shape} if shape else None
    partials = {"ordinary": ordinary, "soft": soft}
    preset = Preset(format=1, name="no", credit=credit, partials=partials, body=body, noise=noise)
    assert load(tmp_path_factory.getbasetemp(), preset_to_yaml(preset)) == preset


def test_a_users_preset_goes_by_its_file_name_and_may_replace_a_built_in(folder):
    (folder / "Mine.yml").write_text(GOOD)
    (folder / "sine.yaml").write_text(GOOD)
    assert library.find_preset("mine").name == library.list_presets()[11].name == "mine"
    assert library.find_preset("SINE").noise is not None
    assert library.find_preset(folder / "Mine.yml").name == "reed"


@pytest.mark.parametrize("name", library.LATER_PRESETS)
def test_a_built_in_preset_is_written_as_it_is_stored(tmp_path, name):
    preset = library.find_preset(name)
    assert preset.family and preset.gesture and preset.attack
    assert load(tmp_path, preset_to_yaml(preset)) == preset


def test_later_presets_are_numbered_from_101_and_move_nobodys_own(folder):
    for name in ("alto", "viola", "zither"):
        (folder / f"{name}.yaml").write_text(GOOD)
    numbered = {number: name for number, name in library.programs().items() if number > 10}
    assert numbered == {
        11: "violin",
        12: "alto",
        13: "viola",
        14: "zither",
        101: "viola",
        102: "horn",
        103: "trombone",
        104: "voice",
        **dict(enumerate(("pizzicato", "guitar", "harp", "koto", "lead", "pad", "organ", "synth-bass"), 105)),
    }
    assert library.find_preset("viola").format == 1


def test_a_faulty_file_hides_no_other_preset(folder, caplog):
    (folder / "broken.yaml").write_text("format: [")
    assert {"erhu", "sine"} <= {preset.name for preset in library.list_presets()}
    assert "broken.yaml" in caplog.text


@pytest.mark.parametrize(
    ("name", "told"), [("ehru", 'Did you mean "erhu"'), ("gone.yaml", "no preset file"), ("", "Choose from")]
)
def test_an_unknown_preset_gets_a_way_on(folder, name, told):
    with pytest.raises(RtsynthError, match=told):
        library.find_preset(name)


def test_start_up_loads_none_of_scipys_slow_modules():
    script = (
        "import sys; from rtsynth.instruments import library, table;"
        "table.build_table(library.find_preset('erhu'), 48000);"
        "sys.exit(bool({'scipy.signal', 'scipy.optimize', 'scipy.fft'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_text_in_a_guessed_code_page_gets_a_warning(tmp_path, caplog):
    load(tmp_path, (GOOD + "credit: 二胡\n").encode("gbk"))
    assert "save it as UTF-8" in caplog.text
