"""Rows as a CSV file."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from calibration.atomic import replacing

Row = dict[str, Any]


def write_csv(path: Path, rows: Iterable[Row]) -> None:
    """The first row names the columns. NaN is left blank."""
    with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = None
        for row in rows:
            if writer is None:
                writer = csv.DictWriter(file, list(row), lineterminator="\n")
                writer.writeheader()
            writer.writerow({name: "" if cell != cell else cell for name, cell in row.items()})
