"""Songs in the config: reading them, and saving a sound among them."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth.config.loader import load_config, parse_config
from rtsynth.config.sounds import save_sound
from rtsynth.errors import RtsynthError
from rtsynth.files.yaml_document import read_document
from rtsynth.instruments import library
from rtsynth.live.songs import DEFAULTS, SetList, Song, Sound
from tests.config.test_config import ENCODINGS, LAYOUTS, MANUAL, written

SONGS = re.findall(r"```yaml\n(.*?)```", MANUAL, re.S)[1]
SONG_LAYOUTS = [
    SONGS,
    "set_list:  # soon\nsource: bass\n",
    "set_list: []\ncontrols: ~\n",
    "Set list:\n  - 'erhu'  # first\n  # rest\n  - Name: Air\n    Controls:\n    #  dry: 1\n"
    "  - {preset: sine, controls: }",
    "set_list: [\n  erhu,  # first\n  {name: Air, controls: {Reverb: 1}},\n]\n",
    "  format: 1\n  preset: flute\n",
]
CHANGES = {"reverb": 0.3, "key": 6, "scale": 3, "keyboard": 1, "gate": -50, "source": 2, "voices": 2, "volume": -7.5}


def show(path):
    config = parse_config(read_document(path))
    return SetList(config.songs(config.preset or "erhu", {}), config.values), config.preset


def test_the_manuals_songs(tmp_path):
    set_list, _ = show(written(tmp_path, SONGS))
    air = Song("flute", "Air", {"key": 6, "scale": 2, "harmony_1": 2, "reverb": 0.5})
    assert set_list.songs == [Song("erhu"), air, Song("violin", "Finale", {"players": 4, "voices": 2})]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("key: F#", "key: H", 'line 8: key cannot be "H". Choose from C, C#'),
        ("scale: minor", "scale: [minor]", "line 9"),
        ("reverb: 0.5", "reverb: 5", "line 11.*0 to 1"),
        (
            "name: Air",
            "nmae: Air",
            'line 5.*"name".*Allowed: name, sound, .*preset, controls',
        ),
        ("flute", "flut", 'line 6.*"flute"'),
        ("voices: 2", "voices: 9", "line 12.*1 to 4"),
        ("- erhu", "- [erhu]", "line 4: set_list entry 1 should hold"),
    ],
)
def test_a_fault_in_a_song_names_its_line_and_cure(tmp_path, old, new, words):
    with pytest.raises(RtsynthError, match=f"show.yaml, {words}"):
        load_config(written(tmp_path, SONGS.replace(old, new)))


def test_flags_win_over_a_songs_own_values(tmp_path):
    flags = {"reverb": 0.1, "dry": 0.3}
    config = load_config(written(tmp_path, SONGS))
    values = SetList(config.songs("erhu", flags), config.values | flags).start("flute")
    assert (values["reverb"], values["dry"], values["harmony_1"]) == (0.1, 0.3, 2)


def test_names_serve_for_starting_values_and_a_controllers_range(tmp_path):
    text = "controls: {key: Bb, keyboard: off}\nmidi: {controllers: {scale: {cc: 3, range: [major, dorian]}}}"
    config = load_config(written(tmp_path, text))
    assert config.controls == {"key": 10, "keyboard": 0} and config.midi.map.chosen["scale"].span == (1, 4)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_saving_a_song_changes_no_other_byte(tmp_path, encoding):
    text = ("# Café\n" + SONGS).replace("\n", "\r\n")
    set_list, _ = show(path := written(tmp_path, text, encoding))
    values = set_list.start("flute") | {"key": 7, "snap": 1, "expression": 0.1}
    save_sound(path, set_list.sound("oboe", values, 1, is_new=False))
    expected = text.replace("flute", "oboe").replace("F#", "G").replace("0.5\r\n", "0.5\r\n      snap: 1\r\n")
    assert path.read_bytes() == expected.encode(encoding)


@pytest.mark.parametrize("layout", [*LAYOUTS, *SONG_LAYOUTS])
@settings(max_examples=8)
@given(
    saves=st.lists(st.tuples(st.sets(st.sampled_from(sorted(CHANGES))), st.booleans(), st.integers(0, 3)), max_size=3)
)
def test_what_is_saved_is_what_is_played_next_time(tmp_path_factory, layout, saves):
    set_list, _ = show(path := written(tmp_path_factory.mktemp("show"), layout))
    for names, is_new, place in saves:
        song = set_list.songs[place] if place < len(set_list.songs) else None
        values = set_list.enter(song or Song("oboe"), set_list.written) | {name: CHANGES[name] for name in names}
        values |= {name: set_list.written[name] for name in ("volume", "gate", "source") if name not in names}
        sound = set_list.sound("oboe", values, place if song else None, is_new)
        save_sound(path, sound)
        set_list.keep(sound)
        reopened, preset = show(path)
        song = Song(preset) if sound.place is None else reopened.songs[sound.place]
        assert song.preset == "oboe" and reopened.enter(song, reopened.written) == values
        assert [song.own for song in reopened.songs] == [song.own for song in set_list.songs]
    assert re.findall(r"(?<!\w)#.*", path.read_text()) == re.findall(r"(?<!\w)#.*", layout)


def test_a_preset_file_is_saved_by_its_place_beside_the_config(tmp_path):
    (file := tmp_path / "二胡, 2.yaml").write_bytes(library.files("rtsynth.presets").joinpath("sine.yaml").read_bytes())
    save_sound(path := written(tmp_path, "# Café\nset_list: [erhu]", "cp1252"), Sound(str(file), DEFAULTS, 1))
    assert load_config(path).set_list[1].preset == str(file) and tmp_path.name.encode() not in path.read_bytes()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("set_list: [flute, erhu]", "has changed since the start"),
        ("set_list: []", "has changed since the start"),
        ("set_list: [{preset: erhu, controls: &wet {reverb: 1}}, {controls: *wet}]", "cannot be edited safely"),
    ],
)
def test_no_other_song_is_ever_written_over(tmp_path, text, words):
    with pytest.raises(RtsynthError, match=words):
        save_sound(path := written(tmp_path, text), Sound("erhu", DEFAULTS, 0, Song("erhu")))
    assert path.read_text() == text
