"""
Which layout is least sensitive to noise
========================================

`plan` forecasts the standard deviation that the noise of the readings causes in the stress. Here
each reading has 2 µm of noise, and the gauges are read once, at a depth of 40 mm. A shorter bar is
better.
"""

import matplotlib.pyplot as plt

from calibration import Setup, plan

deviations = {}
for layout in "ABCDEFGHLMPQR":
    setup = Setup(layout=layout, hole_diameter=100, circle_diameter=150, E="30GPa", nu=0.2)
    forecast = plan(setup, noise=0.002, depth=40)  # both in mm
    deviations[layout] = max(forecast.sd.values())

best_first = sorted(deviations, key=deviations.get)
figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
axes.bar(best_first, [deviations[layout] for layout in best_first])
axes.set(xlabel="layout", ylabel="largest standard deviation, MPa")
plt.show()
