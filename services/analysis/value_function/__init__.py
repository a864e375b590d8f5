"""How the optimum of a mixed-integer program moves with its right-hand sides."""
