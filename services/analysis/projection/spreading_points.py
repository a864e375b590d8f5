"""From one point of a model to many others, each with kept values that were not known to be possible."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from services.backends.highs_basis import Floats
from services.compiled.kernels import kernel
from services.exact.integer import primitive
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Point, Problem, Terms, Variable, evaluate
from services.projection.pieces.propagation import Points
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import from_problem

# Sums of two moves are tried up to this many. More would find a few more points, at a higher cost for each.
_MOST_MOVES = 4_000
# One call of the kernel tries so many moves, and then the budget is looked at.
_BATCH_MOVES = 20_000_000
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
        self._roominess, self._ways = np.zeros(inside.size), np.zeros((inside.size, 3), np.int64)

    def spread(self, point: Point, cell: Sequence[int]) -> None:
        """Mark the point's cell, and all that a chain of moves through new cells reaches."""
        slacks = [min((evaluate(terms, point) - side) // 1, _LARGEST_SLACK) for terms, side in self._sides]
        self.inside[tuple(cell)] = True
        fresh = np.array([[*cell, *slacks]], np.int64)
        while len(fresh):
            reached = [fresh]
            while len(fresh := self._step(fresh, self._moves[0])):
                reached.append(fresh)
            states = np.concatenate(reached)
            batches = np.array_split(states, 1 + len(states) * len(self._moves[1]) // _BATCH_MOVES)
            fresh = np.concatenate([self._step(batch, self._moves[1]) for batch in batches])

    def _step(self, states: Points, moves: Points) -> Points:
        """A state is a cell and the slack of each inequality. Of those that reach a new cell, the roomiest stays."""
        shape = np.array(self.inside.shape)
        count, tried = _reach(states, moves, shape, self.inside.reshape(-1), self._reach, self._roominess, self._ways)
        self.budget.spend(20 + len(states) * len(moves) / 300 + tried / 30 + count)
        cells = self._ways[:count, 0]
        self.inside.reshape(-1)[cells], self._roominess[cells] = True, 0.0
        moved: Points = states[self._ways[cells, 1]] + moves[self._ways[cells, 2]]
        return moved


@kernel
def _reach(
    states: Points, moves: Points, shape: Points, inside: Points, reach: Points, roominess: Floats, ways: Points
) -> tuple[int, int]:
    """The first column of `ways` lists the new cells. The others have each cell's best state and move."""
    count = tried = 0
    for origin in range(len(states)):
        for move in range(len(moves)):
            cell = 0
            for axis in range(len(shape)):
                place = states[origin, axis] + moves[move, axis]
                cell = cell * shape[axis] + place if cell >= 0 and 0 <= place < shape[axis] else -1
            if cell < 0 or inside[cell]:
                continue
            room, tried = 1.0, tried + 1
            for side in range(len(reach)):
                slack = states[origin, len(shape) + side] + moves[move, len(shape) + side]
                if slack < 0:
                    room = 0.0
                    break
                room += slack / (slack + reach[side])
            if room > roominess[cell]:
                if not roominess[cell]:
                    ways[count, 0], count = cell, count + 1
                roominess[cell], ways[cell, 1], ways[cell, 2] = room, origin, move
    return count, tried


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    problem = Problem({"x": Variable(upper=ONE)})
    Flood(problem, ["x"], np.zeros(2, bool), Budget()).spread({"x": ONE}, [1])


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
