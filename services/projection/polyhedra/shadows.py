"""Fourier-Motzkin elimination, and the cases in which it is exact for an integer.

The real shadow combines each lower bound on a variable with each upper bound (Williams and Hooker,
"Integer Programming as Projection", Lemma 1). The dark shadow of Pugh's Omega test asks for enough room
between the two bounds that an integer must fit. Where the first implies the second, no correction is needed.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from services.model.budget import Budget, Stopped
from services.projection.polyhedra.simplex import Polyhedron, Row, shifted
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import LARGEST_SYSTEM, System, irredundant, tightened

Pair = tuple[Row, Row]
Note = Callable[[str, str | None, System], None]

# A step that adds more rows than this waits until nothing else can be done.
_EASY_GROWTH = 12
_ROWS_LEFT_UNPRUNED = 14


def no_note(_action: str, _variable: str | None, _system: System) -> None:
    return None


def pairs(system: System, index: int) -> Iterator[Pair]:
    uppers = [row for row in system.rows if row[index] < 0]
    return ((lower, upper) for lower in system.rows if lower[index] > 0 for upper in uppers)


def growth(rows: Sequence[Row], index: int) -> int:
    """How many rows the elimination of a column adds."""
    lowers = uppers = 0
    for row in rows:
        if row[index] > 0:
            lowers += 1
        elif row[index]:
            uppers += 1
    return lowers * uppers - lowers - uppers


def combined(lower: Row, upper: Row, index: int) -> Row:
    up, down = -upper[index], lower[index]
    return tuple([up * first + down * second for first, second in zip(lower, upper, strict=True)])


def margin(system: System, lower: Row, upper: Row, index: int) -> int:
    """The slack in the combined row that guarantees a value between the two bounds."""
    if system.columns[index].real:
        return 0
    below, above = lower[index], -upper[index]
    return (below - system.is_whole(lower)) * (above - system.is_whole(upper))


def doubtful_pairs(system: System, index: int, relaxation: Polyhedron) -> Iterator[Pair]:
    """The pairs of bounds between which there may be no integer."""
    for lower, upper in pairs(system, index):
        if room := margin(system, lower, upper, index):
            row = combined(lower, upper, index)
            whole = system.is_whole(row)
            dark = tightened(shifted(row, -room), whole)
            if dark != tightened(row, whole) and not relaxation.implies(dark, whole):
                yield lower, upper


def shadow(system: System, index: int, budget: Budget, darkened: Sequence[Pair] = ()) -> System | None:
    """Eliminate a column, with the dark shadow for some pairs. None if the result is plainly empty."""
    count = len(system.rows) + growth(system.rows, index)
    if count * system.width > LARGEST_SYSTEM:
        raise Stopped("size")
    budget.spend(20 + count * (6 + system.width / 2))
    dark = set(darkened)
    rows = [row for row in system.rows if not row[index]]
    old = {row[:index] + row[index + 1 :] for row in rows}
    for lower, upper in pairs(system, index):
        row = combined(lower, upper, index)
        rows.append(shifted(row, -margin(system, lower, upper, index)) if (lower, upper) in dark else row)
    result = without_equations(replace(system, rows=rows).without_column(index), budget)
    if result is None or len(result.rows) <= max(len(system.rows), _ROWS_LEFT_UNPRUNED):
        return result
    return irredundant(result, budget, [row for row in result.rows if row not in old])


def exact_column(system: System, budget: Budget, most_growth: float) -> int | None:
    """An unwanted column whose real shadow is exact, and adds the fewest rows."""
    budget.spend(len(system.unwanted) * len(system.rows) / 4)
    ranked = sorted((growth(system.rows, index), index) for index in system.unwanted)
    candidates = [index for added, index in ranked if added <= most_growth]
    for index in candidates:
        if not any(margin(system, lower, upper, index) for lower, upper in pairs(system, index)):
            return index
    if candidates and (relaxation := system.relaxation(budget)).feasible:
        for index in candidates:
            if next(doubtful_pairs(system, index, relaxation), None) is None:
                return index
    return None


def after_exact_steps(system: System, budget: Budget, note: Note = no_note) -> System | None:
    """Solve the equations and take every cheap step that needs no case distinction. None if nothing is left."""
    current = without_equations(system, budget)
    if current is not None and current.width < system.width:
        note("solved the equations over the integers and reals", None, current)
    while current is not None and (index := exact_column(current, budget, _EASY_GROWTH)) is not None:
        name = current.columns[index].name
        current = shadow(current, index, budget)
        if current is not None:
            note("combined its lower and upper bounds, which is exact here", name, current)
    return current
