"""How far from an edge or a bar a hole must be for a wide body's table to hold to 2 %.

python benchmarks/clearance.py [FOLDER] redraws docs/pictures/clearance.png, in about 15 minutes.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from timing import COREDRILL

from calibration import Setup, Stress, invert, predict, read_table

COMMON = {"k": 1.5, "nu": 0.2, "thickness_ratio": 4}
HOLES = {"core": {"hole": "core", "depth_ratio": 0.8}, "through": {"hole": "through"}}
FAR, BAR = [-150, 150], {"direction": "x", "diameter": 0.32, "cover": 0.6}
TO_EDGE, TO_BAR = [1.6, 2.2, 3, 4.5, 7, 11, 18], [1.2, 1.5, 2, 3, 4.5]
MEMBERS = {
    "one edge": {d: {"x": FAR, "y": [-d, 150]} for d in TO_EDGE},
    "two edges": {d: {"x": FAR, "y": [-d, d]} for d in TO_EDGE},
    "one bar": {d: {"x": FAR, "y": FAR, "bars": BAR | {"offset": d}} for d in TO_BAR},
    "two bars": {
        d: {"x": FAR, "y": FAR, "bars": [BAR | {"offset": d}, BAR | {"offset": -d}]} for d in TO_BAR
    },
}
SETUP = Setup(layout="C", hole_diameter=2, circle_diameter=3, E=1000, nu=0.2)
LOADS, LIMIT = ("sxx", "syy", "txy"), 2


def tables(folder, config):
    """Run `coredrill calibrate` on a config in a folder, and return each table that it makes."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(json.dumps(COMMON | config), encoding="utf-8")
    command = [COREDRILL, "calibrate", folder / "config.yaml", "-o", folder, "--json"]
    made = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return [read_table(case["table"]) for case in made.get("cases", [made])]


def percent_error(true, wide, depths, loads):
    """Return the largest error in per cent from inverting a member with a wide body's table.

    It is the largest in any component, under a unit of any one of `loads`.
    """
    found = [
        invert(
            predict(Stress(**{load: [1]}), SETUP, depths=depths, table=true).readings,
            SETUP,
            table=wide,
        ).stress
        for load in loads
    ]
    matrix = [[getattr(stress, load)[0] for load in LOADS] for stress in found]
    return 100 * np.abs(matrix - np.eye(3)[: len(loads)]).max()


def clearance(distances, errors):
    """Return, as text, the distance beyond which the error is within the limit.

    It is interpolated on logarithmic scales, between the last point above the limit and the next.
    """
    if not len(above := np.flatnonzero(np.array(errors) > LIMIT)):
        return "any"
    pair = np.s_[above[-1] : above[-1] + 2]
    logs = np.log(errors[pair])[::-1], np.log(distances[pair])[::-1]
    return f"{np.exp(np.interp(np.log(LIMIT), *logs)):.1f}"


def main(folder):
    """Solve every member, print each clearance, and draw the picture."""
    figure = Figure(figsize=(9, 4), layout="constrained")
    panels = dict(zip(("edge", "bar"), figure.subplots(1, 2, sharey=True), strict=True))
    for colour, (hole, cut) in enumerate(HOLES.items()):
        (wide,) = tables(folder / hole, cut)
        depths = [0.8] if hole == "core" else []
        for label, members in MEMBERS.items():
            made = tables(
                folder / f"{hole} {label}", cut | {"vary": {"member": list(members.values())}}
            )
            loads = LOADS[:1] if "edge" in label else LOADS  # A free edge can carry no other load.
            errors = [percent_error(table, wide, depths, loads) for table in made]
            worst = max(table.estimated_error for table in made)
            print(
                hole, label, clearance(list(members), errors), np.round(errors, 2), f"{worst:.1e}"
            )
            style = "o-" if label.startswith("one") else "s--"
            axes = panels[label.split()[1].removesuffix("s")]
            axes.loglog(
                list(members), errors, style, color=f"C{colour}", label=f"{hole} hole, {label}"
            )
    for (name, axes), ticks in zip(panels.items(), ([1.5, 2, 3, 5, 10, 20], TO_BAR), strict=True):
        axes.axhline(LIMIT, color="k", linewidth=1)
        axes.minorticks_off()
        axes.set_xticks(ticks, map(str, ticks))
        axes.set_yticks(percents := [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100], map(str, percents))
        target = "bar axis" if name == "bar" else name
        axes.set_xlabel(f"from the hole's centre to the {target}, hole radii")
        axes.grid(color="0.9")
        axes.legend()
    panels["edge"].set_ylabel("error of the stress, %")
    figure.savefig(Path(__file__).parents[1] / "docs" / "pictures" / "clearance.png", dpi=110)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(*sys.argv[1:] or [scratch]))
