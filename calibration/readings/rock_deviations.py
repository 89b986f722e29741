"""--E-sd and --nu-sd of an overcoring test: how well the rock's elastic constants are known."""

import math
from collections.abc import Mapping
from typing import Any

from calibration.errors import InputError
from calibration.methods.rock import ALL_MODULI, free_constants, is_modulus
from calibration.units import NUMBER, parse_option, parse_stress_or_share

Deviations = float | str | Mapping[str, float | str] | None
"""One value for every constant of its kind, or one for each name, as in "E1=10%,G12=1GPa"."""


def parse_deviations(
    rock: Mapping[str, float], E_sd: Deviations, nu_sd: Deviations
) -> dict[str, float]:
    """Return each standard deviation that is not zero, by the name of its constant.

    Those of moduli are in MPa. That of `ALL_MODULI` is a share of every modulus.
    """
    constants, found = free_constants(rock), {}
    moduli = [name for name in constants if is_modulus(name)]
    ratios = [name for name in constants if not is_modulus(name)]
    for name, given in _by_name("--E-sd", E_sd, moduli, [ALL_MODULI]).items():
        if name == ALL_MODULI and not str(given).rstrip().endswith("%"):
            raise InputError(f"--E-sd takes a percentage for {name}, as in {name}=10%.")
        found[name] = parse_stress_or_share("--E-sd", given, constants.get(name, 1.0))
    for name, given in _by_name("--nu-sd", nu_sd, ratios, []).items():
        found[name] = parse_option("--nu-sd", given, NUMBER)
    for name, deviation in found.items():
        option = "--nu-sd" if name in ratios else "--E-sd"
        if not 0 <= deviation < math.inf:
            raise InputError(f"{option} is {deviation:g} for {name}, but must be zero or more.")
        if deviation >= (limit := 0.5 if name in ratios else constants.get(name, 1.0)):
            raise InputError(
                f"{option} is {deviation:g} for {name}, but must be below {limit:g}. With a larger "
                "standard deviation, the constant is not known at all."
            )
    return {name: deviation for name, deviation in found.items() if deviation}


def _by_name(option: str, given: Any, names: list[str], others: list[str]) -> dict[str, Any]:
    """Return the value that was given for each name. A single value serves all of `names`."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, str) and "=" in given:
        pairs = [item.partition("=")[::2] for item in given.split(",")]
    else:
        return dict.fromkeys(names, given)
    spelling, found = {name.casefold(): name for name in names + others}, {}
    for typed, value in pairs:
        name = spelling.get(str(typed).strip().casefold())
        if name is None or value is None:
            raise InputError(
                f"{option} has {str(typed).strip()!r}, but for this rock it takes one value, or a "
                f"list of NAME=VALUE with the names {', '.join(spelling.values())}."
            )
        if name in found:
            raise InputError(f"{option} names {name} twice.")
        found[name] = value
    return found
