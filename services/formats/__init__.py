"""Models in and out: MPS, CPLEX LP and JSON."""
