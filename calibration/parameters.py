"""The parameters of a calibration: what they may be, and what they are unless given.

Ratios are to the hole radius. The pipeline and the runtime hold their input to the same limits.
"""

from collections.abc import Iterable

from calibration.errors import InputError
from calibration.holes import DIMENSIONS

DEFAULT_CORE_RADIUS, FARTHEST_ON_CORE = 0.7, 0.95  # of the core's radius
DEFAULT_KERF_RATIO = 0.04
DEFAULT_TOLERANCE, ORTHOTROPIC_TOLERANCE = 2e-4, 3e-3
DEEPEST_IN_SLAB = 0.99
MOST_STEPS = 200
SWELLING_TOLERANCE = 0.01

# Each entry is the lowest value, the highest, and an explanation for the error message. The limits
# are the physical ones, narrowed to where the meshes have been tried.
LIMITS = {
    "k": (1.001, 100.0, "the measuring circle lies outside the hole (k > 1)"),
    "nu": (0.0, 0.499, "Poisson's ratio is below 0.5, and not negative"),
    **{name: (*one.limits, one.rule) for name, one in DIMENSIONS.items()},
    "wet_depth_ratio": (0.01, 10.0, "it is how far the water goes in, over the hole's radius"),
    "wet_radius_ratio": (
        0.0,
        100.0,
        "it is how far out the surface is wet, over the hole's radius",
    ),
    "tolerance": (1e-5, 1e-3, "it is the largest relative error wanted of the constants"),
    "fillet_ratio": (1e-6, 1.0, "it is the corner's radius over the hole's, or 0 for a square one"),
}
_ROUND_DEPTHS = (
    *(0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0),
    *(6.0, 8.0, 10.0, 20.0, 40.0, 100.0, 200.0, 500.0, 1000.0),
)


def csv_name(hole: str, kind: str) -> str:
    """Name the CSV file of one of a table's groups."""
    return f"{hole}_{kind}.csv"


def option_name(key: str) -> str:
    """Return the command-line option for a key, such as --kerf-ratio for kerf_ratio."""
    return "--" + key.replace("_", "-")


def named(key: str) -> str:
    """Return a key with its option, as in "kerf_ratio (--kerf-ratio)", for a message."""
    return f"{key} ({option_name(key)})"


def within(value: float, lowest: float, highest: float) -> bool:
    """Tell whether a value lies in a range, allowing for ratios that are typed to seven digits."""
    slack = 1e-6
    return lowest - slack * abs(lowest) <= value <= highest + slack * abs(highest)


def check_values(key: str, values: Iterable[float]) -> None:
    """Refuse any value that lies outside the key's `LIMITS`."""
    for value in values:
        check_limits(named(key), value, LIMITS[key])


def check_limits(label: str, value: float, limits: tuple[float, float, str]) -> None:
    """Refuse a value outside its limits, which are the lowest, the highest and their reason."""
    lowest, highest, meaning = limits
    if not within(value, lowest, highest):
        raise InputError(
            f"{label} is {value:g}, but must be from {lowest:g} to {highest:g}: {meaning}."
        )


def check_depth_in_slab(depth_ratio: float, thickness_ratio: float) -> None:
    """Refuse a hole whose floor is too near the back of the slab, or beyond it."""
    if not within(depth_ratio, 0, DEEPEST_IN_SLAB * thickness_ratio):
        raise InputError(
            f"{named('depth_ratio')} is {depth_ratio:g} and {named('thickness_ratio')} is "
            f"{thickness_ratio:g}: a hole with a floor cannot be deeper than "
            f"{DEEPEST_IN_SLAB:g} of the slab's thickness. "
            "For a hole through the slab, use --hole through."
        )


def round_depths(lowest: float, highest: float) -> list[float]:
    """Return the round depths within a range, at which results are listed by default."""
    return [depth for depth in _ROUND_DEPTHS if within(depth, lowest, highest)]
