"""The paper's Table 4: K when the jack has opened two radial cracks."""

import math
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from calibration.generate.runner.direct import make_table
from calibration.parameters import DEFAULT_TOLERANCE
from calibration.report.findings import Erratum, Exhibit, Plot, Series
from calibration.tables.borehole import jack_factors
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table
from calibration.validation.printed import blaming, compared, data_rows

_TOO_STIFF = """In infinite rock, a converged solution is softer than the paper's, and more so for a
longer crack. The paper's coarse mesh is the likely cause, but that has not been shown. Evidence: an
independent converged solver agrees with us at every crack length, and the paper does with no crack.
So the erratum explains our K only as far as it agrees with that solver."""
_REASON = "Our tables' target of 2e-4"
_LONGEST = 5


@cache
def cracked_table() -> Table:
    """Make a table that spans the paper's cracks, by the same jobs as any other table."""
    with tempfile.TemporaryDirectory(prefix="coredrill-") as folder:
        path = Path(folder, "calibration.h5")
        make_table({"jack": {"crack_ratio": [0, _LONGEST], "length_ratio": []}}, path)
        return read_table(path)


def _bonded_k(table: Table, crack_ratio: float) -> float:
    """Return K of the paper's jack in plane strain."""
    return jack_factors(table, "bonded", 0.25, 45, math.inf, crack_ratio).K


def exhibit(table: Table) -> Exhibit:
    """Compare our K with the paper's, and let an independent solver explain the differences."""
    printed, independent = [], []
    for row in data_rows("goodman", "table-4"):
        case, ours = (
            f"crack ratio {row['crack_ratio']}",
            _bonded_k(table, float(row["crack_ratio"])),
        )
        of_paper, of_solver = (
            compared(case, "K", row[key], ours, allowed=DEFAULT_TOLERANCE * ours, reason=_REASON)
            for key in ("printed", "independent")
        )
        printed.append(of_paper)
        independent.append(replace(of_solver, case=f"{case}, independent"))
    uncracked, *cracked = printed
    stiff = Erratum("Table 4 understates what cracks do", _TOO_STIFF, [uncracked, *independent])
    return Exhibit(
        "Table 4", "K in cracked rock", [uncracked, *blaming(stiff, cracked, independent[1:])]
    )


def plot(table: Table) -> Plot:
    """Draw K against the length of the cracks."""
    rows, lengths = data_rows("goodman", "table-4"), np.linspace(0, _LONGEST, 51)
    series = [Series("ours", lengths, [_bonded_k(table, length) for length in lengths])]
    for name, key in (("Table 4", "printed"), ("an independent solver", "independent")):
        x, y = ([float(row[column]) for row in rows] for column in ("crack_ratio", key))
        series.append(Series(name, x, y, "points"))
    title = "bonded plates, β = 45°, ν = 0.25"
    return Plot("Table 4", title, "crack length over the hole's radius", "K, dimensionless", series)
