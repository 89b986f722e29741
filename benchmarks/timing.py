"""The wall time and peak memory of a command, with all the processes that it starts."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import psutil

COREDRILL = Path(sys.executable).with_name("coredrill")


def _resident_bytes(parent: psutil.Process) -> int:
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in [parent, *parent.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def measure(*command: str | Path) -> tuple[float, float]:
    """Seconds and GB."""
    start, peak = time.perf_counter(), 0
    run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while run.is_running():
        peak = max(peak, _resident_bytes(run))
        with contextlib.suppress(psutil.TimeoutExpired):
            if run.wait(0.2):
                sys.exit(f"This failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, peak / 1e9


def calibrate(options: str, folder: str | Path) -> tuple[float, float]:
    return measure(COREDRILL, "calibrate", *options.split(), "--cores", "2", "-o", folder)
