"""The public function `check_section`: does a round concrete section crack under six forces?"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calibration.errors import InputError
from calibration.methods.section_check import (
    FORCE_NAMES,
    KINDS,
    OCTAGON,
    SectionCheck,
    check_cases,
    scaled_to_prototype,
)
from calibration.parameters import check_values
from calibration.readings.column_choice import ColumnChoice
from calibration.readings.forces_file import FORCE_UNITS, Forces, read_forces
from calibration.readings.source import Source
from calibration.units import LENGTH, NUMBER, STRESS, Quantity, parse_option

_Value = float | str | None
_OF_OCTAGON = "A circle understates the bending stress at an octagon's corners by 4 %."


def check_section(
    forces: "Source | None" = None,
    *,
    nu: float,
    tensile_strength: float | str,
    diameter: _Value = None,
    across_flats: _Value = None,
    N: _Value = None,
    Vy: _Value = None,
    Vz: _Value = None,
    My: _Value = None,
    Mz: _Value = None,
    T: _Value = None,
    scale: float | None = None,
    kind: str | None = None,
    sheet: str | None = None,
    columns: ColumnChoice = None,
) -> SectionCheck:
    """Check a round concrete section for cracking, after Burcharth (1988).

    Numbers are in N, mm and MPa. Text may give a unit, as in "120kNm". Tension is positive.

    Parameters
    ----------
    forces
        A file or a DataFrame with a column for each force. Rows that have the same name in the
        column `case` are added together.
    nu, tensile_strength
        The concrete's Poisson's ratio, and its tensile strength in MPa.
    diameter, across_flats
        The diameter of a circular section, or the width of an octagonal one across its flats,
        in mm. Give one of the two.
    N, Vy, Vz, My, Mz, T
        The axial force and the two shear forces in N, and the two bending moments and the
        torque in N·mm. Give these in place of `forces`. x is the section's axis.
    scale
        For a scale model, the prototype's size divided by the model's. Give the model's size
        and forces; the result is for the prototype.
    kind
        The kind of load, which decides how it scales: "gravity", "compaction", "flow" or "impact".
    sheet
        The worksheet to read, if several hold forces.
    columns
        Which column holds what, as in "N=Fx,My=5[kNm]".

    Returns
    -------
    SectionCheck
        The largest principal stress `s1`, the capacity function `F`, their angles in degrees, and
        whether the surface `cracks`. These are for the worst case; `cases` holds every case.

    Examples
    --------
    >>> found = check_section(diameter="1m", nu=0.2, tensile_strength=3, N="1MN")
    >>> round(found.s1, 3), found.cracks
    (1.273, False)
    """
    if (diameter is None) == (across_flats is None):
        raise InputError("Give either --diameter or --across-flats, but not both.")
    size = parse_option("--diameter", diameter, LENGTH)
    if size is None:
        size = OCTAGON * parse_option("--across-flats", across_flats, LENGTH)
    strength = parse_option("--tensile-strength", tensile_strength, STRESS)
    ratio, scale = parse_option("--nu", nu, NUMBER), parse_option("--scale", scale, NUMBER)
    for name, value in (("size", size), ("--tensile-strength", strength), ("--scale", scale)):
        if value is not None and not 1e-6 < value < 1e9:
            raise InputError(f"The section's {name} is {value:g}, but must be from 1e-6 to 1e9.")
    check_values("nu", [ratio])
    typed = dict(zip(FORCE_NAMES, (N, Vy, Vz, My, Mz, T), strict=True))
    given = _forces(forces, sheet, columns, typed)
    warnings = given.warnings if across_flats is None else (*given.warnings, _OF_OCTAGON)
    cases = _combined(given, kind, scale)
    found = check_cases(cases, size * (scale or 1), ratio, strength, warnings)
    return replace(found, files=given.origins)


def _forces(
    source: "Source | None", sheet: str | None, columns: ColumnChoice, typed: Mapping[str, _Value]
) -> Forces:
    """Read the forces from the file, or else gather those that were typed."""
    if (source is None) == all(value is None for value in typed.values()):
        raise InputError("Give forces as options, such as --My 120kNm, or as a file, but not both.")
    if source is not None:
        return read_forces(source, sheet, columns)
    if columns:
        raise InputError("--columns needs a file of forces.")
    values = [
        parse_option(f"--{name}", value or 0.0, Quantity("force", FORCE_UNITS[name]))
        for name, value in typed.items()
    ]
    return Forces(np.array([values]), ["given"], None)


def _combined(given: Forces, kind: str | None, scale: float | None) -> dict[str, np.ndarray]:
    """Add up each case's rows. Each kind of load is scaled before they are added."""
    values = given.values
    if kind and (given.kinds or scale is None):
        raise InputError(
            "--kind needs --scale, and cannot be used with a file that has a column named kind."
        )
    if scale is not None:
        if kind not in KINDS and not given.kinds:
            raise InputError(
                f"--scale needs --kind, or a column named kind. The kinds are {', '.join(KINDS)}."
            )
        values = scaled_to_prototype(values, given.kinds or [str(kind)] * len(values), scale)
    sums: dict[str, np.ndarray] = {}
    for name, row in zip(given.cases, values, strict=True):
        sums[name] = sums.get(name, 0) + row
    if not np.abs(list(sums.values())).max() < 1e100:
        raise InputError("A force is beyond 1e100. If that marks a missing one, remove its row.")
    return sums
