"""Lattice enumeration of the presolved model's integers."""

from services.solve.portfolio import enumerate_all_integers
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    return through_presolve(search, enumerate_all_integers, certify=options.certify)
