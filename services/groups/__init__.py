"""Group relaxations: irreducible solutions, extended formulations, and the all-integer tableau."""
