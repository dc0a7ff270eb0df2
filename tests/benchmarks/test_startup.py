"""The cold start beside another checkout's, on stand-ins that compile nothing."""

import sys

import pytest

from benchmarks import __main__ as command
from benchmarks import startup

# Notes which checkout ran and whether its cache was there, and leaves one.
PACKAGE = """
import os, pathlib
here, cache = pathlib.Path(__file__).parents[1], pathlib.Path(os.environ["RTSYNTH_CACHE"])
with open(here.parent / "log", "a") as log:
    print(here.name, "warm" if cache.exists() else "cold", file=log)
cache.mkdir(exist_ok=True)
"""


@pytest.fixture
def against(tmp_path, monkeypatch):
    for name in ("ours", "theirs"):
        (tmp_path / name / "rtsynth").mkdir(parents=True)
        (tmp_path / name / "rtsynth" / "__init__.py").write_text(PACKAGE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(startup, "HERE", tmp_path / "ours")
    monkeypatch.setattr(startup, "READY", "import rtsynth")
    monkeypatch.setattr(startup, "WARM", {"Warm": ["-c", "import rtsynth"]})

    def run(checkout, name="startup"):
        monkeypatch.setattr(sys, "argv", ["benchmarks", name, "--against", checkout])
        command.main()

    return run


def test_checkouts_take_turns_each_with_its_own_code_and_an_empty_cache(against, tmp_path):
    against("theirs")
    expected = ["theirs cold", "ours cold"] * startup.TURNS + ["ours warm"] * startup.WARM_RUNS
    assert (tmp_path / "log").read_text().splitlines() == expected


def test_the_ratio_is_of_each_ones_least_time(against, monkeypatch, capsys):
    times_s = iter([50, 10, 40, 30])
    monkeypatch.setattr(startup, "_seconds", lambda *_: next(times_s, 1))
    against("theirs")
    printed = " ".join(capsys.readouterr().out.split())
    assert "| This one | 10.00 | 0.25 |" in printed and "startup --against CHECKOUT`" in printed


def test_a_checkout_that_does_not_start_is_named_with_the_cause(against, tmp_path):
    (tmp_path / "theirs" / "rtsynth" / "__init__.py").write_text("import a_lost_library")
    with pytest.raises(SystemExit, match=r"theirs.*a_lost_library"):
        against("theirs")


@pytest.mark.parametrize(("arguments", "said"), [((".",), "not a checkout"), (("theirs", "cost"), "add startup")])
def test_a_comparison_that_cannot_be_made_is_refused(against, capsys, arguments, said):
    with pytest.raises(SystemExit):
        against(*arguments)
    assert said in capsys.readouterr().err
