"""Simulated tests whose true E, ν and depths differ from the recorded ones, read with noise."""

from dataclasses import dataclass, field, replace

import numpy as np

from calibration import Readings, Setup, Stress, Uncertainty, invert, predict

QUANTITIES = ("sxx", "syy", "txy", "s1", "s2", "angle")
NOISE = 1e-3
UNIFORM = Stress(sxx=[-14], syy=[4], txy=[5])
SLOPED = Stress(sxx=[-20, 0.2], syy=[4, -0.05], txy=[6, 0.02], kx=0.05, ky=-0.1)
SITE = {"E": 1500, "nu": 0.02, "depth": 0.5, "depth_offset": 0.5}
EIGHT = np.arange(6, 49, 6.0)
STRAIGHT, DECAYING, JUMP = (
    Stress(sxx=-20 * shape, syy=-8 * shape, txy=3 * shape, steps=EIGHT)
    for shape in (1 - EIGHT / 60, np.exp(-EIGHT / 16), np.where(EIGHT < 20, 1, 0.4))
)


def curved(rng):
    """A smooth profile of random shape, as its value in each step."""
    z = np.pi * (EIGHT - 3) / 48
    waves = np.array([np.cos(n * z) / (1 + n) ** 2 for n in range(5)])
    sxx, syy, txy = rng.normal(size=(3, 5)) * [[20], [20], [14]] @ waves
    return Stress(sxx=sxx, syy=syy, txy=txy, steps=EIGHT)


@dataclass(frozen=True)
class Case:
    stress: object
    """A Stress, or a function that draws one."""
    stated: Uncertainty
    layout: str = "C"
    depths: object = field(default_factory=lambda: EIGHT)
    method: dict = field(default_factory=dict)


_SLOPES, _STEPS = {"degree": 1, "gradient": True}, {"integral": True}
CASES = {
    "one depth, noise given": Case(UNIFORM, Uncertainty(noise=NOISE), depths=[40]),
    "two depths, noise estimated": Case(UNIFORM, Uncertainty(), depths=[20, 40]),
    "all sources, noise given": Case(SLOPED, Uncertainty(noise=NOISE, **SITE), "Q", method=_SLOPES),
    "all sources, noise estimated": Case(SLOPED, Uncertainty(**SITE), "Q", method=_SLOPES),
    "all sources, three depths": Case(UNIFORM, Uncertainty(**SITE), depths=[15, 30, 45]),
    "steps, no smoothing": Case(curved, Uncertainty(noise=NOISE), method=_STEPS | {"smoothing": 0}),
    "steps, smoothed, noise given": Case(curved, Uncertainty(noise=NOISE), method=_STEPS),
    "steps, smoothed, noise estimated": Case(curved, Uncertainty(), method=_STEPS),
    "steps, smoothed by hand": Case(
        curved, Uncertainty(noise=NOISE), method=_STEPS | {"smoothing": 3}
    ),
    "steps, smoothed, a straight profile": Case(STRAIGHT, Uncertainty(noise=NOISE), method=_STEPS),
    "steps, smoothed, an exponential": Case(DECAYING, Uncertainty(noise=NOISE), method=_STEPS),
    "steps, smoothed, a jump": Case(JUMP, Uncertainty(noise=NOISE), method=_STEPS),
    "steps, smoothed, all sources": Case(curved, Uncertainty(noise=NOISE, **SITE), method=_STEPS),
}


def truth_at(stress, level):
    depth = (level.top + level.bottom) / 2
    components = (stress.sxx, stress.syy, stress.txy)
    if len(stress.steps):
        sxx, syy, txy = (c[np.searchsorted(stress.steps, depth)] for c in components)
    else:
        sxx, syy, txy = (np.polynomial.polynomial.polyval(depth, c) for c in components)
    (s2, s1), directions = np.linalg.eigh([[sxx, txy], [txy, syy]])
    angle = np.degrees(np.arctan2(directions[1, 1], directions[0, 1]))
    return sxx, syy, txy, s1, s2, level.angle.value + (angle - level.angle.value + 90) % 180 - 90


def coverage(case, trials):
    """The share of each quantity's intervals, over all depths, that hold the truth."""
    rng, stated, hits = np.random.default_rng(2003), case.stated, {}
    setup = Setup(layout=case.layout, hole_diameter=100, circle_diameter=150, E=30000, nu=0.2)
    for _ in range(trials):
        stress = case.stress(rng) if callable(case.stress) else case.stress
        real = replace(setup, E=rng.normal(setup.E, stated.E), nu=rng.normal(setup.nu, stated.nu))
        drilled = rng.normal(case.depths, stated.depth) + rng.normal(0, stated.depth_offset)
        open_ended = [*stress.steps[:-1], 100] if len(stress.steps) else ()
        exact = predict(replace(stress, steps=open_ended), real, depths=drilled).readings.values
        readings = Readings(depths=case.depths, values=rng.normal(exact, NOISE))
        found = invert(readings, setup, uncertainty=stated, **case.method)
        for level in found.profile:
            for name, true in zip(QUANTITIES, truth_at(stress, level), strict=True):
                estimate = getattr(level, name)
                hits.setdefault(name, []).append(abs(estimate.value - true) <= estimate.margin)
        for name in ("kx", "ky") if case.method.get("gradient") else ():
            miss = abs(getattr(found.stress, name) - getattr(stress, name))
            hits.setdefault(name, []).append(miss <= getattr(found.margin, name))
    return {name: float(np.mean(held)) for name, held in hits.items()}
