"""Loads on a long borehole in unbounded rock. Lengths are in hole radii."""
