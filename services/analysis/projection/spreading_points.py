"""From one point of a model to many others, each with kept values that were not known to be possible."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from services.exact.integer import primitive
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.problem import Point, Problem, Terms, evaluate
from services.projection.pieces.propagation import Points
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import from_problem

# Sums of two moves are tried up to this many. More would find a few more points, at a higher cost for each.
_MOST_MOVES = 4_000
_BATCH_ENTRIES = 2_000_000
# Slacks are cut off here and larger moves are left out, so that no sum overflows. That only hides points.
_LARGEST_SLACK, _LARGEST_STEP = 2**60, 2**30


class Flood:
    """A move changes integers only, and keeps the equations. `inside` has a cell for each value of the kept ones."""

    def __init__(self, problem: Problem, keep: Sequence[str], inside: Points, budget: Budget) -> None:
        self.inside, self.budget = inside, budget
        self._sides = _inequalities(problem)
        forms = [{name: 1} for name in keep] + [cleared(terms)[0] for terms, _ in self._sides]
        changes = [
            [sum(move.get(name, 0) * factor for name, factor in form.items()) for form in forms]
            for move in _moves(problem, keep, budget)
        ]
        budget.spend(len(changes) * (problem.nonzeros + 2 * len(problem.variables)) / 5)
        usable = [change for change in changes if max(map(abs, change)) < _LARGEST_STEP]
        single = np.array(usable, np.int64).reshape(-1, len(keep) + len(self._sides))
        single = np.concatenate([single, -single])
        first, second = (ends[:_MOST_MOVES] for ends in np.triu_indices(min(len(single), _MOST_MOVES), 1))
        self._moves = [moves[moves[:, : len(keep)].any(axis=1)] for moves in (single, single[first] + single[second])]
        self._reach = np.abs(single[:, len(keep) :]).max(axis=0, initial=1)

    def spread(self, point: Point, cell: Sequence[int]) -> None:
        """Mark the point's cell, and all that a chain of moves through new cells reaches."""
        slacks = [min((evaluate(terms, point) - side) // 1, _LARGEST_SLACK) for terms, side in self._sides]
        self.inside[tuple(cell)] = True
        fresh = np.array([[*cell, *slacks]], np.int64)
        while len(fresh):
            reached = [fresh]
            while len(fresh := self._step(fresh, self._moves[0])):
                reached.append(fresh)
            fresh = self._step(np.concatenate(reached), self._moves[1])

    def _step(self, states: Points, moves: Points) -> Points:
        """A state is a cell and the slack of each inequality. Of those that reach a new cell, the roomiest stays."""
        count, found = self.inside.ndim, [states[:0]]
        size = max(1, _BATCH_ENTRIES // max(moves.size, 1))
        for batch in (states[start : start + size] for start in range(0, len(states), size)):
            cells = batch[:, None, :count] + moves[:, :count]
            is_new = np.asarray(((cells >= 0) & (cells < self.inside.shape)).all(axis=2))
            is_new[is_new] = ~self.inside[tuple(cells[is_new].T)]
            origins, taken = np.nonzero(is_new)
            moved = batch[origins] + moves[taken]
            self.budget.spend(60 + is_new.size / 30 + moved.size / 200)
            moved = moved[(moved[:, count:] >= 0).all(axis=1)]
            moved = moved[np.argsort(-np.log1p(moved[:, count:] / self._reach).sum(axis=1), kind="stable")]
            moved = moved[np.unique(np.ravel_multi_index(tuple(moved[:, :count].T), self.inside.shape), True)[1]]
            self.inside[tuple(moved[:, :count].T)] = True
            found.append(moved)
        return np.concatenate(found)


def _inequalities(problem: Problem) -> list[tuple[Terms, Fraction]]:
    """Each side of a row or an integer, as whole terms that must reach a value."""
    sides = [(*cleared(row.terms), row.lower, row.upper) for row in problem.constraints if not row.equation]
    sides += [({name: 1}, 1, one.lower, one.upper) for name, one in problem.variables.items() if one.integer]
    return [
        ({name: Fraction(sign * value) for name, value in terms.items()}, sign * scale * side)
        for terms, scale, *ends in sides
        for sign, side in zip((1, -1), ends, strict=True)
        if side is not None
    ]


def _moves(problem: Problem, keep: Sequence[str], budget: Budget) -> list[dict[str, int]]:
    """A basis of the changes of the integers that keep the equations. The kept ones follow the others if they can."""
    names = [*(name for name in problem.integers if name not in keep), *keep]
    free = {name: replace(problem.variables[name], lower=None, upper=None) for name in names}
    rows = [
        replace(row, terms={name: value for name, value in row.terms.items() if name in free}, rhs=Fraction(0))
        for row in problem.constraints
        if row.equation
    ]
    solved = without_equations(from_problem(Problem(free, rows), names), budget)
    assert solved is not None
    columns = zip(*(image.form[:-1] for image in solved.images), strict=True)
    return [{name: step for name, step in zip(names, primitive(column), strict=True) if step} for column in columns]
