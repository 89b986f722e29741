# `make shipped-blind` turns this into shipped-blind.h5.
name: shipped-blind
compact: true
hole: blind
k: [1.1, 2, 3, 8]
nu: [0, 0.3, 0.45]
depth_ratio: [0.01, 2.5]
