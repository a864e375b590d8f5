"""Presolve, and then every method that suits the model, under one scheduler."""

from services.solve.portfolio import solve_automatically
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    return solve_automatically(search, certify=options.certify, backend=options.backend)
