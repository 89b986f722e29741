# A 100 mm core, 40 mm deep, in a web 200 mm thick and 120 mm from its edge, between 16 mm bars.
# Lengths are in hole radii, 50 mm, from the hole's centre.
name: web
hole: core
k: 1.5
nu: 0.2
depth_ratio: 0.8
thickness_ratio: 4
member:
  x: [-20, 20]
  y: [-2.4, 7.6]
  bars: {direction: x, diameter: 0.32, cover: 0.6, spacing: 3}
