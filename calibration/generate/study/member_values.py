"""Varying a member: a list of whole ones, or single lengths inside one."""

from collections.abc import Mapping
from typing import Any

from calibration.errors import InputError
from calibration.generate.member_keys import MemberKeys, parse_member

_EDGES = {
    f"member.{axis}_{end}": (axis, i) for axis in "xy" for i, end in enumerate(("min", "max"))
}
_OF_BARS = ("diameter", "cover", "spacing", "offset", "modular_ratio")
MEMBER_VALUES = (*_EDGES, *(f"member.bars.{name}" for name in _OF_BARS))


def with_numbered_members(
    settings: Mapping[str, Any],
) -> tuple[Mapping[str, Any], tuple[MemberKeys, ...]]:
    """The members under vary, and the settings with their numbers in their place."""
    vary = settings.get("vary")
    if not isinstance(vary, Mapping) or "member" not in vary:
        return settings, ()
    listed = vary["member"] if isinstance(vary["member"], list) else [vary["member"]]
    numbered = {**vary, "member": list(range(1, len(listed) + 1))}
    return {**settings, "vary": numbered}, tuple(map(parse_member, listed))


def with_member_values(settings: Mapping[str, Any]) -> dict[str, Any]:
    """With keys such as member.y_max moved into the member. Those of bars go to every layer."""
    plain = {key: value for key, value in settings.items() if key not in MEMBER_VALUES}
    for key in [key for key in settings if key in MEMBER_VALUES]:
        if plain.get("member") is None:
            raise InputError(f"{key} is under vary, but the config has no member.")
        member = plain["member"] = parse_member(plain["member"]).model_dump()
        if key in _EDGES:
            axis, end = _EDGES[key]
            member[axis] = [settings[key] if i == end else x for i, x in enumerate(member[axis])]
        elif not member["bars"]:
            raise InputError(f"{key} is under vary, but the member has no bars.")
        else:
            for layer in member["bars"]:
                layer[key.rpartition(".")[2]] = settings[key]
    return plain
