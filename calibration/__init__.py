"""coredrill's runtime: turn gauge readings or a field of displacements into stress.

The names in `__all__` are the public interface. Lengths are mm and stresses MPa.
"""

from typing import TYPE_CHECKING

from calibration.errors import InputError
from calibration.inversion.forward import Prediction, predict
from calibration.inversion.inverse import invert
from calibration.inversion.layouts import Layout, Point
from calibration.inversion.measurement import Field, Readings, Setup, Stress, Uncertainty
from calibration.inversion.planning import Forecast, plan
from calibration.inversion.profile import Estimate, Level
from calibration.inversion.result import Inversion
from calibration.readings.field_file import read_field
from calibration.readings.gauge_file import read_readings
from calibration.report.page import write_report
from calibration.tables.closed_forms import closed_form
from calibration.tables.constants import Constants, constants
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table

if TYPE_CHECKING:
    from calibration.readings.layout_file import read_layout
else:

    def __getattr__(name: str) -> object:
        """`read_layout` loads on first use, so that the rest needs only numpy, scipy and h5py."""
        if name != "read_layout":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from calibration.readings.layout_file import read_layout

        return read_layout


__all__ = [
    "Constants",
    "Estimate",
    "Field",
    "Forecast",
    "InputError",
    "Inversion",
    "Layout",
    "Level",
    "Point",
    "Prediction",
    "Readings",
    "Setup",
    "Stress",
    "Table",
    "Uncertainty",
    "closed_form",
    "constants",
    "invert",
    "plan",
    "predict",
    "read_field",
    "read_layout",
    "read_readings",
    "read_table",
    "write_report",
]
