"""Published numbers beside ours, and when a difference counts as explained."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from numpy.typing import ArrayLike

AGREES, EXPLAINED, UNEXPLAINED = VERDICTS = ("agrees", "explained", "unexplained")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    case: str
    quantity: str
    """With its unit."""
    printed: float
    ours: float
    tolerance: float
    reason: str
    """For the tolerance."""
    erratum: "Erratum | None" = None
    """What would explain a larger difference."""

    @property
    def difference(self) -> float:
        return self.printed - self.ours

    @property
    def verdict(self) -> str:
        if abs(self.difference) <= self.tolerance:
            return AGREES
        return EXPLAINED if self.erratum and self.erratum.is_upheld else UNEXPLAINED


@dataclass(frozen=True, eq=False)
class Erratum:
    """A claim that the paper is wrong. It explains nothing unless its own evidence checks out."""

    title: str
    text: str
    evidence: Sequence[Comparison]

    @cached_property
    def is_upheld(self) -> bool:
        verdicts = {comparison.verdict for comparison in self.evidence}
        return AGREES in verdicts and UNEXPLAINED not in verdicts


@dataclass(frozen=True)
class Exhibit:
    """One table, equation or example of a paper."""

    label: str
    title: str
    comparisons: Sequence[Comparison]
    left_out: Sequence[str] = ()
    """Rows that cannot be read."""


@dataclass(frozen=True)
class Series:
    name: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points"] = "line"
    colour: int | None = None
    """Series with the same number share a colour."""


@dataclass(frozen=True)
class Plot:
    label: str
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Topic:
    title: str
    text: str
    exhibits: Sequence[Exhibit]
    plots: Sequence[Plot] = ()


@dataclass(frozen=True)
class Paper:
    name: str
    citation: str
    topics: Sequence[Topic]
    tables: dict[str, tuple[str, float]] = field(default_factory=dict)
    """Those that our numbers come from, by name: checksum and estimated error."""

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for topic in self.topics for exhibit in topic.exhibits]

    @property
    def comparisons(self) -> list[Comparison]:
        return [comparison for exhibit in self.exhibits for comparison in exhibit.comparisons]

    @cached_property
    def errata(self) -> list[Erratum]:
        """Those that some difference calls on, in the order met."""
        return list(dict.fromkeys(_called_on(self.comparisons)))


def _called_on(comparisons: Iterable[Comparison]) -> Iterator[Erratum]:
    differing = (one.erratum for one in comparisons if one.verdict != AGREES)
    for erratum in dict.fromkeys(filter(None, differing)):
        yield erratum
        yield from _called_on(erratum.evidence)


def tally(comparisons: Iterable[Comparison]) -> dict[str, int]:
    verdicts = [comparison.verdict for comparison in comparisons]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}
