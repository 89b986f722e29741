"""An inversion in words, tables and pictures, for the terminal and for one HTML page."""
