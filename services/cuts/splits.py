"""A rounding cut as a split cut: an integer form, and why the cut holds on each side of it.

With the knapsack `sum(a z) <= b` divided by d, let k = floor(b / d) and e = d (k + 1) - b. The form p rounds each
a / d down, or up where its remainder is above d - e. On the side `p z <= k` the cut is e times that inequality.
On the side `p z >= k + 1` it is the knapsack less d - e times that one. Bounds make up the rest on both sides
(Nemhauser and Wolsey, "A Recursive Procedure to Generate All Cuts for 0-1 Mixed Integer Programs").
"""

from dataclasses import dataclass

from flint import fmpq

from services.cuts.derive import ColumnBounds, knapsack, written_out
from services.cuts.functions import rounding
from services.cuts.rows import CutModel, CutRow
from services.exact.rational import NOUGHT, UNIT, SparseVector
from services.relaxation.numbered import weighted_sum


@dataclass(frozen=True, slots=True)
class SplitSide:
    """The cut, negated, is `of_form` times the form, plus `of_rows`, plus multiples of single variables."""

    of_form: fmpq
    of_rows: SparseVector


@dataclass(frozen=True, slots=True)
class SplitCut:
    """`below` is for `form <= at`. `above` is for `form >= at + 1`, which is empty if `is_chvatal`.

    Its weights then sum to zero in place of the cut.
    """

    form: SparseVector
    at: fmpq
    below: SplitSide
    above: SplitSide
    is_chvatal: bool


def is_split_cut(cut: CutRow) -> bool:
    rule = cut.derivation and cut.derivation.rule
    return rule in ("rounding", "chvatal") or (rule == "cover" and cut.family == "tightening")


def as_split_cut(model: CutModel, cut: CutRow, bounds: ColumnBounds) -> SplitCut:
    """`bounds` are those from which the cut was derived. A tightened row is a rounding with a large divisor."""
    steps = cut.derivation
    assert steps is not None
    total = weighted_sum(model, steps.multipliers) | {~row: -weight for row, weight in steps.multipliers.items()}
    items, side = knapsack(bounds, total, set(steps.upper))
    divisor = steps.divisor or 2 * max(abs(side), *(abs(item.size) for item in items)) + 2
    least = (side / divisor).floor()
    is_chvatal = steps.rule == "chvatal"
    excess = UNIT if is_chvatal else divisor * (least + 1) - side
    parts, factors = [], []
    for item in items:
        part = fmpq((item.size / divisor).floor()) if item.whole else NOUGHT
        if is_chvatal:
            factors.append(part)
        else:
            factors.append(rounding(item.size, divisor, excess) if item.whole else min(item.size, NOUGHT))
            part += item.whole and item.size - divisor * part > divisor - excess
        parts.append(part)
    form, at = written_out(model, items, parts, fmpq(least))
    own = {
        item.column: (item.direction * part, item.direction * factor)
        for item, part, factor in zip(items, parts, factors, strict=True)
    }
    rest = divisor if is_chvatal else divisor - excess
    below, above = {}, {}
    for row in steps.multipliers:
        part, factor = own.get(~row, (NOUGHT, NOUGHT))
        below[row] = steps.scale * (excess * part - factor)
        above[row] = steps.scale * (total[~row] - rest * part - (NOUGHT if is_chvatal else factor))
    return SplitCut(form, at, SplitSide(-steps.scale * excess, below), SplitSide(steps.scale * rest, above), is_chvatal)
