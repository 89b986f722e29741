"""Two quantiles. The tests hold them to scipy's, whose import would add a third to each run."""

import math
from functools import cache

import numpy as np

_NORMAL_975, _NORMAL_999 = 1.959963984540054, 3.090232306167813


def student_975(freedom: np.ndarray) -> np.ndarray:
    """The 97.5 % point of Student's t, to 1e-4, for one degree of freedom or more."""
    return np.asarray(np.exp(np.interp(1 / freedom, *_student_table())))


@cache
def _student_table() -> tuple[np.ndarray, np.ndarray]:
    """1/freedom and ln t. With t = √freedom · tan θ, the density of θ is cos(θ)^(freedom − 1)."""
    inverses, points = np.linspace(0, 1, 61), [_NORMAL_975]
    for freedom in 1 / inverses[1:]:
        edges = np.linspace(0, math.pi / 2, 2001)
        mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
        points.append(math.sqrt(freedom) * math.tan(np.interp(0.95 * mass[-1], mass, edges[1:])))
    return inverses, np.log(points)


def mean_square_999(freedom: float) -> float:
    """The 99.9 % point of χ²/freedom, to about 3 % (Wilson and Hilferty)."""
    variance = 2 / (9 * freedom)
    return (1 - variance + _NORMAL_999 * math.sqrt(variance)) ** 3
