"""A body whose stiffness depends on direction, which couples the harmonics to each other."""
