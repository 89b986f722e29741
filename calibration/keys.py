"""Check the keys of settings from a YAML file, and parse their numbers."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from calibration.errors import InputError
from calibration.units import parse_quantity

Units = Mapping[str, float]
ANGLES = {"deg": 1.0}


def check_keys(where: str, given: Any, known: Iterable[str]) -> Mapping[str, Any]:
    """Return `given` if it is a mapping with only known keys. `where` names it in any error."""
    names = list(known)
    if not isinstance(given, Mapping):
        raise InputError(f"{where} must hold `key: value` pairs. The keys are {', '.join(names)}.")
    for key in given:
        if key not in names:
            by_case = {name.lower(): name for name in names}
            close = difflib.get_close_matches(str(key).lower(), by_case, n=1)
            cure = f"Did you mean {by_case[close[0]]}?" if close else f"Use {', '.join(names)}."
            raise InputError(f"{where} has an unknown key, {key!r}. {cure}")
    return given


def number(where: str, value: Any, units: Units) -> float:
    """Parse one number with an optional unit. `where` names the key in any error."""
    try:
        if isinstance(value, Mapping | list):
            raise InputError("give a single number here.")
        return parse_quantity(str(value).replace("°", "deg"), units)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def numbers(
    where: str, given: Any, known: Mapping[str, Units], needed: Iterable[str] = ()
) -> dict[str, float]:
    """Parse a mapping of numbers, each in the units that `known` lists for its key."""
    found = check_keys(where, given, known)
    if missing := [key for key in needed if key not in found]:
        raise InputError(f"{where} lacks {', '.join(missing)}.")
    return {key: number(f"{where}.{key}", found[key], known[key]) for key in known if key in found}


def number_list(where: str, given: Any, units: Units) -> list[float]:
    """Parse one number or a list of them, and return the distinct ones in rising order."""
    if isinstance(given, Mapping) or given in ([], ()):
        raise InputError(f"{where} takes a list of values, such as [0, 10, 20].")
    items = given if isinstance(given, list | tuple) else [given]
    return sorted({number(where, item, units) for item in items})
