"""Presolve: from a model as somebody wrote it to a smaller one that does not depend on the spelling.

The reductions are the classic ones of Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve Reductions in
Mixed Integer Programming". We depart from them in using exact arithmetic, so that no tolerance decides
anything, and in taking only steps that a certificate can follow back.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.budget import Budget
from services.model.caching import cached_property
from services.model.certificates import Rounding
from services.model.problem import Point, Problem
from services.model.rounding import crossed_sides, rounded
from services.presolve.reductions import Reduction, VariableDefined, VariableFixed, WeightedSum
from services.presolve.rows import merge_parallel_rows, normalise, reduce_row
from services.presolve.variables import mark_implied_integer, reduce_variable, remove_defined_variable
from services.presolve.workspace import Contradiction, Workspace

# Each round reads the whole model once more. Later rounds would find little.
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class Presolved:
    """`problem` is what `reductions` leave of `given`, with the same optimum. Its variables are some of the given.

    With a `contradiction` the model is infeasible, and `problem` means nothing.
    """

    given: Problem
    problem: Problem
    reductions: Sequence[Reduction] = ()
    contradiction: WeightedSum | Rounding | None = None

    @cached_property
    def _removals(self) -> list[Reduction]:
        return [one for one in reversed(self.reductions) if isinstance(one, VariableFixed | VariableDefined)]

    def restore(self, point: Point) -> dict[str, Fraction]:
        values = dict(point)
        for reduction in self._removals:
            reduction.undo_point(values)
        return values

    def restore_ray(self, ray: Point) -> dict[str, Fraction]:
        moves = dict(ray)
        for reduction in self._removals:
            reduction.undo_ray(moves)
        return moves

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(reduction.counted_as for reduction in self.reductions))


def presolve(problem: Problem, budget: Budget, *, keep_every_point: bool = False) -> Presolved:
    """Reduce a minimisation without congruences. Listing solutions needs `keep_every_point`."""
    budget.spend(20 + len(problem.variables) + 2 * problem.nonzeros)
    start = rounded(problem)
    if empty := crossed_sides(start):
        return Presolved(problem, problem, contradiction=empty)
    space = Workspace(start, budget, keep_every_point)
    try:
        _reduce(space)
    except Contradiction as contradiction:
        return Presolved(problem, problem, space.reductions, contradiction.proof)
    return Presolved(problem, space.problem(), space.reductions)


def _reduce(space: Workspace) -> None:
    """Rows are merged before any substitution, so that an equation written as two rows defines its variable too."""
    for _ in range(_MOST_ROUNDS):
        _settle(space)
        if merge_parallel_rows(space):
            _settle(space)
        before = len(space.reductions)
        for row in list(space.rows.values()):
            if row.name in space.rows and not remove_defined_variable(space, row):
                mark_implied_integer(space, row)
        if len(space.reductions) == before:
            break
    _settle(space)
    for row in list(space.rows.values()):
        if not row.terms or (row.lower is None and row.upper is None):
            reduce_row(space, row)
        else:
            normalise(space, row)


def _settle(space: Workspace) -> None:
    while True:
        while space.suspects:
            name = space.suspects.popitem()[0]
            if name in space.columns:
                reduce_variable(space, name)
        if (row := space.next_row()) is None:
            return
        reduce_row(space, row)
