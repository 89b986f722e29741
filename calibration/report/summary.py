"""An inversion as tables and sentences. The terminal and the page show the same ones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.inversion.layouts import as_layout
from calibration.inversion.measurement import Field, Readings, Setup, reads_strain
from calibration.inversion.profile import QUANTITIES, Estimate, Level
from calibration.inversion.result import Inversion, record_of
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE
from calibration.parameters import hole_name
from calibration.tables.table import Table


@dataclass(frozen=True)
class Listing:
    title: str
    headers: list[str]
    rows: list[list[str]]


def describe_hole(hole: str, assumed: Mapping[str, float], unit: str = "") -> str:
    values = [
        f"{name} {'infinite (a half-space)' if math.isinf(value) else f'{value:.6g}{unit}'}"
        for name, value in assumed.items()
    ]
    line = f"{hole_name(hole).capitalize()}."
    return f"{line} Assumed: {', '.join(values)}." if values else line


def describe_member(table: Table, radius: float | None = None) -> Iterator[str]:
    """In mm, or with no `radius` in hole radii. Nothing for a body with no edges."""
    if not (member := table.member):
        return
    scale, unit = (radius, "mm") if radius else (1, "hole radii")
    x, y = (" to ".join(f"{edge * scale:.5g}" for edge in member[axis]) for axis in "xy")
    yield f"Member: x from {x}, y from {y} {unit}."
    for bars in member["bars"]:
        lengths = [key for key in ("diameter", "cover", "spacing", "offset") if key in bars]
        sizes = ", ".join(f"{key} {bars[key] * scale:.5g}" for key in lengths)
        stiffness = f"modulus {bars['modular_ratio']:.3g} times E"
        yield f"Bars along {bars['direction']}: {sizes} {unit}; {stiffness}."


def stress_listings(found: Inversion) -> list[Listing]:
    """The unknowns and, if the stress varies with depth, its profile."""
    is_uniform = len(found.stress.sxx) == 1
    rows = []
    if is_uniform:
        for name in QUANTITIES:
            unit, style = ("° from x", "z.1f") if name == "angle" else ("MPa", "z.3f")
            rows.append(estimate_row(name, getattr(found.profile[0], name), unit, style))
    elif not found.stress.steps:
        for load in IN_PLANE:
            terms = (getattr(stress, load) for stress in (found.stress, found.sd, found.margin))
            for power, term in enumerate(zip(*terms, strict=True)):
                name = f"{load} z^{power}".removesuffix(" z^0").removesuffix("^1")
                unit = f"MPa/mm^{power}".removesuffix("/mm^0").removesuffix("^1")
                rows.append(estimate_row(name, Estimate(*term), unit, ".5g" if power else "z.3f"))
    for load in GRADIENTS if record_of(found).gradient else ():
        term = tuple(getattr(stress, load) for stress in (found.stress, found.sd, found.margin))
        rows.append(estimate_row(load, Estimate(*term), "MPa/mm", ".5g"))
    listings = [Listing("Stress", ["", "value", "sd", "95 %", "unit"], rows)] if rows else []
    if not is_uniform:
        title = "Profile, MPa ± one sd (angle: of s1, in degrees from x)"
        rows = [_level_row(level, found.resolved_depth) for level in found.profile]
        listings.append(Listing(title, ["depth, mm", *QUANTITIES], rows))
    return listings


def estimate_row(name: str, estimate: Estimate, unit: str, style: str) -> list[str]:
    margin = "?" if math.isnan(estimate.margin) else f"±{two_digits(estimate.margin)}"
    return [name, format(estimate.value, style), two_digits(estimate.sd), margin, unit]


def _level_row(level: Level, resolved_depth: float) -> list[str]:
    depth = f"{level.top:.4g}" + f" to {level.bottom:.4g}" * (level.bottom > level.top)
    cells = ["* " * _is_unresolved(level, resolved_depth) + depth]
    for name in QUANTITIES:
        estimate, style = getattr(level, name), "z.1f" if name == "angle" else "z.2f"
        cells.append(f"{estimate.value:{style}} ±{estimate.sd:{style}}".removesuffix(" ±nan"))
    return cells


def _is_unresolved(level: Level, resolved_depth: float) -> bool:
    return (level.top + level.bottom) / 2 > resolved_depth


def two_digits(value: float) -> str:
    if math.isnan(value):
        return "?"
    return f"{value:.0f}" if value >= 99.5 else f"{value:#.2g}".removesuffix(".")


def residual_rms(found: Inversion) -> float:
    return float(np.sqrt(np.nanmean(found.residuals**2)))


def used_points(found: Inversion) -> int:
    return int(np.count_nonzero(~np.isnan(found.residuals[:, 0])))


def shown_as(setup: Setup) -> tuple[float, str]:
    """The factor and the unit with which readings are shown."""
    return (1.0, "µm/m") if reads_strain(setup) else (1e3, "µm")


def _reading(found: Inversion, value: float) -> str:
    factor, unit = shown_as(record_of(found).setup)
    return f"{two_digits(factor * value)} {unit}"


def gauge_listing(title: str, setup: Setup, readings: Readings, values: np.ndarray) -> Listing:
    """`values` have the readings' unit and shape."""
    depths, (factor, unit) = readings.depths, shown_as(setup)
    labels = np.arange(1, len(values) + 1) if depths is None else depths
    rows = [
        [f"{label:g}", *("" if math.isnan(value) else f"{factor * value:z.2f}" for value in row)]
        for label, row in zip(labels.tolist(), values.tolist(), strict=True)
    ]
    gauges = as_layout(setup.layout).names
    return Listing(f"{title}, {unit}", ["row" if depths is None else "depth, mm", *gauges], rows)


