"""Rows as a CSV file."""

import csv
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from calibration.atomic import replacing

Row = dict[str, Any]


def write_csv(path: Path, rows: Iterable[Row], *, for_excel: bool = False) -> None:
    """Write rows under a header of the first row's keys. NaN is left blank.

    With `for_excel`, users' text stays text in a spreadsheet, and keeps its accents.
    """
    buffer, writer = io.StringIO(), None
    for row in rows:
        if writer is None:
            writer = csv.DictWriter(buffer, list(row), lineterminator="\n")
            writer.writeheader()
        writer.writerow({name: _written(cell, for_excel) for name, cell in row.items()})
    text = buffer.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    encoding = "utf-8-sig" if for_excel and not text.isascii() else "utf-8"
    with replacing(path) as partial:
        partial.write_text(text, encoding=encoding, errors="replace", newline="")


def _written(cell: Any, for_excel: bool) -> Any:
    """Return a cell as the file holds it: blank for None or NaN, and inert text for Excel."""
    if isinstance(cell, str):
        return inert(cell) if for_excel else cell
    return "" if cell is None or math.isnan(cell) else cell


def inert(text: str) -> str:
    """Quote text that starts like a formula, which a spreadsheet would otherwise run."""
    return f"'{text}" if re.match(r"\s*[=+\-@]", text) else text
