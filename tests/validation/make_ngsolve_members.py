"""Writes data/ngsolve-members.json: members solved by NGSolve on tetrahedra, with round bars.

    pip install '.[benchmark]' && python tests/validation/make_ngsolve_members.py

It shares no code with coredrill. Lengths are in hole radii, and E is 1.
"""

import itertools
import json
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen import occ

NU, STEEL_RATIO, STEEL_NU, K = 0.2, 200 / 30, 0.3, 1.5
DEGREES = list(range(10, 360, 45))
ANGLES = np.radians(DEGREES)
ORDERS = {"core": 3, "through": 5}  # a core hole's mesh is far finer
EDGES = {"x": [-5, 6], "y": [-2, 3.5]}
CORE = {"hole": "core", "thickness_ratio": 2.5, "kerf_ratio": 0.1, "depth_ratio": 0.6}
THROUGH = {"hole": "through", "thickness_ratio": 2}
UNDER = {"direction": "x", "diameter": 0.35, "cover": 0.7, "spacing": 2, "offset": 0.7}
BESIDE = {"direction": "y", "diameter": 0.35, "cover": 0.4, "offset": 1.4}
CASES = {
    "core": CORE | {"member": EDGES},
    "core over bars": CORE | {"member": EDGES | {"bars": [UNDER]}},
    "through": THROUGH | {"member": EDGES},
    "through beside a bar": THROUGH | {"member": EDGES | {"bars": [BESIDE]}},
}
LOADS = {  # σxx, σyy, τxy
    "sxx": (1, 0, 0),
    "syy": (0, 1, 0),
    "txy": (0, 0, 1),
    "kx": (ng.y, 0, 0),
    "ky": (0, -ng.x, 0),
}


def rods(member):
    for bars in member.get("bars", []):
        along, across = ("x", "y") if bars["direction"] == "x" else ("y", "x")
        radius, (start, stop) = bars["diameter"] / 2, member[along]
        for at in bars["offset"] + bars.get("spacing", 100) * np.arange(-5, 6):
            if member[across][0] + radius < at < member[across][1] - radius:
                end = (start, at) if along == "x" else (at, start)
                axis = occ.X if along == "x" else occ.Y
                yield occ.Cylinder((*end, bars["cover"] + radius), axis, radius, stop - start)


def mesh_of(case):
    member, thickness = case["member"], case["thickness_ratio"]
    (left, right), (front, rear) = member["x"], member["y"]
    depth = case.get("depth_ratio", thickness)
    cut = occ.Cylinder((0, 0, 0), occ.Z, 1, depth)
    if "kerf_ratio" in case:
        cut -= occ.Cylinder((0, 0, 0), occ.Z, 1 - case["kerf_ratio"], depth)
    cut.faces.name, cut.faces.maxh = "cut", 0.3
    concrete, steel = occ.Box((left, front, 0), (right, rear, thickness)) - cut, list(rods(member))
    for rod in steel:
        concrete -= rod
        rod.solids.name = "steel"
    concrete.solids.name = "concrete"
    whole = occ.Glue([concrete, *steel])
    for edge in whole.edges:
        if "kerf_ratio" in case and abs(edge.center[2] - depth) < 1e-6:
            edge.maxh, edge.hpref = 0.12, 1
    mesh = ng.Mesh(occ.OCCGeometry(whole).GenerateMesh(maxh=1, curvaturesafety=1, grading=0.6))
    mesh.RefineHP(2, 0.25)
    return mesh.Curve(4)


def chords(case):
    """By load: the elongation between each two of the points, which no rigid motion changes."""
    mesh = mesh_of(case)
    space = ng.VectorH1(mesh, order=ORDERS[case["hole"]])
    u, v = space.TnT()
    E, nu = mesh.MaterialCF({"steel": STEEL_RATIO}, 1), mesh.MaterialCF({"steel": STEEL_NU}, NU)
    energy = E / (1 + nu) * ng.InnerProduct(ng.Sym(ng.grad(u)), ng.Sym(ng.grad(v)))
    energy += E * nu / ((1 + nu) * (1 - 2 * nu)) * ng.div(u) * ng.div(v)
    stiffness = ng.BilinearForm((energy + 1e-8 * u * v) * ng.dx, symmetric=True)
    preconditioner = ng.Preconditioner(stiffness, "bddc")
    stiffness.Assemble()
    print(space.ndof, "unknowns", flush=True)
    solver = ng.solvers.CGSolver(stiffness.mat, preconditioner.mat, tol=1e-6, maxiter=5000)
    points, found = K * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), {}
    for name, (xx, yy, xy) in LOADS.items():
        stress = ng.CF((xx, xy, 0, xy, yy, 0, 0, 0, 0), dims=(3, 3))
        load = ng.LinearForm(-(stress * ng.specialcf.normal(3)) * v * ng.ds("cut")).Assemble()
        moved = ng.GridFunction(space)
        moved.vec.data = solver * load.vec
        assert solver.iterations < 5000
        at = np.array([moved(mesh(x, y, 1e-9))[:2] for x, y in points])
        found[name] = [
            round((at[j] - at[i]) @ (way := points[j] - points[i]) / np.linalg.norm(way), 6)
            for i, j in itertools.combinations(range(len(points)), 2)
        ]
    return found


if __name__ == "__main__":
    with ng.TaskManager():
        solved = {
            label: {"config": case | {"k": K, "nu": NU}, "chords": chords(case)}
            for label, case in CASES.items()
        }
    content = {"solver": f"NGSolve {ng.__version__}", "angles": DEGREES, "cases": solved}
    (Path(__file__).parent / "data" / "ngsolve-members.json").write_text(json.dumps(content) + "\n")
