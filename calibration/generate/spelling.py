"""What to say of a key that a config does not have."""

import difflib
from collections.abc import Sequence


def unknown_key(key: str, known: Sequence[str]) -> str:
    """Return the message for an unknown key, which suggests the closest known key."""
    close = difflib.get_close_matches(key.lower(), known, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return f"Unknown key {key!r}. {hint}The keys are {', '.join(known)}."
