"""Pages that need no other file and no network."""

import base64
import io
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("calibration.report", ""), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template(template).render(version=version("coredrill"), **values)


def embedded(figure: Figure) -> str:
    """As SVG in base 64."""
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "coredrill"}):  # the same input gives the same page
        figure.savefig(buffer, format="svg", dpi=130, metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()
