"""The fast path against scikit-fem used plainly: the weak form, `condense` and SuperLU."""

import sys

import numpy as np
import pytest
from skfem import Basis, BilinearForm, ElementTriP4, LinearForm, condense, solve

from fem.loads import HarmonicStress
from fem.relief import LEVEL_RADIUS, HarmonicBody
from fem.space import scalar_space
from meshes.section import Grading, Section
from meshes.triangulate import triangulate

NU, RADII = 0.3, [1.4, 2.5]
COARSE = Grading(corner_size=0.5, corner_layers=1, face_growth=0.5, rim_size=0.2, far=0.5)


def plainly(mesh, n, kerf):
    """(radius, [U, V, W]) under a unit σ_rr and −σ_rα."""
    scalar = scalar_space(mesh)
    basis = Basis(scalar.mesh, ElementTriP4() * ElementTriP4() * ElementTriP4(), intorder=9)
    mu, lam = 1 / (2 + 2 * NU), NU / ((1 + NU) * (1 - 2 * NU))

    def strain(U, V, W, r):
        normal = [U.grad[0], (U + n * V) / r, W.grad[1]]
        shear = [U.grad[1] + W.grad[0], V.grad[0] - (V + n * U) / r, V.grad[1] - n * W / r]
        return np.array(normal), np.array(shear)

    @BilinearForm
    def stiffness(U, V, W, dU, dV, dW, w):
        (e, g), (de, dg) = strain(U, V, W, w.x[0]), strain(dU, dV, dW, w.x[0])
        return (lam * e.sum(0) * de.sum(0) + mu * (2 * e * de + g * dg).sum(0)) * w.x[0]

    work = LinearForm(lambda dU, dV, dW, w: (dU - (n > 0) * dV) * w.x[0])
    matrix, load = stiffness.assemble(basis).tolil(), work.assemble(basis.boundary("wall"))
    U, V, W = basis.split_indices()
    held = [basis.get_dofs("far").all(), *[V] * (n == 0)]
    tied = []
    if kerf:
        load -= work.assemble(basis.boundary("core_wall"))
        axis = scalar.get_dofs("axis").all()
        held += {0: [U[axis]], 1: [V[axis], W[axis]]}.get(n, [U[axis], V[axis], W[axis]])
        tied = axis if n == 1 else []
    for node in tied:  # V = −U
        matrix[U[node]] -= matrix[V[node]]
        matrix[:, U[node]] -= matrix[:, V[node]]
    u = solve(*condense(matrix.tocsr(), load, D=np.unique(np.concatenate(held))))
    probes = scalar.probes(np.array([[*RADII, LEVEL_RADIUS], [1e-12] * 3]))
    found = np.column_stack([probes @ u[field] for field in (U, V, W)])
    return found[:-1] - found[-1] * [0, 0, n == 0]


@pytest.mark.parametrize(
    ("section", "n"),
    [
        (Section(0.8, 0.2, 1.5), 0),
        (Section(0.8, 0.2, 1.5), 1),
        (Section(0.8, 0.2, 1.5), 3),
        (Section.through(1.0), 2),
    ],
)
def test_the_fast_path_gives_the_plain_answer(section, n):
    mesh = triangulate(section, COARSE)
    case = {"poisson_ratios": [NU], "loaded_fractions": [1], "radii": RADII}
    fast = HarmonicBody(mesh).relief([HarmonicStress(n, 1, -1)], **case)[0, 0, :, 0]
    assert fast == pytest.approx(plainly(mesh, n, section.kerf), abs=1e-8)


def test_superlu_gives_the_plain_answer_where_cholmod_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "fem.solver.cholmod", None)
    test_the_fast_path_gives_the_plain_answer(Section(0.8, 0.2, 1.5), 1)


@pytest.mark.parametrize("library", ["cholmod.Cholmod", "superlu.SuperLU"])
def test_a_faulty_factorisation_is_caught(monkeypatch, library):
    module, name = library.split(".")
    solver = getattr(pytest.importorskip(f"fem.solver.{module}"), name)
    if module == "superlu":
        monkeypatch.setitem(sys.modules, "fem.solver.cholmod", None)
    sound = solver.substitute
    monkeypatch.setattr(solver, "substitute", lambda *problem: 1.00001 * sound(*problem))
    case = {"poisson_ratios": [NU], "loaded_fractions": [1], "radii": RADII}
    with pytest.raises(ArithmeticError, match="does not satisfy its equations"):
        HarmonicBody(triangulate(Section.through(1.0), COARSE)).relief(
            [HarmonicStress(2, 1, -1)], **case
        )
