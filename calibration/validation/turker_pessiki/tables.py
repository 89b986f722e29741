"""The report's models, as configs of the pipeline."""

from typing import Any

DIAMETER, E, NU, K = 150.0, 30_000.0, 0.2, 1.5
WIDTHS = (2, 3, 4, 5, 6, 8, 10)  # in diameters, as Tables 5.27 to 5.39 state them
THIN = 0.02  # In hole radii. A plate this thin is within 1e-5 of plane stress.
_STRIP_LENGTH, _STRIP_THICKNESS = 2000.0, 15.0  # section 5.4.1.2


def strip_name(width: int) -> str:
    """Return the name of the table for a strip whose width is given in hole diameters."""
    return f"strip-{width}"


def _strip(width: int) -> dict[str, Any]:
    """Return the config of the report's strip, for a width in hole diameters."""
    half_length = _STRIP_LENGTH / DIAMETER  # in radii
    member = {"x": [-half_length, half_length], "y": [-width, width]}
    thickness = 2 * _STRIP_THICKNESS / DIAMETER
    return {"hole": "through", "k": K, "nu": NU, "thickness_ratio": thickness, "member": member}


STRIP_WIDTHS = sorted({*WIDTHS, *(2 * width for width in WIDTHS)})
CONFIGS: dict[str, dict[str, Any]] = {
    "default": {},
    "plate": {"hole": "through", "k": [1.5, 3], "nu": NU, "thickness_ratio": THIN},
    **{strip_name(width): _strip(width) for width in STRIP_WIDTHS},
}
