"""Reductions that remove or change a variable: fixing, substitution of a defined one, and implied integrality."""

import math

from flint import fmpq

from services.exact.rational import NOUGHT, from_flint
from services.exact.tableau import Bound
from services.presolve.reductions import ImpliedInteger, VariableDefined, VariableFixed
from services.presolve.rows import round_bound
from services.presolve.workspace import WorkingRow, Workspace

# A substitution rewrites at most this many rows, and multiplies only rows of at most this length. Higher
# limits remove a few more variables, and let presolve's time grow faster than the model.
_MOST_REWRITTEN_ROWS = 50
_LONGEST_MULTIPLIED_ROW = 200
# A substitution may lengthen coefficients up to this size. Longer ones would make the model delicate.
_LARGEST_NEW_COEFFICIENT = 10**4


def reduce_variable(space: Workspace, name: str) -> None:
    """Remove a variable whose value is settled, by its bounds or because one end of its range is never worse."""
    space.budget.spend(2)
    lower, upper, cost = space.lower[name], space.upper[name], space.costs.get(name, NOUGHT)
    if lower is not None and lower == upper:
        _fix(space, name, lower, by_dominance=False)
        return
    if space.keep_every_point:
        return
    may_fall, may_rise = cost >= 0, cost <= 0
    for row in space.columns[name]:
        below, above = (row.lower, row.upper) if row.terms[name] > 0 else (row.upper, row.lower)
        may_fall, may_rise = may_fall and below is None, may_rise and above is None
        if not (may_fall or may_rise):
            break
    if may_fall and lower is not None:
        _fix(space, name, lower, by_dominance=True)
    elif may_rise and upper is not None:
        _fix(space, name, upper, by_dominance=True)
    elif may_fall and may_rise:
        _fix(space, name, NOUGHT, by_dominance=True)


def _fix(space: Workspace, name: str, value: fmpq, *, by_dominance: bool) -> None:
    column = {}
    for row in space.columns.pop(name):
        column[row.name] = row.terms.pop(name)
        space.shift(row, -value * column[row.name])
    cost = space.costs.pop(name, NOUGHT)
    space.constant += cost * value
    space.reductions.append(VariableFixed(name, from_flint(value), from_flint(cost), column, by_dominance))
    space.budget.work += 6 + 3 * len(column)


def remove_defined_variable(space: Workspace, row: WorkingRow) -> bool:
    """Substitute one of a row's variables out of the model, if the row defines it and nothing is lost by that.

    A paid slack stays. It says that its row is a goal, which the objective's terms would hide.
    """
    if len(row.terms) < 2 or not (row.equation or row.lower is None or row.upper is None):
        return False
    space.budget.spend(2 + len(row.terms) / 3)
    continuous = [name for name in row.terms if not space.integer[name]]
    if not row.equation:
        lone = [name for name in continuous if len(space.columns[name]) == 1 and space.costs.get(name)]
        return not space.keep_every_point and len(lone) == 1 and _remove_epigraph(space, row, lone[0])
    if row.lower is None or (not continuous and row.lower.q != 1):
        return False
    candidates = continuous or [name for name, value in row.terms.items() if abs(value) == 1]
    ranked = sorted(candidates, key=lambda name: (bool(space.costs.get(name)), len(space.columns[name])))
    # Each test reads the row, so only the likeliest few are tried.
    for name in dict.fromkeys([*(name for name in ranked if _is_free(space, name)), *ranked][:3]):
        if _pays_to_substitute(space, row, name):
            _substitute(space, row, name, row.lower, (space.lower[name], space.upper[name]), by_dominance=False)
            return True
    return False


def _is_free(space: Workspace, name: str) -> bool:
    return space.lower[name] is None and space.upper[name] is None


def _implied_ends(space: Workspace, row: WorkingRow, name: str, side: fmpq) -> tuple[bool, bool]:
    """Whether the variable keeps above its lower bound, and below its upper one, whenever the row is at `side`."""
    pivot = row.terms[name]
    ends = (None if end is None else (side - end) / pivot for end in space.activity(row.terms, without=name))
    least, greatest = tuple(ends)[:: -1 if pivot > 0 else 1]
    lower, upper = space.lower[name], space.upper[name]
    return (
        lower is None or (least is not None and least >= lower),
        upper is None or (greatest is not None and greatest <= upper),
    )


