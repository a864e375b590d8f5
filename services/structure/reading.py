"""All that the choice of methods needs to know about a presolved model, read once."""

from dataclasses import dataclass

from services.model.budget import Budget
from services.model.problem import Problem
from services.structure.core import LARGEST_CORE, Core, find_core
from services.structure.tables import Grid, find_grid

# Past this much work, in seconds' worth, the goals are too large for the methods that would use them.
_READING_WORK_SECONDS = 0.5
# The two lattices of a table with more cells are quick to reduce, but no back end solves what they give.
_LARGEST_TABLE = 2000


@dataclass(frozen=True)
class Structure:
    core: Core | None
    table: Grid | None

    @property
    def bits(self) -> float:
        return 0.0 if self.core is None else self.core.total_bits


def read_structure(problem: Problem, budget: Budget) -> Structure:
    core = None
    with budget.attempt(_READING_WORK_SECONDS + 4e-6 * problem.nonzeros):
        core = find_core(problem, budget)
    return Structure(core, None if core is None and len(problem.integers) <= LARGEST_CORE else weighted_table(problem))


def weighted_table(problem: Problem) -> Grid | None:
    """A table whose equations have weights. A plain one needs no lattice, and one of binaries is better filled in."""
    integers = problem.integers
    general = not all(problem.variables[name].binary for name in integers)
    table = find_grid(problem) if general and len(integers) <= _LARGEST_TABLE else None
    return table if table is not None and table.weighted else None
