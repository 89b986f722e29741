"""Finite elements: the displacements of a meshed body under a load, with scikit-fem.

Each Fourier harmonic n is one problem on the (r, z) section, for the amplitudes in
u_r = U cos nα, u_α = V sin nα, u_z = W cos nα. z is depth, and Young's modulus is 1.
Unknowns are stacked [U, V, W], each a whole scalar field.
"""
