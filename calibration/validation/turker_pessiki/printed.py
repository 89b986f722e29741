"""The report's numbers, from data/."""

from collections.abc import Sequence
from dataclasses import replace

from calibration.report.findings import Comparison, Erratum, Exhibit
from calibration.validation.printed import Rows, data_rows, grouped

UNITS = {"sxx": "σxx, MPa", "syy": "σyy, MPa", "txy": "τxy, MPa"}
UNITS |= {"kx": "Kx, MPa/mm", "ky": "Ky, MPa/mm", "s1": "σ1, MPa", "s2": "σ2, MPa"}
UNITS |= {"angle": "θ, degrees"}


def rows(name: str) -> Rows:
    """Return the rows of one of the report's data files, as text."""
    return data_rows("turker_pessiki", name)


def by_table(name: str) -> dict[str, Rows]:
    """Return the rows of one of the report's data files, grouped by the table they come from."""
    return grouped(rows(name))


def less_error_of(one: Comparison, thinnest: Comparison) -> Comparison:
    """Subtract from a printed number the report's error in its thinnest slab.

    There the exact plane-stress answer confirms our value, so the difference is the report's.
    """
    case = f"{one.case}, less the error at {thinnest.case}"
    return replace(
        one, case=case, printed=one.printed - thinnest.difference, erratum=None, recheck=None
    )


def with_misprints(exhibits: Sequence[Exhibit]) -> list[Exhibit]:
    """Explain each isolated wrong number by the value that the report implies elsewhere."""
    listed = {(row["label"], row["case"], row["quantity"]): row for row in rows("misprints")}

    def checked(label: str, one: Comparison) -> Comparison:
        """Return a comparison with its erratum attached, if misprints.csv lists it."""
        if (row := listed.get((label, one.case, one.quantity))) is None:
            return one
        meant = replace(one, printed=float(row["meant"]), erratum=None, recheck=None)
        title = f"{label}, {one.case}: {one.quantity.split(',')[0]} is misprinted"
        text = f"{one.printed:.7g} should be {row['meant']}: {row['because']}."
        return replace(one, erratum=Erratum(title, text, [meant]), recheck=meant)

    return [
        replace(exhibit, comparisons=[checked(exhibit.label, one) for one in exhibit.comparisons])
        for exhibit in exhibits
    ]
