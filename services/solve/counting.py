"""How many optimal solutions there are, without listing them where the structure allows it.

The counts of independent blocks multiply. A block of one row is counted by its generating function: the number
of ways to reach each total is the product, over the variables, of 1 + z^w + ... + z^(u w). Any other block is
listed, keeping only the integers of each solution.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.problem import Problem, activity_range
from services.presolve.blocks import independent_blocks
from services.presolve.presolver import presolve
from services.presolve.propagation import propagated
from services.solve.listing import Listing, list_solutions
from services.solve.search import Method, Proof, Search, SolveOptions

# A table of more totals than this takes too much memory: 8 bytes each in machine integers, and about 60 in others.
_MOST_TOTALS = {True: 20_000_000, False: 3_000_000}
# Entries of the table that are updated in a unit of work, in machine integers and in others.
_ENTRIES_PER_WORK = {True: 100, False: 8}


def count_solutions(search: Search, method: Method, options: SolveOptions) -> tuple[int, Proof] | None:
    """The model must be known to have an optimum. None if the method ends without a proof on some part."""
    presolved = presolve(search.problem, search.budget, keep_every_point=True)
    count, proof = 1, "exact"
    for block in independent_blocks(presolved.problem):
        own = _count_one_row(block, search.budget)
        if own is None:
            part = Search.of(block, search.budget, search.progress)
            listing = Listing(part, None, keeps_points=False)
            verdict = method(part, replace(options, start=None, certify=False))
            if verdict.proof is not None:
                list_solutions(listing, method, options)
            for warning in part.findings.warnings:
                search.warn(warning)
            if not listing.complete:
                return None
            own, proof = listing.count, "numerical" if "numerical" in (verdict.proof, listing.proof) else proof
        count *= own
    return count, "numerical" if proof == "numerical" else "exact"


def _count_one_row(block: Problem, budget: Budget) -> int | None:
    """None unless the block has bounded integers, no costs, and at most one row with a total that fits a table."""
    if block.objective or len(block.constraints) > 1 or (bounded := propagated(block)) is None:
        return None
    widths = {name: one.width for name, one in bounded.variables.items() if one.integer and one.width is not None}
    if len(widths) < len(block.variables):
        return None
    combinations = math.prod(int(width or 0) + 1 for width in widths.values())
    if not block.constraints:
        return combinations
    row = bounded.constraints[0]
    weights, scale = cleared(row.terms)
    lightest, heaviest = (end or 0 for end in activity_range(row.terms, bounded.variables))
    lower, upper = (end if side is None else side for side, end in ((row.lower, lightest), (row.upper, heaviest)))
    # Totals are counted from whichever end of the row's range is nearer.
    least, most = (lower - lightest, upper - lightest)
    if heaviest - lower < most:
        least, most = heaviest - upper, heaviest - lower
    first, last, is_short = max(math.ceil(least * scale), 0), math.floor(most * scale), combinations < 2**63
    if last > _MOST_TOTALS[is_short]:
        return None
    ways = np.zeros(last + 1, np.int64 if is_short else object)
    ways[0] = 1
    for name, width in widths.items():
        budget.spend(20 + len(ways) / _ENTRIES_PER_WORK[is_short])
        ways = _with_variable(ways, abs(weights[name]), int(width or 0))
    return int(ways[first:].sum())


def _with_variable(ways: NDArray[Any], weight: int, width: int) -> NDArray[Any]:
    """Multiply by 1 / (1 - z^weight), which is a running sum along each residue, and by 1 - z^((width + 1) weight)."""
    if weight >= len(ways):
        return ways
    padded = np.concatenate([ways, np.zeros(-len(ways) % weight, ways.dtype)])
    sums = padded.reshape(-1, weight).cumsum(axis=0).ravel()[: len(ways)]
    if (beyond := (width + 1) * weight) < len(sums):
        sums[beyond:] = sums[beyond:] - sums[:-beyond]
    return sums
