"""borehole SETTINGS TABLE: mesh, solve and tabulate one table of a borehole method."""

import json
import sys
from pathlib import Path

from calibration.generate.borehole.jack import jack_table
from calibration.generate.borehole.overcore import overcore_table
from calibration.tables.hdf5 import write_table


def main(settings: str, path: str) -> None:
    config = json.loads(settings)
    table = (
        jack_table(config["jack"]["length_ratio"]) if "jack" in config else overcore_table(config)
    )
    write_table(table, Path(path))
    for warning in table.warnings:
        print(f"Warning: {warning}")


if __name__ == "__main__":
    main(*sys.argv[1:])
