"""What a table records of the software that made it."""

import platform
from importlib.metadata import version

_LIBRARIES = "coredrill gmsh meshio scikit-fem cvxopt numpy scipy h5py snakemake"


def library_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES.split()}
    return {"python": platform.python_version()} | libraries
