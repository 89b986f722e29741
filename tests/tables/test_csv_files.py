"""The CSV files, evaluated as a reader of the report would, against the response."""

import csv
import itertools
import re

import numpy as np
import pytest

from calibration import constants, read_table

K, NU = (1.2, 1.5, 2, 3), (0.1, 0.2, 0.35)


def rows_of(table_path, name, **wanted):
    with (table_path.parent / "csv" / name).open() as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if all(float(row[key]) == wanted[key] for key in wanted)]


def misfit(value, letter, **case):
    truth = constants(**case).values
    return abs(value - truth[letter.upper()]) / max(abs(truth[name]) for name in "ABC")


def series(rows, letter, nu, x):
    return sum(
        (float(row[f"{letter}1"]) + float(row[f"{letter}2"]) * nu) * x ** (int(row["i"]) - 1)
        for row in rows
    )


def assert_honest(misfits, stated):
    # The residual was measured on other points than these, so the two agree only roughly.
    assert 0.5 * float(stated) - 1e-6 < max(misfits) < 1.1 * float(stated) + 1e-6


@pytest.mark.parametrize(("k", "letter"), list(itertools.product(K, "abc")))
def test_core_polynomials_are_as_good_as_they_say(table, table_path, k, letter):
    rows = rows_of(table_path, "core_polynomials.csv", k=k)
    assert [row["i"] for row in rows] == list("12345678")
    misfits = [
        misfit(series(rows, letter, nu, xi), letter, k=k, nu=nu, depth_ratio=xi * k, table=table)
        for xi in np.geomspace(float(rows[0]["xi_min"]), 2, 25)
        for nu in NU
    ]
    assert_honest(misfits, rows[0][f"{letter}_max_residual"])
    assert np.median(misfits) < 0.01  # the form's own limit: eight terms, linear in ν


@pytest.mark.parametrize("letter", "abc")
def test_through_hole_polynomials_are_as_good_as_they_say(table, table_path, letter):
    rows = rows_of(table_path, "through_polynomials.csv", k=1.5)
    assert [float(row[f"{letter}1"]) != 0 for row in rows] == [True, False, False, False, False]
    case = {"k": 1.5, "hole": "through", "table": table}
    misfits = [
        misfit(series(rows, letter, nu, x), letter, nu=nu, thickness_ratio=2 * x, **case)
        for x in np.linspace(0.04, 2, 25)
        for nu in NU
    ]
    assert_honest(misfits, rows[0][f"{letter}_max_residual"])
    assert max(misfits) < 0.005  # what the report claims for this form


@pytest.mark.parametrize(("k", "nu", "letter"), list(itertools.product(K[1:3], NU[1:], "abc")))
def test_influence_matrices_are_as_good_as_they_say(table, table_path, k, nu, letter):
    rows = rows_of(table_path, "core_influence.csv", k=k, nu=nu)
    rows = [row for row in rows if row["matrix"] == f"{letter}_ij"]
    assert [int(row["xi_power"]) for row in rows] == list(range(10))

    def integral(xi, H):
        return sum(
            float(row[f"H^{j}"]) * xi ** int(row["xi_power"]) * H ** (j + 1) / (j + 1)
            for row, j in itertools.product(rows, range(10))
        )

    case = {"k": k, "nu": nu, "table": table}
    misfits = [
        misfit(integral(xi, f * xi), letter, depth_ratio=xi * k, loaded_fraction=f, **case)
        for xi in np.linspace(0.04, 2, 50)[[0, 1, 2, 3, 4, 6, 9, 20, 35, 49]]
        for f in (0.001, 0.2, 0.6, 1)
    ]
    assert max(misfits) < 1.1 * float(rows[0]["max_residual"])
    assert np.median(misfits) < 0.002  # the form's own limit


def test_a_single_nu_leaves_the_terms_in_nu_zero(slab_path):
    rows = rows_of(slab_path, "core_polynomials.csv", k=1.2)
    assert {(float(row["a2"]), row["nu_min"], row["nu_max"]) for row in rows} == {(0, "0.2", "0.2")}
    case = {"k": 1.2, "nu": 0.2, "depth_ratio": 1.2, "table": read_table(slab_path)}
    assert misfit(series(rows, "a", 0.2, 1), "a", **case) <= float(rows[0]["a_max_residual"])


def test_constants_have_17_digits_and_match_the_runtime(table, table_path):
    rows = rows_of(table_path, "core_constants.csv", k=2, nu=0.25)
    assert (rows[0]["depth_ratio"], rows[-1]["depth_ratio"]) == ("0.05", "10.0")
    for row in rows:
        found = constants(k=2, nu=0.25, depth_ratio=float(row["depth_ratio"]), table=table)
        assert {name: float(row[name]) for name in "ABCFHIJ"} == pytest.approx(found.values, 1e-10)
        assert re.fullmatch(r"\d\.\d{16}e[+-]\d+", row["A"])
