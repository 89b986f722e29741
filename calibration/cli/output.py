"""What a command prints: a result on standard output, warnings on standard error."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import click
from tabulate import tabulate


def emit(result: Mapping[str, Any], text: str, warnings: Sequence[str], as_json: bool) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    if as_json:
        text = json.dumps(_strict({**result, "warnings": warnings}), indent=2, allow_nan=False)
    click.echo(text)


def _strict(value: Any) -> Any:
    """JSON has no infinity or NaN: a half-space's thickness and a missing value become null."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def columns(
    rows: Sequence[Sequence[Any]], headers: Sequence[str], formats: str | list[str] = ".6g"
) -> str:
    return tabulate(rows, headers, floatfmt=formats)


def describe_hole(hole: str, assumed: Mapping[str, float], unit: str = "") -> str:
    values = [
        f"{name} {'infinite (a half-space)' if math.isinf(value) else f'{value:.6g}{unit}'}"
        for name, value in assumed.items()
    ]
    line = "Core hole." if hole == "core" else "Through-hole."
    return f"{line} Assumed from the table: {', '.join(values)}." if values else line
