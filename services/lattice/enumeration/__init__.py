"""Listing the lattice points of a box. `points` is the entry point."""
