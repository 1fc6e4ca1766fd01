"""Harmonizes a saved pair in a process of its own, so that its memory can be told apart. For Linux."""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np

import srh
from srh.pipeline import warm_up


def main(path):
    warm_up()
    photo, removal = np.load(path)
    start = time.perf_counter()
    srh.harmonize(photo, removal)
    print(json.dumps({"seconds": time.perf_counter() - start, "peak_bytes": peak_bytes()}))


def peak_bytes():
    """getrusage would report the parent's peak, which a child inherits."""
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


if __name__ == "__main__":
    main(*sys.argv[1:])
