"""Varying a key that is not a single number: a member, layers or orthotropic constants.

Under `vary`, such a key lists whole alternatives, which a study numbers from 1. Or a dotted key,
such as `member.y_max` or `layers.2.nu`, varies one number inside it.
"""

from collections.abc import Callable, Mapping
from typing import Any

from calibration.bodies import LAYER_LIMITS, MOST_LAYERS, parse_layers
from calibration.errors import InputError
from calibration.generate.member_keys import parse_member
from calibration.orthotropy import CONSTANTS, parse_orthotropy

Alternatives = Mapping[str, list[Any]]
"""The whole members, layers or materials that `vary` lists, as plain JSON, by key."""

_AS_PLAIN: dict[str, Callable[[Any], Any]] = {
    "member": lambda given: parse_member(given).model_dump(),
    "layers": lambda given: [dict(vars(layer)) for layer in parse_layers(given)],
    "orthotropic": lambda given: dict(vars(parse_orthotropy(given))),
}
_EDGES = {f"{axis}_{end}": (axis, i) for axis in "xy" for i, end in enumerate(("min", "max"))}
_OF_BARS = ("diameter", "cover", "spacing", "offset", "modular_ratio")
_WHICH_LAYERS = ("", *(f"{number}." for number in range(1, MOST_LAYERS + 1)))

NESTED_KEYS = (
    "member",
    *(f"member.{edge}" for edge in _EDGES),
    *(f"member.bars.{name}" for name in _OF_BARS),
    "layers",
    *(f"layers.{which}{name}" for which in _WHICH_LAYERS for name in LAYER_LIMITS),
    "orthotropic",
    *(f"orthotropic.{name}" for name in CONSTANTS),
)


def with_numbered_alternatives(settings: Mapping[str, Any]) -> tuple[dict[str, Any], Alternatives]:
    """Return the settings with each alternative replaced by its number, and the alternatives."""
    vary = settings.get("vary")
    if not isinstance(vary, Mapping):
        return dict(settings), {}
    alternatives = {
        key: [as_plain(one) for one in (vary[key] if isinstance(vary[key], list) else [vary[key]])]
        for key, as_plain in _AS_PLAIN.items()
        if key in vary
    }
    numbers = {key: list(range(1, len(listed) + 1)) for key, listed in alternatives.items()}
    return {**settings, "vary": {**vary, **numbers}}, alternatives


def with_nested_values(settings: Mapping[str, Any], alternatives: Alternatives) -> dict[str, Any]:
    """Return one case's config, with each alternative's number and each dotted key resolved."""
    dotted = [key for key in settings if key in NESTED_KEYS and "." in key]
    plain = {key: value for key, value in settings.items() if key not in dotted}
    plain |= {key: listed[int(settings[key]) - 1] for key, listed in alternatives.items()}
    for whole in dict.fromkeys(key.split(".")[0] for key in dotted):
        own = [key for key in dotted if key.startswith(f"{whole}.")]
        if plain.get(whole) is None:
            raise InputError(f"{own[0]} is under vary, but the config has no {whole}.")
        plain[whole] = _AS_PLAIN[whole](plain[whole])  # which is a copy
        for key in own:
            _set(plain[whole], key, settings[key])
    return plain


def _set(whole: Any, key: str, value: float) -> None:
    """Put a dotted key's value in its place. Without a number, it goes to every layer."""
    match key.split("."):
        case ["member", "bars", name]:
            parts, lack = whole["bars"], "the member has no bars"
        case ["member", edge]:
            axis, end = _EDGES[edge]
            whole[axis] = [value if i == end else x for i, x in enumerate(whole[axis])]
            return
        case ["layers", number, name]:
            parts, lack = whole[int(number) - 1 : int(number)], f"there is no layer {number}"
        case ["layers", name]:
            parts, lack = whole, "there are no layers"
        case [*_, name]:
            parts, lack = [whole], ""
    if not parts:
        raise InputError(f"{key} is under vary, but {lack}.")
    for part in parts:
        part[name] = value
