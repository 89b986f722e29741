"""Write the files that a user names, without overwriting an input or leaving half a file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from calibration.atomic import replacing
from calibration.errors import InputError

_ENDINGS = {"report": (".html", ".htm"), "csv": (".csv",)}


def check_output(path: Path, option: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file for --report or --csv that has the wrong ending, or is one of the inputs."""
    if path.suffix.lower() not in _ENDINGS[option]:
        raise InputError(f"--{option} is {path}, but must end in {_ENDINGS[option][0]}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path} (--{option}): there is no folder {path.parent}.")
    if path.exists() and any(one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"--{option} is {path}, which holds the readings. Name another file.")


@contextmanager
def writing(path: Path, option: str) -> Iterator[Path]:
    """Yield a temporary path, whose file replaces `path` once the block has written all of it."""
    check_output(path, option)
    try:
        with replacing(path) as partial:
            yield partial
    except OSError as error:
        raise InputError(f"Cannot write {path} (--{option}): {error.strerror}.") from error
