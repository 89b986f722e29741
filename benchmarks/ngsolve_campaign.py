"""The campaign in NGSolve, sharing no code with coredrill.

python benchmarks/ngsolve_campaign.py OUT.npy

One hp mesh a depth. K_μ and K_λ are assembled once a harmonic, and there is one sparse Cholesky
factorisation for each harmonic and ν. By reciprocity, four solves give every load depth.
Two processes share the depths.
"""

import sys
from dataclasses import dataclass
from multiprocessing import Pool

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

K, NU, KERF = (1.5, 2.0), (0.1, 0.15, 0.2, 0.25, 0.3, 0.35), 0.04
DEPTHS = np.linspace(0, 3, 51)[1:]  # ξ = 0.04 to 2 at k = 1.5
# For each harmonic: the radial traction, the tangential traction, and the power of r in both.
TRACTIONS = {0: (1, 0, 0), 1: (1 / 4, 1 / 4, 1), 2: (1, -1, 0), 3: (1 / 4, -1 / 4, 1)}
GAUSS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Settings:
    """Nearly the cheapest mesh that holds 2e-4, from a search over layers, grading and size."""

    order: int = 6
    layers: int = 3
    ratio: float = 0.2
    grading: float = 0.5
    size: float = 0.2
    far: float = 100


def section(depth, settings):
    """Return the hp mesh of the section round a core hole. x is the radius and y the depth."""
    far, core = settings.far, 1 - KERF
    corners = [(1, 0), (2.5, 0), (far, 0), (far, far), (0, far), (0, 0), (core, 0)]
    corners += [(core, depth), (1, depth)]
    names = ["top", "free", "far", "far", "axis", "free", "wall", "free", "wall"]
    geometry = SplineGeometry()
    points = [geometry.AppendPoint(r, z, hpref=z == depth) for r, z in corners]
    for start, end, name in zip(points, [*points[1:], points[0]], names, strict=True):
        size = settings.size if name == "top" else far
        geometry.Append(["line", start, end], bc=name, leftdomain=1, rightdomain=0, maxh=size)
    ng.ngsglobals.msg_level = 0
    mesh = ng.Mesh(geometry.GenerateMesh(grading=settings.grading))
    mesh.RefineHP(settings.layers, settings.ratio)
    return mesh


def amplitudes(n, fields, of=lambda field: field):
    """Return U, V and W. For n > 0 the fields are U, U + V and W, each free or held on the axis."""
    if n == 0:
        return of(fields[0]), 0 * of(fields[0]), of(fields[1])
    return of(fields[0]), of(fields[1]) - of(fields[0]), of(fields[2])


def strains(n, fields):
    """Return the three normal strains and the three shear strains of harmonic n."""
    (U, V, W), (dU, dV, dW), r = amplitudes(n, fields), amplitudes(n, fields, ng.grad), ng.x
    normal = ng.CF((dU[0], (U + n * V) / r, dW[1]))
    return normal, ng.CF((dU[1] + dW[0], dV[0] - (V + n * U) / r, dV[1] - n * W / r))


def harmonic(mesh, n, depth, load_depths, ratios, order):
    """Solve harmonic n, and return U and V with shape (ν, load depth, k, component)."""
    held = {0: "far|axis far", 1: "far far|axis far|axis"}.get(n, "far|axis " * 3).split()
    space = ng.FESpace([ng.H1(mesh, order=order, dirichlet=names) for names in held])
    trial, test = space.TnT()
    (e, g), (de, dg), ones = strains(n, trial), strains(n, test), ng.CF((1, 1, 1))
    shear, volume = (
        ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
        .Add((density * ng.x).Compile() * ng.dx(bonus_intorder=1))
        .Assemble()
        .mat
        for density in (2 * e * de + g * dg, (e * ones) * (de * ones))
    )
    forces = []
    for k in K:
        for component in amplitudes(n, test)[: 2 if n else 1]:
            force = ng.LinearForm(space)
            force += component(k, 0)
            forces.append(force.Assemble().vec)

    vertices = np.array([vertex.point for vertex in mesh.vertices])
    on_walls = (abs(vertices[:, 0] - 1 + KERF / 2) < KERF) & (vertices[:, 1] < depth)
    breaks = np.union1d(vertices[on_walls, 1], [depth, *load_depths])
    half = np.diff(breaks)[:, None] / 2
    z, weights = (breaks[:-1, None] + half * (1 + GAUSS[0])).ravel(), (half * GAUSS[1]).ravel()
    radial, tangential, power = TRACTIONS[n]
    radii = np.repeat([1, 1 - KERF], len(z))
    places = mesh(radii, np.tile(z, 2))
    loads = (
        np.tile(weights * (z < np.c_[load_depths]), 2)
        * np.sign(radii - 0.99)
        * radii ** (1 + power)
    )
    solution, stiffness = ng.GridFunction(space), shear.CreateMatrix()
    U, V, _ = amplitudes(n, solution.components)
    work = radial * U + tangential * V

    found, inverse = np.zeros((len(ratios), len(load_depths), len(K), 2)), None
    for index, nu in enumerate(ratios):
        mu, lam = 1 / (2 + 2 * nu), nu / ((1 + nu) * (1 - 2 * nu))
        stiffness.AsVector().data = mu * shear.AsVector() + lam * volume.AsVector()
        if inverse is None:
            inverse = stiffness.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        else:
            inverse.Update()  # keeps the ordering
        for (k, component), force in zip(np.ndindex(len(K), 2 if n else 1), forces, strict=True):
            solution.vec.data = inverse * force
            found[index, :, k, component] = loads @ work(places)[:, 0]
    return found


def constants(depth, load_depths, ratios=NU, settings=Settings()):
    """Return A, B, C, F, H, I and J for one hole depth, as (ν, load depth, k, constant)."""
    mesh, k = section(depth, settings), np.array(K)
    solved = [harmonic(mesh, n, depth, load_depths, ratios, settings.order) for n in range(4)]
    (A, _), (F, minus_I), (B, C), (H, minus_J) = np.moveaxis(solved, -1, 1)
    return np.stack([A / k, B / k, C / k, *np.array([F, H, -minus_I, -minus_J]) / k**2], axis=-1)


def at_step(step):
    """Return the constants at one drilling step, for a load down to each step so far."""
    return constants(DEPTHS[step], DEPTHS[: step + 1])


if __name__ == "__main__":
    ng.SetNumThreads(1)
    with Pool(2) as pool:
        np.save(sys.argv[1], np.concatenate(pool.map(at_step, range(len(DEPTHS)), 1), axis=1))
