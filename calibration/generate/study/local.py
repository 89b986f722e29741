"""Local sensitivities: the inferred stress when one parameter is a little off its nominal value."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from calibration.generate.study.cases import ERRORS, assumed_readings
from calibration.generate.study.hole_study import HoleStudy
from calibration.generate.study.probes import CENTRE, nudges
from calibration.generate.study.stress_error import STRESSES, percent_errors, unit_readings
from calibration.tables.csv_file import Row
from calibration.tables.table import Table


def off_by_rows(study: HoleStudy, probes: Mapping[str, Table]) -> list[Row]:
    """Return the stress errors, sorted by parameter, by depth, and by how far the value is off."""
    assumed, rows = assumed_readings(study, probes[CENTRE]), []
    for nudge in nudges(study):
        at, depths = dict(study.nominal), np.array(nudge.depths)
        if nudge.key == study.depth_key:
            depths *= 1 + nudge.share
        else:
            at[nudge.key] *= 1 + nudge.share
        true = unit_readings(study, probes[nudge.table], at, depths.tolist())
        errors = percent_errors(true, np.array([assumed[depth] for depth in nudge.depths]))
        for depth, numbers in zip(nudge.depths, errors.tolist(), strict=True):
            row: Row = {"parameter": nudge.key, study.depth_key: depth}
            row["off_by_percent"] = round(100 * nudge.share, 9)
            rows.append(row | dict(zip(ERRORS, numbers, strict=True)))
    order = list(dict.fromkeys(row["parameter"] for row in rows))
    return sorted(
        rows, key=lambda r: (order.index(r["parameter"]), r[study.depth_key], r["off_by_percent"])
    )


def slope_rows(study: HoleStudy, off_by: list[Row]) -> list[Row]:
    """Return the stress error in per cent for each per cent that a parameter is off.

    Each slope comes from a parabola through the three points nearest to zero.
    """
    rows: list[Row] = []
    curves = itertools.groupby(off_by, lambda row: (row["parameter"], row[study.depth_key]))
    for (key, depth), curve in curves:
        nearest = sorted(curve, key=lambda row: abs(row["off_by_percent"]))[:3]
        slopes = [math.nan] * len(ERRORS)
        if len(nearest) == 3:
            errors = [[row[name] for name in ERRORS] for row in nearest]
            slopes = np.polyfit([row["off_by_percent"] for row in nearest], errors, 2)[1].tolist()
        place = {"parameter": key, "nominal": study.nominal.get(key, depth), study.depth_key: depth}
        rows.append(place | dict(zip(STRESSES, slopes, strict=True)))
    return rows
