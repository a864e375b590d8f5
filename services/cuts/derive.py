"""The exact derivation of a cut from a separator's recipe.

A weighted sum of rows is an equation over columns. Measuring each column from one of its bounds gives

    sum(a[j] * z[j]) <= b,   z >= 0,

a mixed-integer knapsack. A rule replaces each a[j] and b, and the columns are written out again.
Substituting a variable bound is the same as adding its row, so it needs no step of its own. Whatever
the recipe says, the result is valid: a poor recipe only gives a weak cut or none.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from services.cuts.functions import CoverFunction, IntegerCoverFunction, rounding
from services.cuts.rows import CutModel, CutRow, Derivation, Rule
from services.cuts.shorten import shortened
from services.exact.rational import NOUGHT, UNIT, SparseVector
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.relaxation.multipliers import corrected, recognised
from services.relaxation.numbered import weighted_sum

# How hard to try for exact cancellation. Without it a cut gains a tiny term, which a free variable cannot have.
_STEPS = 1500
_STEPS_FOR_FREE = 50_000


@dataclass(slots=True)
class Recipe:
    """What a separator proposes. `score` estimates the cut's distance from the point.

    `targets` are the variables whose coefficients in the sum must come out exactly. `upper` holds the
    columns to measure from their upper bound. For the rule `knapsack`, the separator itself has proved
    in integers that `weights` sum to at most `limit`. For the rule `corner`, `function` is subadditive.
    """

    family: str
    rule: Rule
    score: float
    multipliers: Mapping[int, float]
    upper: Collection[int] = ()
    targets: Mapping[int, int] = field(default_factory=dict)
    divisor: float = 1.0
    pivot: int | None = None
    weights: Mapping[int, int] = field(default_factory=dict)
    limit: int | None = None
    function: Sequence[int] = ()


class _Item(NamedTuple):
    """The column is `origin + direction * z`. One with no bound is `free`, and z may then be negative."""

    column: int
    size: fmpq
    origin: fmpq
    direction: int
    width: fmpq | None
    whole: bool
    free: bool


# A column's bounds, and whether it is an integer.
ColumnBounds = Callable[[int], tuple[Bound, Bound, bool]]
_Rounded = tuple[list[fmpq], fmpq] | None


def derive(model: CutModel, recipe: Recipe, point: list[float], budget: Budget) -> CutRow | None:
    """The cut, with short coefficients that lose the least near `point`. None if the recipe does not apply."""
    multipliers = {row: recognised(weight) for row, weight in recipe.multipliers.items() if weight}
    total = weighted_sum(model, multipliers)
    misses = {column: wanted - total[column] for column, wanted in recipe.targets.items() if column in total}
    if any(misses.values()):
        free = any(model.lower[column] is None and model.upper[column] is None for column in misses)
        if exact := corrected(model, multipliers, misses, budget, _STEPS_FOR_FREE if free else _STEPS):
            multipliers, total = exact, weighted_sum(model, exact)
    total.update({~row: -weight for row, weight in multipliers.items()})
    budget.spend(60 + 9 * len(total) + 1.5 * sum(len(model.rows[row].terms) for row in multipliers))
    items, side = knapsack(model.column, total, recipe.upper)
    derivation = Derivation(recipe.rule, multipliers)
    derivation.upper = [item.column for item in items if item.direction < 0 and item.width is not None]
    if recipe.rule not in ("rounding", "chvatal", "corner") and any(item.free for item in items):
        return None
    rounded = _RULES[recipe.rule](items, side, recipe, derivation)
    if rounded is None:
        return None
    short = shortened(model, *written_out(model, items, *rounded), point)
    if short is None:
        return None
    terms, rhs, derivation.scale = short
    return model.new_cut(terms, rhs, recipe.family, derivation)


def knapsack(bounds: ColumnBounds, total: SparseVector, from_upper: Collection[int]) -> tuple[list[_Item], fmpq]:
    items, side = [], NOUGHT
    for column, size in total.items():
        if not size:
            continue
        lower, upper, whole = bounds(column)
        width = None if lower is None or upper is None else upper - lower
        if upper is not None and (lower is None or column in from_upper):
            item = _Item(column, -size, upper, -1, width, whole, False)
        else:
            item = _Item(column, size, lower or NOUGHT, 1, width, whole, lower is None)
        if item.origin:
            side -= size * item.origin
        if width is None or width:
            items.append(item)
    return items, side


def written_out(model: CutModel, items: list[_Item], factors: list[fmpq], rhs: fmpq) -> tuple[SparseVector, fmpq]:
    variables: SparseVector = {}
    rows: SparseVector = {}
    for item, factor in zip(items, factors, strict=True):
        if factor:
            signed = factor if item.direction > 0 else -factor
            if item.origin:
                rhs += signed * item.origin
            if item.column >= 0:
                variables[item.column] = signed
            else:
                rows[~item.column] = signed
    for column, value in weighted_sum(model, rows).items():
        variables[column] = variables[column] + value if column in variables else value
    return {column: value for column, value in variables.items() if value}, rhs


def _divisor(items: list[_Item], recipe: Recipe, derivation: Derivation) -> fmpq | None:
    divisor = derivation.divisor = recognised(recipe.divisor)
    if divisor <= 0 or any(item.free and not (item.whole and (item.size / divisor).q == 1) for item in items):
        return None
    return divisor


def _mixed_rounding(items: list[_Item], side: fmpq, recipe: Recipe, derivation: Derivation) -> _Rounded:
    if (divisor := _divisor(items, recipe, derivation)) is None:
        return None
    below = (side / divisor).floor()
    excess = divisor * (below + 1) - side
    factors = [rounding(item.size, divisor, excess) if item.whole else min(item.size, NOUGHT) for item in items]
    return factors, excess * below


def _chvatal(items: list[_Item], side: fmpq, recipe: Recipe, derivation: Derivation) -> _Rounded:
    divisor = _divisor(items, recipe, derivation)
    if divisor is None or any(item.size < 0 and not item.whole for item in items):
        return None
    factors = [fmpq((item.size / divisor).floor()) if item.whole else NOUGHT for item in items]
    return factors, fmpq((side / divisor).floor())


def _corner(items: list[_Item], side: fmpq, recipe: Recipe, derivation: Derivation) -> _Rounded:
    """This rule needs the sum to be an equation, which it is, since each row's own activity is among the items."""
    if _divisor(items, recipe, derivation) != UNIT:
        return None
    values = derivation.function = tuple(recipe.function)

    def at(place: fmpq) -> fmpq:
        below = int((place := place * len(values)).floor())
        before, after = values[below % len(values)], values[(below + 1) % len(values)]
        return before + (place - below) * (after - before)

    rising, falling = len(values) * values[1], -len(values) * values[-1]
    return [-at(one.size) if one.whole else -one.size * (rising if one.size > 0 else falling) for one in items], -at(
        side
    )


