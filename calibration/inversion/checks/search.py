"""The one search for faults: accept the likeliest explanation of the misfit, and look again."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from calibration.inversion.checks.likelihood import Fit, Model, Noise

RARE = 0.003
"""The chance that sound readings show one given kind of fault, other than an outlier."""
LARGE_MISFIT = 0.05
"""Residuals over readings, as root mean squares. Only noise can excuse a larger misfit."""
WORST_NOISE = {"elongation": 0.01, "strain": 20.0}
"""In mm and microstrain. A larger scatter is not taken for an instrument's noise."""
_MOST_FINDINGS = 8
_ALIKE = 1.0  # two readings whose gains are this close cannot be told apart


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """An explanation of the misfit."""

    kind: str
    excess: float
    """Its gain, less the gain that luck could give."""
    rest: Model | None
    """The model with the fault allowed for. None ends the search."""
    readings: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    """The indices of the readings that it blames."""
    sizes: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The size of the fault: the factor on each of its columns."""
    choice: int = 0
    """Which of the faults that were tried it is."""


Explainer = Callable[[Fit], Iterable[Finding]]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What a search found."""

    findings: list[Finding]
    excess_noise: float | None
    """The scatter that remains over the stated noise, if luck cannot explain it."""
    scatter: float
    """The noise that the readings show once the findings are allowed for. NaN if unknown."""


def diagnose(model: Model, noise: Noise, explain: Explainer) -> Diagnosis:
    """Explain the misfit by faults, and by a noise above the stated one if that is likelier."""
    estimated = replace(noise, stated=None)
    findings, rest = _search(model, noise, explain)
    if (excess := Fit(model, noise).excess_noise(RARE)) > 0:
        # Judged against a noise that is too small, sound readings look like faults.
        fewer, other_rest = _search(model, estimated, explain)
        if excess + _total(fewer) > _total(findings):
            findings, rest = fewer, other_rest
    if rest is None or (fit := Fit(rest, estimated)).freedom < 1:
        return Diagnosis(findings, None, np.nan)
    if noise.stated is not None and Fit(rest, noise).excess_noise(RARE) > 0:
        return Diagnosis(findings, fit.scatter / noise.stated, fit.scatter)
    return Diagnosis(findings, None, fit.scatter)


def _search(model: Model, noise: Noise, explain: Explainer) -> tuple[list[Finding], Model | None]:
    """Accept explanations in turn, until none gains more than luck could.

    An explanation that ends the search must beat all the others together.
    """
    findings: list[Finding] = []
    ended: list[Finding] = []
    while len(findings) < _MOST_FINDINGS and (fit := Fit(model, noise)).freedom > 0:
        best, rest = None, model
        for finding in explain(fit):
            if finding.rest is None:
                ended = max(ended, [*findings, finding], key=_total)
            elif finding.excess > (best.excess if best else 0):
                best, rest = finding, finding.rest
        if best is None:
            break
        findings.append(best)
        model = rest
    return (ended, None) if _total(ended) > _total(findings) else (findings, model)


def _total(findings: list[Finding]) -> float:
    """Return how much more some findings explain together than luck could."""
    return sum(finding.excess for finding in findings)


def outlier(fit: Fit, chance: float) -> Iterator[Finding]:
    """Blame the reading that fits worst, and any that would explain the same misfit as well."""
    trials = fit.each_reading_free()
    if not (count := np.count_nonzero(trials.ranks)):
        return
    worst, limit = int(trials.gains.argmax()), float(fit.limit(1, chance / count))
    if trials.gains[worst] <= limit:
        return
    rest = fit.model.without(np.array([worst]))
    is_alike = trials.gains > trials.gains[worst] - _ALIKE
    if is_alike.sum() > 1:  # a second outlier of the same size still stands out afterwards
        is_alike &= Fit(rest, fit.noise).each_reading_free().gains < limit / 2
    yield Finding(
        kind="outlier",
        excess=float(trials.gains[worst] - limit),
        rest=rest,
        readings=np.flatnonzero(is_alike),
        sizes=trials.sizes[worst],
    )


def likeliest(kind: str, fit: Fit, faults: np.ndarray, chance: float = RARE) -> Finding:
    """Choose among `faults`, which has the shape (fault, reading, column).

    The finding blames the readings that the fault touches, unless another fault fits as well.
    """
    trials = fit.with_columns(faults)
    excesses = trials.gains - fit.limit(trials.ranks, chance / len(faults))
    best = int(excesses.argmax())
    is_alike = excesses > excesses[best] - _ALIKE
    return Finding(
        kind=kind,
        excess=float(excesses[best]),
        rest=fit.model.freeing(faults[best]),
        readings=np.flatnonzero(faults[is_alike].any(axis=(0, 2))),
        sizes=trials.sizes[best],
        choice=best,
    )
