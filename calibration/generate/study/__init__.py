"""Many calibrations from one config, and what they say of the inferred stress."""
