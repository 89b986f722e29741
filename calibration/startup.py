"""Making a short-lived process start and stop sooner."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """Imports make a million objects that all stay alive, and would be searched again and again."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
