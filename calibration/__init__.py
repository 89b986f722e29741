"""coredrill's runtime: turn gauge readings or a field of displacements into stress.

The names in `__all__` are the public interface. Lengths are mm and stresses MPa.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from calibration.errors import InputError
    from calibration.inversion.forward import Prediction, predict
    from calibration.inversion.inverse import invert
    from calibration.inversion.layouts import Layout, Point, StrainGauge
    from calibration.inversion.measurement import Field, Readings, Setup, Stress, Uncertainty
    from calibration.inversion.planning import Forecast, plan
    from calibration.inversion.profile import Estimate, Level
    from calibration.inversion.result import Inversion
    from calibration.readings.field_file import read_field
    from calibration.readings.gauge_file import read_readings
    from calibration.readings.layout_file import read_layout
    from calibration.report.page import write_report
    from calibration.tables.closed_forms import closed_form
    from calibration.tables.constants import Constants, constants
    from calibration.tables.hdf5 import read_table
    from calibration.tables.table import Table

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
    "StrainGauge",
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

# Names load on first use, so that the pipeline's many small jobs do not pay for the runtime.
_HOMES = {
    "errors": "InputError",
    "inversion.forward": "Prediction predict",
    "inversion.inverse": "invert",
    "inversion.layouts": "Layout Point StrainGauge",
    "inversion.measurement": "Field Readings Setup Stress Uncertainty",
    "inversion.planning": "Forecast plan",
    "inversion.profile": "Estimate Level",
    "inversion.result": "Inversion",
    "readings.field_file": "read_field",
    "readings.gauge_file": "read_readings",
    "readings.layout_file": "read_layout",
    "report.page": "write_report",
    "tables.closed_forms": "closed_form",
    "tables.constants": "Constants constants",
    "tables.hdf5": "read_table",
    "tables.table": "Table",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
