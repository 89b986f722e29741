# A 300 mm slab and a 150 mm bit with a 4.5 mm kerf. Ratios are to the hole's radius, 75 mm.
name: slab
hole: core
k: [1.5, 2]
nu: [0.15, 0.2, 0.25]
kerf_ratio: 0.06
thickness_ratio: 4
