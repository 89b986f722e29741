"""The curves of chapter 6's figures."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from calibration.holes import CORE, THROUGH, Hole
from calibration.report.findings import Plot, Series
from calibration.tables.table import Table
from calibration.validation.turker_pessiki.bodies import plane
from calibration.validation.turker_pessiki.forms import (
    POISSON_RATIOS,
    Form,
    evaluate,
    linear_in_nu,
)
from calibration.validation.turker_pessiki.tables import NU

_Drawing = tuple[str, str, str, list[Series]]
"""A figure's title, the labels of its x and y axes, and its curves."""
_X = np.linspace(0.05, 2, 40)
_RESIDUAL = "residual, %"


def plots(printed: Mapping[tuple[Hole, str], np.ndarray], table: Table) -> list[Plot]:
    """Redraw chapter 6's figures from our table.

    `printed` has the report's coefficients by hole and constant, with its errata corrected.
    """

    def of_core(name: str, terms: tuple[int, int]) -> list[_Drawing]:
        """Return the drawings for one constant of a core hole, in the report's order."""
        form, given = Form(table, CORE, name), printed[CORE, name]
        return [
            *(_over_plate(form), _at_any_size(form)),
            *(_coefficient(form, part, given) for part in (0, 1)),
            _residual_in_nu(form, form.in_nu(_SOME_X), "linear in ν"),
            *(_residual_in_depth(form, count) for count in terms),
        ]

    def of_slab(name: str) -> list[_Drawing]:
        """Return the drawings for one constant of a through-hole, in the report's order."""
        form = Form(table, THROUGH, name)
        free = [_residual_in_nu(form, form.in_nu(_SOME_X), "linear in ν")] if name == "C" else []
        return [
            _over_plate(form),
            *(_coefficient(form, part) for part in (0, 1)),
            *free,
            _second_alone(form, printed[THROUGH, name]),
            _residual_in_nu(form, form.with_first_fixed(_SOME_X), "first coefficient fixed"),
            *(_residual_in_depth(form, count) for count in (1, 5)),
        ]

    drawings = [_over_plate(Form(table, THROUGH, "A")), *of_core("A", (4, 8))]
    drawings += [*of_slab("B"), *of_core("B", (3, 10)), *of_slab("C"), *of_core("C", (4, 10))]
    return [Plot(f"Figure 6.{n}", *drawing) for n, drawing in enumerate(drawings, start=1)]


_SOME_X = np.array([0.2, 0.5, 1, 2])


def _title(form: Form, more: str = "") -> str:
    """Return a figure's title: the constant, the hole, and any further detail."""
    title = f"{form.name}, {form.hole.name} hole"
    return f"{title}, {more}" if more else title


def _over_plate(form: Form) -> _Drawing:
    """Draw a constant divided by the thin plate's value, for k = 1.5 and k = 2."""
    x = np.geomspace(0.05, 5 if form.hole.has_floor else 20, 40)
    series = [
        Series(f"k = {k:g}", x, replace(form, k=k).ours(x, NU) / plate.constant(form.name))
        for k, plate in ((k, replace(plane(), k=k)) for k in (1.5, 2))
    ]
    return _title(form), form.x_label, f"{form.name} / thin plate's", series


def _at_any_size(form: Form) -> _Drawing:
    """Draw the dimensionless constant, which is one curve for holes of every size."""
    series = [Series("any hole radius", _X, form.ours(_X, NU))]
    return _title(form, "k = 1.5"), form.x_label, f"E·{form.name} / r_m", series


def _coefficient(form: Form, part: int, printed: np.ndarray | None = None) -> _Drawing:
    """Draw the first (0) or second (1) coefficient of the line in ν, with any printed values."""
    radii = (1.5, 2) if form.hole.has_floor else (1.5,)
    series = [Series(f"k = {k:g}", _X, replace(form, k=k).in_nu(_X)[part]) for k in radii]
    if printed is not None:
        series.append(_printed(printed[:, part]))
    return _title(form), form.x_label, f"{form.name.lower()}{part + 1}, dimensionless", series


def _second_alone(form: Form, printed: np.ndarray) -> _Drawing:
    """Draw the second coefficient when the first is held constant, with the printed values."""
    series = [Series("k = 1.5", _X, form.with_first_fixed(_X)[1]), _printed(printed[:, 1])]
    return _title(form), form.x_label, f"{form.name.lower()}, dimensionless", series


def _printed(coefficients: np.ndarray) -> Series:
    """Return points on the report's polynomial that has these coefficients."""
    x = np.linspace(0.2, 2, 10)
    return Series("the report's, errata corrected", x, polyval(x, coefficients), "points", 0)


def _residual_in_nu(form: Form, parts: np.ndarray, how: str) -> _Drawing:
    """Draw the residual of a straight line in ν, in per cent, at four depths or thicknesses."""
    residuals = 100 * (1 - linear_in_nu(parts) / form.ours(_SOME_X))
    symbol = "ξ" if form.hole.has_floor else "T/D"
    series = [
        Series(f"{symbol} = {x:g}", POISSON_RATIOS, row)
        for x, row in zip(_SOME_X, residuals, strict=True)
    ]
    return _title(form, how), "Poisson's ratio", _RESIDUAL, series


def _residual_in_depth(form: Form, terms: int) -> _Drawing:
    """Draw the residual of a polynomial with `terms` terms, in per cent, at three values of ν."""
    x = form.samples
    residuals = 100 * (1 - evaluate(form.coefficients(terms), x) / form.ours(x))
    series = [Series(f"ν = {POISSON_RATIOS[i]:g}", x, residuals[:, i]) for i in (0, 2, 5)]
    return _title(form, f"n = {terms}"), form.x_label, _RESIDUAL, series
