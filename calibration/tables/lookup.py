"""From a question to the part of a table that answers it, or to the command that would."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from calibration.errors import InputError
from calibration.parameters import (
    DEFAULT_CORE_RADIUS,
    DEFAULT_KERF_RATIO,
    FARTHEST_ON_CORE,
    HOLES,
    check_depth_in_slab,
    check_values,
    default_depth_range,
    named,
    option_name,
    within,
)
from calibration.tables.half_space import NEGLIGIBLE, TOLERABLE, half_space_error, is_bounded
from calibration.tables.response import Point, Response
from calibration.tables.shipped import shipped_path, shipped_table
from calibration.tables.table import Table

_FIELD_K = (1.1, 4.0)


@dataclass(frozen=True)
class Query:
    """What is asked, in ratios to the hole radius. None means "not given"."""

    k: Sequence[float]
    """Empty asks for whatever range the table holds."""
    nu: float
    depth_ratios: Sequence[float] = ()
    hole: str | None = None
    kerf_ratio: float | None = None
    thickness_ratio: float | None = None
    reach: float = math.inf
    """With no `k`, the farthest point that there is to read."""
    on_core: float = 0.0
    """The radius of the farthest point that is read inside the hole."""
    member: Mapping[str, Any] | None = None
    """The table's own, which a table that is to replace it needs too."""

    def values(self) -> dict[str, Sequence[float]]:
        """The given values of each parameter that matters for this kind of hole."""
        single = {"nu": self.nu, "thickness_ratio": self.thickness_ratio}
        if self.hole == "core":
            single["kerf_ratio"] = self.kerf_ratio
        given = {"k": self.k} | {n: [v] for n, v in single.items() if v is not None}
        if self.hole != "through" and self.depth_ratios:
            given["depth_ratio"] = self.depth_ratios
        return given

    @property
    def core_radius(self) -> float:
        """`on_core`, over the core's radius."""
        return self.on_core / (1 - (self.kerf_ratio or DEFAULT_KERF_RATIO))


@dataclass(frozen=True)
class Match:
    table: Table
    hole: str
    depth_ratios: Sequence[float]
    at: Point
    """The response's parameters: `depth_ratios`, and one value of each of the others."""
    assumed: Mapping[str, float]
    """Parameters that were not given."""
    warnings: tuple[str, ...]

    @property
    def response(self) -> Response:
        return self.table.responses[self.hole]

    def assumed_lengths(self, radius: float) -> dict[str, float]:
        return {name.removesuffix("_ratio"): ratio * radius for name, ratio in self.assumed.items()}


def look_up(table: Table | None, query: Query) -> Match:
    """Check the query, complete it from the table, and refuse it if the table falls short."""
    table = table or shipped_table(shipped_path(query.hole, 0 < query.core_radius < 1))
    if table.is_closed_form:
        return _in_closed_form(table, query)
    query = replace(query, member=table.member)
    if query.hole is None:
        query = replace(query, hole=default_hole(table))
    _check_possible(query)
    if query.hole not in table.responses:
        if query.member and query.thickness_ratio is None:
            query = replace(query, thickness_ratio=table.provenance["config"]["thickness_ratio"][0])
        raise _refusal(f"The table holds no {query.hole} hole.", query)
    response = table.responses[query.hole]

    assumed = _assume(response, query)
    query = replace(
        query,
        kerf_ratio=assumed.get("kerf_ratio", query.kerf_ratio),
        thickness_ratio=assumed.get("thickness_ratio", query.thickness_ratio),
    )
    _check_possible(query)
    doubts = _thickness_doubts(response, query)
    _check_on_core(response, query)
    _check_covered(response, query, ignored="" if doubts is None else "thickness_ratio")
    if doubts is not None:
        query = replace(query, thickness_ratio=math.inf)

    values = query.values()
    depths = query.depth_ratios
    if query.hole == "through":
        depths = [values["thickness_ratio"][0]] * max(1, len(depths))
    fixed = {name: values[name][0] for name in response.parameters}
    at: Point = {**fixed, response.depth_axis: depths}
    return Match(table, str(query.hole), depths, at, assumed, table.warnings + (doubts or ()))


def default_hole(table: Table | None) -> str:
    return next((hole for hole in HOLES if table is None or hole in table.responses), "core")


def _in_closed_form(table: Table, query: Query) -> Match:
    """Only k and ν matter, so that the same command serves for a table and for a comparison."""
    check_values("k", query.k)
    check_values("nu", [query.nu])
    depths = [table.responses["through"].parameters["thickness_ratio"].bounds[0]]
    depths *= max(1, len(query.depth_ratios))
    return Match(table, "through", depths, {"thickness_ratio": depths, "nu": query.nu}, {}, ())


