"""3D elasticity on layered prisms.

A prism's shape functions are a triangle's times a line's. So scikit-fem integrates on the plan view
and along the depth, and every 3D integral is a product of the two.
"""
