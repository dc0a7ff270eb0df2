"""Serve a built page to this computer alone, and open it: python -m web.serve FOLDER"""

from __future__ import annotations

import argparse
import threading
import webbrowser
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8440  # a browser remembers leave to use the microphone by port, and a link names it
ANY_PORT = 0


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        """A line for each file would bury the address."""


def server_for(folder: Path, port: int = ANY_PORT) -> ThreadingHTTPServer:
    """On another port, if that one is taken."""
    handler = partial(_Quiet, directory=str(folder))
    try:
        return ThreadingHTTPServer((LOOPBACK, port), handler)
    except OSError:
        return ThreadingHTTPServer((LOOPBACK, ANY_PORT), handler)


def address_of(server: ThreadingHTTPServer) -> str:
    return f"http://{LOOPBACK}:{server.server_port}/"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m web.serve", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-open", action="store_true", help="only print the address")
    arguments = parser.parse_args()
    with server_for(arguments.folder, USUAL_PORT) as server, suppress(KeyboardInterrupt):
        print(f"rtsynth is at {address_of(server)} until you press Ctrl-C.", flush=True)
        if not arguments.no_open:
            threading.Thread(target=webbrowser.open, args=[address_of(server)], daemon=True).start()
        server.serve_forever()


if __name__ == "__main__":
    main()
