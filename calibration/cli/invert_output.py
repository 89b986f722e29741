"""What `coredrill invert` prints."""

from typing import Any

from calibration.cli.output import gauge_rows, listing_text
from calibration.inversion.measurement import Field, Readings, Stress
from calibration.inversion.profile import QUANTITIES, Level
from calibration.inversion.result import Inversion, record_of
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE
from calibration.report import summary

_MOST_ROWS = 30  # of residuals in the terminal


def inversion_text(found: Inversion) -> str:
    listings, readings = summary.stress_listings(found), record_of(found).readings
    is_short = len(readings.values) <= _MOST_ROWS
    if isinstance(readings, Readings) and is_short and summary.has_spare_readings(found):
        listings.append(
            summary.gauge_listing("Residuals", record_of(found).setup, readings, found.residuals)
        )
    return "\n\n".join([*map(listing_text, listings), "\n".join(summary.sentences(found))])


def inversion_json(found: Inversion) -> dict[str, Any]:
    record = record_of(found)

    def unknowns(stress: Stress) -> dict[str, Any]:
        # Steps are no coefficients of depth. They are in the profile.
        coefficients = None if stress.steps else {load: getattr(stress, load) for load in IN_PLANE}
        slopes = {load: getattr(stress, load) if record.gradient else None for load in GRADIENTS}
        return {"stress": coefficients, "gradient": slopes}

    readings, residuals, field = record.readings, None, None
    if isinstance(readings, Field):
        used = summary.used_points(found)
        field = {"points": len(readings.values), "used": used, "assumed": readings.assumed}
    else:
        residuals = gauge_rows(record.setup, readings.depths, found.residuals)
    return {
        **unknowns(found.stress),
        "sd": unknowns(found.sd),
        "margin": unknowns(found.margin),
        "profile": [_level(level) for level in found.profile],
        "capacity": summary.capacity_of(found),
        "resolved_depth": found.resolved_depth,
        "smoothing": found.smoothing,
        "noise": found.noise,
        "residuals": residuals,
        "residual_rms": summary.residual_rms(found),
        "condition_number": found.condition_number,
        "hole": found.hole,
        "assumed": found.assumed,
        "field": field,
        "table": record.table.name,
        "checksum": None if record.table.is_closed_form else record.table.checksum,
    }


def _level(level: Level) -> dict[str, Any]:
    def each(part: str) -> dict[str, float]:
        return {name: getattr(getattr(level, name), part) for name in QUANTITIES}

    errors = {"sd": each("sd"), "margin": each("margin")}
    return {"top": level.top, "bottom": level.bottom, **each("value"), **errors}
