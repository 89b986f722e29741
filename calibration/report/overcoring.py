"""An overcoring result as tables and sentences, for the terminal and the page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from calibration.display import SI
from calibration.inversion.profile import Estimate
from calibration.methods.overcoring import Principal, RockStress
from calibration.methods.overcoring_result import CellResponse, Overcoring
from calibration.methods.rock import ALL_MODULI, free_constants, is_modulus
from calibration.report.budget import share_sentences
from calibration.report.inputs import identity
from calibration.report.listing import Listing, estimate_row, listing_text, plus_minus, two_digits
from calibration.report.origin import origin_sentences, origins_json
from calibration.report.page import write_sheet


def overcoring_text(found: Overcoring) -> str:
    """Write the stress, the principal stresses and the gauges."""
    listings = map(listing_text, _listings(found.fit, found.gauges))
    return "\n\n".join([*listings, "\n".join(_sentences(found))])


def overcoring_json(found: Overcoring) -> dict[str, Any]:
    """Describe the result, in MPa, degrees and microstrain."""

    def part(principal: Principal, name: str) -> dict[str, float]:
        """Return the value, the deviation or the margin of a principal stress and its angles."""
        return {key: getattr(estimate, name) for key, estimate in vars(principal).items()}

    signs = {test.strain_sign for test in found.tests}
    return {
        "stress": found.stress,
        "sd": found.sd,
        "margin": found.margin,
        "principal": [
            part(one, "value") | {"sd": part(one, "sd"), "margin": part(one, "margin")}
            for one in found.principal
        ],
        "noise": found.fit.errors.noise,
        "budget": [{"source": name, "share": share} for name, share in found.budget.items()],
        "strain_sign": signs.pop() if len(signs) == 1 else None,
        "excluded": [vars(gauge) for gauge in found.excluded],
        "condition_number": found.fit.condition_number,
        "gauges": found.gauges,
        "flags": [vars(flag) for flag in found.flags],
        "files": origins_json(found.files),
        "tests": [
            {
                "name": test.name,
                **test.site,
                "strain_sign": test.strain_sign,
                "rock_sd": test.deviations,
                "K": test.K,
                "matrix": test.matrix,
                "table": test.table.name,
                "checksum": test.table.checksum,
                "estimated_error": test.table.estimated_error,
            }
            for test in found.tests
        ],
    }


def write_overcoring_page(found: Overcoring, path: Path, title: str) -> None:
    """Write a page with the result and a stereonet of its principal directions."""
    from calibration.report.borehole_figures import stereonet  # slow to import

    inputs = []
    for number, test in enumerate(found.tests, start=1):
        for part, values in test.site.items():
            listed = ", ".join(f"{key} {value:g}" for key, value in values.items())
            inputs.append((f"Test {number}: {part}", listed))
        inputs += identity(test.table)
    write_sheet(
        path,
        "Rock stress by overcoring",
        title,
        stereonet(found.fit),
        inputs,
        caption="The principal directions on the lower hemisphere, in the equal-angle projection. "
        "The dots show how far the errors in the budget may move each direction.",
        listings=_listings(found.fit, found.gauges),
        sentences=_sentences(found),
        warnings=found.warnings,
    )


def _listings(found: RockStress, gauges: Sequence[Mapping[str, Any]]) -> list[Listing]:
    """Tabulate the tensor, the principal stresses and the gauges."""

    def with_sd(estimate: Estimate, style: str) -> str:
        """Write a value ± its standard deviation."""
        return plus_minus(estimate.value, estimate.sd, style)

    def shown(value: float, style: str) -> str:
        """Format a number, and leave a missing one blank."""
        return "" if math.isnan(value) else format(value, style)

    tensor = [estimate_row(name, one, SI.stress, "z.3f") for name, one in found.tensor.items()]
    principal = [
        [
            f"s{n}",
            with_sd(one.stress, "z.3f"),
            with_sd(one.azimuth, ".1f"),
            with_sd(one.plunge, "z.1f"),
        ]
        for n, one in enumerate(found.principal, start=1)
    ]
    readings = [
        [
            *(shown(gauge[name], "g") for name in ("gauge", "test", "theta", "psi", "strain")),
            shown(gauge["residual"], "z.1f"),
            "suspect" if gauge["suspect"] else "" if gauge["used"] else "left out",
        ]
        for gauge in gauges
    ]
    return [
        Listing("Stress", ["", "value", "sd", "95 %", "unit"], tensor),
        Listing("Principal stresses ± one sd", ["", "MPa", "azimuth, °", "plunge, °"], principal),
        Listing(
            "Gauges, µm/m", ["gauge", "test", "theta", "psi", "strain", "residual", ""], readings
        ),
    ]


def _sentences(found: Overcoring) -> Iterator[str]:
    """State the conventions, where the error bars come from, and what each test used."""
    yield (
        "In the stresses, compression is positive. x is east, y is up and z is south. Azimuths are "
        "clockwise from north."
    )
    yield from found.sign_sentences()
    errors = found.fit.errors
    yield (
        f"Gauges to spare, beyond the six that are needed: {errors.scatter.freedom:g}. "
        f"The condition number is {found.fit.condition_number:.3g}."
    )
    if math.isnan(errors.noise):
        yield "No gauge is spare, so the noise cannot be estimated. Give --noise."
    else:
        origin = "given" if found.is_noise_given else "estimated from the residuals"
        yield f"The error bars allow for a noise of {two_digits(errors.noise)} µm/m ({origin})."
    constants = [_constants_sentence(test) for test in found.tests]
    if len(set(constants)) == 1:
        yield constants[0]
    else:
        yield from (f"Test {number}: {text}" for number, text in enumerate(constants, start=1))
    yield from share_sentences(found.budget)
    for number, test in enumerate(found.tests, start=1):
        factors = "".join(f" {name} {value:.5f}." for name, value in (test.K or {}).items())
        yield f"Test {number}: {test.name}. Table: {test.table.name}.{factors}"
    yield from origin_sentences(found.files)


def _constants_sentence(test: CellResponse) -> str:
    """Say which of the rock's constants the error bars allow for, and which are taken as exact."""
    if not test.deviations:
        return (
            "The rock's elastic constants are taken as exact, although their error is usually the "
            "largest. Give --E-sd and --nu-sd."
        )
    listed = [
        f"all moduli together {100 * sd:.3g}%"
        if name == ALL_MODULI
        else f"{name} {sd:.6g}{' MPa' if is_modulus(name) else ''}"
        for name, sd in test.deviations.items()
    ]
    exact = [name for name in free_constants(test.site["rock"]) if name not in test.deviations]
    if ALL_MODULI in test.deviations:
        exact = [name for name in exact if not is_modulus(name)]
    ending = f" Taken as exact: {', '.join(exact)}." if exact else ""
    return f"The error bars allow for these independent deviations: {', '.join(listed)}.{ending}"
