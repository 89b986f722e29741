"""Small tables round a study's nominal case, in which one parameter at a time is a little off."""

import math
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.generate.config import Config
from calibration.generate.study.hole_study import HoleStudy

_FOLDER = "work/probes"
CENTRE = f"{_FOLDER}/centre"
_PROBED = ("k", "nu", "kerf_ratio", "thickness_ratio")
# These are shares of the nominal value. One table interpolates k, ν and the depth. Each change in
# the kerf or the thickness needs a table of its own.
_INTERPOLATED = np.arange(-10, 11) / 100
_SOLVED = (-0.05, 0.05)


@dataclass(frozen=True)
class Nudge:
    """One parameter that is off its nominal value by a share, and the table that covers it."""

    key: str
    share: float
    table: str
    depths: list[float]
    """The nominal case's depths that are still possible after the change."""


def nudges(study: HoleStudy) -> list[Nudge]:
    """Return each small change of a parameter at which the study evaluates the stress error."""
    # A sampled study still needs the nominal case, which is not among its samples.
    if not study.is_local:
        return [Nudge("k", 0.0, CENTRE, study.depths(study.nominal))] if study.ranges else []
    interpolated = [key for key in ("k", "nu") if key in study.nominal] + [study.depth_key]
    wanted = [(key, share, CENTRE) for key in interpolated for share in _INTERPOLATED.tolist()]
    for key in ("kerf_ratio", "thickness_ratio") if study.hole.has_floor else ():
        if math.isfinite(study.nominal.get(key, math.inf)):
            wanted += [(key, share, f"{_FOLDER}/{key}-{1 + share:g}") for share in _SOLVED]
            wanted.append((key, 0.0, CENTRE))
    depths = study.depths(study.nominal)
    found = [
        Nudge(key, share, table, [d for d in depths if _is_possible(study, key, share, d)])
        for key, share, table in wanted
    ]
    return [nudge for nudge in found if nudge.depths]


def _is_possible(study: HoleStudy, key: str, share: float, depth: float) -> bool:
    """Tell whether a changed value is valid at this depth, and keeps k clear of the rim."""
    at = {**study.nominal, study.depth_key: depth}
    at[key] *= 1 + share
    try:
        study.config_for(at | {"hole": study.hole.name})
    except InputError:
        return False
    return at["k"] - 1 >= (study.nominal["k"] - 1) / 2  # the response is singular at the rim


def probe_configs(study: HoleStudy) -> dict[str, Config]:
    """Return the config of each small table that the nudges need, by the table's name."""
    needed: dict[str, dict[str, list[float]]] = {}
    for nudge in nudges(study):
        at = {key: [study.nominal[key]] for key in _PROBED if key in study.nominal}
        at[study.depth_key] = nudge.depths
        for key, values in at.items():
            factor = 1 + nudge.share if key == nudge.key else 1.0
            needed.setdefault(nudge.table, {}).setdefault(key, []).extend(
                v * factor for v in values
            )
    return {
        name: study.config_for(
            {
                **study.nominal,
                "hole": study.hole.name,
                "compact": False,
                "vtu": False,
                "core_radius": 0,
            }
            | {key: (min(values), max(values)) for key, values in at.items()}
        )
        for name, at in needed.items()
    }
