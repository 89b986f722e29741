"""A change of unknowns that keeps a thin slab's bending stiffness above rounding error.

In a column of length L, bending is (L/T)⁴ times softer than squeezing the thickness T, which
passes 1e16 far from the hole. So in the region `plate`, unknowns below the surface are taken
relative to the surface node above them. Motion of a whole column then has exactly no ∂/∂z.
Values on the surface, on the walls and at held nodes keep their meaning.
"""

import numpy as np
from scipy import sparse
from skfem import CellBasis

from fem.space import R


def relative_to_surface(space: CellBasis) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Maps (node, unknown) to nodal values: in full, and less the columns' uniform motion."""
    regions = space.mesh.subdomains
    in_plate = np.setdiff1d(
        space.element_dofs[:, regions["plate"]], space.element_dofs[:, regions["body"]]
    )
    tops = np.intersect1d(in_plate, space.get_dofs("surface").all())
    below = np.setdiff1d(in_plate, tops)
    radius = space.doflocs[R]
    node, top = np.nonzero(np.isclose(radius[below, None], radius[tops], rtol=1e-10, atol=0))
    ties = sparse.csr_array((np.ones(len(node)), (below[node], tops[top])), shape=(space.N,) * 2)
    nodal = sparse.eye_array(space.N, format="csr") + ties
    not_a_top = np.isin(np.arange(space.N), tops, invert=True)
    return nodal, nodal @ sparse.diags_array(not_a_top.astype(float))
