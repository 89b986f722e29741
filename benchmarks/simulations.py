"""Seeded simulations of the error bars and of the checks on readings.

python benchmarks/simulations.py [coverage|sources|checks|all] [TRIALS]

The cases are those of tests/inversion/simulation.py, which the tests run with fewer trials.
"""

import os

# Each process is to use one core.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.inversion import simulation

GROUPS = {
    "coverage": simulation.CASES,
    "sources": simulation.EVERY_SOURCE,
    "checks": simulation.CHECKED,
}


def describe(task: tuple[str, str, bool, int]) -> str:
    """Run one case, with its noise stated or estimated, and return a line of its results."""
    group, name, is_estimated, trials = task
    case = GROUPS[group][name]
    if is_estimated:
        case, name = case.with_noise_estimated(), f"{name}, noise estimated"
    if group == "checks":
        alarms = simulation.false_alarms(case, trials)
        codes = dict(Counter(code for codes in alarms for code in codes))
        found = simulation.spikes_found(case, trials)
        return f"{name}: spikes found {found:.1%}, flagged {len(alarms) / trials:.1%} {codes}"
    shares = simulation.coverage(case, trials)
    flagged, held = shares.pop("flagged"), list(shares.values())
    covered = f"{sum(held) / len(held):.1%} ({min(held):.1%} to {max(held):.1%})"
    return f"{name}: covered {covered}, flagged {flagged:.1%}"


def main(which: str = "all", trials: str = "500") -> None:
    """Run the chosen group of simulations on every core, and print a line for each case."""
    tasks = [
        (group, name, is_estimated, int(trials))
        for group in (GROUPS if which == "all" else [which])
        for name in GROUPS[group]
        for is_estimated in ([False] if group == "coverage" else [False, True])
    ]
    with Pool() as pool:
        for line in pool.imap(describe, tasks):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
