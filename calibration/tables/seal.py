"""The seal: a last line, after a table's HDF5 content, that holds a digest of all that content.

It shows any damage before the HDF5 library sees the bytes. Other readers of HDF5 pass over it.
"""

import hashlib

_MARK = b"\ncoredrill sha256 "
_LENGTH = len(_MARK) + 65  # 64 hexadecimal digits, and a newline


def seal_for(content: bytes) -> bytes:
    """Return the line to write after the content."""
    return _MARK + hashlib.sha256(content).hexdigest().encode("ascii") + b"\n"


def has_seal(stored: bytes) -> bool:
    """Return whether a file ends in a seal. Editing it with the HDF5 library removes the seal."""
    return stored[-_LENGTH:].startswith(_MARK)


def is_intact(stored: bytes) -> bool:
    """Return whether a sealed file still holds the content that it was sealed with."""
    return stored[-_LENGTH:] == seal_for(stored[:-_LENGTH])
