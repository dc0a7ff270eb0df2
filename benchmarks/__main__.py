"""Run the benchmarks named, or all of them, from the root of a checkout."""

from __future__ import annotations

import argparse
import platform
import sys

from benchmarks import cost, dropouts, latency

BENCHMARKS = {"latency": latency.run, "cost": cost.run, "dropouts": dropouts.run}
DEFAULT_SECONDS = 20.0


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--seconds", type=float, default=DEFAULT_SECONDS, help="audio in each measurement")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    if not 1 <= arguments.seconds <= 3600:
        parser.error("--seconds must be from 1 to 3600")
    print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}")
    for name in arguments.names or BENCHMARKS:
        try:
            print(f"\n{BENCHMARKS[name](arguments.seconds)}", flush=True)
        except ModuleNotFoundError as error:
            sys.exit(f"The {name} benchmark needs the module {error.name}: pip install aubio-ledfx JACK-Client")


if __name__ == "__main__":
    main()
