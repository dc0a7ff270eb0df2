"""The page's benchmark sees what the page fetches."""

import json
import shutil

import pytest

from benchmarks import web
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import steps


def test_an_unbuilt_page_is_skipped_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setattr(web, "BUILT", tmp_path)
    with pytest.raises(UnavailableError, match="make web"):
        web.run(Settings())


@pytest.mark.skipif(not (web.BUILT.exists() and shutil.which("chromium")), reason="needs `make web` and chromium")
def test_each_way_in_sounds_within_a_megabyte_and_the_kernels_and_worklet_are_counted():
    pytest.importorskip("playwright")
    with web.visitor(steps("violin", 2)[0]) as guest:
        rows = web.fetched(guest).splitlines()[-len(web.WAYS_IN) :]
        site = guest.folder / "site"
        kernels = site / "data" / json.loads((site / "data" / "manifest.json").read_text())["kernels"][0]
        assert {file.stat().st_size for file in (kernels, *site.glob("code/worklet-*"))} <= set(guest.sent_bytes)
    assert all(0 < float(row.split("|")[3]) <= 1 for row in rows)
