"""Flags on a full field. Its roughness shows its noise, so that need not be given."""

from collections.abc import Iterator

import numpy as np

from calibration.display import Amount, message
from calibration.errors import InputError
from calibration.inversion.checks.flags import Flag
from calibration.inversion.checks.search import LARGE_MISFIT, RARE
from calibration.inversion.quantiles import chi_square_limit
from calibration.inversion.system import System
from calibration.inversion.uncertainty import Scatter

_STRAY = 8  # robust deviations
_ADVICE = (
    "Check --centre and --pixel-size, and look for cracks or for lost points that are not marked. "
    "If the stress may vary with depth, try --degree or --integral."
)


def check_sign_of_w(system: System) -> None:
    """The in-plane movement fixes which way the surface rises, so the wrong sign shows."""
    kinds = system.observed.kinds
    if kinds is None or not kinds.out_of_plane.any():
        return
    both = np.column_stack([system.values, np.where(kinds.out_of_plane, -1, 1) * system.values])
    fitted = system.matrix @ np.linalg.lstsq(system.matrix, both)[0]
    as_given, reversed_ = np.sum((both - fitted) ** 2, axis=0)
    if as_given - reversed_ > 25 * reversed_ / len(both):  # five deviations
        raise InputError(
            "The field fits far better with w reversed. Give the other --w-axis (out is towards "
            "the camera), or --w-axis ignore."
        )


def field_fit_flags(
    system: System, misfit: np.ndarray, scatter: Scatter, stated: float | None
) -> Iterator[Flag]:
    """Compare the misfit of the field's broad shapes with its noise."""
    signal = np.linalg.norm(system.values)
    if stated is not None and scatter.freedom:
        limit = stated * np.sqrt(chi_square_limit(scatter.freedom, RARE) / scatter.freedom)
        if scatter.sd > max(limit, system.observed.match.table.estimated_error * signal):
            yield Flag(
                "poor_fit",
                f"The fit misses the readings by {scatter.sd / stated:.1f} times --noise, so the "
                f"error bars are too narrow. {_ADVICE}",
            )
        return
    # Neighbouring points share pixels, so broad shapes may be noisier than single points.
    is_explained = scatter.sd < 2 * system.observed.scatter
    if not is_explained and (missed := np.linalg.norm(misfit)) > LARGE_MISFIT * signal:
        yield Flag("poor_fit", f"The fit misses the readings by {missed / signal:.0%}. {_ADVICE}")


def stray_points(system: System, residuals: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the indices of the points that lie far from the fit, and how far that is, in mm."""
    used = np.flatnonzero(~np.isnan(residuals[:, 0]))
    sizes = np.abs(residuals[used, :2])
    signal = np.linalg.norm(system.values) / np.sqrt(len(sizes))
    limit = max(_STRAY * float(np.median(sizes)) / 0.6745, float(signal))
    return used[sizes.max(axis=1) > limit], limit


def stray_flags(strays: np.ndarray, limit: float) -> Iterator[Flag]:
    """Flag a few wild points, which the fit as a whole would hide."""
    if len(strays):
        text = message(
            "{count} of the field's points lie more than {limit} from the fit, and distort it. "
            "Mark them as lost, or leave them out with --radii.",
            count=len(strays),
            limit=Amount("length", limit, 2),
        )
        yield Flag("outlier", text)