def _check_possible(query: Query) -> None:
    if query.hole not in HOLES:
        raise InputError(
            f"{named('hole')} is {query.hole!r}, but must be one of {', '.join(HOLES)}."
        )
    thickness = query.thickness_ratio
    for name, values in query.values().items():
        if not (name == "thickness_ratio" and thickness == math.inf and query.hole != "through"):
            check_values(name, values)
    if query.hole == "blind" and query.kerf_ratio is not None:
        raise InputError("A blind hole has no kerf. Leave it out, or use --hole core.")
    if query.hole != "through" and not query.depth_ratios:
        raise InputError(
            f"A {query.hole} hole needs a depth. For a hole through a slab, use --hole through."
        )
    if thickness is None:
        return
    for depth in query.depth_ratios:
        if query.hole != "through":
            check_depth_in_slab(depth, thickness)
        elif not within(depth, thickness, thickness):
            raise InputError(
                f"A through-hole is as deep as the slab is thick ({thickness:g} hole radii), but "
                f"the depth is {depth:g} radii. Leave the depth out, or use --hole core."
            )


def _assume(response: Response, query: Query) -> dict[str, float]:
    assumed, is_on_core = {}, 0 < query.core_radius < 1
    for name, axis in response.parameters.items():
        if name in query.values():
            continue
        if len(axis.nodes) == 1:
            assumed[name] = axis.bounds[0]
        # On the core, the kerf matters too much to assume.
        elif name == "kerf_ratio" and axis.covers(DEFAULT_KERF_RATIO) and not is_on_core:
            assumed[name] = DEFAULT_KERF_RATIO
        else:
            raise InputError(
                f"The table holds {name} {_span(*axis.bounds)}, so the "
                f"{name.removesuffix('_ratio')} must be given: "
                f"{option_name(name.removesuffix('_ratio'))} for invert and predict, "
                f"{option_name(name)} for constants and export."
            )
    return assumed


def _thickness_doubts(response: Response, query: Query) -> tuple[str, ...] | None:
    """What to say of a slab that is taken for a half-space; None if it is not."""
    thickness = query.thickness_ratio or math.inf
    if math.isinf(thickness) or math.isfinite(response.parameters["thickness_ratio"].bounds[0]):
        return None
    k = query.k or [max(response.k.bounds[0], min(response.k.bounds[1], query.reach))]
    if not is_bounded(str(query.hole), query.values() | {"k": k}):
        return None
    error = half_space_error(max(k), max(query.depth_ratios), thickness)
    if error <= NEGLIGIBLE:
        return ()
    slab = f"The table holds only a half-space, and a thickness of {thickness:.4g} hole radii"
    if error > TOLERABLE:
        raise _refusal(f"{slab} is too small for it: the error could pass {TOLERABLE:.0%}.", query)
    return (str(_refusal(f"{slab} adds an error of up to {error:.1%}.", query)),)


def _check_on_core(response: Response, query: Query) -> None:
    """Points in the cut, or in a hole with no core, are for the caller to name."""
    wanted = query.core_radius
    if query.hole != "core" or wanted >= 1 or response.inside.covers(wanted):
        return
    reach = f"A gauge reaches {wanted:.3g} of the core's radius from its centre"
    if query.member:
        raise InputError(f"{reach}, but a member's table holds only that centre.")
    if wanted > FARTHEST_ON_CORE:
        raise InputError(f"{reach}, but no table reaches beyond {FARTHEST_ON_CORE:g}.")
    held = _span(*response.inside.bounds)
    raise _refusal(f"{reach}, and the table holds core_radius {held}.", query)


def _check_covered(response: Response, query: Query, ignored: str) -> None:
    axes = {"k": response.k, **response.parameters}
    misses = []
    for name, values in query.values().items():
        outside = [value for value in values if not axes[name].covers(value)]
        if outside and name != ignored:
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
    values["k"] = query.k or ([1.5] if query.on_core else _FIELD_K)
    thickness = query.thickness_ratio or math.inf
    if math.isinf(thickness):
        values.pop("thickness_ratio", None)
    if depths := values.pop("depth_ratio", None):
        shallowest, deepest = default_depth_range(thickness, str(query.hole))
        if query.member:  # each depth costs minutes, and a deeper one may meet a bar
            values["depth_ratio"] = sorted({min(depths), max(depths)})
        elif min(depths) < shallowest or max(depths) > deepest:
            values["depth_ratio"] = [min(shallowest, *depths), max(deepest, *depths)]
    options = " ".join(
        f"{option_name(name)} {','.join(f'{number:.9g}' for number in numbers)}"
        for name, numbers in values.items()
    )
    if query.hole == "core" and query.core_radius > DEFAULT_CORE_RADIUS:
        options += (
            f" --core-radius {min(math.ceil(100 * query.core_radius) / 100, FARTHEST_ON_CORE):g}"
        )
    if query.member:
        options += f" --member '{json.dumps(query.member)}'"
    return InputError(
        f"{reason} This makes a table that covers the case:\n"
        f"  coredrill calibrate --hole {query.hole} {options} -o new-table"
    )
