"""The recipe of the table for borehole jacks and dilatometers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from calibration.generate.recipes.recipe import Batch, Case, Need, Recipe, Solutions, dealt
from calibration.generate.sampling import Sampling, midpoints
from calibration.keys import check_keys, number_list
from calibration.tables.axis import Axis
from calibration.tables.borehole import check_crack_ratio, check_length_ratio
from calibration.tables.table import Table

_DEFAULT_LENGTHS = [0.5, 20]
_CRACK_POLE = 0.05  # radii. K follows the logarithm of a crack's length only beyond about this
_SHORTEST_WAVE = 20.0  # per radius. A shorter wave dies out before it reaches a crack
_WAVE_STEP = 0.4  # in the logarithm of the wavenumber
_NEARLY_HALF = 0.4999  # displacements alone cannot carry ν = 0.5
_NU = Axis((1 - np.cos(np.linspace(0, np.pi, 6))) / 4)
_BETA = Axis(np.geomspace(15, 100, 40) - 10, pole_below=-10.0)
# As the gap between two rigid plates closes, the force that parts them grows without bound.
_RIGID_BETA = Axis(90 / (1 + np.geomspace(17, 1 / 17, 18)), pole_below=0.0, pole_above=90.0)


@dataclass(frozen=True)
class WallCase(Case):
    """A length of the borehole's wall under load. The length is over the hole's diameter."""

    length_ratio: float
    nu: tuple[float, ...]
    refinement: float

    @property
    def shape(self) -> dict[str, Any]:
        # The length over the diameter is half the length in radii.
        return {"model": "wall", "half_length": self.length_ratio, "refinement": self.refinement}

    @property
    def task(self) -> dict[str, Any]:
        orders = list(range(0, 2 * round(8 * self.refinement) + 1, 2))
        return {"model": "wall", "orders": orders, "nu": [min(x, _NEARLY_HALF) for x in self.nu]}

    @property
    def mesh_need(self) -> Need:
        return Need(80, 0.2)

    @property
    def solve_need(self) -> Need:
        return Need(400, 1.5 * len(self.nu) * self.refinement**3)


@dataclass(frozen=True)
class CrackCase(Case):
    """The section of a borehole with two radial cracks. Their length is over the hole's radius."""

    crack_ratio: float
    grid: "JackGrid"

    @property
    def wavenumbers(self) -> Axis:
        """Those along the hole, per radius, from which a load of any length is put together."""
        pole = 0.3 / (1 + self.crack_ratio)  # a longer crack feels longer waves
        step = _WAVE_STEP / self.grid.refinement
        count = math.ceil(math.log1p(_SHORTEST_WAVE / pole) / step) + 1
        return Axis(np.geomspace(pole, _SHORTEST_WAVE + pole, count) - pole, pole_below=-pole)

    @property
    def shape(self) -> dict[str, Any]:
        refinement = self.grid.refinement
        return {"model": "crack", "crack_ratio": self.crack_ratio, "refinement": refinement}

    @property
    def task(self) -> dict[str, Any]:
        return {
            "model": "crack",
            "betas": self.grid.uniform_betas.tolist(),
            "rigid_betas": self.grid.rigid_beta.nodes.tolist(),
            "nu": [min(x, _NEARLY_HALF) for x in self.grid.nu.nodes.tolist()],
            "wavenumbers": self.wavenumbers.nodes.tolist() if self.grid.lengths else [],
        }

    @property
    def mesh_need(self) -> Need:
        return Need(80, 0.2)

    @property
    def solve_need(self) -> Need:
        solves = len(self.task["nu"]) * len(self.task["wavenumbers"])
        return Need(300, (0.3 + 0.06 * solves) * self.grid.refinement**2)


