"""The core of a model: the integers of its narrow rows.

A row is *narrow* if few integer points meet it, or meet it cheaply. A linear relaxation cannot see that
thinness, so branching needs many tries to hit such a row, while a lattice method steps from one of its
solutions to the next.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.numbers import log2
from services.model.problem import Problem
from services.structure.deviations import integer_deviations
from services.structure.goals import Range
from services.structure.outline import Outline, outline_of

# A branching solver needs about 2 to the power of the narrow rows' bits in tries to meet them all. From the
# first figure on a lattice method is worth a share, and from the second it is the favourite.
NOTABLE_BITS = 12
HARD_BITS = 25
# Reducing a larger lattice takes minutes, and searching it would never end.
LARGEST_CORE = 600
# Up to this size a core can still be sampled, a few of its integers at a time.
_LARGEST_SAMPLED_CORE = 20_000
# A row that holds by chance at one point in 2^3 is one that branching handles well.
_NARROW_BITS = 3
# In a model of more variables than this, a row of fewer integers than that is a local matter, which
# propagation settles.
_LARGE_MODEL = 100
_SHORTEST_NARROW_ROW = 5
# An integer without a bound counts as if it had this many bits.
_UNBOUNDED_BITS = 10


@dataclass(frozen=True)
class Core:
    """About one point of the outline's integers in 2 to the power `bits[form]` meets each narrow form."""

    outline: Outline
    bits: dict[str, float]

    @property
    def total_bits(self) -> float:
        return sum(self.bits.values())

    @property
    def spare_bits(self) -> float:
        """About the logarithm of the number of points that meet the narrow rows, if no other row restricts them."""
        widths = (self.outline.problem.variables[name].width for name in self.outline.integers)
        return sum(_UNBOUNDED_BITS if width is None else log2(width + 1) for width in widths) - self.total_bits

    @property
    def deviations(self) -> int:
        """How many of the narrow forms are targets that may be missed at a cost."""
        return sum(form in self.bits for goal in self.outline.goals if goal.program.objective for form in goal.forms)


def find_core(problem: Problem, budget: Budget) -> Core | None:
    """None if a rounded minimisation without congruences has no narrow row, or too many integers in them."""
    budget.spend(30 + 2 * problem.nonzeros)
    deviations = integer_deviations(problem)
    integers = _integers_of_dense_rows(problem, deviations)
    core = _core_among(problem, integers, deviations, budget)
    if core is None:
        return None
    narrow = {name for form in core.bits for name in core.outline.forms[form]}
    return core if len(narrow) == len(integers) else _core_among(problem, narrow, deviations, budget)


def whole_outline(problem: Problem, budget: Budget, *, with_deviations: bool = False) -> Outline:
    """The outline from all integers, whether or not any row is narrow. Deviations are left out unless asked for."""
    deviations = set() if with_deviations else integer_deviations(problem)
    return outline_of(problem, [name for name in problem.integers if name not in deviations], deviations, 1, budget)


def has_narrow_row(problem: Problem) -> bool:
    """A quick test, which sees only rows of integers that state both their sides."""
    for row in problem.constraints:
        if (
            row.lower is not None
            and row.upper is not None
            and all(problem.variables[name].integer for name in row.terms)
        ):
            terms, scale = cleared(row.terms)
            if (
                _bits(terms, max(0, int((row.upper - row.lower) * scale) + math.gcd(*terms.values()) - 1))
                >= _NARROW_BITS
            ):
                return True
    return False


def _integers_of_dense_rows(problem: Problem, deviations: Collection[str]) -> set[str]:
    """Those of the rows that would be narrow as equations. If they are too many, only rows that may be count."""
    shortest = _shortest(problem)
    choices = {name for name in problem.integers if name not in deviations}
    dense: set[str] = set()
    likely: set[str] = set()
    for row in problem.constraints:
        if len(row.terms) >= shortest and shortest <= len(own := row.terms.keys() & choices):
            terms = cleared({name: row.terms[name] for name in own})[0]
            if _bits(terms, math.gcd(*terms.values()) - 1) >= _NARROW_BITS:
                dense |= own
                if len(own) < len(row.terms) or (row.lower is not None and row.upper is not None):
                    likely |= own
    return dense if len(dense) <= LARGEST_CORE else likely


def _shortest(problem: Problem) -> int:
    return _SHORTEST_NARROW_ROW if len(problem.variables) > _LARGE_MODEL else 2


def _core_among(problem: Problem, chosen: set[str], deviations: Collection[str], budget: Budget) -> Core | None:
    if not 0 < len(chosen) <= _LARGEST_SAMPLED_CORE:
        return None
    shortest = _shortest(problem)
    outline = outline_of(problem, [name for name in problem.variables if name in chosen], deviations, shortest, budget)
    cheapest = {form: centre.values for goal in outline.goals for form, centre in goal.centres.items()}
    bits = {
        form: _narrowness(terms, cheapest.get(form, outline.stated[form]), outline.activities[form])
        for form, terms in outline.forms.items()
        if len(terms) >= shortest and form != outline.plain_cost
    }
    narrow = {form: value for form, value in bits.items() if value >= _NARROW_BITS}
    return Core(outline, narrow) if narrow else None


def _narrowness(terms: Mapping[str, int], values: Range, activity: Range) -> float:
    """A range that reaches an end of the form's activity is met by putting each variable at a bound."""
    lower, upper = values
    if lower is None or upper is None or lower == activity[0] or upper == activity[1]:
        return 0.0
    return _bits(terms, max(upper - lower, 0))


def _bits(terms: Mapping[str, int], width: int) -> float:
    """A form's values spread over about the length of its coefficients, and `width + 1` of them will do."""
    moves = [value for value in terms.values() if abs(value) > width + 1]
    return math.log2(sum(value * value for value in moves)) / 2 - math.log2(width + 1) if len(moves) > 1 else 0.0
