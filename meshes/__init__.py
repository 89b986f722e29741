"""Geometry to mesh, with gmsh and meshio. Lengths are in hole radii."""
