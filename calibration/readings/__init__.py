"""Read users' files and DataFrames into arrays."""
