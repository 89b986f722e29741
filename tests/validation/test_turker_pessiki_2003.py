"""Turker and Pessiki (2003): the worked examples, and readings printed for the layouts."""

import numpy as np
import pytest

from calibration import Setup, Stress, constants, predict
from tests.support import EXAMPLES, WORKED, error, run_json


@pytest.mark.parametrize(
    ("example", "sxx", "syy"),
    [
        ("uniform", [30.004], [-0.059]),
        ("incremental-constant", [30.011], [-0.074]),
        ("incremental-linear", [29.958, -2.0001], [-0.017, 0.0048]),
    ],
)
def test_worked_examples(table_path, example, sxx, syy):
    # Sections 6.5, 7.4.1 and 7.4.2, as an independent converged calibration inverts them.
    readings, degree = EXAMPLES / f"{example}.csv", len(sxx) - 1
    found = run_json("invert", readings, WORKED, "--kerf 2 --degree", degree, "--table", table_path)
    terms = 75.0 ** np.arange(degree + 1)  # each term in MPa, at a depth of r_m
    assert found["stress"]["sxx"] * terms == pytest.approx(sxx * terms, abs=0.03)
    assert found["stress"]["syy"] * terms == pytest.approx(syy * terms, abs=0.03)


def test_the_first_example_by_hand(table_path):
    A, B = 0.404014, 0.661099  # data/constants.csv: h/a = 0.8, k = 1.5, ν = 0.2
    P, Q = np.array([(0.07992 - 0.01944) / A, (0.07992 + 0.01944) / B]) * 30000 / (4 * 75)
    found = run_json("invert", EXAMPLES / "uniform.csv", WORKED, "--table", table_path)["stress"]
    assert found["sxx"] + found["syy"] == pytest.approx([P + Q, P - Q], abs=0.002)


UNIFORM = Stress(sxx=[10], syy=[-15], txy=[5])  # Table 4.4, case 3
GRADIENT = Stress(sxx=[-10], syy=[10], txy=[15], kx=-0.1, ky=0.2)  # Table 4.13, case 3


@pytest.mark.parametrize(
    ("layout", "stress", "printed"),
    [
        pytest.param("A", UNIFORM, [0.0672, 0.0239, -0.0772], id="Table 4.5"),
        pytest.param("B", UNIFORM, [0.0672, -0.0161, -0.0661], id="Table 4.6"),
        pytest.param("C", UNIFORM, [0.1344, 0.0478, -0.1544], id="Table 4.7"),
        pytest.param("D", UNIFORM, [0.1344, -0.0322, -0.1323], id="Table 4.8"),
        pytest.param("E", UNIFORM, [0.1344, -0.0322, -0.1544], id="Table 4.9"),
        pytest.param("F", UNIFORM, [-0.0942, -0.0242, 0.0924], id="Table 4.10"),
        pytest.param("G", UNIFORM, [0.1344, -0.0322, -0.1544], id="Table 4.11"),
        pytest.param("H", UNIFORM, [-0.0678, -0.0699, 0.0558], id="Table 4.12"),
        pytest.param(
            "L", Stress(kx=0.2), [0.00471, -0.00471, -0.0047, 0.00471, 0.01667], id="Table 4.14"
        ),
        pytest.param("M", GRADIENT, [0.0336, -0.0684, 0.0731, 0.0669, -0.0419], id="Table 4.15"),
        pytest.param("P", GRADIENT, [0.0778, -0.0684, 0.0731, -0.0825, -0.1156], id="Table 4.16"),
    ],
)
def test_thin_plate_readings(table, layout, stress, printed):
    setup = Setup(
        layout=layout,
        hole_diameter=150,
        circle_diameter=225,
        E=30000,
        nu=0.2,
        hole="through",
        thickness=3.75,
    )
    # Half the last printed digit, plus 1e-5 mm for a plate that is thin but not infinitely so.
    found = predict(stress, setup, table=table).readings.values[0]
    assert found == pytest.approx(printed, abs=6e-5)


def test_table_6_1(table):
    a1 = [-0.072834, 1.23465, -0.225292, -2.40789, 3.66435, -2.43128, 0.785519, -0.100549]
    a2 = [0.044251, -0.746918, 4.28656, -6.97061, 5.98131, -2.92677, 0.771277, -0.084988]
    printed = np.polynomial.Polynomial(np.add(a1, 0.2 * np.array(a2)))
    for xi in (0.4, 1, 1.9):
        ours = constants(k=1.5, nu=0.2, depth_ratio=1.5 * xi, table=table).values["A"]
        # The report's mesh and eight-term fit are together good to 1.5 % in this range.
        assert error([printed(xi)], [ours]) < 0.015
