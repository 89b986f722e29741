"""Tables 5.14 to 5.26 and their figures: a core hole in a half-space."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from calibration.generate.modes import MODES
from calibration.generate.validation.printed import blaming, labelled
from calibration.generate.validation.turker_pessiki import chapter_5_plots as plots
from calibration.generate.validation.turker_pessiki.apparent import Row, compare_row, exhibits
from calibration.generate.validation.turker_pessiki.bodies import (
    Body,
    has_gradient,
    with_amplitudes,
)
from calibration.generate.validation.turker_pessiki.printed import by_table
from calibration.generate.validation.turker_pessiki.tables import DIAMETER, NU, K
from calibration.parameters import DEFAULT_KERF_RATIO
from calibration.report.findings import Comparison, Erratum, Topic
from calibration.tables.table import Table
from fem.relief import surface_relief
from meshes.section import Grading, Section
from meshes.triangulate import triangulate

_TEXT = """A ring 150 mm across and 3 mm wide is cut to a depth h, in mm, under the same loads,
and the readings at k = 1.5 are again inverted by a plane form."""
_PINNED = """A gradient of stress moves the body's axis sideways (harmonic 1). The report's numbers
are those of a model whose axis cannot move, which is right only from harmonic 2 up. Evidence: the
printed rows beside our own solver with its axis held, and our table beside the same solves with it
free. A held line is singular, so its effect depends a little on the mesh."""
_STRAY = """The row h = 30 mm fits neither the right model nor the one with its axis held. We do not
know why. Evidence: the rows on either side of it fit the second."""
_STRAY_DEPTH, _BESIDE_IT = "30", ("15", "45")


def topic(table: Table) -> Topic:
    def cored(depth: float) -> Body:
        return Body(table, depth=depth)

    printed = by_table("depth")
    of_gradients = [row for rows in printed.values() for row in rows if has_gradient(row["layout"])]

    def with_axis_held(rows: list[Row]) -> list[Comparison]:
        found = []
        for row in (row for row in rows if row["form"] == "plane-stress"):  # one form is enough
            held = compare_row(row, "h", partial(_solved, hold_axis=True))
            found += labelled(f"Table {row['table']}", held)
        return found

    # So that the erratum cannot excuse a fault in our table.
    ours_is_sound = [
        replace(tabled, printed=direct.ours, case=f"Our solver with its axis free, {tabled.case}")
        for row in printed["5.23"]
        if row["form"] == "plane-stress"
        for direct, tabled in zip(
            compare_row(row, "h", _solved), compare_row(row, "h", cored), strict=True
        )
    ]
    pinned = Erratum(
        "Tables 5.22 to 5.26 come from a model with its axis held",
        _PINNED,
        with_axis_held([row for row in of_gradients if row["h"] != _STRAY_DEPTH]) + ours_is_sound,
    )
    stray = Erratum(
        "Tables 5.22 to 5.26 have a stray row",
        _STRAY,
        with_axis_held([row for row in of_gradients if row["h"] in _BESIDE_IT]),
    )

    def compare(row: Row) -> list[Comparison]:
        found = list(compare_row(row, "h", cored))
        if row not in of_gradients:
            return found
        return blaming(stray if row["h"] == _STRAY_DEPTH else pinned, found)

    sweep = plots.Sweep("h", "hole depth, mm", np.geomspace(4, 750, 40), cored)
    figures = [*plots.movements(sweep, 10, ["u0", "v45"]), *plots.stresses(sweep, 34, printed)]
    return Topic("Depth", _TEXT, exhibits(printed, compare), figures)


@cache
def _solved(depth: float, hold_axis: bool = False) -> Body:
    mesh = triangulate(Section(2 * depth / DIAMETER, DEFAULT_KERF_RATIO), Grading().reading(K, K))
    amplitudes = surface_relief(
        mesh, MODES, poisson_ratios=[NU], loaded_fractions=[1.0], radii=[K], hold_axis=hold_axis
    )
    return with_amplitudes(amplitudes[0, 0, 0])
