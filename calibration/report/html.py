"""Pages that need no other file and no network."""

import base64
import io
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure


def render(template: str, **values: Any) -> str:
    """Fill in one of this package's HTML templates. All text in the values is escaped."""
    environment = Environment(
        loader=PackageLoader("calibration.report", ""), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template(template).render(version=version("coredrill"), **values)


def embedded(figure: Figure) -> str:
    """Return a figure as SVG in base 64, to embed in a page."""
    buffer = io.BytesIO()
    # A fixed salt makes the same input give the same page.
    with rc_context({"svg.hashsalt": "coredrill"}):
        figure.savefig(buffer, format="svg", dpi=130, metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()
