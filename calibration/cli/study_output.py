"""What `calibrate` prints of a finished study."""

import json
from pathlib import Path
from typing import Any

from calibration.cli.output import columns, emit


def describe_study(folder: Path, as_json: bool) -> None:
    study = json.loads((folder / "study.json").read_text(encoding="utf-8"))
    warnings = study.pop("warnings")
    for case in study["cases"]:
        case["table"] = str(folder / case["table"])
    assumed = ", ".join(
        f"{k} {'inf' if x is None else f'{x:g}'}" for k, x in study["nominal"].items()
    )
    depth = "thickness_ratio" if study["hole"] == "through" else "depth_ratio"
    parts = [f"{len(study['cases'])} cases, in {folder / 'cases'}\nNominal: {assumed}"]
    if study["sensitivity"]:
        parts.append(
            f"Per cent that the inferred uniaxial stress rises (layout {study['layout']})\n"
            "when the true value of a parameter is 1 % above the nominal one\n"
            + _by_depth(study["sensitivity"], depth, "uniaxial")
        )
    if study["sobol"]:
        uniaxial = [row for row in study["sobol"] if row["stress"] == "uniaxial"]
        parts.append("Total Sobol indices of that stress\n" + _by_depth(uniaxial, depth, "total"))
    parts.append(f"Summary  {folder / 'summary.csv'}\nPlots    {folder / 'plots'}")
    result = {"table": None, "summary": str(folder / "summary.csv"), **study}
    emit(result, "\n\n".join(parts), warnings, as_json)


def _by_depth(rows: list[dict[str, Any]], depth: str, name: str) -> str:
    cells = {(row[depth], row["parameter"]): row[name] for row in rows}
    keys = list(dict.fromkeys(key for _, key in cells))
    body = [[at, *(cells.get((at, key)) for key in keys)] for at in sorted({at for at, _ in cells})]
    return columns(body, [f"at {depth}", *keys], ["g", *[".3f"] * len(keys)])
