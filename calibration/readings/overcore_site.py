"""The rock, hole and cell of an overcoring test: all that decides its response. MPa and degrees."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from calibration.errors import InputError
from calibration.keys import ANGLES, Units, numbers
from calibration.methods.rock import MODULI, RATIOS, Site, compliance, implied_by_layers
from calibration.units import STRESSES

_ISOTROPIC: dict[str, Units] = {"E": STRESSES, "nu": {}}
PARTS: dict[str, dict[str, Units]] = {
    "rock": _ISOTROPIC
    | dict.fromkeys(MODULI, STRESSES)
    | {key: {} for key in RATIOS}
    | dict.fromkeys(("strike", "dip", "rake"), ANGLES),
    "hole": dict.fromkeys(("azimuth", "inclination"), ANGLES),
    "cell": _ISOTROPIC | {"inner_ratio": {}, "gauge_ratio": {}},
}
_INDEFINITE = "the elastic constants are not positive definite"
_SOFTEST = 1e-4  # of the stiffest mode of strain; nearer singular than that, the mesh cannot cope


def parse_site(settings: Mapping[str, Any]) -> Site:
    """Check a case's rock, hole and cell, and return them as numbers."""
    if missing := [part for part in PARTS if part not in settings]:
        raise InputError(f"{missing[0]} is missing. Its keys are {', '.join(PARTS[missing[0]])}.")
    site = {"rock": _rock(settings["rock"])}
    site |= {
        part: numbers(part, settings[part], PARTS[part], PARTS[part]) for part in ("hole", "cell")
    }
    for part, key in (("rock", "dip"), ("hole", "inclination")):
        if abs(site[part].get(key, 0)) > 90:
            raise InputError(f"{part}.{key} is {site[part][key]:g}, but must be from -90 to 90.")
    inner, gauge = site["cell"]["inner_ratio"], site["cell"]["gauge_ratio"]
    if not (0.05 <= inner <= 0.99 and inner <= gauge <= 1):
        raise InputError(
            f"cell.inner_ratio is {inner:g} and cell.gauge_ratio {gauge:g}. Both are radii over "
            "the pilot hole's radius. The first must be from 0.05 to 0.99, and the second must lie "
            "between the first and 1."
        )
    for part in ("rock", "cell"):
        _check_definite(part, site[part])
    return site


def _rock(given: Any) -> dict[str, float]:
    """Return isotropic rock's two constants, or all nine of other rock with its orientation."""
    rock = numbers("rock", given, PARTS["rock"])
    if not rock.keys() & {*MODULI, *RATIOS}:
        return numbers("rock", given, PARTS["rock"], _ISOTROPIC)
    if rock.keys() & _ISOTROPIC.keys():
        raise InputError("rock takes E and nu if it is isotropic, or else E1, E2, …, but not both.")
    if not rock.keys() & {"E3", "G13", "nu31"}:  # the layers are the same in every direction
        numbers("rock", given, PARTS["rock"], ("E1", "E2", "G12", "nu21", "nu23"))
        if rock["nu23"] <= -1:
            raise InputError(f"rock: {_INDEFINITE}, as nu23 is {rock['nu23']:g}, not above -1.")
        rock = implied_by_layers(rock) | rock
    return numbers("rock", rock, PARTS["rock"], (*MODULI, *RATIOS, "strike", "dip"))


def _check_definite(part: str, material: Mapping[str, float]) -> None:
    """Refuse elastic constants that no stable material has."""
    problem = f"{part}: {_INDEFINITE}"
    for key in ("E", "E1", "E2", "G12", "E3", "G13", "G23"):  # the last three may be derived
        if key in material and material[key] <= 0:
            raise InputError(f"{problem}, as {key} is {material[key]:g}.")
    if not -1 < material.get("nu", 0) < 0.5:
        raise InputError(f"{problem}, as nu is {material['nu']:g}, outside -1 to 0.5.")
    least, *_, most = np.linalg.eigvalsh(compliance(material))
    if least <= _SOFTEST * most:
        barely = ", or only barely" if least > 0 else ""
        raise InputError(
            f"{problem}{barely}: such a material could be strained with no work. "
            "Check the Poisson's ratios: S12 = -nu21/E2, S13 = -nu31/E3 and S23 = -nu23/E2."
        )
