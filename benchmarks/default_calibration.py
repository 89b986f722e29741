"""Time the default calibration from an empty folder, and sample the memory of all its processes.

python benchmarks/default_calibration.py
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil


def resident_bytes(parent: psutil.Process) -> int:
    total = 0
    for process in [parent, *parent.children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total


def main() -> None:
    coredrill = Path(sys.executable).with_name("coredrill")
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [coredrill, "calibrate", "--cores", "2", "-o", folder]
        run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            peak = max(peak, resident_bytes(run))
            time.sleep(0.2)
    if run.returncode:
        sys.exit("The calibration failed.")
    print(f"{time.perf_counter() - start:.0f} s, {peak / 1e9:.2f} GB at most")


if __name__ == "__main__":
    main()
