"""Exact reductions of a model, and the way back from the reduced model to the given one."""
