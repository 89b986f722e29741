"""The wall time and peak memory of a command, with all the processes that it starts."""

import contextlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

COREDRILL = Path(sys.executable).with_name("coredrill")
Cost = tuple[float, float]
"""A run's wall time in seconds, and its peak memory in GB."""


def _resident_bytes(parent: psutil.Process) -> int:
    """Return the memory that a process and all its descendants now use, in bytes."""
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in [parent, *parent.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def measure(*command: str | Path) -> Cost:
    """Run a command to its end, and return its time in seconds and its peak memory in GB."""
    start, peak = time.perf_counter(), 0
    run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while run.is_running():
        peak = max(peak, _resident_bytes(run))
        with contextlib.suppress(psutil.TimeoutExpired):
            if run.wait(0.2):
                sys.exit(f"This failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, peak / 1e9


def calibrate(options: str, folder: str | Path) -> Cost:
    """Measure `coredrill calibrate` with these options, on two cores."""
    return measure(COREDRILL, "calibrate", *options.split(), "--cores", "2", "-o", folder)


def in_turns(
    label: str, ours: Callable[[int], Cost], theirs: Callable[[int], Cost], runs: int
) -> float:
    """Run two sides in turns, so that both meet the same load. Return our median seconds."""
    pairs = [(ours(run), theirs(run)) for run in range(runs)]
    ratios = [their_cost[0] / our_cost[0] for our_cost, their_cost in pairs]
    print(f"{label}: {_with_spread(ratios)} times faster, over {runs} pairs of runs")
    for side, costs in zip(("ours", "theirs"), zip(*pairs, strict=True), strict=True):
        seconds, memory = zip(*costs, strict=True)
        print(f"  {side}: {_with_spread(seconds)} s, {max(memory):.2f} GB", flush=True)
    return statistics.median(our_cost[0] for our_cost, _ in pairs)


def _with_spread(values: Sequence[float]) -> str:
    """Write the median of some values, with their range in brackets."""
    return f"{statistics.median(values):.1f} ({min(values):.1f} to {max(values):.1f})"
