"""Write files and folders so that they appear whole or not at all."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PARTIAL = f".*.{'[0-9a-f]' * 8}.partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        remove(partial)


def remove_partials(folder: Path) -> None:
    """Delete the temporary files that killed writers have left, down to two folders deep."""
    for depth in range(3):
        for partial in list(folder.glob("*/" * depth + _PARTIAL)):
            remove(partial)


def remove(path: Path) -> None:
    """Delete a file or a whole folder. Do nothing if it does not exist."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
