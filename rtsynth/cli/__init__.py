"""The command line: one module a command. Commands import what they need when they run, so `--help` is quick."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from rtsynth.cli.stopping import stopping_quietly
from rtsynth.errors import RtsynthError


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit. Whatever the user can put right is reported as one line on stderr."""
    _allow_any_name()
    try:
        with stopping_quietly():
            _run(arguments)
    except RtsynthError as error:
        _fail(str(error), status=1)


def _run(arguments: Sequence[str] | None) -> NoReturn:
    import typer

    from rtsynth.cli.app import app
    from rtsynth.cli.usage import usage_message

    try:
        status = app(arguments, prog_name="rtsynth", standalone_mode=False) or 0
    except typer.TyperException as error:
        _fail(usage_message(error, sys.argv[1:] if arguments is None else arguments), status=error.exit_code)
    if not status:
        _finish_compiling()
    sys.exit(status)


def _finish_compiling() -> None:
    """A command that had to compile the engine adds what a show needs, so the first live start is as quick as any."""
    compiling = sys.modules.get("rtsynth.engine.compiling")  # to import it would load numba
    if compiling and compiling.has_cached_the_engine():
        from rtsynth.live.readiness import ready_for_a_show

        ready_for_a_show()


def _allow_any_name() -> None:
    """A name may not fit the terminal's encoding. Windows would write to a pipe in its old code page."""
    encoding = "utf-8" if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _fail(message: str, status: int) -> NoReturn:
    print(" ".join(message.splitlines()), file=sys.stderr)
    sys.exit(status)
