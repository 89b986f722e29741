"""The tables that come with the package. `make NAME` remakes each from NAME.yaml."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from calibration.holes import Hole
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table

SHIPPED_PATH = Path(__file__).with_name("shipped.h5")


def shipped_path(hole: Hole, on_core: bool = False) -> Path:
    """Return the path of a hole's shipped table. `on_core` is for off-centre gauges on the core."""
    is_ring = on_core and hole.has_core
    return SHIPPED_PATH.with_stem("shipped-ring" if is_ring else hole.shipped_table)


@cache
def shipped_table(path: Path = SHIPPED_PATH) -> Table:
    """Read a shipped table once, and give it the name that messages use."""
    kind = {
        "shipped-blind": " for blind holes",
        "shipped-ring": " for ring-coring",
        "shipped-jack": " for jacks",
    }
    return replace(read_table(path), name=f"the shipped table{kind.get(path.stem, '')}")
