"""One scenario of a projection with perturbed right-hand sides, part of the way through, and its exact steps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from services.analysis.value_function.symbols import Symbols, substituted
from services.model.budget import Budget
from services.model.numbers import ZERO
from services.projection.polyhedra.simplex import Polyhedron, Row
from services.projection.williams_hooker.forms import Congruence, Form


class Ratio(NamedTuple):
    form: Form
    denominator: int = 1


class Resting(NamedTuple):
    variable: str
    bounds: Sequence[Form]
    whole: bool


History = Sequence[Resting | Mapping[str, Form]]


@dataclass(frozen=True, slots=True)
class Branch:
    """Minimise the objective while the rows are at least zero, the equations zero, and the congruences hold.

    The congruences are in the changes alone. The variables need none: they are coordinates on a coset.
    """

    variables: Sequence[str]
    objective: Ratio
    rows: Sequence[Form]
    equations: Sequence[Form] = ()
    congruences: Sequence[Congruence] = ()
    history: History = ()

    def rewritten(self, replaced: Mapping[str, Form]) -> "Branch":
        """The branch after each variable is replaced by a form in new ones of the same names."""
        return replace(
            self,
            objective=Ratio(substituted(self.objective.form, replaced), self.objective.denominator),
            rows=[substituted(row, replaced) for row in self.rows],
            equations=[substituted(form, replaced) for form in self.equations],
            history=(*self.history, replaced),
        )

    def solved(self, name: str, equation: Form) -> "Branch":
        """The branch without a variable that an equation gives. Its integrality is the caller's concern."""
        equation = equation if equation[name] > 0 else equation.times(-1)

        def without(form: Form) -> Form:
            return form.plus(equation, -form[name], equation[name]) if form[name] else form

        cost, denominator = self.objective
        return replace(
            self.without(name, [equation], whole=False),
            objective=Ratio(without(cost), denominator * (equation[name] if cost[name] else 1)),
            rows=[without(row) for row in self.rows],
            equations=[without(form) for form in self.equations],
        )

    def without(self, name: str, bounds: Sequence[Form], *, whole: bool) -> "Branch":
        """Drop a variable that can rest on the tightest of `bounds`, all on one side, or at the next `whole` value."""
        variables = [other for other in self.variables if other != name]
        return replace(self, variables=variables, history=(*self.history, Resting(name, bounds, whole)))


def recovered(history: History, values: dict[str, Fraction]) -> None:
    """Add the original variables to the values of the symbols."""
    for entry in reversed(history):
        if isinstance(entry, Resting):
            name, bounds, whole = entry
            room = min((Fraction(form.without(name).at(values), abs(form[name])) for form in bounds), default=ZERO)
            room = Fraction(room // 1) if whole else room
            values[name] = -room if bounds and bounds[0][name] > 0 else room
        else:
            values.update({name: Fraction(form.at(values)) for name, form in entry.items()})


class Simplifier:
    """Simplifies branches. Of their variables and symbols, only the `reals` and the changes may be fractional."""

    def __init__(self, symbols: Symbols, reals: Iterable[str], budget: Budget) -> None:
        self.symbols, self.budget = symbols, budget
        self.fractional = {*reals, *symbols.changes}

    def cleaned(self, branch: Branch) -> Branch | None:
        """In lowest terms, and without what always holds or is said twice. None if it plainly never holds."""
        self.budget.spend(40 + sum(12 + len(row.terms) for row in (*branch.rows, *branch.equations)))
        strongest: dict[frozenset[tuple[str, int]], tuple[Fraction | int, Form]] = {}
        for given in map(self.symbols.unrounded, branch.rows):
            if not given.terms:
                if given.constant < 0:
                    return None
                continue
            divisor = gcd(*given.terms.values())
            whole = given.is_whole(self.fractional)
            key = frozenset((name, value // divisor) for name, value in given.terms.items())
            constant = given.constant // divisor if whole or divisor == 1 else Fraction(given.constant, divisor)
            if key not in strongest or constant < strongest[key][0]:
                strongest[key] = constant, given.divided(divisor if whole else gcd(divisor, given.constant))
        congruences = []
        for congruence in (entry.reduced(self.fractional) for entry in branch.congruences):
            if congruence.is_impossible(self.fractional):
                return None
            if congruence.form.terms and congruence not in congruences:
                congruences.append(congruence)
        rows = [row for _, row in strongest.values()]
        for key, (constant, _) in strongest.items():
            if len(key) == 1:
                ((name, value),) = key
                if (opposite := strongest.get(frozenset([(name, -value)]))) and constant + opposite[0] < 0:
                    return None
        return replace(branch, rows=rows, congruences=congruences)

    def pruned(self, branch: Branch) -> Branch | None:
        """Without the rows that the others imply for all changes. None if no changes make it feasible."""
        clean = self.cleaned(branch)
        if clean is None or not clean.rows:
            return clean
        sides = [*clean.equations, *(form.times(-1) for form in clean.equations)]
        dense, width = densely([*clean.rows, *sides, *self.symbols.sandwiches([*clean.rows, *sides])])
        relaxation = Polyhedron(dense, width, self.budget)
        if not relaxation.feasible:
            return None
        dropped = relaxation.drop_implied(
            (place, dense[place], row.is_whole(self.fractional)) for place, row in enumerate(clean.rows)
        )
        return replace(clean, rows=[row for place, row in enumerate(clean.rows) if place not in dropped])


def densely(forms: Sequence[Form], first: Sequence[str] = ()) -> tuple[list[Row], int]:
    """The forms as rows, and their width. The names `first` get the first columns."""
    names = list(dict.fromkeys([*first, *(name for form in forms for name in form.terms)]))
    return [(*(form.terms.get(name, 0) for name in names), form.constant) for form in forms], len(names)
