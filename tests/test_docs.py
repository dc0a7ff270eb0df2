"""The manual: its links lead somewhere, and the musician's part stays short, plain and true to the code."""

import re
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from rtsynth.engine.sources import SOURCES

CHECKOUT = Path(__file__).parents[1]
README = CHECKOUT / "README.md"
FOR_MUSICIANS = sorted((CHECKOUT / "docs").glob("*.md"))
PAGES = [README, CHECKOUT / "benchmarks" / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
MOST_WORDS = 12_000
MARKDOWN = MarkdownIt().enable("table")


def read(page):
    return page.read_text(encoding="utf-8")


def name(page):
    return page.relative_to(CHECKOUT).as_posix()


def anchors(page):
    """As GitHub makes them from the headings, numbering those that repeat."""
    tokens, found = MARKDOWN.parse(read(page)), []
    for opening, heading in pairwise(tokens):
        if opening.type == "heading_open":
            words = "".join(part.content for part in heading.children)
            found.append(re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-"))
    return {f"{slug}-{n}" if (n := found[:at].count(slug)) else slug for at, slug in enumerate(found)}


def broken_links(page):
    parts = [part for token in MARKDOWN.parse(read(page)) for part in token.children or []]
    links = [part.attrs.get("href", part.attrs.get("src")) for part in parts if part.type in ("link_open", "image")]
    return [link for link in links if not resolves(link, page)]


def resolves(link, page):
    address = urlsplit(link)
    if address.scheme:
        return True
    target = page.parent / unquote(address.path) if address.path else page
    return target.exists() and (not address.fragment or unquote(address.fragment) in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_relative_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_missing_page_picture_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `--top`, again\n# Twice\n# Twice\n```\n# Code\n```\n"
        "[a](#the---top-again) [b](page.md#twice-1) [c](https://example.org) `[d](quoted.md)`\n"
        "[e\nf](gone.md) ![g](gone.png) [h](page.md#code)\n"
    )
    assert broken_links(page) == ["gone.md", "gone.png", "page.md#code"]


def test_the_musicians_part_stays_short():
    assert sum(len(read(page).split()) for page in [README, *FOR_MUSICIANS]) < MOST_WORDS


@pytest.mark.parametrize("page", FOR_MUSICIANS, ids=name)
def test_the_musicians_pages_leave_the_method_to_the_internals(page):
    assert re.findall(r"\b(?:FBC|WGCDV|kernels?|log\s+odds|peers?)\b", read(page)) == []


def test_the_manual_gives_each_sources_range():
    rows = re.findall(r"^\| `(\w+)`.*\| (\d+) to (\d+) \|$", read(CHECKOUT / "docs" / "live.md"), re.MULTILINE)
    assert [(source, float(low), float(high)) for source, low, high in rows] == [
        (source.name, source.lowest_hz, source.highest_hz) for source in SOURCES.values()
    ]
