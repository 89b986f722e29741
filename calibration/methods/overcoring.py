"""From the strains of overcored gauges to the rock's stress. Compression is positive for both."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibration.errors import InputError
from calibration.inversion.checks.flags import Flag
from calibration.inversion.checks.likelihood import Fit, Model, Noise
from calibration.inversion.checks.search import Diagnosis, Finding, diagnose, likeliest, outlier
from calibration.inversion.determinacy import undetermined
from calibration.inversion.least_squares import plain_solution
from calibration.inversion.profile import Estimate
from calibration.inversion.uncertainty import Errors, Scatter
from calibration.methods.overcoring_checks import gauge_flags
from calibration.tables.tensors import STRESS_NAMES, UNIT_TENSORS

_FAINT = 1e-3  # a weaker combination of stresses is lost in the response's own error
_RESOLUTION = 0.5  # microstrain: no gauge is taken to be better, however well the rest agree
_FALSE_ALARMS = 0.01  # the chance that a test with no bad gauge has one flagged
_NOISE_ROUNDS = 8


@dataclass(frozen=True)
class Principal:
    """One principal stress in MPa, and its direction in degrees."""

    stress: Estimate
    azimuth: Estimate
    """The direction of its downward end, in degrees clockwise from north."""
    plunge: Estimate


@dataclass(frozen=True, kw_only=True, eq=False)
class RockStress:
    """The stress that best fits some gauges, with its errors and the flags on those gauges."""

    tensor: dict[str, Estimate]
    principal: list[Principal]
    """The largest compression first."""
    residuals: np.ndarray
    """Each gauge's reading minus the fit, even if the gauge was left out."""
    suspects: np.ndarray
    errors: Errors
    budget: dict[str, float]
    """Each source's share of the stress's variance, with the largest first."""
    condition_number: float
    flags: tuple[Flag, ...]


def invert_strains(
    response: np.ndarray,
    strains: np.ndarray,
    used: np.ndarray,
    noise: float | None,
    error: float,
    changes: Mapping[str, np.ndarray] | None = None,
) -> RockStress:
    """Fit the stress to the gauges that are `used`, and check them against each other.

    `response` is (gauge, stress) in microstrain per MPa, and `error` is its relative error.
    `changes` has (part, gauge, stress) for each uncertain constant: how far one standard deviation
    changes the response. Its parts are independent of each other.
    """
    matrix, values = -response[used], strains[used]  # overcoring takes the stress away
    if len(values) < len(STRESS_NAMES):
        raise InputError(f"The stress needs six gauges with a strain, but there are {len(values)}.")
    if unseen := undetermined(matrix, STRESS_NAMES, _FAINT):
        raise InputError(
            f"These gauges cannot determine {', '.join(unseen)}. Add gauges at other angles."
        )
    solution = plain_solution(matrix, values)
    # Each is (gauge, part): how far a constant's error would move the strains of this stress.
    shifts = {name: (one @ solution.parameters).T[used] for name, one in (changes or {}).items()}
    model, shared = Model.plain(values, matrix), np.hstack([matrix[:, :0], *shifts.values()])
    least = max(error * np.abs(values).max(), 0 if noise else _RESOLUTION)
    scatter = _scatter(model, shared, least)
    deviation = scatter.sd if noise is None else noise

    rest = {"table": solution.gain * error * np.linalg.norm(values) / np.sqrt(len(values))}
    rest |= {name: solution.gain @ shift for name, shift in shifts.items()}
    # If the noise is not known, the error bars can still show what the constants alone do.
    is_noise_left_out = np.isnan(deviation) and bool(shifts)
    errors = Errors(
        from_noise=solution.gain * (0 if is_noise_left_out else deviation),
        from_rest=np.hstack(list(rest.values())),
        noise=deviation,
        freedom=np.inf if noise else max(scatter.freedom, 1),
        scatter=scatter,
    )
    found = _diagnose(model, shared, Noise(noise, least))
    suspects = np.zeros(len(strains), dtype=bool)
    for finding in found.findings:
        suspects[np.flatnonzero(used)[finding.readings]] = True
    estimates = _estimates(solution.parameters, np.eye(len(STRESS_NAMES)), errors)
    return RockStress(
        tensor=dict(zip(STRESS_NAMES, estimates, strict=True)),
        principal=list(_principal(solution.parameters, errors)),
        residuals=strains + response @ solution.parameters,
        suspects=suspects,
        errors=errors,
        budget=_budget({"noise": errors.from_noise, **rest}),
        condition_number=float(np.linalg.cond(matrix)),
        flags=tuple(gauge_flags(found, np.flatnonzero(used) + 1, noise, values)),
    )