def _pays_to_substitute(space: Workspace, row: WorkingRow, name: str) -> bool:
    others = len(space.columns[name]) - 1
    if others > _MOST_REWRITTEN_ROWS:
        return False
    if len(row.terms) > 2 and not all(_implied_ends(space, row, name, row.lower or NOUGHT)):
        # The row stays, as the variable's bounds. Only a slack or a subtotal is worth removing then.
        is_choice = space.integer[name] and (others or _width(space, name) == 1)
        if space.costs.get(name) or others > 1 or is_choice or (others and _has_other_continuous(space, row, name)):
            return False
    elif others > 1 and (len(row.terms) - 2) * others > len(row.terms) + 1:
        return False
    return all(_stays_short(row, name, other) for other in space.columns[name] if other is not row)


def _width(space: Workspace, name: str) -> Bound:
    lower, upper = space.lower[name], space.upper[name]
    return None if lower is None or upper is None else upper - lower


def _has_other_continuous(space: Workspace, row: WorkingRow, name: str) -> bool:
    return any(not space.integer[other] for other in row.terms if other != name)


def _stays_short(row: WorkingRow, name: str, other: WorkingRow) -> bool:
    divisor = math.gcd(row.terms[name], other.terms[name])
    times, factor = abs(row.terms[name]) // divisor, abs(other.terms[name]) // divisor
    if times > 1:
        if len(other.terms) > _LONGEST_MULTIPLIED_ROW:
            return False
        if times * max(map(abs, other.terms.values())) > max(_LARGEST_NEW_COEFFICIENT, abs(row.terms[name])):
            return False
    return factor == 1 or factor * max(map(abs, row.terms.values())) <= _LARGEST_NEW_COEFFICIENT


def _remove_epigraph(space: Workspace, row: WorkingRow, name: str) -> bool:
    """A variable that only bounds a sum for the objective, as in `total >= a + b`, equals that sum at an optimum."""
    falls = space.costs[name] > 0
    side = row.lower if (row.terms[name] > 0) == falls else row.upper
    if side is None or not _implied_ends(space, row, name, side)[0 if falls else 1]:
        return False
    bounds = (None, space.upper[name]) if falls else (space.lower[name], None)
    _substitute(space, row, name, side, bounds, by_dominance=True)
    return True


def _substitute(
    space: Workspace, row: WorkingRow, name: str, side: fmpq, bounds: tuple[Bound, Bound], *, by_dominance: bool
) -> None:
    pivot, column = row.terms.pop(name), {}
    for other in space.columns.pop(name):
        if other is not row:
            if (times := abs(pivot) // math.gcd(pivot, other.terms[name])) > 1:
                space.scale(other, times, 1)
            column[other.name] = other.terms.pop(name)
            _subtract(space, other, column[other.name] // pivot, row.terms, side)
    if cost := space.costs.pop(name, NOUGHT):
        space.constant += cost * side / pivot
        for other_name, value in row.terms.items():
            space.costs[other_name] = space.costs.get(other_name, NOUGHT) - cost * value / pivot
    space.reductions.append(
        VariableDefined(
            name, row.name, pivot, dict(row.terms), from_flint(side), from_flint(cost), column, by_dominance
        )
    )
    ends = tuple(None if bound is None else side - pivot * bound for bound in bounds)
    row.lower, row.upper = ends[:: -1 if pivot > 0 else 1]
    space.suspects.update(dict.fromkeys(row.terms))
    space.edited(row)
    space.budget.work += 15 + 2 * len(row.terms) * (1 + len(column))


def _subtract(space: Workspace, row: WorkingRow, times: int, terms: dict[str, int], side: fmpq) -> None:
    for name, value in terms.items():
        if total := row.terms.get(name, 0) - times * value:
            row.terms[name], space.columns[name][row] = total, None
        else:
            del row.terms[name], space.columns[name][row]
    space.shift(row, -times * side)


def mark_implied_integer(space: Workspace, row: WorkingRow) -> None:
    """The last continuous variable of an equation in integers is one too, if its coefficient is 1 or -1."""
    if row.lower is None or not row.equation or row.lower.q != 1 or len(row.terms) < 2:
        return
    continuous = [name for name in row.terms if not space.integer[name]]
    if len(continuous) == 1 and abs(pivot := row.terms[name := continuous[0]]) == 1:
        terms = {other: -value * pivot for other, value in row.terms.items() if other != name}
        space.reductions.append(ImpliedInteger(name, row.name, pivot, terms, int(row.lower.p) * pivot))
        space.integer[name] = True
        space.touch(name)
        for is_upper in (False, True):
            round_bound(space, name, is_upper)
