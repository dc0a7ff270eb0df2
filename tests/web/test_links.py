"""A sound is a link."""

from urllib.parse import quote

MARKUP = "<img src=x onerror=alert(1)>"
MOVE_EVERYTHING = """() => {
  for (const each of document.querySelectorAll("[id^=set-]")) {
    if (each.type === "range") each.value === each.max ? each.stepDown() : each.stepUp();
    else each.selectedIndex = (each.selectedIndex + 1) % each.length;
    for (const type of ["input", "change"]) each.dispatchEvent(new Event(type));
  }
}"""
OF_THE_MOMENT = ("input", "freeze", "bend", "expression")


def test_a_copied_link_opens_with_every_setting(visit):
    tab = visit(permissions=["clipboard-read", "clipboard-write"])
    starts = tab.settings()
    assert (starts["register"], starts["reverb"]) == ("instrument", 0.2)
    tab.choose("preset", "oboe")
    tab.choose("source", "cello")
    tab.page.evaluate(MOVE_EVERYTHING)
    moved = tab.settings()
    assert [name for name in starts if moved[name] == starts[name]] == []
    tab.page.click("#copy-link")
    tab.reads("#copied", "Copied")
    link = tab.page.evaluate("navigator.clipboard.readText()")
    assert link == tab.page.url
    tab.open(link.removeprefix(tab.address))
    assert tab.settings() == moved | {name: starts[name] for name in OF_THE_MOMENT}
    assert tab.text("#notice-text") == ""


def test_the_address_follows_the_controls_and_a_pasted_link_replaces_them(visit):
    tab = visit()
    starts = tab.settings()
    tab.set(key="F#")
    tab.until(lambda: tab.page.url.endswith("#v=1&preset=erhu&key=F%23"))
    tab.page.goto(f"{tab.address}#v=1&preset=flute&players=3")
    tab.until(tab.settings, lambda settings: settings == starts | {"preset": "flute", "players": 3})


def test_what_is_damaged_in_a_link_is_named_and_the_rest_stands(visit):
    tab = visit()
    starts = tab.settings()
    for damage in ("volume=NaN", "volume=99", "volume=", "voices=1.5", "key=H", "__proto__=1", "rev", MARKUP):
        tab.page.goto(f"{tab.address}#preset=oboe&{quote(damage, safe='=')}&players=2")
        tab.says(f"damaged at “{damage.removesuffix('=')}”", "copy the link again")
        assert tab.settings() == starts | {"preset": "oboe", "players": 2}
    assert tab.page.locator("#notice img").count() == 0
    tab.open("#v=2&preset=oboe&wah=1").says("later rtsynth", "newer page")
    tab.open(f"#preset={quote(MARKUP)}&%E0%A4%A").says(f"“{MARKUP}”, is not built in", "Drop its preset file")
    assert tab.settings() == starts
    tab.still_works()
