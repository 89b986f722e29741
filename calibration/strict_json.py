"""Write JSON that every parser accepts."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def strict_json(value: Any, indent: int | None = 2) -> str:
    """Return a value as JSON text, with null in place of infinity and NaN.

    JSON has neither. They arise as a half-space's thickness and as a missing value.
    """
    return json.dumps(_finite(value), indent=indent, allow_nan=False)


def _finite(value: Any) -> Any:
    """Return a copy of nested data with arrays as lists, and None for each infinity or NaN."""
    if isinstance(value, np.ndarray):
        return _finite(value.tolist())
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
