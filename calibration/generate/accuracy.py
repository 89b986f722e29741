"""From a tolerance to a mesh and a sampling. Each may use about half of it.

The powers are measured: see benchmarks/accuracy.py.
"""

from calibration.generate.config import Config
from calibration.generate.sampling import Sampling
from calibration.parameters import DEFAULT_TOLERANCE
from meshes.section import Grading

CHECK_REFINEMENT = 1.35
_MESH_POWER = 4  # the error falls as the elements' size to this power
_COARSEST = 0.9  # beyond this, gmsh grades erratically
# A check's own error is a known share of the difference that it finds.
CHECK_ALLOWANCE = 1 / (1 - CHECK_REFINEMENT**-_MESH_POWER)


def grading_for(config: Config) -> Grading:
    factor = max((DEFAULT_TOLERANCE / config.tolerance) ** (1 / _MESH_POWER), _COARSEST)
    if config.compact:  # a finer mesh costs no space, only time
        factor *= 1.4
    return Grading().reading(min(config.k), max(config.k)).refined(factor)


def sampling_for(config: Config) -> Sampling:
    scale = (config.tolerance / DEFAULT_TOLERANCE) ** (1 / 6)  # the splines are quintic
    if config.compact:  # loaded depths cost no time, only space
        return Sampling(scale, load_step=0.42, floor=1e-3)
    return Sampling(scale)
