"""What `make install-plugin` does once it has built, in a home of its own."""

import errno
from pathlib import Path

import pytest

from plugin.install import install
from tests.rigs.hosts import BUNDLES, FORMATS, ClapHost, assert_same, engine, needs_plugin, playing
from tests.rigs.sound import RATE_HZ

pytestmark = [needs_plugin, pytest.mark.posix("Linux's folders")]


def contents(folder):
    return {each.relative_to(folder): each.is_file() and each.read_bytes() for each in folder.rglob("*")}


@pytest.fixture
def home(new_computer):
    """With an older release in it, and somebody else's plug-in."""
    home = new_computer()
    for name in (".vst3/rtsynth.vst3/stale", ".clap/rtsynth.clap", ".clap/other.clap"):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text("old")
    return home


def test_it_replaces_old_bundles_whole_even_if_open_and_leaves_the_rest(home):
    with (home / ".clap/rtsynth.clap").open() as in_use:
        install(BUNDLES)
        assert in_use.read() == "old"
    (home / ".clap/other.clap").unlink()
    for kind in FORMATS:
        built = {name: data for name, data in contents(BUNDLES).items() if name.parts[0].endswith(kind)}
        assert contents(home / f".{kind}") == built
    assert_same(ClapHost(home / ".clap/rtsynth.clap", RATE_HZ).play(playing()), engine().process(playing()))


def test_a_link_is_replaced_and_what_it_pointed_at_is_kept(home):
    (home / ".vst3/rtsynth.vst3").rename(home / "elsewhere")
    (home / ".vst3/rtsynth.vst3").symlink_to(home / "elsewhere")
    install(BUNDLES)
    assert (home / ".vst3/rtsynth.vst3/Contents").is_dir()
    assert contents(home / "elsewhere") == {Path("stale"): b"old"}


def test_a_folder_that_cannot_be_made_gets_one_line_and_changes_nothing(home):
    (home / ".lv2").write_text("a file")
    before = contents(home)
    with pytest.raises(SystemExit, match=r'^Cannot install in ".*\.lv2": .*try again\.$'):
        install(BUNDLES)
    assert contents(home) == before


def test_a_failure_at_the_last_bundle_brings_the_old_ones_back(home, monkeypatch):
    def rename(source, target, real=Path.rename):
        if target.name == "rtsynth-keys.lv2":
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(source, target)

    (home / ".lv2").mkdir()
    before = contents(home)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(SystemExit, match="No space left"):
        install(BUNDLES)
    assert contents(home) == before


def test_with_nothing_built_it_says_what_to_run(home):
    with pytest.raises(SystemExit, match="make install-plugin"):
        install(home / "nowhere")
