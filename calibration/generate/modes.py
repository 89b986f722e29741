"""The unit load of each harmonic in calibration.tables.modes."""

from fem.loads import HarmonicStress

MODES = (
    HarmonicStress(n=0, radial=1, shear=0),
    HarmonicStress(n=1, radial=1 / 4, shear=1 / 4, power=1),
    HarmonicStress(n=2, radial=1, shear=-1),
    HarmonicStress(n=3, radial=1 / 4, shear=-1 / 4, power=1),
)
