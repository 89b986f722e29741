"""A section check as text."""

from calibration.methods.section_check import SectionCheck
from calibration.report.listing import columns
from calibration.report.origin import origin_sentences

_MOST_SHOWN = 40
_FORCE_UNITS = [(1e3, "kN")] * 3 + [(1e6, "kN·m")] * 3


def section_text(found: SectionCheck) -> str:
    """Write the worst case's stress round the section, the worst cases, and the verdict."""
    headers = ["theta, °", "sxx", "sxa", "s1", "s2", "s1 from x, °", "F"]
    rows = [list(row.values()) for row in found.surface]
    surface = columns(rows, headers, ["g", *["z.3f"] * 4, "z.1f", "z.4f"])
    verdict = "\n".join([*origin_sentences(found.files), _verdict(found)])
    if len(found.cases) == 1:
        return f"Surface stress, MPa\n{surface}\n\n{verdict}"
    title = f"Surface stress, MPa, in the worst case: {found.case}"
    return f"{title}\n{surface}\n\n{_cases(found)}\n\n{verdict}"


def _cases(found: SectionCheck) -> str:
    """Write how many cases crack, and a table of those with the largest s1."""
    shown = sorted(found.cases, key=lambda case: -case.s1)[:_MOST_SHOWN]
    rows = [[case.case, case.s1, case.theta_s1, case.F, case.theta_F] for case in shown]
    listing = columns(rows, ["case", "s1, MPa", "at, °", "F", "at, °"], ["", *[".5f", ".2f"] * 2])
    cracked = sum(case.cracks for case in found.cases)
    return f"{cracked} of {len(found.cases)} cases crack. The worst {len(shown)}:\n{listing}"


def _verdict(found: SectionCheck) -> str:
    """Write the worst case's forces, its largest s1 and F, and whether the surface cracks."""
    pairs = zip(found.forces.items(), _FORCE_UNITS, strict=True)
    forces = ", ".join(f"{name} {value / size:.6g} {unit}" for (name, value), (size, unit) in pairs)
    return (
        f"Diameter {found.diameter:.6g} mm. {forces}.\n"
        f"The largest s1 is {found.s1:.5f} MPa, at {found.theta_s1:.2f}°. "
        f"The largest F is {found.F:.5f}, at {found.theta_F:.2f}°.\n"
        f"The surface {'cracks' if found.cracks else 'holds'} at {found.tensile_strength:g} MPa."
    )
