"""results/published/ against the default calibration. `make published` renews it."""

import numpy as np
import pytest

from calibration.generate.jobs import export
from tests.support import ROOT, read_csv

PUBLISHED = ROOT / "results" / "published"
DRIFT = 2e-5  # a tenth of the tables' target: rounding differs between machines, a mesh by more


@pytest.fixture(scope="module")
def fresh(validation, tmp_path_factory):
    folder = tmp_path_factory.mktemp("csv")
    export.main(validation / "tables" / "default.h5", folder)
    return folder


def meaning(path):
    """Columns, coordinates and values. Polynomials are evaluated, as their terms cancel."""
    rows, x = read_csv(path), np.linspace(0.1, 2, 20)
    if "constants" in path.name:
        results = list("ABCFHIJ")
        values = np.array([[float(row[name]) for name in results] for row in rows])
    else:
        results = [n for n in rows[0] if n.startswith("H^") or n[1:] in ("1", "2")]
        power = "power" if "power" in rows[0] else "xi_power"
        terms = 1 + max(int(row[power]) for row in rows)
        numbers = np.array([[float(row[name]) for name in results] for row in rows])
        values = np.vander(x, terms, increasing=True) @ numbers.reshape(-1, terms, len(results))
        if power == "xi_power":  # eq. 7.20, loaded to the floor and halfway
            j = np.arange(1, terms + 1)
            values = np.array([(values * (f * x[:, None]) ** j / j).sum(-1) for f in (0.5, 1)])
    kept = [name for name in rows[0] if name not in results and "residual" not in name]
    coordinates = [
        [row[n] if n == "matrix" else f"{float(row[n]):.9g}" for n in kept] for row in rows
    ]
    return list(rows[0]), coordinates, values


def test_the_published_tables_have_not_drifted_from_the_code(fresh):
    names = sorted(path.name for path in fresh.iterdir())
    assert sorted(path.name for path in PUBLISHED.glob("*.csv")) == names != []
    for name in names:
        (*layout, values), (*fresh_layout, fresh_values) = (
            meaning(PUBLISHED / name),
            meaning(fresh / name),
        )
        assert layout == fresh_layout, name
        assert values == pytest.approx(fresh_values, abs=DRIFT), name
