"""Every command, flag, control, program number, column and public name of each release is still there."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
import soundfile
import typer

import rtsynth
from native.parameters import PARAMETERS, STATUSES
from rtsynth.cli.app import app
from rtsynth.engine.controls import CONTROLS
from rtsynth.engine.sources import SOURCES
from rtsynth.instruments.library import built_in_programs, preset_names, user_folder
from tests.rigs.mixes import RATE_HZ, singer

FIXTURES = Path(__file__).with_name("fixtures")
RELEASED = json.loads((FIXTURES / "interface.json").read_text())
SECOND = json.loads((FIXTURES / "interface-b575854.json").read_text())  # its controls and names are the first's
THIRD = json.loads((FIXTURES / "interface-6f54ed3.json").read_text())  # with only the controls that it added
SUNG = singer((57, 60))[0]


def parameters_of(name):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    return command.params


@pytest.mark.parametrize(
    ("name", "flags"), [pair for each in (RELEASED, SECOND, THIRD) for pair in each["flags"].items()]
)
def test_a_command_keeps_its_flags(name, flags):
    assert {flag for parameter in parameters_of(name) for flag in parameter.opts} >= set(flags)


@pytest.mark.parametrize(("release", "name"), [(each, name) for each in (SECOND, THIRD) for name in each["flags"]])
def test_a_command_keeps_its_arguments_and_adds_only_optional_ones(release, name):
    now = [each for each in parameters_of(name) if each.param_type_name == "argument"]
    then = release["arguments"].get(name, [])
    assert [each.nargs for each in now[: len(then)]] == [count for *_, count in then]
    assert sum(each.required for each in now) <= sum(required for _, required, _ in then)


def test_controls_keep_their_units_ranges_defaults_and_controllers():
    now = {name: [c.unit, c.lowest, c.highest, c.default, c.cc] for name, c in CONTROLS.items()}
    then = RELEASED["controls"] | THIRD["controls"]
    assert {name: now.get(name) for name in then} == then
    assert {name: list(CONTROLS[name].labels) for name in THIRD["labels"]} == THIRD["labels"]


def test_sources_stay():
    assert set(SOURCES) >= set(RELEASED["sources"])


def test_program_numbers_stay_for_built_in_presets_and_for_the_users_own(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path))
    user_folder().mkdir(parents=True)
    (user_folder() / "alto.yaml").write_bytes((FIXTURES / "learned.yaml").read_bytes())
    assert preset_names()[:12] == [*RELEASED["programs"], "alto"]


def test_later_built_in_presets_keep_their_program_numbers():
    assert built_in_programs().items() >= {int(number): name for number, name in SECOND["programs"].items()}.items()


def test_the_plug_ins_parameters_and_lists_keep_their_order_even_where_it_is_not_built():
    plugin = json.loads((FIXTURES / "plugin-1.json").read_text())
    now = [(symbol, [each.lowest, each.highest, each.default]) for symbol, each in PARAMETERS.items()]
    for release in (plugin, THIRD):
        then = [(symbol, numbers[2:]) for symbol, numbers in release["parameters"].items()]
        assert now[: len(then)] == then
    assert list(STATUSES)[: len(SECOND["statuses"])] == SECOND["statuses"]
    places = [label for label in SECOND["places"] if not label.startswith("spare")]
    for symbol, labels in (plugin["labels"] | {"preset": places}).items():
        assert PARAMETERS[symbol].labels[: len(labels)] == labels


def test_public_names_stay():
    assert set(rtsynth.__all__) >= {*RELEASED["names"], *THIRD["names"]}
    assert issubclass(rtsynth.RtsynthError, ValueError)


@pytest.mark.parametrize(("name", "then"), [*RELEASED["signatures"].items(), *THIRD["signatures"].items()])
def test_a_public_function_keeps_its_arguments_and_adds_only_optional_ones(name, then):
    parameters = inspect.signature(attrgetter(name)(rtsynth)).parameters.values()
    now = [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]
    assert now[: len(then)] == then
    assert all(default is not None for *_, default in now[len(then) :])


@pytest.mark.parametrize(("name", "arguments"), [("extract_melody", ()), ("separate_streams", (1,))])
def test_a_result_keeps_its_fields(name, arguments):
    assert list(getattr(rtsynth, name)(SUNG, RATE_HZ, *arguments)._fields) == RELEASED["fields"][name]


def test_a_track_and_its_notes_keep_their_fields():
    track = rtsynth.track(SUNG, RATE_HZ, source="voice")
    assert {"track": list(track._fields), "note": list(track.notes[0]._fields)} == THIRD["fields"]


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("track", ("-o", "track.csv", "--partials", "--source", "voice")),
        ("melody", ("-o", ".")),
        ("streams", ("-o", "streams.csv", "--sources", 1)),
    ],
)
def test_a_table_keeps_its_columns(cli, tmp_path, monkeypatch, command, options):
    monkeypatch.chdir(tmp_path)
    soundfile.write(f"{command}.wav", SUNG, RATE_HZ)
    assert cli(command, f"{command}.wav", *options).status == 0
    now, then = ((folder / f"{command}.csv").read_text().splitlines()[0].split(",") for folder in (tmp_path, FIXTURES))
    assert now[: len(then)] == then
