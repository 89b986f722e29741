"""How often the 95 % intervals hold the true stress, in seeded simulations.

python benchmarks/coverage.py [TRIALS]

The cases are those of tests/inversion/simulation.py, which the tests run with fewer trials.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.inversion.simulation import CASES, coverage


def main(trials: str = "2000") -> None:
    for name, case in CASES.items():
        shares = coverage(case, int(trials))
        listed = ", ".join(f"{quantity} {share:.1%}" for quantity, share in shares.items())
        print(f"{name}: {listed}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
