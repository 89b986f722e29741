"""The table format: write, read, interpolate and export. docs/table-format.md specifies it."""
