"""A cut and its gauges, seen from outside."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Wedge

from calibration.inversion.layouts import as_layout
from calibration.inversion.measurement import Setup
from calibration.inversion.placement import grids, pair_ends

MOST_LABELS = 12


def draw_cut(axes: Axes, diameter: float, kerf: float | None) -> None:
    axes.add_patch(Wedge((0, 0), diameter / 2, 0, 360, width=kerf, color="0.6", lw=0))


def draw_gauges(axes: Axes, setup: Setup) -> None:
    layout, (x, y) = as_layout(setup.layout), setup.hole_offset
    if layout.uses_circle:
        radius = (setup.circle_diameter or 0) / 2
        axes.add_patch(Circle((-x, -y), radius, fill=False, color="0.6", linestyle=":"))
    labels = _draw_grids(axes, setup) if layout.reads_strain else _draw_pairs(axes, setup)
    for index, (name, at) in enumerate(zip(layout.names, labels, strict=True)):
        if len(labels) <= MOST_LABELS:
            frame = {"facecolor": "white", "edgecolor": f"C{index}", "boxstyle": "round"}
            axes.text(at.real, at.imag, name, ha="center", va="center", bbox=frame)


def _draw_pairs(axes: Axes, setup: Setup) -> list[complex]:
    """Returns where to label each."""
    ends = pair_ends(setup)
    for index, pair in enumerate(ends):
        axes.plot(pair.real, pair.imag, "o-", color=f"C{index}")
    return list(ends @ [0.25, 0.75])


def _draw_grids(axes: Axes, setup: Setup) -> list[complex]:
    labels = []
    for index, grid in enumerate(grids(setup)):
        axes.fill(grid.corners.real, grid.corners.imag, color=f"C{index}", alpha=0.2)
        for wire in grid.at(np.array([-1, 1]), np.linspace(-1, 1, 5)[:, None]):
            axes.plot(wire.real, wire.imag, color=f"C{index}", linewidth=0.8)
        labels.append(complex(grid.at(np.array(1.2), np.array(0))))
    return labels
