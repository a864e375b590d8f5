"""What presolve and the reading of structure find in a model, for a caller who has not submitted it yet."""

from dataclasses import dataclass

from services.model.budget import Budget
from services.model.mapping import without_congruences
from services.model.problem import Problem
from services.presolve.blocks import independent_blocks
from services.presolve.presolver import presolve
from services.structure.core import find_core
from services.structure.delicacy import delicacy

# An inspection is waited for, so presolve gets this much work, in seconds' worth. That covers about half a
# million nonzeros.
_PRESOLVE_WORK_SECONDS = 10.0
# The largest blocks are then read for as long as this lasts.
_READING_WORK_SECONDS = 2.0


@dataclass
class PresolveFindings:
    """`reductions` counts the steps of each kind. The sizes are those of the model that they leave."""

    reductions: dict[str, int]
    infeasible: bool
    rows: int = 0
    columns: int = 0
    nonzeros: int = 0
    blocks: int = 0
    narrow_rows: int = 0
    deviations: int = 0
    delicacy: str | None = None


def inspect_presolved(problem: Problem) -> PresolveFindings | None:
    """None if the model is too large to presolve while the caller waits."""
    budget, presolved = Budget(), None
    with budget.attempt(_PRESOLVE_WORK_SECONDS):
        presolved = presolve(without_congruences(problem.minimising()), budget)
    if presolved is None:
        return None
    if presolved.contradiction is not None:
        return PresolveFindings(presolved.counts, infeasible=True)
    left = presolved.problem
    blocks = independent_blocks(left)
    found = PresolveFindings(
        presolved.counts, False, len(left.constraints), len(left.variables), left.nonzeros, len(blocks)
    )
    found.delicacy = next(filter(None, map(delicacy, blocks)), None)
    with budget.attempt(_READING_WORK_SECONDS):
        for core in filter(None, (find_core(block, budget) for block in blocks)):
            found.narrow_rows += len(core.bits)
            found.deviations += core.deviations
    return found
