"""Refuse work that does not fit in this machine's memory, before any of it is solved."""

from calibration.errors import InputError
from calibration.generate.fingerprint import has_fast_solver
from calibration.generate.runner.machine import available_mb


def solid_mb(unknowns: float, joined: float) -> float:
    """Return a 3D model's peak memory in MB, from a formula fitted to measurements.

    The terms are the matrix with its copies, its factors, and the dense block of any hub's joint.
    """
    factors = 3.6e-5 * unknowns**1.5 * (1 if has_fast_solver() else 2.2)
    return float(200 + 0.012 * unknowns + factors + 6e-5 * joined**2)


def require_room(megabytes: float, solid_unknowns: float = 0) -> None:
    """Refuse a job that needs more memory than is free. Only a 3D model has `solid_unknowns`."""
    if megabytes <= (room := available_mb()):
        return
    job, cure = "The largest job", "Ask for fewer values of k, nu or the kerf"
    if solid_unknowns:
        job = f"A 3D model has about {round(solid_unknowns, -3):,.0f} unknowns and"
        cure = (
            "Make the member symmetric about the hole or shorter. Or leave out the bars that are "
            "far from the hole, the shallowest depths or --vtu"
        )
    raise InputError(
        f"{job} needs about {megabytes / 1e3:.1f} GB, but {room / 1e3:.1f} GB is free. "
        f"{cure}. You can also raise --tolerance, or use a cluster (--profile slurm)."
    )
