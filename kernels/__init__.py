"""Everything the audio thread runs: numba only, no I/O, and no import from the rest of rtsynth."""
