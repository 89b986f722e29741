"""export TABLE FOLDER: write the table's constants and polynomials as CSV."""

import sys
from pathlib import Path

from calibration.tables.export import write_csv_files
from calibration.tables.hdf5 import read_table


def main(table: str, folder: str) -> None:
    for path in write_csv_files(read_table(table), Path(folder)):
        print(f"wrote {path}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
