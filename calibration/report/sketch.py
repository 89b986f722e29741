"""A cut and its gauges, seen from outside."""

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Wedge

from calibration.inversion.layouts import as_layout, gauge_ends
from calibration.inversion.measurement import Setup

MOST_LABELS = 12


def draw_cut(axes: Axes, diameter: float, kerf: float | None) -> None:
    axes.add_patch(Wedge((0, 0), diameter / 2, 0, 360, width=kerf, color="0.6", lw=0))


def draw_gauges(axes: Axes, setup: Setup) -> None:
    layout = as_layout(setup.layout)
    if layout.uses_circle:
        radius = (setup.circle_diameter or 0) / 2
        axes.add_patch(Circle((0, 0), radius, fill=False, color="0.6", linestyle=":"))
    for index, ends in enumerate(gauge_ends(layout, setup.circle_diameter)):
        axes.plot(ends.real, ends.imag, "o-", color=f"C{index}")
        if len(layout.gauges) <= MOST_LABELS:
            at = 0.25 * ends[0] + 0.75 * ends[1]
            frame = {"facecolor": "white", "edgecolor": f"C{index}", "boxstyle": "round"}
            axes.text(at.real, at.imag, f"U{index + 1}", ha="center", va="center", bbox=frame)
