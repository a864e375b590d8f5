"""Proofs of optimality and infeasibility, written step by step in the VIPR format."""
