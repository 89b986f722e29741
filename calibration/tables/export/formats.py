"""Write an extract of a table as CSV, JSON or a MATLAB file."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np

from calibration.strict_json import strict_json
from calibration.tables.csv_file import inert
from calibration.tables.export.extract import Extract


def _nested(extract: Extract) -> dict[str, Any]:
    """Return an extract as nested dictionaries: "about", and then each group's variables."""
    groups = {
        kind: {
            name: {"long_name": v.long_name, "units": v.units, "dims": v.dims, "values": v.values}
            for name, v in group.items()
        }
        for kind, group in extract.groups.items()
    }
    return {"about": dict(extract.about), **groups}


def write_json(extract: Extract, path: Path) -> None:
    """Write an extract as JSON, with each array as nested lists."""
    path.write_text(strict_json(_nested(extract), indent=1) + "\n", encoding="utf-8")


def write_mat(extract: Extract, path: Path) -> None:
    """Write an extract as a MATLAB file, with a struct for each group."""
    from scipy.io import savemat  # slow to import

    nested = _nested(extract)
    for kind in extract.groups:
        for variable in nested[kind].values():
            # MATLAB reads this as a cell array.
            variable["dims"] = np.array(variable["dims"], dtype=object)
            is_text = variable["values"].dtype.kind == "U"
            # Numbers are stored as floats, because MATLAB rounds any product with an integer.
            variable["values"] = variable["values"].astype(object if is_text else float)
    with path.open("wb") as file:
        savemat(file, nested, oned_as="column", long_field_names=True, do_compression=True)


def write_tidy_csv(extract: Extract, path: Path) -> None:
    """Write an extract as one CSV table, with a row for each number and each meaning."""
    groups = extract.groups
    axes = list(dict.fromkeys(a for g in groups.values() for v in g.values() for a in v.dims))
    with path.open("w", newline="", encoding="utf-8") as file:
        columns = ["section", "name", *axes, "value", "text"]
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        for name, value in extract.about.items():
            cell = {"text": inert(value)} if isinstance(value, str) else {"value": _number(value)}
            writer.writerow({"section": "about", "name": name, **cell})
        for name, meaning in meanings(extract).items():
            writer.writerow({"section": "meaning", "name": name, "text": meaning})
        for kind, group in groups.items():
            for name, variable in group.items():
                if variable.dims != (name,):
                    nodes = {axis: group[axis].values.tolist() for axis in variable.dims}
                    for index, number in np.ndenumerate(variable.values):
                        at = {axis: nodes[axis][i] for axis, i in zip(nodes, index, strict=True)}
                        writer.writerow({"section": kind, "name": name, **at, "value": number})


def meanings(extract: Extract) -> dict[str, str]:
    """Return each variable's description. An axis is keyed by its name, the rest by group/name."""
    return {
        name if variable.dims == (name,) else f"{kind}/{name}": variable.long_name
        for kind, group in extract.groups.items()
        for name, variable in group.items()
    }


def _number(value: float) -> float | str:
    """Return a finite number unchanged, and "Inf" for any other."""
    return value if math.isfinite(value) else "Inf"  # R and pandas both read this spelling.
