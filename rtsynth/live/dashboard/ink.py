"""Lines of styled text. They are built from segments, which nothing parses, so no name can be read as markup."""

from rich.segment import Segment
from rich.style import Style

Line = list[Segment]

PLAIN, BOLD, DIM, CHOSEN = Style(), Style(bold=True), Style(dim=True), Style(reverse=True)
GOOD, CAUTION, DRAWN = Style(color="green"), Style(color="yellow"), Style(color="cyan")
ALARM = Style(color="bright_white", bgcolor="red", bold=True)


def text(words: str, style: Style = PLAIN) -> Segment:
    """Words from outside, without the control characters that a terminal would obey."""
    return Segment("".join(letter if letter.isprintable() else " " for letter in words), style)


def fitted(line: Line, width: int) -> Line:
    """Padded, or cut with an ellipsis, to `width` cells."""
    if Segment.get_line_length(line) > width > 0:
        return [*Segment.adjust_line_length(line, width - 1, PLAIN), Segment("…", PLAIN)]
    return Segment.adjust_line_length(line, max(width, 0), PLAIN)


def spread(left: Line, right: Line, width: int) -> Line:
    """One line, with `right` whole at its end."""
    return [*fitted(left, width - Segment.get_line_length(right)), *right]
