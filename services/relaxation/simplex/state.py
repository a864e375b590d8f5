"""A linear program with its basis, as the compiled code holds it.

A *column* is one of the `width` variables, or after them the activity of one of the `height` rows. So the
program is `activities - A x = 0` within bounds, and the sides of a row are the bounds of its column.
"""

from services.compiled.records import Codes, Floats, Indices, Record

# Where a column is. For the two bounds, this is also the direction in which it can move.
AT_LOWER, AT_UPPER, BASIC, FREE = 1, -1, 0, 2
# How a solve ended. After `CUTOFF` and `PAUSED` the objective is a lower bound, as far as floats can tell.
OPTIMAL, INFEASIBLE, CUTOFF, PAUSED, FAILED = range(5)


class Factors(Record):
    """The inverse of the basis, as a product of `count` elementary matrices, each the identity but for one column.

    The first `fresh` come from the last factorisation, whose number is `generation`, and the others from pivots.
    """

    count: int
    fresh: int
    generation: int
    room: int
    pivot_rows: Indices
    pivots: Floats
    starts: Indices
    rows: Indices
    entries: Floats
    # Working space for a factorisation.
    row_counts: Indices
    column_counts: Indices
    queue: Indices
    late_rows: Indices
    late_columns: Indices
    nucleus_rows: Indices
    nucleus_columns: Indices
    nucleus_places: Indices
    nucleus_size: int
    nucleus_room: int
    nucleus: Floats


class Program(Record):
    """`basis[i]` is the basic column of row i. `guides` are the costs with a small perturbation, which pivots follow.

    A nonbasic column that needs a bound and has none rests at `far` instead. `work` counts steps of about a
    nanosecond. After an infeasible solve, `ray` holds weights of the rows whose sum falls short by `shortfall`.
    """

    width: int
    height: int
    row_starts: Indices
    row_columns: Indices
    row_entries: Floats
    column_starts: Indices
    column_rows: Indices
    column_entries: Floats
    costs: Floats
    guides: Floats
    lower: Floats
    upper: Floats
    far: float
    dual_tolerance: float
    places: Codes
    basis: Indices
    factors: Factors
    values: Floats
    reduced: Floats
    weights: Floats
    objective: float
    pivots: int
    work: float
    ray: Floats
    shortfall: float
    # Working space for a pivot.
    pivot_row: Floats
    pivot_column: Floats
    scratch: Floats
    movable: Indices
    candidates: Indices
    # Weights of the rows, and the range within which they leave each variable's reduced cost.
    multipliers: Floats
    least_reduced: Floats
    greatest_reduced: Floats
