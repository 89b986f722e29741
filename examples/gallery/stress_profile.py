"""
Stress that varies with depth
=============================

This script simulates a hole-drilling test on steel. It predicts the strains for a known profile of
stress, adds noise, and finds the profile again by the integral method. The interval widens with
depth, because deep layers hardly move the surface.
"""

import matplotlib.pyplot as plt
import numpy as np

from calibration import Readings, Setup, Stress, Uncertainty, invert, predict

rosette = {"circle_diameter": 5.13, "gauge_length": 1.59, "gauge_width": 1.59}
setup = Setup(layout="rosette-a", hole_diameter=2, E="200GPa", nu=0.3, **rosette)

edges = np.linspace(0, 1, 21)  # of the drilling steps, in mm
depths, middles = edges[1:], (edges[:-1] + edges[1:]) / 2
true_sxx = 50 - 400 * np.exp(-middles / 0.3)  # MPa
no_stress = np.zeros_like(true_sxx)
stress = Stress(sxx=true_sxx, syy=no_stress, txy=no_stress, steps=depths)

noise = 1.0  # microstrain
strains = predict(stress, setup, depths=depths).readings.values
noisy = strains + np.random.default_rng(1).normal(scale=noise, size=strains.shape)

readings = Readings(values=noisy, depths=depths)
found = invert(readings, setup, integral=True, uncertainty=Uncertainty(noise=noise))
for warning in found.warnings:
    print(warning)

sxx = np.array([level.sxx.value for level in found.profile])
margin = np.array([level.sxx.margin for level in found.profile])

figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
axes.stairs(true_sxx, edges, baseline=None, color="black", label="true")
axes.errorbar(middles, sxx, margin, fmt="o", label="found, with its 95 % interval")
axes.set(xlabel="depth, mm", ylabel="σxx, MPa")
axes.legend()
plt.show()
