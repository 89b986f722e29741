"""
How deep to drill
=================

The constants A and B say how far the surface moves outwards under a unit stress. They grow quickly
at first, and then level off. After that, drilling deeper adds little to the readings. A smaller
measuring circle, which has a smaller k, gives larger strains.
"""

import matplotlib.pyplot as plt
import numpy as np

from calibration import constants

depth_ratios = np.linspace(0.05, 4, 40)

figure, panels = plt.subplots(1, 2, figsize=(8, 3.5), sharey=True, layout="constrained")
for k in (1.25, 1.5, 2):
    found = [constants(k=k, nu=0.2, depth_ratio=depth).values for depth in depth_ratios]
    for axes, name in zip(panels, "AB", strict=True):
        axes.plot(depth_ratios, [values[name] for values in found], label=f"k = {k}")
        axes.set(title=name, xlabel="hole depth, in hole radii")
panels[0].set_ylabel("dimensionless constant")
panels[0].legend()
plt.show()
