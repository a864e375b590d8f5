"""A system of congruences in Smith form: one congruence for each cyclic factor of its group.

The integer variables' columns generate a finite group modulo 1. Some combination of them has the largest order
that any element has. Row operations leave that combination in one row only, which splits off the largest cyclic
factor, and the other rows go round again. The column operations of the usual algorithm are never carried out, so
the congruences stay in the original variables, and all entries stay below the common denominator.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from services.model.budget import Budget
from services.model.mapping import Affine
from services.model.numbers import common_denominator
from services.projection.williams_hooker.forms import Congruence, Form


@dataclass(frozen=True, slots=True)
class SmithForm:
    """`cyclic[i]` has the order `factors[i]`, and each order divides the next. The `rest` have none of the columns."""

    factors: list[int]
    cyclic: list[Congruence]
    rest: list[Congruence]

    @property
    def order(self) -> int:
        return math.prod(self.factors)

    @property
    def congruences(self) -> list[Congruence]:
        return [*self.cyclic, *self.rest]


def as_congruences(conditions: Iterable[Affine], reals: Container[str]) -> list[Congruence]:
    """Conditions that some forms are integers, in lowest terms and without those that always hold."""
    found = []
    for condition in conditions:
        scale = common_denominator([*condition.terms.values(), condition.constant])
        congruence = Congruence(Form.of(condition.terms, condition.constant, scale), scale).reduced(reals)
        if congruence.form.terms or congruence.form.constant:
            found.append(congruence)
    return found


def smith_form(
    congruences: Sequence[Congruence], columns: Container[str], reals: Container[str], budget: Budget
) -> SmithForm:
    """An equivalent system, in Smith form in the integer variables `columns`."""
    modulus = math.lcm(*(entry.modulus for entry in congruences))
    rows = [entry.form.times(modulus // entry.modulus) for entry in congruences]
    weight = 1 + modulus.bit_length() / 200

    def combined(first: Form, own: int, second: Form, factor: int) -> Form:
        budget.spend(3 + (len(first.terms) + len(second.terms)) * weight / 2)
        form = first.plus(second, factor, own)
        terms = {name: value if name in reals else value % modulus for name, value in form.terms.items()}
        return Form({name: value for name, value in terms.items() if value}, form.constant % modulus)

    factors: list[int] = []
    cyclic: list[Congruence] = []
    while element := _element_of_largest_order(rows, columns, modulus, budget):
        pivot, *others = sorted(element, key=lambda place: (math.gcd(element[place], modulus), len(rows[place].terms)))
        for other in others:
            shared = math.gcd(element[pivot], modulus)
            if element[other] % shared == 0:
                order = modulus // shared
                quotient = element[other] // shared * pow(element[pivot] // shared, -1, order) % order
                rows[other] = combined(rows[other], 1, rows[pivot], -quotient)
            else:
                divisor = math.gcd(element[pivot], element[other])
                mine, theirs = element[pivot] // divisor, element[other] // divisor
                own = pow(mine, -1, theirs)
                rows[pivot], rows[other] = (
                    combined(rows[pivot], own, rows[other], (1 - own * mine) // theirs),
                    combined(rows[other], mine, rows[pivot], -theirs),
                )
                element[pivot] = divisor
        factors.insert(0, modulus // math.gcd(element[pivot], modulus))
        cyclic.insert(0, Congruence(rows.pop(pivot), modulus).reduced(reals))
    rest = [Congruence(row, modulus).reduced(reals) for row in rows]
    return SmithForm(factors, cyclic, [entry for entry in rest if entry.form.terms or entry.form.constant])


def _element_of_largest_order(
    rows: Sequence[Form], columns: Container[str], modulus: int, budget: Budget
) -> dict[int, int]:
    """A combination of the columns, by row and without zeros."""
    by_name: dict[str, dict[int, int]] = defaultdict(dict)
    for place, row in enumerate(rows):
        budget.spend(1 + len(row.terms) / 2)
        for name, value in row.terms.items():
            if name in columns:
                by_name[name][place] = value
    element: dict[int, int] = {}
    shared = modulus
    for column in by_name.values():
        if (wanted := math.gcd(shared, *column.values())) != shared:
            # Each prime rules out one residue of the multiplier at most, so a small one serves.
            for multiplier in itertools.count(1):
                trial = {
                    place: (element.get(place, 0) + multiplier * column.get(place, 0)) % modulus
                    for place in sorted({*element, *column})
                }
                if math.gcd(modulus, *trial.values()) == wanted:
                    element, shared = {place: value for place, value in trial.items() if value}, wanted
                    break
    return element
