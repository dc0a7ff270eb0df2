"""Saving and restoring, the user's own presets, and what happens when either is damaged."""

import functools
import locale
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.daw import packing, shelf
from rtsynth.kernels.synthesis.table import MODEL
from tests.rigs.hosts import (
    assert_same,
    each_format,
    engine,
    host,
    in_pedalboard,
    needs_plugin,
    our_part,
    playing,
    with_our_part,
)
from tests.rigs.jack import PATIENCE_S
from tests.rigs.sound import preset_file, quiet

pytestmark = needs_plugin
PLAYING = playing()
SETTINGS = {"preset": "oboe", "source": "viola", "voices": 2, "reverb": 0.25, "volume": -4.5, "partial_18": -24}
FIRST, SECOND = shelf.SLOTS[:2]


def saved(plugin):
    plugin.play(quiet(0.01))
    return plugin.save()


def restored(kind, state, rate_hz=48000):
    plugin = host(kind, rate_hz)
    plugin.load(state)
    return plugin


def newer(packed):
    return packed[: len(packing.MAGIC)] + bytes([packing.FORMAT + 1]) + packed[len(packing.MAGIC) + 1 :]


def flipped(packed):
    return packed[:-5000] + bytes([packed[-5000] ^ 0x40]) + packed[-4999:]


DAMAGES = pytest.mark.parametrize(
    ("damage", "fault"), [(newer, "newer"), (flipped, "damaged"), (lambda packed: packed[:900], "damaged")]
)


@pytest.fixture
def mine(cli, new_computer, tmp_path):
    path = preset_file(tmp_path, (0, -20, -3), "mine", noise={"sustain_db": -20})
    assert cli("plugin", "add", path).status == 0
    return path


@each_format
def test_a_project_reopens_with_the_same_sound_at_another_rate_too(kind):
    plugin = restored(kind, saved(host(kind, **SETTINGS)), 44100)
    assert_same(plugin.play(PLAYING), engine(44100, **SETTINGS).process(PLAYING))
    assert plugin.get("volume") == pytest.approx(-4.5, abs=1e-4)


@each_format
def test_what_midi_moved_is_saved(kind):
    plugin = host(kind, reverb=0.5)
    plugin.play(quiet(0.01), midi=[(0, 0xC0, 9), (0, 0xB0, 91, 127)])
    assert_same(restored(kind, saved(plugin)).play(PLAYING), engine(preset="trumpet", reverb=1).process(PLAYING))


@each_format
def test_a_state_replaces_every_setting_of_an_instance_in_use(kind):
    plugin = host(kind, **SETTINGS)
    plugin.play(PLAYING, midi=[(0, 0xB0, 74, 0)])
    plugin.load(saved(host(kind)))
    plugin.reset()
    assert_same(plugin.play(PLAYING), engine().process(PLAYING))


def test_a_vst3_saves_what_was_set_while_it_was_not_processing():
    plugin = in_pedalboard()
    plugin.preset = "oboe"
    other = host("vst3")
    other.plugin.set_state(plugin.raw_state)
    assert_same(other.play(PLAYING), engine(preset="oboe").process(PLAYING))


def test_a_vst3_reopens_in_bypass():
    assert restored("vst3", saved(host("vst3", bypass=1))).get("bypass") == 1


@pytest.mark.posix("localedef")
@pytest.mark.skipif(sys.platform == "linux" and not shutil.which("localedef"), reason="needs localedef")
@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_a_host_that_writes_decimal_commas(kind, tmp_path, monkeypatch):
    (source := tmp_path / "comma").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    )
    subprocess.run(["localedef", "-c", "-i", source, tmp_path / "xx_XX"], capture_output=True)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    state, before = saved(host(kind, reverb=0.25)), locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "xx_XX")
    try:
        plugin = restored(kind, state)
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert plugin.get("reverb") == 0.25


@each_format
def test_an_added_preset_appears_and_answers_to_its_program(kind, mine):
    expected = engine(preset=mine).process(PLAYING)
    assert_same(host(kind, preset=FIRST.label if kind == "lv2" else "mine").play(PLAYING), expected)
    assert_same(host(kind).play(PLAYING, midi=[(0, 0xC0, FIRST.program - 1)]), expected)


