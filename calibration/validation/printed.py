"""Read the printed numbers from a paper's data/ folder, and compare them with ours."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from calibration.report.findings import Comparison, Erratum

Rows = list[dict[str, str]]


def data_rows(paper: str, name: str) -> Rows:
    """Read a paper's data file. Values stay text, because their number of digits matters."""
    with (
        Path(__file__)
        .with_name(paper)
        .joinpath("data", f"{name}.csv")
        .open(encoding="utf-8") as file
    ):
        return list(csv.DictReader(file))


def grouped(rows: Rows, column: str = "table") -> dict[str, Rows]:
    """Group rows by their value in one column, in the order of first appearance."""
    found: dict[str, Rows] = {}
    for row in rows:
        found.setdefault(row[column], []).append(row)
    return found


def half_digit(text: str) -> float:
    """Return half a unit in the last digit of a printed number, which bounds its rounding."""
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


def compared(
    case: str, quantity: str, text: str, ours: float, *, allowed: float, reason: str
) -> Comparison:
    """Compare a printed number with ours. The tolerance is `allowed` plus the print's rounding."""
    return Comparison(
        case=case,
        quantity=quantity,
        printed=float(text),
        ours=float(ours),
        tolerance=float(allowed) + half_digit(text),
        reason=f"{reason}, and half the last printed digit",
    )


def blaming(
    erratum: Erratum, comparisons: Iterable[Comparison], rechecks: Iterable[Comparison]
) -> list[Comparison]:
    """Attach an erratum to each comparison. It explains one only if the paired recheck passes."""
    pairs = zip(comparisons, rechecks, strict=True)
    return [replace(one, erratum=erratum, recheck=recheck) for one, recheck in pairs]


def bounded(one: Comparison, bound: float, reason: str) -> Comparison:
    """Return the recheck for an erratum that gives only the size of an error."""
    return replace(one, tolerance=bound, reason=reason, erratum=None, recheck=None)


def labelled(label: str, comparisons: Iterable[Comparison]) -> list[Comparison]:
    """Put a label in front of each comparison's case, for evidence that mixes several tables."""
    return [replace(one, case=f"{label}, {one.case}") for one in comparisons]
