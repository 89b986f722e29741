"""The rows of summary.csv: each case's constants, and the error of assuming the nominal case."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from calibration.generate.study.hole_study import HoleStudy, Values
from calibration.generate.study.stress_error import STRESSES, percent_errors, unit_readings
from calibration.tables.constants import NAMES, interpolate
from calibration.tables.csv_file import Row
from calibration.tables.table import Table

ERRORS = [f"{stress}_error_percent" for stress in STRESSES]


def assumed_readings(study: HoleStudy, nominal: Table) -> dict[float, np.ndarray]:
    """Return the nominal case's `unit_readings`, by depth.

    If the depth is varied, it has one nominal value, which is assumed for every case.
    """
    depths = study.depths(study.nominal)
    return dict(zip(depths, unit_readings(study, nominal, study.nominal, depths), strict=True))


def case_rows(
    study: HoleStudy, values: Values, table: Table | None, assumed: dict[float, np.ndarray]
) -> Iterator[Row]:
    """Yield a case's row for each depth, k, ν and kerf. With no table, the results are NaN."""
    listed, depths = study.config_for(values).listed(study.hole), study.depths(values)
    del listed[study.depth_key]
    for point in itertools.product(*listed.values()):
        at = {**values, **dict(zip(listed, point, strict=True))}
        results = np.full((len(depths), len(NAMES) + len(ERRORS)), math.nan)
        if table is not None:
            results = _results(study, table, at, depths, assumed)
        for depth, numbers in zip(depths, results.tolist(), strict=True):
            yield {
                **{key: at[key] for key in (*reversed(listed), *values)},
                study.depth_key: depth,
                **dict(zip([*NAMES, *ERRORS], numbers, strict=True)),
                **_swelling(study, table, at | {study.depth_key: depth}, values, numbers[0]),
                "estimated_error": math.nan if table is None else table.estimated_error,
            }


def _swelling(study: HoleStudy, table: Table | None, at: Values, values: Values, A: float) -> Row:
    """Return S, and the false stress over E × strain, if the study has a wet zone."""
    if not (zones := study.config_for(values).wet_zones):
        return {}
    S = math.nan
    if table is not None:  # the last zone is the case's own, and any other has a dry surface
        S = table.swellings[study.hole.name].constants(at, zones[-1], [at["k"]]).item()
    return {"S": S, "false_stress_ratio": S / A}


def _results(
    study: HoleStudy,
    table: Table,
    at: Values,
    depths: list[float],
    assumed: dict[float, np.ndarray],
) -> np.ndarray:
    """Return (depth, column): a case's constants, and then its stress errors in per cent."""
    response = table.responses[study.hole.name]
    constants = interpolate(response, {**at, study.depth_key: depths}, at["k"], 1.0)[:, 0, 0]
    errors = np.full((len(depths), len(ERRORS)), math.nan)
    for index, true in enumerate(unit_readings(study, table, at, depths)):
        taken = assumed.get(study.nominal.get(study.depth_key, depths[index]))
        if taken is not None:
            errors[index] = percent_errors(true[None], taken[None])[0]
    return np.hstack([constants, errors])
