"""An overcoring study's files: what the same strains mean in each case."""

import math
from pathlib import Path

import numpy as np

from calibration.atomic import replacing
from calibration.errors import InputError
from calibration.generate.borehole.workload import BoreholeWork
from calibration.inversion.overcoring import invert_strains
from calibration.readings.overcore_file import parse_tests
from calibration.report.borehole_figures import sweep_figure
from calibration.strict_json import strict_json
from calibration.tables.borehole import isotropic_factors, overcore_matrix
from calibration.tables.csv_file import Row, write_csv
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table


def write_summary(work: BoreholeWork) -> None:
    (test,) = parse_tests({"gauges": work.given["gauges"]}, Path())
    rows, cases, warnings = [], [], []
    for name, values in work.cases.items():
        table, case = read_table(work.table(name)), name.split("/")[1]
        row = {"case": case, **values}
        row |= isotropic_factors(table) or dict.fromkeys(("K1", "K2", "K3", "K4"), math.nan)
        if not np.isnan(test.gauges[:, 2]).all():
            try:
                found, doubts = _stress(table, test.gauges)
            except InputError as error:
                found, doubts = {}, (str(error),)
            row |= found
            warnings += [f"{case}: {warning}" for warning in doubts]
        warnings += [f"{case}: {warning}" for warning in table.warnings]
        rows.append(row | {"estimated_error": table.estimated_error})
        cases.append({"name": case, "values": values, "table": f"{name}.h5"})
    columns = {column: math.nan for row in sorted(rows, key=len, reverse=True) for column in row}
    rows = [columns | row for row in rows]
    summary, study, plot = work.summary_files()
    write_csv(summary, rows)
    plot.parent.mkdir(exist_ok=True)
    with replacing(plot) as partial:
        sweep_figure(rows, work.given["vary"]).savefig(partial, format="png", dpi=130)
    with replacing(study) as partial:
        content = {"cases": cases, "rows": rows, "warnings": warnings}
        partial.write_text(strict_json(content), encoding="utf-8")


def _stress(table: Table, gauges: np.ndarray) -> tuple[Row, tuple[str, ...]]:
    response, strains = overcore_matrix(table, gauges[:, :2]), gauges[:, 2]
    found = invert_strains(response, strains, ~np.isnan(strains), None, table.estimated_error)
    row = {name: estimate.value for name, estimate in found.tensor.items()}
    for column, part in (("s", "stress"), ("azimuth", "azimuth"), ("plunge", "plunge")):
        row |= {
            f"{column}{n}": getattr(one, part).value for n, one in enumerate(found.principal, 1)
        }
    return row | {"noise": found.errors.noise}, found.warnings
