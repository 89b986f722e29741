"""What a calibration costs with SuperLU beside CHOLMOD, and how far their numbers differ."""

import os
import sys
import tempfile
from pathlib import Path

from timing import Cost, calibrate, in_turns

from calibration import read_table

CASES = {
    "the default calibration": "",
    "a member at one depth": "--hole core --k 1.5 --nu 0.2 --depth-ratio 0.8 --thickness-ratio 4 "
    '--member {"x":[-7,20],"y":[-2.4,7.6]}',
}


def compare(label: str, runs: int, folder: Path) -> None:
    """Time one case with each solver, and print how far their tables differ."""
    (folder / "hiding").mkdir()
    (folder / "hiding" / "cvxopt.py").write_text("raise ImportError", encoding="utf-8")

    def solve(name: str, python_path: Path) -> Cost:
        """Calibrate with a folder on the Python path, which may hide cvxopt."""
        os.environ["PYTHONPATH"] = str(python_path)
        return calibrate(CASES[label], folder / name)

    in_turns(
        f"{label}, CHOLMOD (ours) beside SuperLU (theirs)",
        lambda run: solve(f"cholmod-{run}", folder),
        lambda run: solve(f"superlu-{run}", folder / "hiding"),
        runs,
    )
    fast, plain = (
        read_table(folder / name / "calibration.h5").responses["core"].surface
        for name in ("cholmod-0", "superlu-0")
    )
    print(f"  the responses differ by {abs(fast - plain).max() / abs(fast).max():.0e}")


def main(runs: str = "3") -> None:
    """Compare the two solvers on every case."""
    for label in CASES:
        with tempfile.TemporaryDirectory() as name:
            compare(label, int(runs), Path(name))


if __name__ == "__main__":
    main(*sys.argv[1:])
