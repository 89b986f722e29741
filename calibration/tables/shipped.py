"""The table that comes with the package. `make shipped` remakes it from shipped.yaml."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table

SHIPPED_PATH = Path(__file__).with_name("shipped.h5")


@cache
def shipped_table() -> Table:
    return replace(read_table(SHIPPED_PATH), name="the shipped table")
