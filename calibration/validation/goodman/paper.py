"""The paper's Tables 2 to 4, and its finite-element results for the NX jack."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from calibration.report.findings import Comparison, Erratum, Exhibit, Plot, Series, Topic
from calibration.tables.borehole import jack_factors
from calibration.tables.table import Table
from calibration.validation.goodman import equation_3, hoop_stress, table_4
from calibration.validation.printed import blaming, compared, data_rows, labelled
from calibration.validation.tables import NX_LENGTH

NAME = "Goodman, Van and Heuzé (1968)"
CITATION = (
    "R. E. Goodman, T. K. Van and F. E. Heuzé, The Measurement of Rock Deformability in Bore "
    "Holes on Earth: Adaptability to a Lunar Exploration Program, NASA CR-61202, 1968."
)
_TEXT = """K turns a jack's pressure and displacement into a modulus. Table 2 averages the wall's
radial displacement, which is our plate model "report". A jack's plates move along its axis, as in
our other three. Table 4 is for rock with two radial cracks. We do not recompute
the paper's stress contours."""
_MISPRINT = "1.38 should be 1.28, as in Table 2 and as its own second row, 2.40·K = 3.07, implies."
_COARSE = """It divides a 3D result, 1.06, by a plane one from a coarse mesh, 1.23, where its own
exact K is 1.254.
 Evidence: the 1.06 agrees with us, and so does an independent solver's factor."""
_CUT_OFF = "Half a last digit more, as the paper cuts digits off in places"
_OURS = "Half our tables' target of 2e-4"


def topics(tables: Mapping[str, Table]) -> Iterator[Topic]:
    """Yield the one topic of this paper, from the uncracked table named jack."""

    def K(plate: str, nu: float, beta: float) -> float:
        """Return K in plane strain and uncracked rock."""
        return jack_factors(tables["jack"], plate, nu, beta, math.inf).K

    table_2, series = [], []
    for row in data_rows("goodman", "table-2"):
        nu, beta, case = float(row["nu"]), float(row["beta"]), f"β {row['beta']}, ν {row['nu']}"
        printed = f"{float(row['printed']):.3f}"
        table_2.append(
            compared(case, "K", printed, K("report", nu, beta), allowed=5e-4, reason=_CUT_OFF)
        )
        for plate in ("report", "uniform"):
            ours = K(plate, nu, beta)
            series.append(
                compared(
                    case, f"K, {plate}", row[f"K_{plate}"], ours, allowed=1e-4 * ours, reason=_OURS
                )
            )
    table_3 = [
        compared(
            f"ν {row['nu']}",
            "K",
            row["K"],
            K("report", float(row["nu"]), 45),
            allowed=1e-4,
            reason=_OURS,
        )
        for row in data_rows("goodman", "table-3")
    ]
    evidence = labelled("Table 2", [one for one in table_2 if one.case == "β 45.0, ν 0.0"])
    table_3[:1] = blaming(
        Erratum("Table 3 misprints K(0)", _MISPRINT, evidence), table_3[:1], evidence
    )
    (bonded, factor, finite), independent = (
        _nx_jack(tables["jack"], s) for s in ("paper", "independent")
    )
    coarse = Erratum("Eq. 5's factor 0.86 is too large", _COARSE, [finite, *independent[-2:]])
    exact_k = next(one.printed for one in table_2 if one.case == "β 45.0, ν 0.25")
    of_exact_k = replace(
        factor,
        printed=finite.printed / exact_k,
        tolerance=finite.tolerance / exact_k,
        reason="The rounding of the paper's 1.06, over its exact K",
    )
    exhibits = [
        equation_3.exhibit(K("report", 0.25, 45), _OURS),
        hoop_stress.exhibit(),
        Exhibit("Table 2", "K", table_2),
        Exhibit("Table 3", "K of the NX jack", table_3),
        table_4.exhibit(table_4.cracked_table()),
        Exhibit(
            "Finite elements",
            "the NX jack",
            [bonded, finite, *blaming(coarse, [factor], [of_exact_k])],
        ),
        Exhibit("An independent solver", "four plate models", series + independent),
    ]
    angles, ratios = np.linspace(5, 85, 33), np.linspace(0, 0.5, 11)
    plates = ("report", "uniform", "rigid", "bonded")
    by_beta = [Series(plate, angles, [K(plate, 0.25, beta) for beta in angles]) for plate in plates]
    by_nu = [Series(plate, ratios, [K(plate, nu, 45) for nu in ratios]) for plate in plates]
    plots = [
        Plot("Figure 2a", "ν = 0.25", "β, degrees", "K, dimensionless", by_beta),
        Plot("Figure 2b", "β = 45°", "Poisson's ratio", "K, dimensionless", by_nu),
        table_4.plot(table_4.cracked_table()),
    ]
    yield Topic("Borehole jack", _TEXT, exhibits, plots)


def _nx_jack(table: Table, source: str) -> list[Comparison]:
    """Compare the NX jack's numbers from one source, "paper" or "independent", with ours."""
    found = []
    for row in (row for row in data_rows("goodman", "nx-jack") if row["source"] == source):
        factors = jack_factors(table, row["plate"], 0.25, 45, NX_LENGTH)
        ours = vars(factors) | {"finite K": factors.K * factors.length_factor}
        case, name = f"{source}, {row['plate']}", row["quantity"]
        found.append(
            compared(
                case, name.replace("_", " "), row["value"], ours[name], allowed=1e-4, reason=_OURS
            )
        )
    return found
