"""Lattice enumeration of the presolved model's integers."""

from services.solve.by_levels.optimising import optimise
from services.solve.portfolio import solve_part
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict
from services.structure.core import whole_outline


def solve(search: Search, options: SolveOptions) -> Verdict:
    def enumerate_block(block: Search) -> Verdict:
        return optimise(block, whole_outline(block.problem, block.budget), solve_part)

    return through_presolve(search, enumerate_block, certify=options.certify)
