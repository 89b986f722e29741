"""One small module for each command: it parses, calls and prints."""

from calibration.startup import collect_garbage_seldom

collect_garbage_seldom()
