"""The one error that users see, and help with wording it."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches


class RtsynthError(ValueError):
    """Bad input or a missing resource. The message is one line that names the cause and the cure."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence (with a leading space) that offers the nearest known name, or nothing if none is near."""
    nearest = get_close_matches(name.lower(), list(known), n=1)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""
