# What does it cost to mistake the kerf, or the slab's thickness? A table for each combination.
name: kerf-and-thickness
k: 1.5
nu: [0.15, 0.2, 0.25]
vary:
  kerf_ratio: [0.04, 0.08]
  thickness_ratio: [4, 8]
