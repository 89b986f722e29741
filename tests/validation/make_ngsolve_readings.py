"""Make data/ngsolve-readings.json with NGSolve, using none of coredrill's code or tables.

    pip install ngsolve && python tests/validation/make_ngsolve_readings.py

Each depth is solved in mm under its own stress profile. The harmonics of the wall's traction come
from a Fourier transform of the Cartesian stress, and a reading is a change in distance.
"""

import json
from itertools import pairwise
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

ORDER, LAYERS, FAR = 6, 6, 2000
ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)


def on_circle(diameter, pairs):
    ends = (pair.split("-") for pair in pairs.split())
    return [[[0, 0] if end == "c" else [diameter / 2, int(end)] for end in two] for two in ends]


def case(name, sizes, material, depths, stress, layout, points, **more):
    setup = dict(zip(("hole_diameter", "kerf", "circle_diameter"), sizes, strict=True))
    setup |= {"E": material[0], "nu": material[1], "layout": layout, **more}
    if isinstance(points, str):
        points = on_circle(setup["circle_diameter"], points)
    return {"name": name, "setup": setup, "depths": depths, "stress": stress, "points": points}


# Points are [radius, degrees]: in pairs for gauges, and single for a field.
CASES = [
    case(
        "small bit, uniform",
        (75, 3.5, 122),
        (34000, 0.17),
        [31],
        {"sxx": [-24], "syy": [7], "txy": [11]},
        "F",
        "150-270 270-30 30-150",
    ),
    case(
        "six-inch bit, linear, gradients",
        (152.4, 4.5, 203.2),
        (27500, 0.23),
        [19, 38, 57, 76, 114],
        {"sxx": [-18, 0.2], "syy": [5, -0.06], "txy": [-4, 0.03], "kx": 0.11, "ky": -0.07},
        "Q",
        "0-180 45-135 225-315 45-225 315-45",
    ),
    case(
        "own layout, quadratic, gradients",
        (50, 4.6, None),
        (41000, 0.41),
        [4, 9, 15, 22, 30],
        {
            "sxx": [30, -2, 0.04],
            "syy": [-9, 0, 0.02],
            "txy": [3, 0.4, -0.01],
            "kx": -0.3,
            "ky": 0.2,
        },
        None,
        [
            [[0, 0], [29, 10]],
            [[0, 0], [44, 100]],
            [[0, 0], [61, 215]],
            [[29, 10], [90, 170]],
            [[33, 290], [44, 100]],
            [[33, 290], [38, 55]],
            [[61, 215], [30, 140]],
        ],
    ),
    case(
        "steps",
        (100, 1.2, 131),
        (30000, 0.2),
        [6, 14, 20, 29, 40],
        {
            "sxx": [-25, -14, -15, 2, 9],
            "syy": [4, 4, -6, -6, 0],
            "txy": [0, 7, 3, -5, -5],
            "steps": [6, 14, 20, 29, 40],
        },
        "B",
        "c-0 c-60 c-120",
    ),
    case(
        "deep, far circle",
        (40, 2, 150),
        (22000, 0.03),
        [60, 120, 190],
        {"sxx": [12, -0.1], "syy": [-30, 0.15], "txy": [6, 0]},
        "H",
        "135-315 45-315 45-135",
    ),
    case(
        "through a slab, gradients",
        (120, None, 165),
        (31000, 0.28),
        [180],
        {"sxx": [-20], "syy": [-8], "txy": [5], "kx": 0.05, "ky": 0.12},
        "M",
        "315-45 0-90 90-180 135-225 225-315",
        hole="through",
        thickness=180,
    ),
    case(
        "thick pier",
        (80, 3, 120),
        (30000, 0.2),
        [20, 40],
        {"sxx": [-30], "syy": [-12], "txy": [0]},
        "C",
        "0-180 45-225 90-270",
        thickness=1200,
    ),
    case(
        "field",
        (90, 3.2, None),
        (28000, 0.19),
        [18, 45],
        {"sxx": [-15, 0.2], "syy": [6, -0.1], "txy": [8, 0], "kx": 0.08, "ky": -0.04},
        None,
        [[[round(51 + 2.1 * i, 1), 137 * i % 360]] for i in range(60)],
    ),
]


def section(setup, depth, breaks):
    """x is the radius and y the depth. The walls have a vertex wherever the stress jumps."""
    a, far = setup["hole_diameter"] / 2, FAR * setup["hole_diameter"] / 2
    back = setup.get("thickness", far)
    levels = [0, *(z for z in breaks if z < depth), depth]
    wall = [((a, z), "wall") for z in levels[:0:-1]]
    outline = [((a, 0), "top"), ((5 * a, 0), "free"), ((far, 0), "far")]
    if setup["kerf"] is None:
        outline += [((far, back), "free"), *wall]
    else:
        b = a - setup["kerf"]
        outline += [((far, back), "far" if back == far else "free"), ((0, back), "axis")]
        outline += [((0, 0), "top"), *(((b, z), "core") for z in levels[:-1])]
        outline += [((b, depth), "free"), *wall]
    geometry = SplineGeometry()
    vertices = [
        geometry.AppendPoint(r, z, hpref=0 < r <= a, maxh=a / 10 if r <= a and z <= depth else far)
        for (r, z), _ in outline
    ]
    for ends, (_, name) in zip(pairwise([*vertices, vertices[0]]), outline, strict=True):
        size = a / 6 if name in ("top", "wall", "core") else min(far, 40 * back)
        geometry.Append(["line", *ends], bc=name, leftdomain=1, rightdomain=0, maxh=size)
    mesh = ng.Mesh(geometry.GenerateMesh(grading=0.5))
    mesh.RefineHP(LAYERS, 0.25)
    return mesh


