"""Run the benchmarks named, or all of them, from the root of a checkout."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.rigs import page
from benchmarks.rigs.settings import Settings, UnavailableError
from rtsynth.errors import RtsynthError

# Each name is a module with `run(settings)`.
QUICK = ("recital", "latency", "voices", "body", "accuracy", "cost", "stages", "startup")
NAMES = (
    *(*QUICK, "close", "gesture", "silences", "plugin", "web", "presets", "memory", "align", "melody", "streams"),
    *("unheard", "mixes", "callback", "dropouts", "soak"),
)
WITHOUT_A_PLACE = ("presets",)  # its figures are in docs/internals/presets.md
LEAST_SECONDS, MOST_SECONDS = 1, 3600


def main() -> None:
    arguments = _parse()
    names = [name for word in arguments.names or NAMES for name in (QUICK if word == "quick" else [word])]
    written = [name for name in names if arguments.write and name not in WITHOUT_A_PLACE]
    settings = Settings(
        arguments.seconds, arguments.corpus, arguments.write and arguments.write.parent, arguments.against
    )
    try:
        for name in written:
            page.around(arguments.write, name)  # fail now, not after measuring
        for name in names:
            if (results := _run(name, settings)) and name in written:
                page.write(arguments.write, name, results)
    except RtsynthError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Stopped.")


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    choices = f"{', '.join(NAMES)}, or quick for the first {len(QUICK)}"
    parser.add_argument("names", nargs="*", metavar="NAME", help=choices)
    parser.add_argument("--seconds", type=float, help="of sound in each measurement, in place of its own default")
    parser.add_argument("--corpus", type=Path, metavar="FOLDER", help="recordings to use in place of generated sound")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="replace the tables in this page, and its plot")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="for startup: time its cold start too")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in (*NAMES, "quick")]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {choices}")
    if arguments.seconds is not None and not LEAST_SECONDS <= arguments.seconds <= MOST_SECONDS:
        parser.error(f"--seconds must be from {LEAST_SECONDS} to {MOST_SECONDS}")
    if arguments.corpus and not (arguments.corpus / "notes").is_dir():
        parser.error(f'"{arguments.corpus}" has no notes folder; see benchmarks/README.md for the layout')
    if "presets" in arguments.names and not arguments.corpus:
        parser.error("the presets benchmark needs --corpus FOLDER")
    if arguments.against and arguments.names and not {"startup", "quick"} & set(arguments.names):
        parser.error("--against is for the startup benchmark; add startup to the names")
    if arguments.against and not (arguments.against / "rtsynth" / "__init__.py").is_file():
        parser.error(f'"{arguments.against}" is not a checkout of rtsynth; give --against the root of one')
    return arguments


def _run(name: str, settings: Settings) -> str | None:
    try:
        tables = import_module(f"benchmarks.{name}").run(settings)
    except UnavailableError as error:
        print(f"Skipped {name}: {error}.\n", flush=True)
        return None
    options = f" --seconds {settings.seconds:g}" if settings.seconds else ""
    options += " --corpus FOLDER" if settings.corpus else ""
    options += " --against CHECKOUT" if settings.against and name == "startup" else ""
    results = f"{tables}\n\n`python -m benchmarks {name}{options}` on {_machine()}."
    print(f"{results}\n", flush=True)
    return results


def _machine() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


if __name__ == "__main__":
    main()
