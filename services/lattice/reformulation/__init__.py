"""Rewriting a model over a basis of the integer solutions of its equations."""
