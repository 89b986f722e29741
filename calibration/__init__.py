"""coredrill's runtime: read a calibration table, and turn gauge readings into stress.

The names in `__all__` are the public interface. Lengths are mm and stresses MPa.
"""

from calibration.errors import InputError
from calibration.inversion.forward import Prediction, predict
from calibration.inversion.least_squares import Inversion, invert
from calibration.inversion.measurement import Readings, Setup, Stress
from calibration.readings.gauge_file import read_readings
from calibration.tables.constants import Constants, constants
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table

__all__ = [
    "Constants",
    "InputError",
    "Inversion",
    "Prediction",
    "Readings",
    "Setup",
    "Stress",
    "Table",
    "constants",
    "invert",
    "predict",
    "read_readings",
    "read_table",
]
