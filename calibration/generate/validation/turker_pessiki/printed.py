"""The report's numbers, from data/."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from calibration.report.findings import Comparison, Erratum, Exhibit

UNITS = {"sxx": "σxx, MPa", "syy": "σyy, MPa", "txy": "τxy, MPa"}
UNITS |= {"kx": "Kx, MPa/mm", "ky": "Ky, MPa/mm", "s1": "σ1, MPa", "s2": "σ2, MPa"}
UNITS |= {"angle": "θ, degrees"}


def rows(name: str) -> list[dict[str, str]]:
    """As text, since the number of digits matters."""
    with (Path(__file__).with_name("data") / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def by_table(name: str) -> dict[str, list[dict[str, str]]]:
    found: dict[str, list[dict[str, str]]] = {}
    for row in rows(name):
        found.setdefault(row["table"], []).append(row)
    return found


def half_digit(text: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


def compared(
    case: str, name: str, text: str, ours: float, *, allowed: float, reason: str
) -> Comparison:
    """The tolerance is `allowed` and the printed number's own rounding."""
    return Comparison(
        case=case,
        quantity=UNITS.get(name, name),
        printed=float(text),
        ours=float(ours),
        tolerance=float(allowed) + half_digit(text),
        reason=f"{reason}, and half the last printed digit",
    )


def blaming(erratum: Erratum, comparisons: Iterable[Comparison]) -> list[Comparison]:
    return [replace(one, erratum=erratum) for one in comparisons]


def labelled(label: str, comparisons: Iterable[Comparison]) -> list[Comparison]:
    """For evidence, which mixes tables."""
    return [replace(one, case=f"{label}, {one.case}") for one in comparisons]


def less_error_of(one: Comparison, thinnest: Comparison) -> Comparison:
    """Less the report's error in its thinnest slab, where plane stress vouches for us."""
    case = f"{one.case}, less the error at {thinnest.case}"
    return replace(one, case=case, printed=one.printed - thinnest.difference, erratum=None)


def with_misprints(exhibits: Sequence[Exhibit]) -> list[Exhibit]:
    """A lone wrong number is explained by the value that the report implies elsewhere."""
    listed = {(row["label"], row["case"], row["quantity"]): row for row in rows("misprints")}

    def checked(label: str, one: Comparison) -> Comparison:
        if (row := listed.get((label, one.case, one.quantity))) is None:
            return one
        meant = replace(one, printed=float(row["meant"]), erratum=None)
        title = f"{label}, {one.case}: {one.quantity.split(',')[0]} is misprinted"
        text = f"{one.printed:.7g} should be {row['meant']}: {row['because']}."
        return replace(one, erratum=Erratum(title, text, [meant]))

    return [
        replace(exhibit, comparisons=[checked(exhibit.label, one) for one in exhibit.comparisons])
        for exhibit in exhibits
    ]
