"""Settings and fixtures for the whole suite."""

import os
import signal
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings
from platformdirs import user_cache_path

from rtsynth.cli import main

# The same examples on every run, and no deadline, since a first call may compile.
settings.register_profile("rtsynth", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("rtsynth")

# A suite started as a shell's background job ignores Ctrl-C, and so would each command that a test stops with it.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def fail_if_skipped_in_ci(report):
    """CI installs everything, so a skip there would hide a test that no longer runs."""
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped when CI=true. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))


def pytest_runtest_setup(item):
    if sys.platform == "win32" and (mark := item.get_closest_marker("posix")):
        pytest.skip(f"Needs POSIX: {mark.args[0]}")


@pytest.fixture(scope="session", autouse=True)
def no_personal_config(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RTSYNTH_CACHE", os.environ.get("RTSYNTH_CACHE") or str(user_cache_path("rtsynth")))
        patch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path_factory.mktemp("windows")))
        patch.setenv("LOCALAPPDATA", str(tmp_path_factory.mktemp("windows")))
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def new_computer(tmp_path_factory, monkeypatch):
    """Gives the test an empty home, and another at each call."""

    def move():
        home = tmp_path_factory.mktemp("home")
        for name in ("HOME", "XDG_CONFIG_HOME", "LOCALAPPDATA", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
            monkeypatch.setenv(name, str(home))
        return home

    move()
    return move


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capsys):
    """Run `rtsynth` with these arguments in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main([str(argument) for argument in arguments])
        return Outcome(leaving.value.code, *capsys.readouterr())

    return run
