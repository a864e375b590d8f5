"""An all-integer tableau around a feasible point.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 1.2.6. Row i
says that `rooms[i] - entries[i] . y` is a basic variable, where the y are nonnegative integers. The present point is
y = 0, and every better point has some y that leaves all binding rows nonnegative. So the point is optimal once no
column lowers the cost.

The source assumes such a tableau. We give a variable one column for each direction in which it can move, and remove
each equation by Euclid's algorithm, whose steps are pivots that do not move.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from services.groups.irreducibles.congruences import Vectors, largest
from services.model.budget import Budget, Stopped
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Point, Problem, Terms, Variable, evaluate

MOST_ENTRIES = 10_000_000

# Below this, sums of products fit in a machine integer.
_SMALL = 2**22
_CUTS_KEPT = 40


class IntegerTableau:
    """Row 0 is the objective: its entries are the costs, in units of `unit`. Then comes a row for each variable.

    A row's label names the variable or row whose slack it is, and is empty for a column that has left.
    """

    def __init__(self, problem: Problem, point: Point, budget: Budget) -> None:
        """`problem` is a rounded minimisation over integers, without congruences."""
        self.budget, self.names, self.constant = budget, list(problem.variables), problem.constant
        self.unit = common_divisor(problem.objective.values()) or ONE
        moves = [
            (name, direction, None if end is None else int(abs(end - point[name])))
            for name, variable in problem.variables.items()
            for direction, end in ((1, variable.upper), (-1, variable.lower))
            if end != point[name]
        ]
        sides: list[tuple[str, Terms, Fraction, Fraction | None]] = [("objective", problem.objective, self.unit, None)]
        sides += [(name, {name: ONE}, -ONE, variable.lower) for name, variable in problem.variables.items()]
        sides += [
            (name, {name: ONE}, ONE, one.upper) for name, one in problem.variables.items() if one.upper is not None
        ]
        equations = []
        for row in (row for row in problem.constraints if row.terms):
            equations += [len(sides)] * row.equation
            step = common_divisor(row.terms.values())
            pairs = ((step, row.upper), (-step, None if row.equation else row.lower))
            sides += [(row.name, row.terms, unit, side) for unit, side in pairs if side is not None]
        if len(sides) * len(moves) > MOST_ENTRIES:
            raise Stopped("size")
        columns: dict[str, list[tuple[int, int]]] = {name: [] for name in self.names}
        for column, (name, direction, _) in enumerate(moves):
            columns[name].append((column, direction))
        limits = [(column, most) for column, (name, _, most) in enumerate(moves) if most and len(columns[name]) == 2]
        self.entries: Vectors = np.zeros((len(sides) + len(limits), len(moves)), object)
        for place, (_, terms, unit, _) in enumerate(sides):
            for name, value in terms.items():
                for column, direction in columns[name]:
                    self.entries[place, column] = int(direction * value / unit)
        for place, (column, _) in enumerate(limits, len(sides)):
            self.entries[place, column] = 1
        rooms = [int(((side or ZERO) - evaluate(terms, point)) / unit) for _, terms, unit, side in sides]
        self.rooms: Vectors = np.array([*rooms, *(most for _, most in limits)], object)
        self.binding = np.array([*(side is not None for *_, side in sides), *[True] * len(limits)])
        self.labels = [*(label for label, *_ in sides), *(moves[column][0] for column, _ in limits)]
        self._origins = [variable.lower or ZERO for variable in problem.variables.values()]
        self._given = len(self.labels)
        budget.spend(100 + 10 * problem.nonzeros + 20 * len(sides) + self.entries.size / 10)
        self._fit()
        for place in equations:
            self._remove_equation(place)

    @property
    def width(self) -> int:
        return int(self.entries.shape[1])

    @property
    def improving(self) -> list[int]:
        return [int(column) for column in np.flatnonzero(self.entries[0] < 0)]

    @property
    def bits(self) -> int:
        return largest(self.entries).bit_length()

    @property
    def value(self) -> Fraction:
        return self.constant - self.unit * int(self.rooms[0])

    def point(self) -> dict[str, Fraction]:
        rooms = self.rooms[1 : len(self.names) + 1].tolist()
        return {name: origin + room for name, origin, room in zip(self.names, self._origins, rooms, strict=True)}

    def blocking(self, columns: Sequence[int]) -> Vectors:
        """Marks each entry of these columns whose row forbids a single step."""
        self.budget.spend(20 + len(columns) * (2 + self._cost_of(len(self.rooms))))
        marks: Vectors = (self.entries[:, columns] > self.rooms[:, None]) & self.binding[:, None]
        return marks

    def tightest(self, column: int) -> int | None:
        """The first row with the least ratio. None if the column can grow without end."""
        rows = np.flatnonzero((self.entries[:, column] > 0) & self.binding)
        if not len(rows):
            return None
        steps = self.rooms[rows] // self.entries[rows, column]
        tied = rows[steps == steps.min()].tolist()
        self.budget.spend(20 + 3 * len(tied))
        return int(min(tied, key=lambda row: Fraction(int(self.rooms[row]), int(self.entries[row, column]))))

    def steps(self, column: int, row: int) -> int:
        return int(self.rooms[row] // self.entries[row, column])

    def cut(self, column: int, row: int) -> Vectors:
        """The Chvatal-Gomory cut of a row divided by its entry in the column. Its right side is `steps`."""
        rounded: Vectors = self.entries[row] // self.entries[row, column]
        return rounded

    def pivot(self, column: int, row: int) -> None:
        """Add the cut, and pivot on it."""
        cut, steps = self.cut(column, row), self.steps(column, row)
        self._keep_sign_of(column)
        self._exchange(column, cut, steps)

    def replace_columns(self, columns: Sequence[int], vectors: Vectors) -> None:
        """Put one column for each vector, the sum of these columns with its weights, in place of them."""
        if (self.width + len(vectors)) * len(self.rooms) > MOST_ENTRIES:
            raise Stopped("size")
        small = self.entries.dtype != object and largest(vectors) < _SMALL
        weights = vectors.astype(np.int64 if small else object)
        added = np.zeros((len(self.rooms), len(vectors)), weights.dtype)
        for column, shares in zip(columns, weights.T, strict=True):
            used = np.flatnonzero(shares)
            added[:, used] += self.entries[:, [column]] * shares[used]
        self.entries = np.column_stack([np.delete(self.entries, columns, axis=1), added])
        self.budget.spend(50 + 15 * len(columns) + self._cost_of(self.entries.size))
        self._fit()

    def add_row(self, entries: Vectors, room: int) -> None:
        """A binding row that stays for good."""
        place = self._given
        self.entries = np.insert(self.entries, place, entries, axis=0)
        self.rooms, self.binding = np.insert(self.rooms, place, room), np.insert(self.binding, place, True)
        self.labels.insert(place, "")
        self._given += 1
        self._fit()

    def keep_columns(self, columns: Sequence[int]) -> None:
        self.entries = self.entries[:, columns]

    def linear_program(self, objective: Vectors) -> Problem:
        """Minimise a form in the columns, over the binding rows that limit any."""
        names = [f"y{column}" for column in range(self.width)]

        def terms(entries: Vectors) -> Terms:
            return {names[column]: Fraction(int(entries[column])) for column in np.flatnonzero(entries)}

        places = np.flatnonzero(self.binding & (self.entries > 0).any(axis=1)).tolist()
        rows = [Constraint(f"r{row}", terms(self.entries[row]), "<=", Fraction(int(self.rooms[row]))) for row in places]
        self.budget.spend(100 + 4 * sum(len(row.terms) for row in rows))
        return Problem(dict.fromkeys(names, Variable(False)), rows, terms(objective))

    def _keep_sign_of(self, column: int) -> None:
        """Add the row that says a column is nonnegative, unless one does. The oldest such row may go."""
        rows = np.flatnonzero((self.entries[:, column] == -1) & (self.rooms == 0) & self.binding)
        if (np.count_nonzero(self.entries[rows], axis=1) == 1).any():
            return
        if len(self.labels) < self._given + _CUTS_KEPT:
            self.entries = np.concatenate([self.entries, self.entries[:1]])
            self.rooms, self.binding = np.concatenate([self.rooms, self.rooms[:1]]), np.append(self.binding, True)
            self.labels.append("")
        else:
            self.entries[self._given : -1] = self.entries[self._given + 1 :]
            self.rooms[self._given : -1] = self.rooms[self._given + 1 :]
        self.entries[-1], self.rooms[-1] = 0, 0
        self.entries[-1, column] = -1

    def _exchange(self, column: int, cut: Vectors, steps: int) -> None:
        """The slack of `cut . y <= steps`, where the cut has a 1 in this column, takes the column's place."""
        old = self.entries[:, column].copy()
        rows, others = np.flatnonzero(old), np.flatnonzero(cut)
        changed = self.entries[np.ix_(rows, others)] - old[rows, None] * cut[others]
        self.entries[np.ix_(rows, others)] = changed
        self.entries[:, column] = -old
        self.rooms -= old * steps
        self.budget.spend(40 + 3 * self._cost_of(changed.size) + (len(self.rooms) + self.width) / 20)
        if self.entries.dtype != object and max(largest(changed), largest(self.rooms)) >= _SMALL:
            self._fit()

    def _remove_equation(self, row: int) -> None:
        while len(present := np.flatnonzero(self.entries[row])):
            signs = self.entries[row, present] > 0
            if signs.all() or not signs.any():
                self.entries = np.delete(self.entries, present, axis=1)
                self.budget.spend(self._cost_of(self.entries.size))
                return
            column = int(present[np.abs(self.entries[row, present]).argmin()])
            self._keep_sign_of(column)
            self._given = len(self.labels)
            self._exchange(column, self.cut(column, row), 0)

    def _fit(self) -> None:
        kind = np.int64 if max(largest(self.entries), largest(self.rooms)) < _SMALL else object
        self.entries, self.rooms = self.entries.astype(kind, copy=False), self.rooms.astype(kind, copy=False)

    def _cost_of(self, entries: int) -> float:
        return entries / (15 if self.entries.dtype == object else 300)
