"""The table of a borehole jack's K, and of what a finite length does to it and to a dilatometer."""

from collections.abc import Sequence

import numpy as np

from calibration.generate.provenance import library_versions
from calibration.generate.sampling import Sampling, midpoints
from calibration.tables.axis import Axis
from calibration.tables.borehole import PLATES, interpolated
from calibration.tables.table import Table
from calibration.tables.variables import Group, Variable, axis_coordinate
from fem.borehole.plates import plane_compliance, rigid_plate_k, uniform_load_k
from fem.borehole.wall import wall_compliance
from meshes.borehole import loaded_length

_ORDERS = np.arange(0, 4001, 2)
_NEARLY_HALF = 0.4999  # displacements alone cannot carry ν = 0.5
_NU = Axis((1 - np.cos(np.linspace(0, np.pi, 6))) / 4)
_BETA = Axis(np.geomspace(15, 100, 40) - 10, pole_below=-10.0)
# As the gap between two rigid plates closes, the force that parts them grows without bound.
_RIGID_BETA = Axis(90 / (1 + np.geomspace(17, 1 / 17, 18)), pole_below=0.0, pole_above=90.0)


def jack_table(length_ratios: Sequence[float]) -> Table:
    """Lengths are over the hole's diameter."""
    lengths = Sampling(1.0).through_thickness_axis(length_ratios)
    groups = _groups(_NU, _BETA, _RIGID_BETA, lengths, refinement=1)
    nu, beta, rigid_beta = (Axis(midpoints(axis)[[0, -1]]) for axis in (_NU, _BETA, _RIGID_BETA))
    checks = _groups(nu, beta, rigid_beta, Axis(midpoints(lengths)[:1]), refinement=1.5)
    errors = [
        interpolated(
            groups[path], name, {d: check[d].values[i] for d, i in zip(one.dims, at, strict=True)}
        )
        / value
        - 1
        for path, check in checks.items()
        for name, one in check.items()
        if one.dims != (name,)
        for at, value in np.ndenumerate(one.values)
    ]
    config = {"jack": {"length_ratio": list(length_ratios)}}
    provenance = {"config": config, "versions": library_versions(), "mesh": {"order": 4}}
    return Table(groups, provenance, estimated_error=float(np.abs(errors).max()))


def _groups(
    nu: Axis, beta: Axis, rigid_beta: Axis, lengths: Axis, refinement: float
) -> dict[str, Group]:
    plane = [plane_compliance(_ORDERS, ratio) for ratio in nu.nodes]
    finite, at_middle = zip(
        *(_finite(x, nu.nodes, plane, refinement) for x in lengths.nodes), strict=True
    )
    shared = {
        "nu": axis_coordinate("nu", nu),
        "length_ratio": axis_coordinate("length_ratio", lengths),
    }
    meaning = "mean displacement of the loaded length, over that in plane strain"
    groups: dict[str, Group] = {}
    for plate in PLATES:
        is_rigid = plate in ("rigid", "bonded")
        axis, load = (rigid_beta, "uniform") if is_rigid else (beta, plate)
        angles = np.radians(axis.nodes)
        K, *shortened = (
            np.array(
                [[uniform_load_k(load, angle, _ORDERS, one) for one in by_nu] for angle in angles]
            )
            for by_nu in (plane, *finite)
        )
        factors = np.array(shortened) / K
        if is_rigid:
            K = np.array(
                [rigid_plate_k(angle, nu.nodes, bonded=plate == "bonded") for angle in angles]
            )
        groups[f"jack/{plate}"] = shared | {
            "beta": axis_coordinate("beta", axis),
            "K": Variable(("beta", "nu"), K, f"E*u_d/(Q*d) in plane strain: {PLATES[plate]}"),
            "length_factor": Variable(
                ("length_ratio", "beta", "nu"), factors, f"{meaning}, under a uniform load"
            ),
        }
    meaning = "displacement at the middle of the loaded length, over that in plane strain"
    factor = Variable(("length_ratio", "nu"), np.array(at_middle) / (1 + nu.nodes), meaning)
    return groups | {"jack/dilatometer": shared | {"length_factor": factor}}


def _finite(
    length_ratio: float, poisson_ratios: np.ndarray, plane: list[np.ndarray], refinement: float
) -> tuple[np.ndarray, np.ndarray]:
    """Compliances (ν, order, 2, 2), and the displacement at the middle under pressure."""
    solved = _ORDERS[: round(8 * refinement) + 1]
    mesh = loaded_length(length_ratio, refinement)  # half the length, in radii
    means, at_middle = wall_compliance(
        mesh, solved.tolist(), np.minimum(poisson_ratios, _NEARLY_HALF).tolist()
    )
    whole = np.array(plane)
    # Order n feels the load's ends only within 1/n of them, and its compliance goes as 1/n.
    last_loss = whole[:, len(solved) - 1] - means[:, -1]
    whole[:, len(solved) :] -= (
        last_loss[:, None] * (solved[-1] / _ORDERS[len(solved) :, None, None]) ** 2
    )
    whole[:, : len(solved)] = means
    return whole, at_middle
