# `make shipped` turns this into shipped.h5. Each new copy adds its full size to the git history.
name: shipped
compact: true
k: [1.1, 1.5, 2, 4]
nu: [0, 0.2, 0.45]
kerf_ratio: [0.02, 0.04, 0.2]
depth_ratio: [0.05, 10]
core_radius: 0  # shipped-ring.h5 has the rest of the core
# With no thickness_ratio, the core hole is in a half-space and the through-hole covers 0.05 to 40.
