"""Readings that NGSolve made, for other bits, layouts and profiles, through `coredrill invert`."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support import run_json

CASES = json.loads((Path(__file__).parent / "data" / "ngsolve-readings.json").read_text())


def write_inputs(case, folder):
    """The options that describe the case's gauges and readings."""
    pairs = list(zip(case["depths"], case["readings"], strict=True))
    header = ["depth", *(f"U{index + 1}" for index in range(len(case["points"])))]
    rows, options = [[depth, *values] for depth, values in pairs], []
    if case["name"] == "field":
        places = [r * np.exp(1j * np.radians(angle)) for ((r, angle),) in case["points"]]
        header = ["depth", *"xyuvw"]
        rows = [
            [depth, place.real, place.imag, *moved]
            for depth, field in pairs
            for place, moved in zip(places, field, strict=True)
        ]
    elif case["setup"]["layout"] is None:
        gauges = [[{"radius": r, "angle": angle} for r, angle in ends] for ends in case["points"]]
        (folder / "layout.yaml").write_text(json.dumps({"gauges": gauges}))
        options = ["--layout", folder / "layout.yaml"]
    np.savetxt(folder / "readings.csv", rows, delimiter=",", header=",".join(header))
    given = {name: value for name, value in case["setup"].items() if value is not None}
    options += [f"--{name.replace('_', '-')} {value}" for name, value in given.items()]
    return [folder / "readings.csv", *options]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_the_stress_comes_back_within_0_05_mpa(case, tmp_path):
    stress = case["stress"]
    method = (
        "--integral --smoothing 0" if "steps" in stress else f"--degree {len(stress['sxx']) - 1}"
    )
    found = run_json(
        "invert", *write_inputs(case, tmp_path), method, "--gradient" * ("kx" in stress)
    )
    misses = []
    for name in ("sxx", "syy", "txy"):
        depths = [level["bottom"] for level in found["profile"]]
        true = stress[name] if "steps" in stress else np.polyval(stress[name][::-1], depths)
        misses += list(np.subtract([level[name] for level in found["profile"]], true))
    farthest = np.max(np.array(case["points"])[..., 0])
    misses += [(found["gradient"][n] - stress[n]) * farthest for n in ("kx", "ky") if n in stress]
    print(f"{case['name']}: largest miss {np.abs(misses).max():.4f} MPa")
    assert np.abs(misses).max() < 0.05
