"""Solving a model: the methods, and the choice among them."""
