"""Links that people have kept open with the same settings, including those that a link leaves unsaid."""

import json
from pathlib import Path

from tests.rigs.browser import chromium, visit  # noqa: F401

STORED = json.loads((Path(__file__).parent / "fixtures" / "links-1.json").read_text(encoding="utf-8"))


def test_stored_links_open_whole(visit):  # noqa: F811
    tab = visit()
    for link, wanted in STORED.items():
        settings = tab.open(link).settings()
        assert {name: settings.get(name) for name in wanted} == wanted, link
        assert tab.text("#notice-text") == "", link
