"""retire TABLE RECEIPT: remove a table that was made to other settings, and write a new receipt."""

import sys
from pathlib import Path


def main(table: str, receipt: str) -> None:
    """Delete the table and its old receipts, and then write the new receipt.

    The table goes first, so that a kill never leaves an old table beside a new receipt.
    """
    for stale in (Path(table), *Path(receipt).parent.iterdir()):
        stale.unlink(missing_ok=True)
    Path(receipt).touch()


if __name__ == "__main__":
    main(*sys.argv[1:])
