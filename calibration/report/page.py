"""One result as one HTML page that needs no other file and no network."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from calibration.atomic import replacing
from calibration.errors import InputError
from calibration.inversion.layouts import as_layout
from calibration.inversion.measurement import Field, Readings
from calibration.inversion.result import Inversion, record_of
from calibration.report.summary import gauge_listing, sentences, stress_listings
from calibration.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 500


def write_report(found: Inversion, path: str | os.PathLike[str], *, title: str = "") -> None:
    """Write the page. `title` names the test, and is shown as plain text."""
    _write(Path(path), lambda: _render(found, title))


def write_sheet(
    path: Path,
    heading: str,
    title: str,
    figure: "Figure",
    inputs: Iterable[tuple[str, str]],
    **parts: Any,
) -> None:
    """The page of a borehole method. `parts` are its listings, sentences, warnings and caption."""
    from calibration.report.html import embedded, render

    values = {"heading": heading, "title": title, "inputs": inputs, **parts}
    _write(path, lambda: render("sheet.html", picture=embedded(figure), **values))


def _write(path: Path, make: Callable[[], str]) -> None:
    if path.suffix.lower() not in (".html", ".htm"):  # so that no input is written over
        raise InputError(f"The report's name (--report) is {path}, but must end in .html.")
    page = make()
    try:
        with replacing(path) as partial:
            partial.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"Cannot write the report {path}: {error.strerror}.") from error


def _render(found: Inversion, title: str) -> str:
    # Imported here because they are slow, and `import calibration` must stay light.
    from calibration.report import figures
    from calibration.report.html import embedded, render

    record = record_of(found)
    drawn = {
        "profile": figures.profile_figure(found),
        "layout": figures.layout_figure(found),
        "fit": figures.fit_figure(found),
    }
    readings, listings = record.readings, []
    if isinstance(readings, Readings) and len(readings.values) <= _MOST_ROWS:
        listings = [
            gauge_listing("Readings", record.setup, readings, readings.values),
            gauge_listing("Residuals", record.setup, readings, found.residuals),
        ]
    return render(
        "page.html",
        title=title,
        warnings=found.warnings,
        stress=stress_listings(found),
        sentences=sentences(found),
        inputs=_inputs(found),
        identity=identity(record.table),
        readings=listings,
        is_member=bool(record.table.member),
        is_field=isinstance(readings, Field),
        images={name: embedded(figure) for name, figure in drawn.items()},
    )


def _inputs(found: Inversion) -> Iterator[tuple[str, str]]:
    record = record_of(found)
    setup = record.setup
    yield "Layout", "full field" if setup.layout is None else as_layout(setup.layout).name
    yield "Hole", found.hole
    for name in (
        "hole_diameter",
        "circle_diameter",
        "kerf",
        "thickness",
        "gauge_length",
        "gauge_width",
    ):
        if (value := found.assumed.get(name, getattr(setup, name))) is not None:
            shown = "half-space" if math.isinf(value) else f"{value:g} mm"
            yield (
                name.replace("_", " ").capitalize(),
                shown + " (assumed)" * (name in found.assumed),
            )
    if any(setup.hole_offset):
        yield "Hole's offset", "x {:g}, y {:g} mm".format(*setup.hole_offset)
    if isinstance(field := record.readings, Field):
        if field.depths is not None:
            yield "Hole depth", ", ".join(f"{depth:g}" for depth in np.unique(field.depths)) + " mm"
        yield from ((name.capitalize(), value) for name, value in field.given.items())
    yield "Young's modulus", f"{setup.E:g} MPa"
    yield "Poisson's ratio", f"{setup.nu:g}"
    if record.yield_strength:
        yield "Yield strength", f"{record.yield_strength:g} MPa"
    terms = len(found.stress.sxx)
    model = f"{terms} steps" if found.stress.steps else f"polynomial of degree {terms - 1}"
    yield "Stress in depth", model
    yield "In-plane gradients", "fitted" if record.gradient else "taken as zero"


def identity(table: Table) -> Iterator[tuple[str, str]]:
    yield "Table", table.name
    if not table.is_closed_form:
        yield "Checksum (SHA-256)", table.checksum
        yield "Format version", table.format_version
        yield "Estimated error", f"{table.estimated_error:.1e}"
        yield "Made with", ", ".join(f"{n} {v}" for n, v in table.provenance["versions"].items())
