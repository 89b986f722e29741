"""The rows of sobol.csv: which sampled parameters the stress's error comes from."""

import math
from collections import defaultdict

import numpy as np

from calibration.generate.study.cases import ERRORS
from calibration.generate.study.hole_study import HoleStudy
from calibration.generate.study.sobol import sobol_indices
from calibration.generate.study.stress_error import STRESSES
from calibration.tables.csv_file import Row


def sobol_rows(study: HoleStudy, nominal_rows: list[Row]) -> list[Row]:
    """Return the Sobol indices of each stress's error, at each depth that every case reaches.

    At any other depth some cases are missing, which would bias the indices.
    """
    by_depth = defaultdict(list)
    for row in nominal_rows:
        if not math.isnan(row[ERRORS[0]]):
            by_depth[study.nominal.get(study.depth_key, row[study.depth_key])].append(row)
    found: list[Row] = []
    for depth, rows in sorted(by_depth.items()):
        if len(rows) < len(study.cases):
            continue
        points = np.array([[row[key] for key in study.ranges] for row in rows])
        columns = zip(STRESSES, ERRORS, strict=True)
        percents = {stress: np.array([row[column] for row in rows]) for stress, column in columns}
        if "false_stress_ratio" in rows[0]:  # in per cent of E × the free strain
            percents["swelling"] = 100 * np.array([row["false_stress_ratio"] for row in rows])
        for stress, values in percents.items():
            indices = sobol_indices(study.ranges, points, values)
            found += [
                {
                    study.depth_key: depth,
                    "stress": stress,
                    "parameter": key,
                    "first_order": indices.first_order[key],
                    "total": indices.total[key],
                    "sd_percent": indices.sd,
                    "fit_error": indices.fit_error,
                }
                for key in study.ranges
            ]
    return found
