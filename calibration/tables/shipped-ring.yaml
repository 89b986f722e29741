# `make shipped-ring` turns this into shipped-ring.h5, for gauges on the core.
name: shipped-ring
compact: true
tolerance: 5.0e-4
hole: core
k: 1.5
core_radius: 0.6
nu: [0.1, 0.3, 0.4]
kerf_ratio: [0.04, 0.3]
depth_ratio: [0.01, 2]
