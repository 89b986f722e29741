"""What is derived from a response, at chosen points: constants, fits and step matrices."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from calibration.loads import RADIAL, TANGENTIAL
from calibration.tables import fits
from calibration.tables.constants import (
    UNIFORM,
    constant_names,
    from_amplitudes,
    interpolate,
    radius_power,
)
from calibration.tables.response import Response
from calibration.tables.table import Table
from calibration.tables.variables import Group, Variable, coordinate

Coordinates = Mapping[str, Sequence[float]]
_Columns = dict[str, tuple[np.ndarray, tuple[str, ...], str]]
"""Each column's values (case, *further axes), further axes' names and meaning, by name."""

# Turker and Pessiki (2003) fit this range of ξ = h/r_m for a core hole, and of thickness over
# diameter for a through-hole.
_REPORT_SPAN = (0.04, 2.0)


def derived_groups(table: Table, hole: str, at: Coordinates) -> dict[str, Group]:
    """Return one hole's groups by kind. `at` lists values of k and of each of its parameters."""
    response = table.responses[hole]
    cases = {name: at[name] for name in response.parameters}
    if table.body.orthotropic:
        axes = {**cases, "k": at["k"]}
        loaded = response.on_surface(cases, at["k"], 1.0)[..., 0, :, :, :]
        return {"harmonics": _harmonics(response, loaded, axes, "loaded to the floor")}
    groups = {"constants": _constants(response, cases, at["k"])}
    has_fits = table.body.has_fits(in_member=bool(table.member))
    if has_fits and len(response.parameters[response.depth_axis].nodes) > 1:
        fitted = {
            name: at[name] for name in (*cases, "k") if name not in (response.depth_axis, "nu")
        }
        groups["polynomials"] = _polynomials(response, fitted, at["nu"])
        if response.depth_axis == "depth_ratio":
            groups["influence"] = _influence(response, fitted, at["nu"])
    return groups


def step_matrices(table: Table, hole: str, at: Coordinates) -> Group:
    """Return the integral method's matrices: a row for each hole depth, and a column a step."""
    response, meaning = table.responses[hole], "for stress in one step alone"
    cases = {name: at[name] for name in response.parameters}
    bottoms = np.asarray(at["depth_ratio"])
    tops = np.append(0.0, bottoms[:-1])
    weights = response.loading.step_weights(tops, bottoms)
    down_to_nodes = response.at_loaded_nodes(cases, at["k"])
    amplitudes = np.einsum("dsf,...dnfkmc->...dsnkmc", weights, down_to_nodes, optimize=True)
    axes = {name: at[name] for name in cases if name != "nu"}
    axes |= {"step": range(1, len(bottoms) + 1), "nu": at["nu"], "k": at["k"]}
    group = {name: coordinate(name, nodes) for name, nodes in axes.items()}
    for end, depths in (("top", tops), ("bottom", bottoms)):
        group[f"step_{end}"] = Variable(
            ("step",), depths, f"{end} of the step over the hole radius"
        )
    if table.body.orthotropic:
        return group | dict(_harmonics(response, amplitudes, axes, meaning))
    values = from_amplitudes(response, amplitudes, at["k"])
    for index, name in enumerate(constant_names(response)):
        group[name] = Variable(tuple(axes), values[..., index], f"{_scaled(name)}, {meaning}")
    return group


def _harmonics(response: Response, amplitudes: np.ndarray, axes: Coordinates, when: str) -> Group:
    """Return the Fourier series of u_r and u_α round the circle, for each stress that acts alone.

    An orthotropic body keeps each stress in one phase, so each term needs only one number.
    """
    modes = response.modes
    harmonics = np.arange(modes.harmonics.max() + 1)
    in_series = modes.weights[:, None] * (harmonics[:, None] == modes.harmonics)[..., None]
    # In the phase sin, u_α = V sin(nα − 90°) = −V cos nα.
    of_phase = {"radial": (RADIAL, [1, 1]), "tangential": (TANGENTIAL, [1, -1])}
    more: dict[str, Any] = {"load": modes.components, "harmonic": harmonics}
    group = {name: coordinate(name, values) for name, values in {**axes, **more}.items()}
    for name, (component, signs) in of_phase.items():
        terms = np.tensordot(amplitudes[..., component], in_series @ signs, (-1, -1))
        meaning = f"term of the {name} E*u/(stress*a), or E*u/(gradient*a^2), {when}"
        group[name] = Variable((*axes, *more), terms + 0.0, meaning)  # with no −0
    return group


def _scaled(name: str) -> str:
    """Write how a constant is made dimensionless, such as E*A/r_m."""
    return f"E*{name}/r_m^{radius_power(name)}".removesuffix("^1")


def _constants(response: Response, cases: Coordinates, k: Sequence[float]) -> Group:
    """Return the group of the constants at each case and k, for stress down to the floor."""
    values = interpolate(response, cases, k, 1.0).reshape(-1, len(k), len(constant_names(response)))
    columns: _Columns = {}
    for index, name in enumerate(constant_names(response)):
        columns[name] = (values[..., index], ("k",), f"{_scaled(name)}, loaded to the floor")
    return _group(cases, {"k": k}, columns)


