"""The page by keyboard, by screen reader and on a phone."""

import pytest

from tests.rigs.browser import CHECKOUT
from tests.rigs.sound import tone

AXE = CHECKOUT / "web" / "node_modules" / "axe-core" / "axe.min.js"
FINDINGS = """async () => {
  const fading = document.getAnimations().filter((each) => each instanceof CSSTransition);
  await Promise.allSettled(fading.map((each) => each.finished));
  const { violations, passes } = await axe.run({ resultTypes: ["violations"], preload: false });
  if (!passes.length) throw new Error("nothing was checked");
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target}: ${node.failureSummary}`));
}"""
LONG_NAME = "rehearsal_" * 12


def states(tab):
    """Leads the page through them, each with more in view than the last."""
    tab.page.click("summary")
    yield "idle"
    tab.page.click("#listen")
    tab.reads("#note", "A4")
    yield "asking for headphones"
    tab.page.click("#headphones-on")
    tab.page.click("#use-keys")
    for _ in range(3):  # one take is kept, and another is running
        tab.page.click("#record")
    tab.reads("#recordings", "Take 1")
    tab.drop(f"{LONG_NAME}.yaml", b"")
    tab.reads("#notice-text", "packed")
    yield "recording"


@pytest.mark.parametrize("width", [360, 1280])
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_accessibility_checker_finds_nothing(visit, scheme, width):
    tab = visit(color_scheme=scheme, viewport={"width": width, "height": 800})
    tab.page.evaluate(AXE.read_text(encoding="utf-8"))
    assert [(state, finding) for state in states(tab) for finding in tab.page.evaluate(FINDINGS)] == []


def test_the_narrowest_phone_never_scrolls_sideways(visit):
    tab = visit(viewport={"width": 320, "height": 640})
    width = "document.documentElement.scrollWidth"
    widths = {state: tab.page.evaluate(width) for state in states(tab)}
    tab.loop(tone(440, 0.2), name=f"{LONG_NAME}.wav")
    widths["a long name"] = tab.page.evaluate(width)
    assert widths == dict.fromkeys(widths, 320)


def test_it_is_played_by_keyboard_alone(visit):
    tab = visit()
    keyboard = tab.page.keyboard

    def has_focus(selector):
        return tab.page.evaluate("(selector) => document.activeElement.matches(selector)", selector)

    def reach(selector, *presses):
        assert any(keyboard.press("Tab") or has_focus(selector) for _ in range(40)), selector
        for key in presses:
            keyboard.press(key)

    reach("#listen", "Enter")
    tab.until(lambda: has_focus("#headphones-on"))
    keyboard.press("Space")
    tab.hears(440)
    assert has_focus("#record")
    reach("[name=preset]", "ArrowRight")
    reach("[name=source]", "ArrowRight")
    reach("#set-volume", "Home")
    tab.falls_silent()
    reach("summary", "Enter")
    reach("#set-voices", "ArrowRight")
    assert tab.settings().items() >= {"preset": "viola", "source": "viola", "volume": -60, "voices": 2}.items()
    assert tab.page.get_attribute("#set-volume", "aria-valuetext") == "-60 dB"
