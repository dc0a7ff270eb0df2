"""A script that runs the command in its arguments and prints its peak resident memory, and that figure's unit."""

import sys

BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024

# A child's peak starts at its parent's size, so a small process stands between.
WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
