"""One line for a command that was typed wrongly."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import typer

from rtsynth.engine.controls import checked
from rtsynth.errors import RtsynthError
from rtsynth.kernels.controls import CONTROLS, Control


def usage_message(error: typer.TyperException, arguments: Sequence[str]) -> str:
    context, flag = getattr(error, "ctx", None), getattr(error, "option_name", "")
    control = CONTROLS.get(flag.lstrip("-").replace("-", "_").lower())
    if context and control and not _has(context, flag):
        setting = f"--set {control.name}={_value(control, flag, arguments)}"
        if _has(context, "--set"):
            return f"{control.name} is a control, not an option. Write {setting}, and see `rtsynth controls`."
        return (
            f"{control.name} is a control, and `{context.command_path}` has none. "
            f"Use {setting} in live play or with `rtsynth render`."
        )
    cause = error.format_message().rstrip(".")
    stop = "" if cause.endswith("?") else "."
    return f"{cause}{stop} See `{context.command_path if context else 'rtsynth'} --help`."


def _has(context: Any, flag: str) -> bool:
    return any(flag in parameter.opts for parameter in context.command.params)


def _value(control: Control, flag: str, arguments: Sequence[str]) -> str:
    """The one that was typed after the flag, if it would do."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    try:
        return f"{checked(control, dict(pairwise(words)).get(flag)):g}"
    except RtsynthError:
        return f"VALUE ({control.span})"
