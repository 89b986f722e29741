"""Where a result's error bars come from."""

import math
from collections.abc import Iterator, Mapping

from calibration.display import Unit, Units
from calibration.inversion.measurement import reads_strain
from calibration.inversion.result import Inversion, record_of
from calibration.report.listing import two_digits


def budget_sentences(found: Inversion, units: Units) -> Iterator[str]:
    """List the standard deviation of each input, and then each source's share of the variance."""
    deviations = _deviations(found, units)
    if not deviations:
        yield "For error bars, give --noise: there are too few readings to estimate it."
        return
    reminder = "" if record_of(found).uncertainty.E else " E is taken as exact: see --E-sd."
    yield f"Error bars from these standard deviations: {', '.join(deviations)}.{reminder}"
    yield from share_sentences(found.budget)


def share_sentences(budget: Mapping[str, float]) -> Iterator[str]:
    """List each source's share of the variance, if the shares are known."""
    if budget:
        shares = ", ".join(f"{name} {_percent(share)}" for name, share in budget.items())
        yield f"Shares of the variance: {shares}."


def _percent(share: float) -> str:
    """Write a share as a whole percentage that is never rounded to nothing."""
    return "under 1%" if share < 0.005 else f"{share:.0%}"


def _deviations(found: Inversion, units: Units) -> list[str]:
    """Name each uncertain input with its standard deviation."""
    record = record_of(found)
    stated, reading = record.uncertainty, units.reading(reads_strain(record.setup))
    listed = []
    if not math.isnan(found.noise):
        origin = "estimated" if stated.noise is None else "given"
        listed.append(f"noise {two_digits(reading.of(found.noise))} {reading.name} ({origin})")
    unit_of = {"E": units.stress, "nu": Unit("", 1.0), "zero": reading, "swelling": units.strain}
    for key, deviation in vars(stated).items():
        if key != "noise" and deviation:
            name = "zero reading" if key == "zero" else key.replace("_", " ")
            listed.append(f"{name} {unit_of.get(key, units.length).text(deviation)}".strip())
    return listed