def strain(n, fields):
    """The amplitudes for u = (U cos nα, V sin nα, W cos nα), from U + V, U − V and W."""
    plus, minus, W = fields
    U, V, r = (plus + minus) / 2, (plus - minus) / 2, ng.x
    dU, dV = (ng.grad(plus) + ng.grad(minus)) / 2, (ng.grad(plus) - ng.grad(minus)) / 2
    dW = ng.grad(W)
    normal = ng.CF((dU[0], (U + n * V) / r, dW[1]))
    return normal, ng.CF((dU[1] + dW[0], dV[0] - (V + n * U) / r, dV[1] - n * W / r))


def profile(stress, name):
    values = stress[name]
    if "steps" not in stress:
        return sum(
            value * ng.y**power if power else ng.CF(value) for power, value in enumerate(values)
        )
    result = ng.CF(values[-1])
    for value, bottom in zip(values[-2::-1], stress["steps"][-2::-1], strict=True):
        result = ng.IfPos(bottom - ng.y, value, result)
    return result


def traction(stress, radius, n, shift):
    """The amounts of cos(nα − shift) in σ_rr and of sin(nα − shift) in σ_rα."""
    c, s = np.cos(ANGLES), np.sin(ANGLES)
    xx, yy, xy = np.array([[c * c, -c * s], [s * s, c * s], [2 * c * s, c * c - s * s]])
    slopes = stress.get("kx", 0) * radius * s * xx - stress.get("ky", 0) * radius * c * yy
    parts = [
        (profile(stress, name), unit) for name, unit in (("sxx", xx), ("syy", yy), ("txy", xy))
    ]
    waves = np.array([np.cos(n * ANGLES - shift), np.sin(n * ANGLES - shift)]) * (2 if n else 1)
    return [
        sum(
            size * float(np.mean(unit[i] * waves[i])) for size, unit in [*parts, (ng.CF(1), slopes)]
        )
        for i in range(2)
    ]


def displacements(setup, stress, depth, points):
    """x + iy and the movement out of the surface, at each [radius, degrees]."""
    mesh = section(setup, depth, stress.get("steps", ()))
    E, nu, a = setup["E"], setup["nu"], setup["hole_diameter"] / 2
    mu, lam = E / (2 + 2 * nu), E * nu / ((1 + nu) * (1 - 2 * nu))
    radii, angles = points[:, 0], np.radians(points[:, 1])
    in_plane, outwards = np.zeros(len(points), complex), np.zeros(len(points))
    walls = {"wall": (a, 1)} | ({"core": (a - setup["kerf"], -1)} if setup["kerf"] else {})
    for n in range(4):
        held = ["far|axis", "far" if n == 1 else "far|axis", "far|axis" if n else "far"]
        space = ng.FESpace([ng.H1(mesh, order=ORDER, dirichlet=names) for names in held])
        trial, test = space.TnT()
        (e, g), (de, dg) = strain(n, trial), strain(n, test)
        energy = (
            lam * (e[0] + e[1] + e[2]) * (de[0] + de[1] + de[2]) + 2 * mu * e * de + mu * g * dg
        )
        form = ng.BilinearForm(space, symmetric=True)
        form += (energy * ng.x).Compile() * ng.dx(bonus_intorder=3)
        inverse = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        for shift in (0, np.pi / 2)[: 2 if n else 1]:
            load = ng.LinearForm(space)
            for name, (radius, sign) in walls.items():
                radial, shear = traction(stress, radius, n, shift)
                work = radial * (test[0] + test[1]) / 2 + shear * (test[0] - test[1]) / 2
                load += sign * radius * work * ng.ds(name, bonus_intorder=3)
            solution = ng.GridFunction(space)
            solution.vec.data = inverse * load.Assemble().vec
            plus, minus, W = np.array([[f(mesh(r, 0)) for r in radii] for f in solution.components])
            cos, sin = np.cos(n * angles - shift), np.sin(n * angles - shift)
            in_plane += ((plus + minus) * cos + 1j * (plus - minus) * sin) / 2 * np.exp(1j * angles)
            outwards -= W * cos
    return in_plane, outwards


def readings(one, depth):
    points = np.array(one["points"], dtype=float)
    moved, outwards = displacements(one["setup"], one["stress"], depth, points.reshape(-1, 2))
    if points.shape[1] == 1:
        return np.column_stack([moved.real, moved.imag, outwards])
    spans = np.diff(points[..., 0] * np.exp(1j * np.radians(points[..., 1])))[:, 0]
    change = np.diff(moved.reshape(-1, 2))[:, 0]
    return (abs(spans + change) - abs(spans - change)) / 2


if __name__ == "__main__":
    ng.ngsglobals.msg_level = 0
    solved = [
        one | {"readings": [readings(one, depth).round(9).tolist() for depth in one["depths"]]}
        for one in CASES
    ]
    text = ",\n".join(map(json.dumps, solved))
    (Path(__file__).parent / "data" / "ngsolve-readings.json").write_text(f"[\n{text}\n]\n")
