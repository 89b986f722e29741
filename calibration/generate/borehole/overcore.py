"""The table of a hollow-inclusion cell in one rock and hole."""

import numpy as np

from calibration.generate.provenance import library_versions
from calibration.parameters import DEFAULT_TOLERANCE
from calibration.readings.overcore_site import Site, compliance
from calibration.tables.borehole import GAUGE_STRAINS
from calibration.tables.response import PHASES
from calibration.tables.table import Table
from calibration.tables.tensors import STRESS_NAMES, UNIT_TENSORS, hole_axes, rock_axes
from calibration.tables.variables import Group, Variable, coordinate
from fem.borehole.inclusion import gauge_harmonics
from meshes.borehole import unrolled_ring

_SECTORS = (16, 24, 36, 54)  # of half the circle, tried in turn. The highest order is twice as many
_ALLOWANCE = 1 / (1.5**3 - 1)  # from one mesh to the next, errors fall at least as size cubed
_CHECK_ANGLES = np.radians(np.arange(0, 180, 2))


def overcore_table(site: Site) -> Table:
    axes = hole_axes(**site["hole"])
    sectors, strains, error = _converged(site, axes)
    in_hole_axes = np.einsum("ai,sij,bj->sab", axes, UNIT_TENSORS, axes)
    amounts = np.einsum("sab,tab->st", in_hole_axes, UNIT_TENSORS) / UNIT_TENSORS.sum(axis=(1, 2))
    by_global_stress = np.tensordot(amounts, strains, 1)
    groups: dict[str, Group] = {
        "overcore/strains": {
            "stress": coordinate("stress", STRESS_NAMES),
            "gauge_strain": coordinate("gauge_strain", GAUGE_STRAINS),
            "order": coordinate("order", range(strains.shape[-1])),
            "phase": Variable(("phase",), np.array(PHASES), "factor of cos or sin of n*theta"),
            "strain": Variable(
                ("stress", "gauge_strain", "order", "phase"),
                1e6 * np.stack([by_global_stress.real, -by_global_stress.imag], axis=-1),
                "Fourier coefficient in theta of the strain on the gauges' circle, per unit stress",
                "1e-6/MPa",
            ),
        }
    }
    if (factors := _factors(site, strains)) is not None:
        groups["overcore/factors"] = {
            "factor": coordinate("factor", range(1, 5)),
            "K": Variable(("factor",), factors, "K1 to K4 of isotropic rock; K4 is NaN if nu is 0"),
        }
    return Table(
        groups,
        {"config": site, "versions": library_versions(), "mesh": {"order": 4, "sectors": sectors}},
        estimated_error=error,
        name="computed for this case",
    )


def _converged(site: Site, axes: np.ndarray) -> tuple[int, np.ndarray, float]:
    """The first mesh that meets the target: its sectors, its strains and their estimated error."""
    before = np.array(np.nan)
    for sectors in _SECTORS:
        strains = _solve(site, axes, sectors)
        now = (strains @ np.exp(1j * np.outer(range(strains.shape[-1]), _CHECK_ANGLES))).real
        error, before = float(_ALLOWANCE * np.abs(now - before).max() / np.abs(now).max()), now
        if error <= DEFAULT_TOLERANCE:
            break
    return sectors, strains, error


def _solve(site: Site, axes: np.ndarray, sectors: int) -> np.ndarray:
    """(stress in the hole's axes, kind, order), per MPa."""
    rock, cell = site["rock"], site["cell"]
    layers = rock_axes(*(rock.get(angle, 0.0) for angle in ("strike", "dip", "rake")))
    units = np.einsum("ai,sij,bj->sab", axes @ layers.T, UNIT_TENSORS, axes @ layers.T)

    def stiffness(material: dict[str, float]) -> np.ndarray:
        return np.asarray(
            np.einsum("sij,st,tkl->ijkl", units, np.linalg.inv(compliance(material)), units)
        )

    halved = units / UNIT_TENSORS.sum(axis=(1, 2))[:, None, None]  # engineering shear to tensor
    far = np.einsum(
        "sij,st,tkl,ckl->cij", halved, compliance(rock), halved, UNIT_TENSORS, optimize=True
    )
    mesh = unrolled_ring(cell["inner_ratio"], cell["gauge_ratio"], sectors)
    orders = np.arange(2 * sectors + 1)
    return gauge_harmonics(mesh, stiffness(rock), stiffness(cell), far, orders)


def _factors(site: Site, strains: np.ndarray) -> np.ndarray | None:
    """E·ε_θ = K1(σx + σy) − 2(1 − ν²)K2(σx − σy)cos2θ − νK4σz; E·γ_θz = 4(1 + ν)K3·τyz·cosθ."""
    matrix = compliance(site["rock"])
    E, nu = 1 / matrix[0, 0], -matrix[0, 1] / matrix[0, 0]
    if nu <= -1 or not np.allclose(
        E * matrix, E * compliance({"E": E, "nu": nu}), rtol=0, atol=1e-9
    ):
        return None
    of_xx, _, of_zz, of_yz, *_ = E * strains.real
    return np.array(
        [
            of_xx[0, 0],
            of_xx[0, 2] / (-2 * (1 - nu**2)),
            of_yz[2, 1] / (4 * (1 + nu)),
            -of_zz[0, 0] / nu if nu else np.nan,
        ]
    )
