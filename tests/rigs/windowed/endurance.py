"""Open and close two windows while both instances play: python -m tests.rigs.windowed.endurance FORMAT TIMES

Prints what the process holds before and after.
"""

import ctypes as c
import gc
import json
import os
import sys
import threading
import time

from tests.rigs.hosts import playing
from tests.rigs.jack import PATIENCE_S
from tests.rigs.windowed import windowed

WARM_UP = 3  # for the driver's caches


class _Heap(c.Structure):
    _fields_ = [(name, c.c_size_t) for name in ["arena", "a", "b", "c", "mapped", "d", "e", "used", "f", "g"]]


def _held(hosts):
    gc.collect()
    heap = c.CFUNCTYPE(_Heap)(("mallinfo2", c.CDLL(None)))()
    counts = {name: len(os.listdir(f"/proc/self/{name}")) for name in ("fd", "task")}
    return counts | {"bytes": heap.used + heap.mapped, "windows": sum(len(each.frame.inner_sizes()) for each in hosts)}


def _open_and_close(hosts, times):
    for _ in range(times):
        for host in hosts:
            host.open()
            host.frame.resize(1, 1)  # so that the other can be seen
        for host in hosts:
            host.close()


def main(kind, times):
    hosts, sound, done, peaks = [windowed(kind), windowed(kind)], playing(), threading.Event(), set()

    def play():
        while not done.is_set():
            for host in hosts:
                host.play(sound[9000:11048])
                peaks.add(bool(host.buffer.max() > 0.01))
            time.sleep(0.02)

    for host in hosts:
        host.is_playing = False
    player = threading.Thread(target=play, daemon=True)
    player.start()
    _open_and_close(hosts, WARM_UP)
    before = _held(hosts)
    peaks.clear()
    _open_and_close(hosts, times)
    print(json.dumps({"before": before, "after": _held(hosts), "sounded": peaks == {True}}))
    done.set()
    player.join(PATIENCE_S)
    assert not player.is_alive()
    for host in hosts:
        host.__exit__()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
