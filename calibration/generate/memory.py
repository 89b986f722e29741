"""Refusing a 3D model that this machine cannot hold, before any of it is solved."""

import contextlib
import resource
from pathlib import Path

import psutil

from calibration.errors import InputError
from calibration.generate import resources
from calibration.generate.workload import Workload

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_mb() -> float:
    limits = [psutil.virtual_memory().available]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(address_space)
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(Path(path).read_text()))
    return float(min(limits)) / 1e6


def check_memory(work: Workload) -> None:
    unsolved = [
        case
        for name, batch in work.by_solution.items()
        for case in batch.cases
        if case.model and not work.solution(name).exists()
    ]
    sizes = [(resources.unknowns(case.model), case.name) for case in unsolved if case.model]
    if sizes and (needed := resources.solid_memory(max(sizes)[0])) > (room := available_mb()):
        count, name = max(sizes)
        raise InputError(
            f"The 3D model {name} has about {round(count, -3):,.0f} unknowns and needs about "
            f"{needed / 1e3:.1f} GB, but {room / 1e3:.1f} GB is free. Make the member symmetric "
            "about the hole, leave out far bars or the shallowest depths, raise --tolerance, or "
            "use a cluster (--profile slurm)."
        )