def _scatter(model: Model, shared: np.ndarray, least: float) -> Scatter:
    """Estimate the noise, from the misfit that the errors of the constants cannot explain.

    `shared` is (gauge, error) in microstrain. A model takes it in units of the noise, which is
    what is sought, so the estimate is repeated until it settles.
    """
    fit = Fit(model, Noise(None, least))
    if not fit.freedom:
        return Scatter(np.nan, 0)
    for _ in range(_NOISE_ROUNDS if shared.size else 0):
        fit = Fit(replace(model, shared=shared / max(fit.scatter, least)), fit.noise)
    return Scatter(fit.scatter, fit.freedom)


def _diagnose(model: Model, shared: np.ndarray, noise: Noise) -> Diagnosis:
    """Search for gauges that disagree by more than the noise and the constants' errors allow."""
    if shared.size:
        scale = noise.stated or _scatter(model, shared, noise.least).sd
        model = replace(model, shared=shared / np.fmax(scale, noise.least))
    at_zero = np.eye(len(model.values))[np.abs(model.values) <= _RESOLUTION]

    def explain(fit: Fit) -> Iterator[Finding]:
        """Yield the worst outlier. A gauge that reads nothing needs less evidence against it."""
        yield from outlier(fit, _FALSE_ALARMS)
        if len(at_zero):
            yield likeliest("dead", fit, at_zero[..., None], _FALSE_ALARMS)

    return diagnose(model, noise, explain)


def _budget(sources: Mapping[str, np.ndarray]) -> dict[str, float]:
    """Return each source's share of the whole tensor's variance, with the largest first."""
    places = UNIT_TENSORS.sum(axis=(1, 2))  # a shear stress stands twice in the tensor
    variances = {name: float(places @ np.sum(part**2, axis=1)) for name, part in sources.items()}
    if not (total := sum(variances.values())) > 0:
        return {}
    ranked = sorted(variances.items(), key=lambda item: -item[1])
    return {name: variance / total for name, variance in ranked if variance}


def _estimates(values: np.ndarray, slopes: np.ndarray, errors: Errors) -> list[Estimate]:
    """Give each value its errors. `slopes` is (value, component of stress)."""
    return [Estimate(*row) for row in np.column_stack([values, *errors.of(slopes)]).tolist()]


def principal_axes(stress: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the principal stresses (..., 3), falling, and their downward axes (..., 3, XYZ)."""
    values, columns = np.linalg.eigh(np.tensordot(stress, UNIT_TENSORS, 1))
    axes = np.swapaxes(columns, -1, -2)[..., ::-1, :]
    return values[..., ::-1], axes * np.where(axes[..., 1:2] > 0, -1, 1)


def azimuth_and_plunge(axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the degrees clockwise from north, and below the horizontal, of axes (..., XYZ)."""
    east, up, south = np.moveaxis(axes, -1, 0)
    plunge = np.arctan2(-up, np.hypot(east, south))
    return np.degrees(np.arctan2(east, -south)) % 360, np.degrees(plunge)


def _principal(stress: np.ndarray, errors: Errors) -> Iterator[Principal]:
    """Yield each principal stress and its direction, with errors carried to first order."""
    values, axes = principal_axes(stress)
    between = np.einsum("ia,sab,jb->ijs", axes, UNIT_TENSORS, axes)
    for i, (azimuth, plunge) in enumerate(np.transpose(azimuth_and_plunge(axes))):
        gaps = np.where(np.arange(3) == i, np.inf, values[i] - values)
        turning = axes.T @ (between[i] / np.where(gaps == 0, 1e-30, gaps)[:, None])
        sideways = np.array([np.cos(np.radians(azimuth)), 0, np.sin(np.radians(azimuth))])
        level = max(np.cos(np.radians(plunge)), 1e-30)
        slopes = [between[i, i], *np.degrees([sideways @ turning, -turning[1]]) / level]
        size, *angles = _estimates(np.array([values[i], azimuth, plunge]), np.array(slopes), errors)
        # Between two nearly equal stresses, a direction can be anything.
        yield Principal(
            size, *(Estimate(a.value, min(a.sd, 90.0), min(a.margin, 90.0)) for a in angles)
        )
