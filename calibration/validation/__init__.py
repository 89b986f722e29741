"""`coredrill validate` recomputes published results. Each paper has its own subpackage."""
