"""Run the benchmarks named, or all of them, from the root of a checkout."""

from __future__ import annotations

import argparse
import platform
import sys
from pathlib import Path

from benchmarks import cost, dropouts, latency, presets
from rtsynth.errors import RtsynthError

BENCHMARKS = {"latency": latency.run, "cost": cost.run, "dropouts": dropouts.run}
ON_RECORDINGS = {"presets": presets.run}  # these take a corpus
NAMES = [*BENCHMARKS, *ON_RECORDINGS]
DEFAULT_SECONDS = 20.0


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--seconds", type=float, default=DEFAULT_SECONDS, help="audio in each measurement")
    parser.add_argument("--corpus", type=Path, metavar="FOLDER", help=f"recordings for {', '.join(ON_RECORDINGS)}")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(NAMES)}")
    if not arguments.corpus and (needy := [name for name in arguments.names if name in ON_RECORDINGS]):
        parser.error(f"the {needy[0]} benchmark needs --corpus FOLDER")
    if not 1 <= arguments.seconds <= 3600:
        parser.error("--seconds must be from 1 to 3600")
    print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}")
    for name in arguments.names or (NAMES if arguments.corpus else BENCHMARKS):
        try:
            text = BENCHMARKS[name](arguments.seconds) if name in BENCHMARKS else ON_RECORDINGS[name](arguments.corpus)
            print(f"\n{text}", flush=True)
        except RtsynthError as error:
            sys.exit(str(error))
        except ModuleNotFoundError as error:
            sys.exit(f"The {name} benchmark needs the module {error.name}: pip install aubio-ledfx JACK-Client")


if __name__ == "__main__":
    main()
