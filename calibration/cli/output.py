"""What a command prints: a result on standard output, warnings on standard error."""

import io
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import click
import numpy as np
from tabulate import tabulate

from calibration.inversion.layouts import as_layout
from calibration.inversion.measurement import Setup
from calibration.report.summary import Listing
from calibration.strict_json import strict_json


def emit(result: Mapping[str, Any], text: str, warnings: Sequence[str], as_json: bool) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # not every code page has µ and ±
        sys.stdout.reconfigure(errors="backslashreplace")
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    if as_json:
        text = strict_json({**result, "warnings": warnings})
    click.echo(text)


def columns(
    rows: Sequence[Sequence[Any]], headers: Sequence[str], formats: str | list[str] = ".6g"
) -> str:
    # NaN, which differs from itself, is left blank.
    return tabulate(
        [[None if cell != cell else cell for cell in row] for row in rows],
        headers,
        floatfmt=formats,
    )


def listing_text(listing: Listing) -> str:
    sides = ["left" if header in ("", "unit") else "right" for header in listing.headers]
    body = tabulate(listing.rows, listing.headers, disable_numparse=True, colalign=sides)
    return f"{listing.title}\n{body}"


def gauge_rows(
    setup: Setup, depths: np.ndarray | None, values: np.ndarray
) -> list[dict[str, float]]:
    """{depth, U1, U2, …} or {depth, e1, e2, …} for each row."""
    names = ["depth", *as_layout(setup.layout).names]
    rows = np.column_stack([np.full(len(values), np.nan) if depths is None else depths, values])
    return [dict(zip(names, row, strict=True)) for row in rows.tolist()]