def sentences(found: Inversion) -> Iterator[str]:
    record = record_of(found)
    yield f"{describe_hole(found.hole, found.assumed, ' mm')} Calibration: {record.table.name}."
    yield from describe_member(record.table, record.setup.hole_diameter / 2)
    count = f"{np.count_nonzero(~np.isnan(found.residuals)):,} readings"
    if isinstance(field := record.readings, Field):
        count = f"{used_points(found):,} of {len(field.values):,} points"
        k = record.table.responses[found.hole].k
        nearest, farthest = np.array(k.bounds) * record.setup.hole_diameter / 2
        assumed = ", ".join(f"{name} {value}" for name, value in field.assumed.items())
        yield (
            f"The table reaches points {nearest:.4g} to {farthest:.4g} mm from the centre. "
            f"Rigid motion{' is' if field.keep_scale else ' and magnification are'} fitted out."
            + f" Assumed: {assumed}."
            * bool(assumed)
        )
    fit = f"residual {_reading(found, residual_rms(found))} rms"
    if not has_spare_readings(found):
        fit = "none spare to check the fit"
    smoothing = f" Smoothing {found.smoothing:.3g}." if found.stress.steps else ""
    yield f"{count}, {fit}. Condition number {found.condition_number:.3g}.{smoothing}"
    yield _error_sources(found)
    if margin := capacity_of(found):
        where = f", at a depth of {margin['depth']:.4g} mm" * (len(found.profile) > 1)
        yield (
            f"Capacity function F = {margin['F']:z.4f}{where}. The tensile strength of "
            f"{record.tensile_strength:g} MPa is {'' if margin['cracks'] else 'not '}exceeded."
        )
    if found.smoothing:
        yield "Smoothing rounds off any jump in stress, by more than the error bars show."
    deepest = found.profile[-1].bottom
    if found.resolved_depth >= deepest:
        yield f"Resolved to the full depth, {deepest:.4g} mm."
    elif not math.isnan(found.resolved_depth):
        is_marked = len(found.profile) > 1 and _is_unresolved(
            found.profile[-1], found.resolved_depth
        )
        yield (
            f"Resolved to {found.resolved_depth:.3g} of {deepest:.4g} mm. "
            f"The readings say little of the stress below that{' (*)' * is_marked}."
        )


def capacity_of(found: Inversion) -> dict[str, Any] | None:
    """F where it is largest, and at each level."""
    record = record_of(found)
    if record.tensile_strength is None:
        return None
    level = found.profile[int(np.argmax(found.capacity))]
    return {
        "F": max(found.capacity),
        "depth": (level.top + level.bottom) / 2,
        "cracks": any(one.s1.value > record.tensile_strength for one in record.curve),
        "profile": found.capacity,
    }


def has_spare_readings(found: Inversion) -> bool:
    unknowns = len(IN_PLANE) * len(found.stress.sxx) + len(GRADIENTS) * record_of(found).gradient
    return bool(found.smoothing or np.count_nonzero(~np.isnan(found.residuals)) > unknowns)


def _error_sources(found: Inversion) -> str:
    stated = record_of(found).uncertainty
    sources = []
    if not math.isnan(found.noise):
        origin = "estimated" if stated.noise is None else "given"
        sources.append(f"noise {_reading(found, found.noise)} ({origin})")
    others = {
        "E": (stated.E, " MPa"),
        "nu": (stated.nu, ""),
        "depth": (stated.depth, " mm"),
        "depth offset": (stated.depth_offset, " mm"),
    }
    sources += [f"{name} {sd:g}{unit}" for name, (sd, unit) in others.items() if sd]
    if not sources:
        return "For error bars, give --noise: there are too few readings to estimate it."
    reminder = "" if stated.E else " E is taken as exact: see --E-sd."
    return f"Error bars from {', '.join(sources)}.{reminder}"