def test_a_name_that_a_vst3_cannot_show_gives_way_to_its_place(cli, new_computer, tmp_path):
    assert cli("plugin", "add", preset_file(tmp_path, name="二胡")).status == 0
    assert [host(kind).text("preset", FIRST.place) for kind in ("clap", "vst3")] == ["二胡", FIRST.label]


@each_format
def test_a_project_carries_its_presets_to_a_computer_that_has_others(kind, mine, cli, new_computer, tmp_path):
    plugin = host(kind, preset=FIRST.place)
    plugin.play(quiet(0.01))
    plugin.set(preset="oboe")  # automation will return to the first
    state = saved(plugin)
    new_computer()
    assert cli("plugin", "add", preset_file(tmp_path, name="theirs")).status == 0
    plugin = restored(kind, saved(restored(kind, state)), 96000)
    plugin.set(preset=FIRST.place)
    assert_same(plugin.play(PLAYING), engine(96000, mine).process(PLAYING))
    assert plugin.text("preset", FIRST.place) == (FIRST.label if kind == "lv2" else "mine")


def test_a_project_keeps_a_built_in_preset_that_a_later_release_has_changed(mine):
    state = saved(host("clap"))
    entries = packing.unpack(our_part(state))
    (key,) = (name for name in entries if name.startswith("preset."))
    then = packing.pack(entries | {key: (shelf.folder() / FIRST.file_name).read_bytes()})
    assert_same(restored("clap", with_our_part(state, then)).play(PLAYING), engine(preset=mine).process(PLAYING))


def test_an_empty_place_keeps_the_sound_says_so_and_reopens_the_same():
    plugin, expected = host("clap", preset="oboe"), engine(preset="oboe").process(PLAYING)
    plugin.play(quiet(0.01))
    plugin.set(preset=SECOND.place)
    plugin.reset()
    assert_same(plugin.play(PLAYING), expected)
    assert plugin.status == "empty_preset"
    assert_same(restored("clap", plugin.save()).play(PLAYING), expected)


def test_states_can_be_loaded_and_saved_while_it_plays(mine):
    states = [saved(host("clap", **settings)) for settings in (SETTINGS, {"preset": FIRST.place})]
    plugin = host("clap")
    with ThreadPoolExecutor(1) as audio_thread:
        heard = audio_thread.submit(plugin.play, np.tile(PLAYING, 20), blocks=[4096])
        while not heard.done():
            for state in states:
                plugin.load(state)
                assert packing.unpack(our_part(plugin.save()))
    assert 0.01 < np.abs(heard.result(PATIENCE_S)).max() <= 1


@DAMAGES
def test_a_preset_file_that_cannot_be_read_leaves_the_default_playing(mine, damage, fault):
    file = shelf.folder() / FIRST.file_name
    file.write_bytes(damage(file.read_bytes()))
    (shelf.folder() / SECOND.file_name).mkdir()
    plugin = host("clap", preset=FIRST.place)
    assert_same(plugin.play(PLAYING), engine().process(PLAYING))
    assert plugin.status == f"{fault}_preset"


@each_format
@DAMAGES
def test_a_state_that_cannot_be_read_leaves_the_defaults_playing_and_is_not_lost(kind, damage, fault):
    state = saved(host(kind, volume=-12))
    unread = damage(our_part(state))
    plugin = restored(kind, with_our_part(state, unread))
    assert_same(
        plugin.play(PLAYING), engine(volume=-12 if kind == "lv2" else 0).process(PLAYING)
    )  # ports are the host's
    assert kind != "clap" or plugin.status == f"{fault}_state"
    assert our_part(saved(plugin)) == unread
    plugin.set(reverb=0.5)
    assert restored(kind, saved(plugin)).get("reverb") == 0.5
    assert packing.unpack(our_part(plugin.save()))


