"""Plot the error of taking a real body for a plain one: python benchmarks/ignored_bodies.py FOLDER

Readings are predicted for the real body, and inverted with a shipped table. The real bodies'
tables are kept in the cache, so only the first run takes a few minutes.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calibration import Readings, Setup, Stress, TableCache, invert, predict

CORE = {"layout": "C", "hole_diameter": 100, "circle_diameter": 150, "E": 30_000, "nu": 0.2}
ROSETTE = {"layout": "rosette-a", "hole_diameter": 2, "circle_diameter": 5.13, "E": 200_000}
ROSETTE |= {"gauge_length": 1.59, "gauge_width": 1.59, "nu": 0.3}
LAMINATE = {"Ey": 0.4, "Ez": 0.4, "Gxy": 0.2, "Gxz": 0.2, "Gyz": 0.15}
LAMINATE |= {"nuxy": 0.25, "nuxz": 0.25, "nuyz": 0.3}


def errors(test: dict[str, Any], depths: np.ndarray, component: str, **body: Any) -> list[float]:
    """Return the per cent error in a uniform stress, as found from each depth's readings alone."""
    stress = Stress(**{component: [100]})
    read = predict(stress, Setup(**test, **body), depths=depths.tolist(), table=TableCache())
    found = (
        invert(Readings(values=[row], depths=[depth]), Setup(**test)).stress
        for depth, row in zip(depths, read.readings.values, strict=True)
    )
    return [getattr(one, component)[0] - 100 for one in found]


def draw(axes: Axes, depths: np.ndarray, per_cent: list[float], label: str) -> None:
    """Draw one curve, and print its values at a few depths."""
    axes.plot(depths, per_cent, label=label)
    shown = np.linspace(0, len(depths) - 1, 10).astype(int)
    print(label, *(f"{depths[i]:g} mm: {per_cent[i]:+.1f} %" for i in shown), sep="  ")


def layers(axes: Axes) -> None:
    """Draw the error under an overlay of 15 mm."""
    depths = np.linspace(10, 100, 91)
    for ratio in (0.25, 0.7, 1.5):
        overlay = [{"thickness_ratio": 0.3, "modular_ratio": ratio, "nu": 0.2}]
        draw(axes, depths, errors(CORE, depths, "sxx", layers=overlay), f"overlay of {ratio:g} E")
    axes.axvline(15, color="grey", linestyle=":", label="interface")
    axes.set(title="A 100 mm core through a 15 mm overlay, layout C", ylim=(-40, 160))


def fillet(axes: Axes) -> None:
    """Draw the error for three radii of the cutter's corner."""
    depths = np.linspace(0.1, 1, 91)
    for radius in (0.05, 0.1, 0.2):
        per_cent = errors(ROSETTE, depths, "sxx", fillet_ratio=radius)
        draw(axes, depths, per_cent, f"corner radius of {radius:g} mm")
    axes.set(title="A 2 mm blind hole in a rosette of type A")


def orthotropic(axes: Axes) -> None:
    """Draw the error in each component of the stress, for a laminate."""
    depths, test = np.linspace(0.2, 1.1, 46), ROSETTE | {"nu": LAMINATE["nuxy"]}
    for component in ("sxx", "syy", "txy"):
        draw(axes, depths, errors(test, depths, component, orthotropic=LAMINATE), component)
    axes.set(title="A 2 mm blind hole in a laminate with Ey = 0.4 Ex, taken as isotropic with Ex")


def main(folder: str) -> None:
    """Write a picture for each kind of body."""
    for plot in (layers, fillet, orthotropic):
        figure = Figure(figsize=(6.4, 3.4), layout="constrained")
        axes = figure.subplots()
        plot(axes)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(xlabel="hole depth, mm", ylabel="error in the stress, %")
        axes.legend()
        figure.savefig(Path(folder, f"{plot.__name__}.png"), dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    with rc_context({"font.size": 8}):
        main(sys.argv[1])
