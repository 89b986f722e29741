"""One module for each rule of the Snakefile, run as `python -m`. Standard error is the log."""

from calibration.startup import collect_garbage_seldom

collect_garbage_seldom()
