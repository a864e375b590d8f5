"""Recognising equations XA = C and BX = D in a model, whatever the order of its rows and columns.

Two equations on one row of X, or on one column, usually share several variables. An equation on a row and
one on a column share at most one. So joining equations that share two variables gives the lines of X.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.errors import UnsupportedError
from services.model.numbers import ZERO, common_divisor
from services.model.problem import Constraint, Problem

Coefficients = tuple[int, ...]

# Recognition compares the equations of each cell in pairs, so it is not tried beyond this many.
_MOST_EQUATIONS_OF_A_CELL = 60


@dataclass(frozen=True, slots=True)
class Lines:
    """The equations that all rows of X have, or all columns: `forms[k] . line[i] = sides[i][k]`.

    `soft` are the forms of equations that also hold other variables, such as slacks.
    """

    forms: list[Coefficients]
    sides: list[list[Fraction]]
    soft: list[Coefficients]


@dataclass(frozen=True, slots=True)
class Grid:
    """`cells[i][j]` names the variable in row i and column j of X."""

    cells: list[list[str]]
    rows: Lines
    columns: Lines

    @property
    def weighted(self) -> bool:
        """False for a transportation problem, which needs no lattice."""
        forms = (form for lines in (self.rows, self.columns) for form in (*lines.forms, *lines.soft))
        return any(abs(entry) > 1 for form in forms for entry in form)


def require_grid(problem: Problem) -> Grid:
    grid = stated_grid(problem)
    if grid is None:
        raise UnsupportedError(
            "method 'kronecker' needs integers that form a table X, with the same equations on each row (XA = C) and "
            "on each column (BX = D), and none was found; give A, B, C and D, or use method 'lattice'",
            field="options.method",
        )
    return grid


def stated_grid(problem: Problem) -> Grid | None:
    """The table that a model declares, or else one that its equations show."""
    return _declared_grid(problem) or find_grid(problem)


def _declared_grid(problem: Problem) -> Grid | None:
    """A table that the model states. Its equations are named `rowI_K` and `columnJ_L`."""
    cells = [list(row) for row in problem.table]
    if not cells or [name for row in cells for name in row] != list(problem.variables):
        return None
    flipped = [list(column) for column in zip(*cells, strict=True)]
    found = []
    for lines, prefix in ((cells, "row"), (flipped, "column")):
        groups = defaultdict(list)
        for row in problem.constraints:
            groups[row.name.partition("_")[0]].append(row)
        found.append(_shared_equations([groups[f"{prefix}{index}"] for index in range(1, len(lines) + 1)], lines))
    rows, columns = found
    return None if rows is None or columns is None else Grid(cells, rows, columns)


def find_grid(problem: Problem) -> Grid | None:
    equations = [row for row in problem.constraints if row.equation]
    holding = defaultdict(list)
    for index, row in enumerate(equations):
        for name in row.terms:
            if problem.variables[name].integer:
                holding[name].append(index)
    if not holding or max(map(len, holding.values())) > _MOST_EQUATIONS_OF_A_CELL:
        return None
    line_of = _lines(list(holding.values()), len(equations))
    crossings = {name: sorted({line_of[index] for index in indices}) for name, indices in holding.items()}
    cell_at = {(lines[0], lines[1]): name for name, lines in crossings.items() if len(lines) == 2}
    if not cell_at or len(cell_at) != sum(len(lines) > 1 for lines in crossings.values()):
        return None
    first = next(iter(cell_at))[0]
    across = sorted({line for pair in cell_at if first in pair for line in pair} - {first})
    along = sorted({line for pair in cell_at for line in pair} - set(across))
    cells = [[cell_at.get((min(one, other), max(one, other)), "") for other in across] for one in along]
    if min(len(along), len(across)) < 2 or len(cell_at) != len(along) * len(across) or not all(map(all, cells)):
        return None
    members = defaultdict(list)
    for index, row in enumerate(equations):
        members[line_of[index]].append(row)
    flipped = [list(column) for column in zip(*cells, strict=True)]
    rows = _shared_equations([members[line] for line in along], cells)
    columns = _shared_equations([members[line] for line in across], flipped)
    if rows is None or columns is None:
        return None
    if (len(columns.soft), len(columns.forms)) > (len(rows.soft), len(rows.forms)):
        return Grid(flipped, columns, rows)
    return Grid(cells, rows, columns)


def _lines(holdings: list[list[int]], count: int) -> list[int]:
    """For each equation, the first one of its line."""
    shared = Counter((one, other) for indices in holdings for one in indices for other in indices if one < other)
    leader = list(range(count))

    def find(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for pair, times in shared.items():
        if times > 1:
            lower, higher = sorted(map(find, pair))
            leader[higher] = lower
    return [find(index) for index in range(count)]


def _shared_equations(groups: list[list[Constraint]], lines: Sequence[Sequence[str]]) -> Lines | None:
    """None unless every line has the same forms, up to their order and scale."""
    hard: list[list[tuple[Coefficients, Fraction]]] = []
    soft: list[set[Coefficients]] = []
    for equations, names in zip(groups, lines, strict=True):
        hard.append([])
        soft.append(set())
        for row in equations:
            values = [row.terms.get(name, ZERO) for name in names]
            if present := [value for value in values if value]:
                unit = common_divisor(present) * (1 if present[0] > 0 else -1)
                form = tuple(int(value / unit) for value in values)
                if len(present) == len(row.terms):
                    hard[-1].append((form, row.rhs / unit))
                else:
                    soft[-1].add(form)
        hard[-1].sort()
    forms = [form for form, _ in hard[0]]
    if not forms or any([form for form, _ in line] != forms for line in hard):
        return None
    return Lines(forms, [[side for _, side in line] for line in hard], sorted(set.intersection(*soft)))