def _polynomials(response: Response, cases: Coordinates, nu: Sequence[float]) -> Group:
    """Return the group of polynomials that fit A, B and C in depth and ν, with their misfit."""
    is_core = response.depth_axis == "depth_ratio"
    terms = fits.CORE_TERMS if is_core else fits.THROUGH_TERMS
    nu_weights = response.parameters["nu"].weights(nu)

    def constants(case: Mapping[str, float], x: np.ndarray) -> np.ndarray:
        """Return A, B and C at these scaled depths, with shape (x, ν, constant)."""
        return np.asarray(nu_weights @ _uniform_constants(response, case, x, 1.0)[:, :, 0])

    results = [
        fits.fit_in_depth_and_nu(
            partial(constants, case),
            _span(response, case),
            nu,
            terms=terms,
            terms_without_nu=terms if is_core else 1,
        )
        for case in _each(cases)
    ]
    x = "xi" if is_core else "thickness_over_diameter"
    group = _fit_quality(response, cases, results, x)
    for name, bound in (("nu_min", min(nu)), ("nu_max", max(nu))):
        group[name] = (np.full(len(results), bound), (), "end of the fitted range of nu")
    coefficients = np.array([fit.coefficients for fit in results])
    for index, letter in enumerate("abc"):
        meaning = f"E*{letter.upper()}/r_m = sum of ({letter}1 + {letter}2*nu) * {x}^power"
        for part in range(2):
            group[f"{letter}{part + 1}"] = (coefficients[:, part, :, index], ("power",), meaning)
    return _group(cases, {"power": range(terms)}, group)


def _influence(response: Response, cases: Coordinates, nu: Sequence[float]) -> Group:
    """Return the group of polynomials that fit the influence functions of A, B and C."""

    def constants(case: Mapping[str, float], x: np.ndarray, fractions: np.ndarray) -> np.ndarray:
        """Return A, B and C with shape (ν node, x, loaded fraction, constant)."""
        return _uniform_constants(response, case, x, fractions).swapaxes(0, 1)

    nu_weights = response.parameters["nu"].weights(nu)
    results = [
        fit
        for case in _each(cases)
        for fit in fits.fit_influence(partial(constants, case), _span(response, case), nu_weights)
    ]
    cases = {**cases, "nu": nu}
    group = _fit_quality(response, cases, results, "xi")
    coefficients = np.array([fit.coefficients for fit in results])
    powers = dict.fromkeys(("xi_power", "H_power"), range(fits.INFLUENCE_TERMS))
    for index, letter in enumerate("abc"):
        meaning = f"G_{letter.upper()} = sum of {letter} * xi^xi_power * H^H_power"
        group[letter] = (coefficients[..., index], tuple(powers), meaning)
    return _group(cases, powers, group)


def _depth_unit(response: Response, case: Mapping[str, float]) -> float:
    """Return the length that scales the depth in a fit, in hole radii: r_m, or the diameter."""
    return case["k"] if response.depth_axis == "depth_ratio" else 2.0


def _uniform_constants(
    response: Response, case: Mapping[str, float], x: np.ndarray, fractions: ArrayLike
) -> np.ndarray:
    """Return the constants at scaled depths x, with shape (x, ν node, fraction, [A, B, C])."""
    at = {**case, response.depth_axis: x * _depth_unit(response, case)}
    return interpolate(response, at, case["k"], fractions)[..., 0, UNIFORM]


def _span(response: Response, case: Mapping[str, float]) -> tuple[float, float]:
    """Return the part of the paper's range that the table covers, or else the table's range."""
    bounds = response.parameters[response.depth_axis].bounds
    lowest, highest = (bound / _depth_unit(response, case) for bound in bounds)
    start, stop = max(lowest, _REPORT_SPAN[0]), min(highest, _REPORT_SPAN[1])
    return (start, stop) if start < stop else (lowest, highest)


def _fit_quality(
    response: Response, cases: Coordinates, results: list[fits.Fit], x: str
) -> _Columns:
    """Return the columns that give each fit's range of `x` and its residuals."""
    spans = np.array([_span(response, case) for case in _each(cases)])
    columns: _Columns = {
        f"{x}_min": (spans[:, 0], (), "start of the fitted range"),
        f"{x}_max": (spans[:, 1], (), "end of the fitted range"),
    }
    for index, letter in enumerate("abc"):
        for measure in ("max_residual", "rms_residual"):
            values = np.array([getattr(fit, measure)[index] for fit in results])
            meaning = f"misfit of {letter.upper()} over the largest of |A|, |B|, |C|"
            columns[f"{letter}_{measure}"] = (values, (), meaning)
    return columns


def _each(cases: Coordinates) -> Iterator[dict[str, float]]:
    """Yield every combination of the cases' values, by the axes' names."""
    return (dict(zip(cases, values, strict=True)) for values in itertools.product(*cases.values()))


def _group(cases: Coordinates, further: Coordinates, columns: _Columns) -> Group:
    """Return a group of the axes and the columns, with each column shaped to the cases' axes."""
    group = {name: coordinate(name, values) for name, values in {**cases, **further}.items()}
    shape = [len(values) for values in cases.values()]
    for name, (values, axes, meaning) in columns.items():
        group[name] = Variable((*cases, *axes), values.reshape(*shape, *values.shape[1:]), meaning)
    return group
