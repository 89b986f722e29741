"""A jack's or dilatometer's result as text, as JSON and as a page."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from calibration.methods.moduli import straight_pieces
from calibration.methods.pressure_test import PressureRecord, RockModuli, branch_row
from calibration.report.inputs import identity
from calibration.report.listing import Listing, listing_text, two_digits
from calibration.report.origin import origin_sentences, origins_json
from calibration.report.page import write_sheet
from calibration.tables.borehole import PLATES, RIGID_PLATES
from calibration.units import LENGTHS, STRESSES, unit_factor


def pressure_json(found: RockModuli) -> dict[str, Any]:
    """Describe the result, in MPa."""
    branches = [
        branch_row(branch) | {"parts": [branch_row(part) for part in branch.parts]}
        for branch in found.branches
    ]
    return {
        "K": found.K,
        "length_factor": found.length_factor,
        "K_effective": found.K_effective,
        **({"plate": found.plate, "crack_ratio": found.crack_ratio} if found.plate else {}),
        "branches": branches if found.record else None,
        "flags": [vars(flag) for flag in found.flags],
        "files": origins_json([found.record.origin] if found.record else []),
        "table": found.table.name,
        "checksum": found.table.checksum,
    }


def pressure_text(found: RockModuli) -> str:
    """Write the moduli, if there is a record, and how K was found."""
    sentences = "\n".join(_sentences(found))
    if found.record is None:
        return sentences
    return f"{listing_text(_listing(found, found.record))}\n\n{sentences}"


def write_pressure_page(found: RockModuli, record: PressureRecord, path: Path) -> None:
    """Write a page with the moduli and a plot of the record."""
    from calibration.report.borehole_figures import record_figure  # slow to import

    kinds = (("displacement", LENGTHS), ("pressure", STRESSES))
    units = [(record.units[name], unit_factor(record.units[name], known)) for name, known in kinds]
    inputs = [
        ("Diameter", f"{found.diameter:g} mm"),
        ("Poisson's ratio", f"{found.nu:g}"),
        ("Loaded length", f"{found.length:g} mm" if found.length else "endless (assumed)"),
    ]
    if found.crack_ratio:
        inputs.append(("Length of each crack", f"{found.crack_ratio:g} hole radii"))
    write_sheet(
        path,
        "Borehole jack" if found.plate else "Dilatometer",
        record.name,
        record_figure(found, np.array([record.displacements, record.pressures]), units),
        [*inputs, *identity(found.table)],
        caption="The record, with the points and the line that are fitted on each branch or part. "
        "Each number is that of a branch.",
        listings=[_listing(found, record)],
        sentences=_sentences(found),
        warnings=found.warnings,
    )


def _sentences(found: RockModuli) -> list[str]:
    """Say which model gave K, and how the moduli follow from it."""
    model = "Model: uniform pressure all round, with the diameter read at the middle of its length."
    if found.plate:
        model = (
            f"Plate model: {found.plate}, meaning {PLATES[found.plate]}. Beta is {found.beta:g}°."
        )
        if found.length and found.plate in RIGID_PLATES:
            model += " The length factor is that of a uniform load."
    sentences = [model]
    if found.crack_ratio:
        sentences.append(
            "The rock has two open cracks at right angles to the jack. Each reaches "
            f"{found.crack_ratio:g} × the hole's radius from the wall, and runs all along the hole."
        )
    elif found.plate:
        sentences.append("The rock is assumed to be uncracked. For cracks, give --crack-ratio.")
    sentences.append(f"K = {found.K:.4f} for an endless load (plane strain), with nu {found.nu:g}.")
    if found.length and found.diameter:
        sentences.append(
            f"A loaded length of {found.length / found.diameter:.4g} diameters scales K by "
            f"{found.length_factor:.4f}, to {found.K_effective:.4f}."
        )
    else:
        sentences.append("The load is assumed to be endless, which overstates E. Give --length.")
    if found.record:
        sentences.append(
            f"E = {found.K_effective:.4f} × {found.pressure_factor:g} × Δpressure × "
            f"{found.diameter:g} mm / Δdisplacement."
        )
        sentences.append(
            "sd is the standard deviation of E, from the scatter about its line alone."
        )
        if any(len(branch.parts) > 1 for branch in found.branches):
            sentences.append(
                "Reloading ends at the highest earlier pressure, and first loading goes beyond it."
            )
        sentences += origin_sentences([found.record.origin])
    return sentences


def _listing(found: RockModuli, record: PressureRecord) -> Listing:
    """Tabulate each part and each unloading branch, with pressures in the record's own unit."""
    unit = record.units["pressure"]
    size, is_us = unit_factor(unit, STRESSES), unit.casefold() in ("psi", "ksi")
    headers = ["branch", "", f"from, {unit}", "to", "points", "E, MPa", "sd"]
    rows = []
    for number, _, branch in straight_pieces(found.branches):
        ends = [_cell(pressure / size, ".5g") for pressure in branch.pressures]
        row = [str(number), branch.label, *ends, str(len(branch.rows))]
        row += [_modulus(branch.E), two_digits(branch.sd)]
        rows.append([*row, _modulus(branch.E / size)] if is_us else row)
    return Listing("Moduli", [*headers, f"E, {unit}"] if is_us else headers, rows)


def _modulus(value: float) -> str:
    """Write every digit before the point, and at least four digits in all."""
    return _cell(value, ",.0f" if value >= 1000 else "#.4g")


def _cell(value: float, style: str) -> str:
    """Format a number for the table. A number that is not known is left blank."""
    return "" if math.isnan(value) else format(value, style)
