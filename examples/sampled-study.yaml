# Which uncertainty matters most? A table for each point of a Sobol sample.
name: sampled
hole: core
depth_ratio: [0.2, 2]
samples: 32
seed: 1
vary:
  k: {from: 1.48, to: 1.52}
  nu: {from: 0.15, to: 0.25}
  kerf_ratio: {from: 0.03, to: 0.06}
  thickness_ratio: {from: 4, to: 8}
