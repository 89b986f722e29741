"""Draw a job's tests side by side. The tests are numbered, to keep users' text out of it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from calibration.display import Units
from calibration.inversion.job import JobResult
from calibration.inversion.result import record_of
from calibration.loads import IN_PLANE
from calibration.report.figures import SYMBOLS
from calibration.report.job_summary import is_uniform
from calibration.report.sketch import MOST_LABELS


def job_figure(job: JobResult, units: Units) -> Figure:
    """Draw each component of each test: as a point with its margin, or as a profile in depth."""
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    panels = figure.subplots(1, len(IN_PLANE), sharey=True)
    draw = _draw_points if is_uniform(job) else _draw_profiles
    for axes, load in zip(panels, IN_PLANE, strict=True):
        draw(axes, job, load, units)
        axes.set_xlabel(f"{SYMBOLS[load]}, {units.stress.name}")
        axes.locator_params(axis="x", nbins=4)
        axes.label_outer()
    panels[0].invert_yaxis()
    handles, labels = panels[0].get_legend_handles_labels()
    if len(labels) <= MOST_LABELS:
        figure.legend(handles, labels, loc="outside upper right", ncols=6)
    return figure


def _draw_points(axes: Axes, job: JobResult, load: str, units: Units) -> None:
    """Draw one component of each test's uniform stress with its margin, and the mean."""
    estimates = [getattr(found.profile[0], load) for found in job.inversions.values()]
    values, margins = units.stress.of(np.array([(e.value, e.margin) for e in estimates]).T)
    numbers = np.arange(1, len(estimates) + 1)
    axes.errorbar(values, numbers, xerr=margins, fmt="o", capsize=3, label="test, 95 % interval")
    estimate = getattr(job.profile[0].mean, load)
    mean, margin = units.stress.of(estimate.value), units.stress.of(estimate.margin)
    axes.axvline(mean, color="black", linewidth=1, label="mean")
    if not np.isnan(margin):
        axes.axvspan(mean - margin, mean + margin, color="0.9", zorder=0, label="its 95 % interval")
    axes.set(ylabel="test", ylim=(0.5, len(estimates) + 0.5))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_profiles(axes: Axes, job: JobResult, load: str, units: Units) -> None:
    """Draw one component of each test's stress against depth."""
    for number, found in enumerate(job.inversions.values(), start=1):
        curve = record_of(found).curve
        depths = np.ravel([(level.top, level.bottom) for level in curve])
        values = np.repeat([getattr(level, load).value for level in curve], 2)
        axes.plot(units.stress.of(values), units.length.of(depths), label=f"test {number}")
    axes.set_ylabel(f"depth, {units.length.name}")
