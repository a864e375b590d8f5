"""Optimising and listing by lattice enumeration, one band of cost after another."""
