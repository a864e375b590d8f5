"""Bound and coefficient tightening, which come before all separation and need no point.

Source: Savelsbergh, "Preprocessing and Probing Techniques for Mixed Integer Programming Problems".
If a row can be exceeded by at most some amount, no integer's coefficient needs to be larger than that.
This is the cover inequality whose cover is the whole row, so it is derived as one.
"""

from collections.abc import Iterable, Iterator

from flint import fmpq

from services.cuts.derive import Recipe, derive
from services.cuts.probing import LARGEST_BOUND
from services.cuts.rows import Case, CutModel, CutRow, Derivation
from services.model.budget import Budget
from services.presolve.propagation import Propagator

# Propagation reads the model at most this many times over.
_PASSES = 24
# A coefficient that would shrink by a smaller share is left alone.
_LEAST_CHANGE = fmpq(1, 10_000)


def round_bounds(model: CutModel) -> None:
    for column, integer in enumerate(model.integer):
        for is_upper, bound in ((False, model.lower[column]), (True, model.upper[column])):
            if integer and bound is not None and bound.q != 1:
                _record(model, column, is_upper, fmpq(bound.floor() if is_upper else bound.ceil()), [])


def tighten_bounds(model: CutModel, rows: Iterable[CutRow], budget: Budget) -> None:
    """Propagate from these rows on. It ends at a conflict, which the linear program will then meet."""
    propagator = Propagator(model.rows_of, model.lower, model.upper, model.integer, LARGEST_BOUND)
    propagator.add(rows)
    for step in propagator.steps(_PASSES * sum(len(row.terms) + 3 for row in model.rows)):
        budget.spend(5 + 3 * len(step.row.terms))
        for change in step.changes or ():
            _record(model, *change, [step.row.number])
    budget.spend(1.5 * propagator.entries)


def _record(model: CutModel, column: int, is_upper: bool, bound: fmpq, rows: list[int]) -> None:
    sign = 1 if is_upper else -1
    derivation = Derivation("bound", cases=[Case(None, 0, rows)])
    model.register(model.new_cut({column: fmpq(sign)}, sign * bound, "tightening", derivation))
    (model.upper if is_upper else model.lower)[column] = bound


def tighten_rows(model: CutModel, point: list[float], budget: Budget) -> Iterator[CutRow]:
    """Register a tighter form of each inequality that has one."""
    for row in model.rows[: model.given]:
        if (row.lower is None) == (row.upper is None) or len(row.terms) < 2:
            continue
        budget.spend(5 + 2 * len(row.terms))
        sign, side = (1, row.upper) if row.upper is not None else (-1, row.lower)
        upper = {column for column, entry in row.terms.items() if sign * entry > 0}
        ends = [model.upper[column] if column in upper else model.lower[column] for column in row.terms]
        if side is None or any(end is None for end in ends):
            continue
        excess = sign * sum((entry * end for entry, end in zip(row.terms.values(), ends, strict=True) if end), -side)
        sizes = (abs(entry) for j, entry in row.terms.items() if model.integer[j] and model.lower[j] != model.upper[j])
        if 0 < excess < max(sizes, default=0) * (1 - _LEAST_CHANGE):
            cut = derive(model, Recipe("tightening", "cover", 0.0, {row.number: float(sign)}, upper), point, budget)
            if cut is not None:
                model.register(cut)
                row.superseded = True
                yield cut
