"""The elastic constants of rock and of a cell, in MPa."""

import math
from collections.abc import Mapping

import numpy as np

Site = dict[str, dict[str, float]]
"""The rock, the hole and the cell, each by key. As plain JSON it is itself valid input."""

MODULI = ("E1", "E2", "E3", "G23", "G13", "G12")
RATIOS = ("nu21", "nu31", "nu23")
ALL_MODULI = "all"
"""In place of a constant's name: a factor on every modulus together."""
STRAIN_SIGNS = {"compression": 1, "extension": -1}
"""By what a logger records as positive: the factor that makes compression positive."""


def is_modulus(name: str) -> bool:
    """Whether a constant is a Young's or a shear modulus, and not a Poisson's ratio."""
    return name == "E" or name in MODULI


def implied_by_layers(rock: Mapping[str, float]) -> dict[str, float]:
    """Return the four constants that follow if the layers are alike in every direction."""
    within = rock["E2"] / (2 + 2 * rock["nu23"])
    return {"G23": within, "E3": rock["E2"], "G13": rock["G12"], "nu31": rock["nu21"]}


def free_constants(rock: Mapping[str, float]) -> dict[str, float]:
    """Return the constants that do not follow from others: two, five, six or nine of them."""
    if "E" in rock:
        return {"E": rock["E"], "nu": rock["nu"]}
    tied = _tied(rock)
    return {name: rock[name] for name in MODULI + RATIOS if name not in tied}


def with_constant(rock: Mapping[str, float], name: str, value: float) -> dict[str, float]:
    """Return the rock with one free constant changed, and with it those that follow from it."""
    changed = {**rock, name: value}
    return changed | {key: implied_by_layers(changed)[key] for key in _tied(rock)}


def _tied(rock: Mapping[str, float]) -> set[str]:
    """Name the constants that follow from others, because the rock is transversely isotropic."""
    if "E" in rock or rock["nu23"] <= -1:
        return set()
    same = {key for key, x in implied_by_layers(rock).items() if math.isclose(rock[key], x)}
    return same if same >= {"E3", "G13", "nu31"} else set()


def compliance(material: Mapping[str, float]) -> np.ndarray:
    """Return the (6, 6) compliance in the material's own axes, for engineering shear strains."""
    if "E" in material:
        E, nu = material["E"], material["nu"]
        material = dict(
            zip(MODULI + RATIOS, [E] * 3 + [E / (2 + 2 * nu)] * 3 + [nu] * 3, strict=True)
        )
    matrix = np.diag([1 / material[modulus] for modulus in MODULI])
    for (i, j), ratio, modulus in zip(
        ((0, 1), (0, 2), (1, 2)), RATIOS, ("E2", "E3", "E2"), strict=True
    ):
        matrix[i, j] = matrix[j, i] = -material[ratio] / material[modulus]
    return matrix
