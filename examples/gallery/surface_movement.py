"""
How the surface moves
=====================

A 100 mm core is drilled 40 mm deep into concrete that has a compression of 10 MPa along x. The
colours show how far each point moves away from the hole. Along the stress, the surface moves in
towards the hole. Across it, the surface moves out a little.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import CenteredNorm

from calibration import constants

hole_radius, depth = 50, 40  # mm
E, sxx, syy = 30_000, -10, 0  # MPa
P, Q = (sxx + syy) / 2, (sxx - syy) / 2

radii = np.linspace(55, 150, 20)
angles = np.radians(np.arange(0, 361, 5))
movement = []
for radius in radii:
    found = constants(k=radius / hole_radius, nu=0.2, depth_ratio=depth / hole_radius).values
    movement.append(radius / E * (found["A"] * P + found["B"] * Q * np.cos(2 * angles)))

x, y = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
figure, axes = plt.subplots(figsize=(6, 4.6), layout="constrained")
colours = axes.contourf(x, y, 1000 * np.array(movement), 20, cmap="RdBu_r", norm=CenteredNorm())
figure.colorbar(colours, label="radial movement, µm")
axes.add_patch(plt.Circle((0, 0), hole_radius, facecolor="lightgrey", edgecolor="black"))
axes.set(aspect="equal", xlabel="x, mm", ylabel="y, mm")
plt.show()
