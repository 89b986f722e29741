"""Each table's own error estimate beside its error against the independent reference.

python benchmarks/tolerance.py [FOLDER]

The tables stay in FOLDER, if one is given, for benchmarks/accuracy.py.
"""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import calibrate

from calibration import InputError, Table, constants, read_table
from calibration.tables.constants import NAMES, relative_error

REFERENCE = Path(__file__).parents[1] / "tests" / "validation" / "data" / "constants.csv"
TABLES = {  # Each has its options, and the reference's own error.
    "core": ("--hole core --k 1.2,3", 1e-5),
    "through": ("--hole through --k 1.2,3", 1e-5),
    "slab": ("--hole core --k 1.2,3 --nu 0.2 --thickness-ratio 4", 4e-5),
    "kerfs": ("--hole core --k 1.2,3 --nu 0.2 --kerf-ratio 0.04,0.1 --depth-ratio 0.2,2", 1e-5),
}


def errors_of_covered_rows(table: Table) -> list[float]:
    """Return the table's relative error for each reference row that it covers."""
    errors = []
    with REFERENCE.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            hole, truth = row.pop("hole"), np.array([float(row.pop(name)) for name in NAMES])
            case = {name: float(value) for name, value in row.items() if value}
            try:
                found = constants(hole=hole, table=table, **case)
            except InputError:
                continue
            errors.append(float(relative_error(np.array([*found.values.values()]), truth).max()))
    return errors


def main(folder: str) -> None:
    """Make each table at four tolerances, and print its estimated and its measured error."""
    for tolerance in ("1e-3", "2e-4", "5e-5", "1e-5"):
        for name, (options, own_error) in TABLES.items():
            output = Path(folder, f"{name}-{tolerance}")
            calibrate(f"{options} --tolerance {tolerance}", output)
            table = read_table(output / "calibration.h5")
            errors = errors_of_covered_rows(table)
            beyond = max(max(errors) - own_error, 0) / table.estimated_error
            print(
                f"tolerance {tolerance}, {name}: estimate {table.estimated_error:.1e}, "
                f"{len(errors)} rows within {max(errors):.1e}; "
                f"less the reference's own error, {beyond:.2f} of the estimate",
                flush=True,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(*sys.argv[1:] or [scratch])