def _cover(items: list[_Item], side: fmpq, _recipe: Recipe, derivation: Derivation) -> _Rounded:
    if side >= 0:
        return None
    cover = [item for item in items if item.whole and item.size < side]
    lifted = CoverFunction([(-item.size, item.width) for item in cover], -side)
    factors = [
        min(item.size, NOUGHT) if not item.whole else lifted(item.size) if item.size > 0 else max(item.size, side)
        for item in items
    ]
    return factors, side


def _integer_cover(items: list[_Item], side: fmpq, recipe: Recipe, derivation: Derivation) -> _Rounded:
    pivot = next((item for item in items if item.column == recipe.pivot), None)
    if pivot is None or not pivot.whole or pivot.size <= 0 or pivot.width is None:
        return None
    needed = (side / pivot.size).floor() + 1
    excess = pivot.size * needed - side
    if not 1 <= needed <= pivot.width:
        return None
    derivation.pivot = pivot.column
    sizes = [(-item.size, item.width) for item in items if item.whole and item.size < 0]
    lifted = IntegerCoverFunction(pivot.size, excess, pivot.width - needed + 1, sizes)
    factors = [
        excess if item is pivot else lifted(item.size) if item.whole else min(item.size, NOUGHT) for item in items
    ]
    return factors, excess * (needed - 1)


def _given_weights(items: list[_Item], _side: fmpq, recipe: Recipe, derivation: Derivation) -> _Rounded:
    assert recipe.limit is not None
    derivation.weights, derivation.limit = dict(recipe.weights), recipe.limit
    return [UNIT * recipe.weights.get(item.column, 0) for item in items], fmpq(recipe.limit)


_RULES: dict[str, Callable[[list[_Item], fmpq, Recipe, Derivation], _Rounded]] = {
    "rounding": _mixed_rounding,
    "chvatal": _chvatal,
    "corner": _corner,
    "cover": _cover,
    "integer-cover": _integer_cover,
    "knapsack": _given_weights,
}
