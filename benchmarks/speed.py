"""The three headline ratios: a 3D member and a new table beside version 0.1.0, and the campaign.

`make benchmark` installs both peers, and runs: python benchmarks/speed.py OLD_COREDRILL [RUNS]
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import campaign
import numpy as np
from timing import COREDRILL, Cost, in_turns, measure

sys.path.insert(0, str(Path(__file__).parents[1]))

from calibration import constants, read_table
from meshes.section import Section
from tests.support import EXAMPLES, GIRDER, error, solve_constants
from tests.validation.test_members import chords, miss

MEMBER = {"hole": "core", "k": 1.5, "nu": 0.2, "depth_ratio": [0.3, 1.2], "thickness_ratio": 4}
MEMBER["member"] = {"x": [-7, 20], "y": [-2.4, 7.6]}
MEMBER_DEPTHS = (0.3, 0.37, 0.5, 0.8, 1.0, 1.2)
FINE_DEPTHS = (0.37, 1.0)  # Neither of these is a node of the tables.
# The girder's ratios, as the refusal of version 0.1.0 gives them.
K, THICKNESS, KERF = 1.40186916, 3.36448598, 0.0654205607


def member(old: Path, runs: int, folder: Path) -> None:
    """Time the member, and compare the two versions' readings with those of a finer model."""

    def calibrate(program: Path, name: str, **changes: float) -> Cost:
        """Measure one version's calibration of the member, with some settings changed."""
        (folder / "member.yaml").write_text(json.dumps(MEMBER | changes), encoding="utf-8")
        return measure(program, "calibrate", folder / "member.yaml", "-o", folder / name)

    in_turns(
        "a 3D member",
        lambda run: calibrate(COREDRILL, f"new-{run}"),
        lambda run: calibrate(old, f"old-{run}"),
        runs,
    )
    tables = [read_table(folder / f"{side}-0" / "calibration.h5") for side in ("new", "old")]
    apart = max(miss(*(chords(table, depth) for table in tables)) for depth in MEMBER_DEPTHS)
    print(f"  their readings differ by {apart:.1e} of the largest")
    truths = {}
    for depth in FINE_DEPTHS:
        calibrate(COREDRILL, "fine", depth_ratio=depth, tolerance=1e-3)
        truths[depth] = chords(read_table(folder / "fine" / "calibration.h5"), depth)
    for side, table in zip(("ours", "theirs"), tables, strict=True):
        found = max(miss(chords(table, depth), truth) for depth, truth in truths.items())
        print(f"  {side}: error {found:.1e}, own estimate {table.estimated_error:.1e}")
    if apart > 5e-3:
        sys.exit("The readings differ by over 0.5 %, so the times are not comparable.")


def girder(old: Path, runs: int, folder: Path) -> None:
    """Time all of `invert` from an empty cache, beside the old version's `calibrate` alone."""

    def invert(run: int) -> Cost:
        """Measure this version's `invert`, starting from an empty cache."""
        os.environ["COREDRILL_CACHE"] = str(folder / f"cache-{run}")
        return measure(COREDRILL, "invert", EXAMPLES / "girder" / "core-1.csv", *GIRDER.split())

    def calibrate(run: int) -> Cost:
        """Measure the old version's `calibrate`, for the table that the girder needs."""
        options = f"--hole core --k {K} --nu 0.2 --thickness-ratio {THICKNESS} --kerf-ratio {KERF}"
        return measure(old, "calibrate", *options.split(), "-o", folder / f"table-{run}")

    in_turns("the girder's table", invert, calibrate, runs)
    depths = np.arange(10, 51, 10) / 53.5
    truths = [solve_constants(Section(h, KERF, THICKNESS), 0.2, [K])[0, 0] for h in depths]
    for side, name in (("ours", "cache-0"), ("theirs", "table-0")):
        table = read_table(*(folder / name).glob("*.h5"))
        found = [constants(k=K, nu=0.2, depth_ratio=h, table=table).values for h in depths]
        largest = error([list(values.values()) for values in found], truths)
        print(f"  {side}: error {largest:.1e}, own estimate {table.estimated_error:.1e}")


def main(old: str, runs: str = "3") -> None:
    """Measure the three ratios. `old` is the path of version 0.1.0's command."""
    old_program = Path(old).absolute()
    with tempfile.TemporaryDirectory() as name:
        girder(old_program, 2 * int(runs) + 1, Path(name))
        campaign.main(runs)
        member(old_program, int(runs), Path(name))


if __name__ == "__main__":
    main(*sys.argv[1:])
