"""Reductions that come from looking at rows: common divisors, redundancy, propagation and parallel rows."""

from flint import fmpq

from services.exact.rational import UNIT
from services.presolve.propagation import implied_bounds
from services.presolve.reductions import (
    BoundImplied,
    BoundRounded,
    RedundantRow,
    RowsMerged,
    SideRounded,
    SingletonRow,
    WeightedSum,
    integer_form,
)
from services.presolve.workspace import Contradiction, WorkingRow, Workspace

# An integer without a bound gets an implied one only up to this size. A larger one helps no search, and
# strains a back end's floats.
_LARGEST_NEW_BOUND = 10**6


def reduce_row(space: Workspace, row: WorkingRow) -> None:
    """Draw what follows from one row and the bounds. The row may be gone afterwards."""
    space.budget.spend(10 + len(row.terms))
    normalise(space, row)
    least, greatest = space.activity(row.terms)
    sides = [
        (sign, side, near)
        for sign, side, near, far in ((1, row.upper, least, greatest), (-1, row.lower, greatest, least))
        if side is not None and (far is None or sign * far > sign * side)
    ]
    if not sides:
        space.drop_row(row)
        space.reductions.append(RedundantRow(row.name))
        return
    for sign, side, near in sides:
        # Continuous bounds are taken only where they replace the row. Any others would make the linear
        # programs degenerate, and their numbers long.
        _propagate(space, row, sign, side, continuous_too=len(row.terms) == 1 or near == side)
    if len(row.terms) == 1:
        space.drop_row(row)
        space.reductions.append(SingletonRow(row.name))


def normalise(space: Workspace, row: WorkingRow) -> None:
    """Divide a row by the common divisor of its coefficients. If it holds only integers, round its sides inwards."""
    space.make_coprime(row)
    fractional = [
        (is_upper, side) for is_upper, side in ((False, row.lower), (True, row.upper)) if side and side.q != 1
    ]
    if not fractional or not row.terms or not all(space.integer[name] for name in row.terms):
        return
    form = integer_form(row.terms)
    row.given = None
    for is_upper, side in fractional:
        value = side.floor() if is_upper else side.ceil()
        record = SideRounded(row.name, form, is_upper, int(value))
        space.reductions.append(record)
        row.lower, row.upper = (row.lower, fmpq(value)) if is_upper else (fmpq(value), row.upper)
        if row.lower is not None and row.upper is not None and row.lower > row.upper:
            weight = -UNIT if is_upper else UNIT
            raise Contradiction(WeightedSum(False, {row.name: -weight}, forms={form: weight}, splits={record}))


def _propagate(space: Workspace, row: WorkingRow, sign: int, side: fmpq, *, continuous_too: bool) -> None:
    found = implied_bounds(row.terms, side, sign, space.lower, space.upper)
    space.budget.work += 1.5 * len(row.terms)
    if found is None:
        proof = WeightedSum(False, {row.name: fmpq(-sign)})
        proof.add_variables(row.terms, fmpq(sign))
        raise Contradiction(proof)
    terms = dict(row.terms) if found else {}
    for name, is_upper, bound in found:
        is_first = (space.upper if is_upper else space.lower)[name] is None
        if continuous_too or (space.integer[name] and not (is_first and abs(bound) > _LARGEST_NEW_BOUND)):
            space.reductions.append(BoundImplied(name, is_upper, row.name, terms))
            space.set_bound(name, is_upper, bound)
            round_bound(space, name, is_upper)


def round_bound(space: Workspace, name: str, is_upper: bool) -> None:
    bound = (space.upper if is_upper else space.lower)[name]
    if space.integer[name] and bound is not None and bound.q != 1:
        value = bound.floor() if is_upper else bound.ceil()
        record = BoundRounded(name, is_upper, int(value))
        space.reductions.append(record)
        space.set_bound(name, is_upper, fmpq(value))
        lower, upper = space.lower[name], space.upper[name]
        if lower is not None and upper is not None and lower > upper:
            weight = -UNIT if is_upper else UNIT
            raise Contradiction(WeightedSum(False, {}, {name: -weight}, {((name, 1),): weight}, {record}))


def merge_parallel_rows(space: Workspace) -> bool:
    """Join rows whose terms are equal or opposite into one with two sides. Return whether there were any."""
    seen: dict[frozenset[tuple[str, int]], tuple[WorkingRow, int]] = {}
    before = len(space.rows)
    for row in list(space.rows.values()):
        if row.terms:
            space.budget.spend(3 + len(row.terms) / 4)
            sign = 1 if row.terms[min(row.terms)] > 0 else -1
            key = frozenset(row.terms.items() if sign > 0 else ((name, -value) for name, value in row.terms.items()))
            kept, kept_sign = seen.setdefault(key, (row, sign))
            if kept is not row:
                _merge(space, kept, row, sign * kept_sign)
    return len(space.rows) < before


def _merge(space: Workspace, kept: WorkingRow, dropped: WorkingRow, sign: int) -> None:
    lower, upper = (None if side is None else sign * side for side in (dropped.lower, dropped.upper)[::sign])
    if lower is not None and kept.upper is not None and lower > kept.upper:
        raise Contradiction(WeightedSum(False, {dropped.name: fmpq(sign), kept.name: -UNIT}))
    if upper is not None and kept.lower is not None and upper < kept.lower:
        raise Contradiction(WeightedSum(False, {dropped.name: fmpq(-sign), kept.name: UNIT}))
    took_lower = lower is not None and (kept.lower is None or lower > kept.lower)
    took_upper = upper is not None and (kept.upper is None or upper < kept.upper)
    space.reductions.append(RowsMerged(kept.name, dropped.name, sign, took_lower, took_upper))
    space.drop_row(dropped)
    if took_lower or took_upper:
        kept.lower, kept.upper = lower if took_lower else kept.lower, upper if took_upper else kept.upper
        space.edited(kept)
