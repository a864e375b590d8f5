"""Lattice reformulation and enumeration."""