def with_number(packed, field, number):
    """A preset whose checksum is right."""
    fields = packing.unpack(packed)
    spoilt = {name: np.full(len(data) // 4, number, np.float32).tobytes() for name, data in fields.items()}
    return packing.pack(fields | {name: data for name, data in spoilt.items() if name.split("@")[0] == field})


@pytest.mark.parametrize("field", ["partials", "noise_sustain", "resonances"])
@pytest.mark.parametrize("number", [np.nan, -np.inf, 1e30])
def test_a_preset_with_absurd_numbers_is_damaged_in_a_file_and_in_a_state(mine, field, number):
    state, file = saved(host("clap", preset=FIRST.place)), shelf.folder() / FIRST.file_name
    file.write_bytes(with_number(file.read_bytes(), field, number))
    unread = packing.pack(packing.unpack(our_part(state)) | {f"preset.{FIRST.place}": file.read_bytes()})
    from_file, from_state = host("clap", preset=FIRST.place), restored("clap", with_our_part(state, unread))
    for plugin, fault in ((from_file, "damaged_preset"), (from_state, "damaged_state")):
        assert_same(plugin.play(PLAYING[:9000]), engine().process(PLAYING[:9000]))
        assert plugin.status == fault
    assert our_part(from_state.save()) == unread


@each_format
def test_a_field_that_a_stored_table_lacks_takes_its_default(kind, cli, new_computer, tmp_path):
    sections = {
        "format": 3,
        "gesture": {"manner": "plucked"},
        "motion": {"drift_db": {1: 3}},
        "noise": {"sustain_db": -20},
    }
    assert cli("plugin", "add", preset_file(tmp_path, **sections)).status == 0
    file = shelf.folder() / FIRST.file_name
    file.write_bytes(packing.pack({"name": b"bare", "partials": packing.unpack(file.read_bytes())["partials"]}))
    from_file = host(kind, preset=FIRST.place)
    state, expected = saved(host(kind, preset=FIRST.place)), engine(preset=preset_file(tmp_path)).process(PLAYING)
    new_computer()
    assert_same(from_file.play(PLAYING), expected)
    assert_same(restored(kind, state).play(PLAYING), expected)


def test_a_table_of_a_later_model_asks_for_an_update_in_a_file_and_in_a_state(mine):
    state, file = saved(host("clap", preset=FIRST.place)), shelf.folder() / FIRST.file_name
    file.write_bytes(packing.pack(packing.unpack(file.read_bytes()) | {"model": (MODEL + 1).to_bytes(4, "little")}))
    later = packing.pack(packing.unpack(our_part(state)) | {f"preset.{FIRST.place}": file.read_bytes()})
    from_file, from_state = host("clap", preset=FIRST.place), restored("clap", with_our_part(state, later))
    for plugin, fault in ((from_file, "newer_preset"), (from_state, "newer_state")):
        plugin.play(quiet(0.01))
        assert plugin.status == fault


@pytest.fixture(scope="module")
def good():
    return functools.cache(lambda: saved(host("clap", **SETTINGS)))  # too long for hypothesis to print


@pytest.mark.parametrize("kind", ["vst3", "clap"])
@given(start=st.floats(0, 1), length=st.sampled_from([0, 1, 700, 10**6]), junk=st.binary(max_size=20))
def test_no_damage_to_a_hosts_bytes_crashes_it(kind, good, opened, start, length, junk):
    plugin, at = opened(kind), round(start**4 * len(good()))
    with suppress(RuntimeError):  # the host is told of some damage
        plugin.load(good()[:at] + junk + good()[at + length :])
    heard = plugin.play(PLAYING[:6000])
    assert any(np.allclose(heard, engine(**each).process(PLAYING[:6000]), atol=5e-4) for each in ({}, SETTINGS))


@given(data=st.data())
def test_no_entry_under_a_true_checksum_crashes_it(good, opened, data):
    entries, junk = packing.unpack(our_part(good())), data.draw(st.binary(min_size=1, max_size=8))
    key = data.draw(st.sampled_from(["playing", "preset", "source", "voices", "input", "preset.6"]))
    if key == "preset.6":
        fields = packing.unpack(entries[key])
        name = data.draw(st.sampled_from(list(fields)))
        junk = packing.pack(fields | {name: np.resize(np.frombuffer(junk, np.uint8), len(fields[name])).tobytes()})
    plugin = opened("clap")
    plugin.load(with_our_part(good(), packing.pack(entries | {key: junk})))
    assert np.abs(plugin.play(PLAYING[:6000])).max() <= 1
