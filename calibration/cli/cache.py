"""coredrill cache"""

from typing import Any

import click

from calibration.cli import options
from calibration.cli.output import emit
from calibration.generate.cache.files import CachedTable
from calibration.generate.cache.table_cache import TableCache
from calibration.report.listing import Listing, listing_text
from calibration.tables.borehole import crack_range

_RANGES = ("k", "nu", "depth_ratio", "kerf_ratio", "thickness_ratio", "crack_ratio")


@click.command("cache")
@click.option("--clear", is_flag=True, help="Delete the tables. They are made again when needed.")
@options.json_option
def command(clear: bool, as_json: bool) -> None:
    """List the tables that were calibrated because no shipped table covered a set-up.

    The environment variable COREDRILL_CACHE sets the folder. A table that is damaged, or that
    another version of the solver made, is made again when it is next needed.

    \b
    Example:
      coredrill cache --clear
    """
    cache = TableCache()
    removed = cache.clear() if clear else []
    tables = [_described(entry) for entry in cache.entries()]
    text = f"The cache in {cache.folder} holds no tables."
    if clear:
        text = f"Deleted {len(removed)} tables from {cache.folder}."
    elif tables:
        title = f"Tables in {cache.folder}. Ratios are to the hole's radius."
        headers = ["", *_RANGES, "MB", "status", "checksum"]
        text = listing_text(Listing(title, headers, [_row(table) for table in tables]))
    result = {"folder": str(cache.folder), "tables": tables, "removed": list(map(str, removed))}
    emit(result, text, (), as_json)


def _described(entry: CachedTable) -> dict[str, Any]:
    """Return one cached table's path, status and ranges, for JSON."""
    facts: dict[str, Any] = {"table": str(entry.path), "bytes": entry.size, "status": entry.status}
    facts["body"] = {}
    if entry.table is None:
        return facts | {"hole": None, "ranges": {}, "checksum": None}
    if cracks := crack_range(entry.table):
        ranges = {"crack_ratio": cracks}
        return facts | {"hole": "jack", "ranges": ranges, "checksum": entry.table.checksum}
    ((hole, response),) = entry.table.responses.items()
    ranges = {name: response.axes[name].bounds for name in _RANGES if name in response.axes}
    facts["body"] = entry.table.body.settings()
    return facts | {"hole": hole, "ranges": ranges, "checksum": entry.table.checksum}


def _row(table: dict[str, Any]) -> list[str]:
    """Return the cells of one cached table's row in the listing."""
    ends = (sorted(set(table["ranges"].get(name, ()))) for name in _RANGES)
    spans = [" to ".join(f"{end:.4g}" for end in pair) for pair in ends]
    size, checksum = f"{table['bytes'] / 1e6:.1f}", (table["checksum"] or "")[:12]
    kind = ", ".join([table["hole"] or "?", *table["body"]])
    return [kind, *spans, size, table["status"], checksum]
