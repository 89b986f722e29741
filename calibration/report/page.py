"""Results as one HTML page that needs no other file and no network, to print and sign."""

import datetime
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibration.display import Units, restated
from calibration.inversion.job import Heading, JobResult, Outcome, combine
from calibration.inversion.measurement import Field, Readings
from calibration.inversion.result import Inversion, record_of
from calibration.report import inputs
from calibration.report.inversion_summary import gauge_listing, sentences, stress_listings
from calibration.report.job_summary import job_listings, job_sentences, units_of
from calibration.report.outputs import writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 500
# Messages name files by their whole paths. A folder's name may have spaces in it.
_ABSOLUTE = r"(?:[A-Za-z]:|~)?[/\\](?:[^/\\:\n]*[/\\])*"
_RELATIVE = r"(?:[^/\\:\s]+[/\\])+(?=[^/\\:\n]*\.[A-Za-z]\w*\b)"
_FOLDERS = re.compile(rf"(?<![^\s'(])(?:{_ABSOLUTE}|{_RELATIVE})(?=\S)")


def write_report(
    found: Inversion | JobResult,
    path: str | os.PathLike[str],
    *,
    title: str = "",
    project: str = "",
    operator: str = "",
    date: str = "",
    units: str | None = None,
) -> None:
    """Write a page that an engineer can print and sign.

    Parameters
    ----------
    found
        The result of `invert` or of `invert_job`.
    path
        The file to write. Its name must end in .html.
    title, project, operator, date
        The page's heading, as plain text. Each replaces the job's own value. Any that is missing
        leaves a line to fill in by hand.
    units
        "si" for mm and MPa, or "us" for inches and psi or ksi. The default is the job's, or "si".

    Returns
    -------
    None
        The page is written to `path`. It needs no other file and no network.

    Examples
    --------
    >>> setup = Setup(layout="C", hole_diameter=100, circle_diameter=150, E="30GPa", nu=0.2)
    >>> result = invert("examples/incremental-constant.csv", setup)
    >>> write_report(result, "core.html", title="Core 1")
    """
    if isinstance(found, Inversion):
        alone = Outcome(name=title, heading=Heading(), inversion=found)
        found = replace(combine(Heading(), [alone]), is_single=True)
    given = {"title": title, "project": project, "operator": operator, "date": date}
    heading = replace(found.heading, **{key: text for key, text in given.items() if text})
    with writing(Path(path), "report") as partial:
        page = _render(replace(found, units=units or found.units), heading)
        partial.write_text(page, encoding="utf-8", errors="replace")


def write_sheet(
    path: Path,
    heading: str,
    title: str,
    figure: "Figure",
    inputs: Iterable[tuple[str, str]],
    **parts: Any,
) -> None:
    """Write the page of a borehole method.

    `parts` are its listings, sentences, warnings and caption.
    """
    from calibration.report.html import embedded, render

    for key in ("sentences", "warnings"):
        parts[key] = [without_folders(text) for text in parts[key]]
    with writing(path, "report") as partial:
        values = {"heading": heading, "title": title, "inputs": inputs, **parts}
        page = render("sheet.html", picture=embedded(figure), **values)
        partial.write_text(page, encoding="utf-8", errors="replace")


def without_folders(text: str) -> str:
    """Cut each path in a message down to its file's name, because the page is sent to others."""
    return _FOLDERS.sub("", text)


def _render(job: JobResult, heading: Heading) -> str:
    """Return the HTML of a job's page, with a summary if the job has several tests."""
    # Imported here because they are slow, and `import calibration` must stay light.
    from calibration.report.html import embedded, render
    from calibration.report.job_figure import job_figure

    units, summary = units_of(job), None
    if not job.is_single:
        summary = {
            "listings": job_listings(job, units),
            "sentences": list(job_sentences(job)),
            "picture": embedded(job_figure(job, units)),
        }
    return render(
        "page.html",
        heading=heading,
        methods=dict.fromkeys(map(inputs.method_name, job.inversions.values())),
        today=datetime.date.today().isoformat(),
        warnings=[without_folders(restated(warning, units)) for warning in job.warnings],
        summary=summary,
        tests=[
            _test(test, test.inversion, job.heading, units) for test in job.tests if test.inversion
        ],
    )


def _test(test: Outcome, found: Inversion, of_job: Heading, units: Units) -> dict[str, Any]:
    """Gather what the page shows of one test."""
    from calibration.report import figures
    from calibration.report.html import embedded

    record = record_of(found)
    drawn = {
        "profile": figures.profile_figure(found, units),
        "layout": figures.layout_figure(found, units),
        "fit": figures.fit_figure(found, units),
    }
    readings, listings = record.readings, []
    if isinstance(readings, Readings) and len(readings.values) <= _MOST_ROWS:
        listings = [
            gauge_listing("Readings", record.setup, readings, readings.values, units),
            gauge_listing("Residuals", record.setup, readings, found.residuals, units),
        ]
    own_heading = [
        (key.capitalize(), text)
        for key, text in vars(test.heading).items()
        if text != getattr(of_job, key)
    ]
    return {
        "name": test.name,
        "warnings": [restated(warning, units) for warning in found.warnings],
        "stress": stress_listings(found, units, with_sd=False),
        "sentences": list(sentences(found, units, inputs.table_name(record.table))),
        "inputs": [*own_heading, *inputs.inputs(found, units)],
        "assumptions": list(inputs.assumptions(found)),
        "identity": list(inputs.identity(record.table)),
        "readings": listings,
        "is_field": isinstance(readings, Field),
        "images": {name: embedded(figure) for name, figure in drawn.items()},
    }
