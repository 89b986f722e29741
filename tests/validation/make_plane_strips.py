"""Writes the validation's independent-strips.csv: the report's strips, in plane stress.

Quadratic triangles in plain scikit-fem, with none of the project's meshes or solvers.
"""

import csv
from pathlib import Path

import gmsh
import numpy as np
import skfem
from skfem.helpers import dot
from skfem.models.elasticity import linear_elasticity

import calibration.generate.validation.turker_pessiki as home
from calibration import Readings, Setup, closed_form, invert
from calibration.inversion.placement import pair_ends

RADIUS, E, NU, HALF_LENGTH = 75, 30000, 0.2, 1000 / 75


def strip(half_width):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    shapes = gmsh.model.occ
    plate = shapes.addRectangle(-HALF_LENGTH, -half_width, 0, 2 * HALF_LENGTH, 2 * half_width)
    shapes.cut([(2, plate)], [(2, shapes.addDisk(0, 0, 0, 1, 1))])
    shapes.synchronize()
    size = gmsh.model.mesh.field.add("MathEval")
    gmsh.model.mesh.field.setString(size, "F", "0.015 + 0.12 * Abs(Sqrt(x^2 + y^2) - 1)")
    gmsh.model.mesh.field.setAsBackgroundMesh(size)
    gmsh.model.mesh.generate(2)
    tags, points, _ = gmsh.model.mesh.getNodes()
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(2)[1], return_inverse=True)
    gmsh.finalize()
    order = np.argsort(tags)
    points = points.reshape(-1, 3)[order[np.searchsorted(tags[order], used)], :2]
    return skfem.MeshTri(points.T.copy(), cells.reshape(-1, 3).T.copy())


def apparent_stress(mesh, layout, sxx, kx):
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    stiffness = linear_elasticity(NU / (1 - NU**2), 1 / (2 + 2 * NU)).assemble(basis)
    stiffness += 1e-10 * skfem.BilinearForm(lambda u, v, _: dot(u, v)).assemble(basis)  # it floats
    rim = mesh.facets_satisfying(lambda x: np.hypot(*x) < 1.001, boundaries_only=True)
    relief = skfem.LinearForm(lambda v, w: -(sxx + kx * RADIUS * w.x[1]) * w.n[0] * v[0])
    moved = skfem.solve(stiffness, relief.assemble(basis.boundary(rim))) * RADIUS / E
    (u, scalar), (v, _) = basis.split(moved)
    setup = Setup(layout=layout, hole_diameter=150, circle_diameter=225, E=E, nu=NU)
    ends = pair_ends(setup) / RADIUS
    probes = scalar.probes(np.array([ends.real.ravel(), ends.imag.ravel()]))
    stretch, chord = np.diff((probes @ (u + 1j * v)).reshape(ends.shape)), np.diff(ends)
    readings = Readings(values=(stretch * np.conj(chord) / abs(chord)).real.T)
    return invert(readings, setup, gradient=bool(kx), table=closed_form("plane-stress")).stress


if __name__ == "__main__":
    with (Path(home.__file__).parent / "data" / "independent-strips.csv").open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["layout", "form", "W/D", "sxx", "syy", "txy", "kx", "ky"])
        for width in (2, 3, 4, 5, 6, 8, 10):
            mesh, case = strip(width), ["plane-stress", width]
            for layout in "CH":
                found = apparent_stress(mesh, layout, 10, 0)
                writer.writerow(
                    [layout, *case, f"{found.sxx[0]:.3f}", f"{found.syy[0]:.3f}", "", "", ""]
                )
            for layout in "MQ":
                found = apparent_stress(mesh, layout, 0, 0.2)
                writer.writerow([layout, *case, "", "", "", f"{found.kx:.4f}", ""])
