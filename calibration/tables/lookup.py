"""From a question to the part of a table that answers it, or to the command that would."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from calibration.errors import InputError
from calibration.parameters import (
    HOLES,
    check_depth_in_slab,
    check_values,
    default_depth_range,
    named,
    option_name,
    within,
)
from calibration.tables.response import Point, Response
from calibration.tables.table import Table


@dataclass(frozen=True)
class Query:
    """What is asked, in ratios to the hole radius. None means "not given"."""

    k: float
    nu: float
    depth_ratios: Sequence[float] = ()
    hole: str | None = None
    kerf_ratio: float | None = None
    thickness_ratio: float | None = None

    def values(self) -> dict[str, Sequence[float]]:
        """The given values of each parameter that matters for this kind of hole."""
        single = {"k": self.k, "nu": self.nu, "thickness_ratio": self.thickness_ratio}
        if self.hole != "through":
            single["kerf_ratio"] = self.kerf_ratio
        given: dict[str, Sequence[float]] = {n: [v] for n, v in single.items() if v is not None}
        if self.hole != "through" and self.depth_ratios:
            given["depth_ratio"] = self.depth_ratios
        return given


@dataclass(frozen=True)
class Match:
    hole: str
    response: Response
    depth_ratios: Sequence[float]
    at: Point
    """The response's parameters: `depth_ratios`, and one value of each of the others."""
    assumed: Mapping[str, float]
    """Parameters that were not given, and were taken from the table."""
    warnings: tuple[str, ...]


def look_up(table: Table | None, query: Query) -> Match:
    """Check the query, complete it from the table, and refuse it if the table falls short."""
    if query.hole is None:
        only_through = table is not None and list(table.responses) == ["through"]
        query = replace(query, hole="through" if only_through else "core")
    _check_possible(query)
    if table is None:
        raise _refusal("No table was given. Pass one with --table FILE.", query)
    if query.hole not in table.responses:
        raise _refusal(f"The table holds no {query.hole} hole.", query)
    response = table.responses[query.hole]

    assumed = _assume(response, query)
    query = replace(
        query,
        kerf_ratio=assumed.get("kerf_ratio", query.kerf_ratio),
        thickness_ratio=assumed.get("thickness_ratio", query.thickness_ratio),
    )
    _check_possible(query)
    _check_covered(response, query)

    values = query.values()
    depths = query.depth_ratios
    if query.hole == "through":
        depths = [values["thickness_ratio"][0]] * max(1, len(depths))
    fixed = {name: values[name][0] for name in response.parameters}
    at: Point = {**fixed, response.depth_axis: depths}
    return Match(str(query.hole), response, depths, at, assumed, table.warnings)


def _check_possible(query: Query) -> None:
    if query.hole not in HOLES:
        raise InputError(f"{named('hole')} is {query.hole!r}, but must be {' or '.join(HOLES)}.")
    thickness = query.thickness_ratio
    for name, values in query.values().items():
        if not (name == "thickness_ratio" and thickness == math.inf and query.hole == "core"):
            check_values(name, values)
    if query.hole == "core" and not query.depth_ratios:
        raise InputError(
            "A core hole needs a depth. For a hole through a slab, use --hole through."
        )
    if thickness is None:
        return
    for depth in query.depth_ratios:
        if query.hole == "core":
            check_depth_in_slab(depth, thickness)
        elif not within(depth, thickness, thickness):
            raise InputError(
                f"A through-hole is as deep as the slab is thick ({thickness:g} hole radii), but "
                f"the depth is {depth:g} radii. Leave the depth out, or use --hole core."
            )


def _assume(response: Response, query: Query) -> dict[str, float]:
    assumed = {}
    for name, axis in response.parameters.items():
        if name not in query.values():
            if len(axis.nodes) > 1:
                raise InputError(
                    f"The table holds {name} {_span(*axis.bounds)}, so the "
                    f"{name.removesuffix('_ratio')} must be given: "
                    f"{option_name(name.removesuffix('_ratio'))} for invert and predict, "
                    f"{option_name(name)} for constants."
                )
            assumed[name] = axis.bounds[0]
    return assumed


def _check_covered(response: Response, query: Query) -> None:
    axes = {"k": response.k, **response.parameters}
    misses = []
    for name, values in query.values().items():
        outside = [value for value in values if not axes[name].covers(value)]
        if outside:
            held = _span(*axes[name].bounds)
            misses.append(f"{name} {outside[0]:.7g} is outside the table, which holds {held}.")
    if misses:
        raise _refusal(" ".join(misses), query)


def _span(lowest: float, highest: float) -> str:
    if math.isinf(lowest):
        return "only a half-space"
    return f"only {lowest:.7g}" if lowest == highest else f"{lowest:.7g} to {highest:.7g}"


def _refusal(reason: str, query: Query) -> InputError:
    values = query.values()
    thickness = query.thickness_ratio or math.inf
    if math.isinf(thickness):
        values.pop("thickness_ratio", None)
    if depths := values.pop("depth_ratio", None):
        shallowest, deepest = default_depth_range(thickness)
        if min(depths) < shallowest or max(depths) > deepest:
            values["depth_ratio"] = [min(shallowest, *depths), max(deepest, *depths)]
    options = " ".join(
        f"{option_name(name)} {','.join(f'{number:.9g}' for number in numbers)}"
        for name, numbers in values.items()
    )
    return InputError(
        f"{reason} This makes a table that covers the case:\n"
        f"  coredrill calibrate --hole {query.hole} {options} -o new-table"
    )
