"""Check that numba's plain compiler gives the usual sound: same-sound.py FILE.npy

Run it first as usual, to write that file. Then run it with RTSYNTH_PLAIN_NUMBA=1, or on another numba.
"""

import sys
from pathlib import Path

import numpy as np

import rtsynth
from rtsynth.demo.phrase import phrase
from rtsynth.kernels.compiler import has_short_cuts
from rtsynth.live.readiness import ready_for_a_show

RATE_HZ = 48_000
MOST_DIFFERENCE = 5e-4  # of full scale, as between two processors, which add in different orders

engine, usual = rtsynth.Engine(RATE_HZ, "trumpet"), Path(sys.argv[1])
engine.set("harmony_1", 4)
engine.send_midi([0xB0, 91, 60])
sound = engine.process(phrase(RATE_HZ), stereo=True)
ready_for_a_show()
if not usual.exists():
    np.save(usual, sound)
    sys.exit(None if has_short_cuts() and sound.std() > 0.01 else "The first run must be usual, and must sound.")
print(f"The sound differs by {(difference := np.abs(sound - np.load(usual)).max()):.1e} at most.")
sys.exit("That was not the plain compiler." if has_short_cuts() else int(not difference < MOST_DIFFERENCE))