@dataclass(frozen=True)
class JackGrid:
    """The axes of the table, or those of its check."""

    label: str
    nu: Axis
    beta: Axis
    rigid_beta: Axis
    lengths: Axis | None
    """None for a table of plane strain alone."""
    cracks: Axis | None
    """None for uncracked rock."""
    refinement: float

    @property
    def uniform_betas(self) -> np.ndarray:
        """The angles of both axes, as rigid plates take a uniform load's length factor."""
        return np.concatenate([self.beta.nodes, self.rigid_beta.nodes])

    @property
    def crack_cases(self) -> list[CrackCase]:
        """One case for each crack length, but for a length of zero."""
        ratios = self.cracks.nodes.tolist() if self.cracks else []
        return [
            CrackCase(f"{self.label}-crack-{number:03}", ratio, self)
            for number, ratio in enumerate(ratios, start=1)
            if ratio
        ]

    @property
    def wall_cases(self) -> list[WallCase]:
        """One case for each loaded length."""
        nu = tuple(self.nu.nodes.tolist())
        lengths = self.lengths.nodes.tolist() if self.lengths else []
        return [
            WallCase(f"{self.label}-{number:03}", length, nu, self.refinement)
            for number, length in enumerate(lengths, start=1)
        ]


@dataclass(frozen=True)
class JackRecipe(Recipe):
    """K for each model of the plates, and what a finite length does to it."""

    length_ratios: tuple[float, ...]
    """Empty for plane strain alone."""
    crack_ratios: tuple[float, ...] = ()
    """Empty for uncracked rock."""

    @property
    def settings(self) -> dict[str, Any]:
        cracks = {"crack_ratio": list(self.crack_ratios)} if self.crack_ratios else {}
        return {"jack": {"length_ratio": list(self.length_ratios), **cracks}}

    @cached_property
    def grid(self) -> JackGrid:
        """The table's own axes."""
        lengths = Sampling(1.0).length_axis(self.length_ratios) if self.length_ratios else None
        cracks = _crack_axis(self.crack_ratios) if self.crack_ratios else None
        return JackGrid("jack", _NU, _BETA, _RIGID_BETA, lengths, cracks, refinement=1)

    @cached_property
    def check_grid(self) -> JackGrid:
        """Points between the table's nodes, on a finer mesh."""
        nu, beta, rigid = (Axis(midpoints(axis)[[0, -1]]) for axis in (_NU, _BETA, _RIGID_BETA))
        lengths, cracks = self.grid.lengths, self.grid.cracks
        length = Axis(midpoints(lengths)[:1]) if lengths else None
        crack = Axis(np.unique(midpoints(cracks)[[0, -1]])) if cracks else None
        return JackGrid("jack-check", nu, beta, rigid, length, crack, refinement=1.5)

    @property
    def batches(self) -> list[Batch]:
        cases: list[Case] = []
        for grid in (self.grid, self.check_grid):
            cases += [*grid.wall_cases, *grid.crack_cases]
        return dealt("jack", cases, spread=True)

    def tabulate(self, solutions: Solutions) -> Table:
        from calibration.generate.recipes.jack_table import jack_table  # not needed to plan

        return jack_table(self, solutions)


def _crack_axis(ratios: Sequence[float]) -> Axis:
    """Space the crack lengths as other lengths are spaced, but so that they may start at zero."""
    nodes = Sampling(1.0).length_axis([ratio + _CRACK_POLE for ratio in ratios]).nodes - _CRACK_POLE
    nodes[[0, -1]] = min(ratios), max(ratios)
    return Axis(nodes, pole_below=-_CRACK_POLE)


def parse_jack(given: Mapping[str, Any] | None) -> JackRecipe:
    """Check the value of a config's key `jack`."""
    keys = check_keys("jack", given or {}, ["length_ratio", "crack_ratio"])
    cracks = number_list("jack.crack_ratio", keys.get("crack_ratio", 0), {})
    for ratio in cracks:
        check_crack_ratio("jack.crack_ratio", ratio)
    listed = keys.get("length_ratio", _DEFAULT_LENGTHS)
    if any(cracks) and listed == []:
        return JackRecipe((), tuple(cracks))
    lengths = number_list("jack.length_ratio", listed, {})
    for ratio in lengths:
        check_length_ratio("jack.length_ratio", ratio)
    return JackRecipe(tuple(lengths), tuple(cracks) if any(cracks) else ())
