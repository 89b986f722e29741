"""A finished study as text and as JSON, from what its file study.json holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calibration.holes import HOLES
from calibration.report.listing import columns

_MOST_ROWS = 40


def study_json(study: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Describe the study, with the paths of its tables from the working folder."""
    cases = [case | {"table": str(folder / case["table"])} for case in study["cases"]]
    return {"table": None, "summary": str(folder / "summary.csv"), **study, "cases": cases}


def study_text(study: Mapping[str, Any], folder: Path) -> str:
    """Write the study's main result, and where its files are."""
    count = f"{len(study['cases'])} cases, in {folder / 'cases'}"
    where = f"Summary  {folder / 'summary.csv'}\nPlots    {folder / 'plots'}"
    if "rows" in study:  # Only a study of overcoring has this key.
        return "\n\n".join([count, _principal_stresses(study), where])
    nominal = study["nominal"].items()
    assumed = ", ".join(f"{key} {'inf' if x is None else f'{x:g}'}" for key, x in nominal)
    parts, depth = [f"{count}\nNominal: {assumed}"], HOLES[study["hole"]].depth_axis
    if study["sensitivity"]:
        parts.append(
            f"Per cent that the inferred uniaxial stress rises (layout {study['layout']})\n"
            "when the true value of a parameter is 1 % above the nominal one\n"
            + _by_depth(study["sensitivity"], depth, "uniaxial")
        )
    if study["sobol"]:
        uniaxial = [row for row in study["sobol"] if row["stress"] == "uniaxial"]
        parts.append("Total Sobol indices of that stress\n" + _by_depth(uniaxial, depth, "total"))
    return "\n\n".join([*parts, where])


def _principal_stresses(study: Mapping[str, Any]) -> str:
    """List the varied values of each case, with its principal stresses if it has strains."""
    shown = list(study["cases"][0]["values"])
    if "s1" in study["rows"][0]:
        shown += ["s1", "s2", "s3"]
    return columns(
        [[row[key] for key in shown] for row in study["rows"][:_MOST_ROWS]], shown, ".5g"
    )


def _by_depth(rows: list[dict[str, Any]], depth: str, name: str) -> str:
    """Lay one column of the rows out with depths running down and parameters across."""
    cells = {(row[depth], row["parameter"]): row[name] for row in rows}
    keys = list(dict.fromkeys(key for _, key in cells))
    body = [[at, *(cells.get((at, key)) for key in keys)] for at in sorted({at for at, _ in cells})]
    return columns(body, [f"at {depth}", *keys], ["g", *[".3f"] * len(keys)])
