"""The optimum and solution of a cone as a formula of its right-hand sides.

With x = A^-1 (b + u), the objective is y (b + u) for the dual values y, and only the congruences tie u to b. This
is Theorem 6 of Williams, "The general solution of a mixed integer linear programme over a cone", with the
congruences taken from the Smith form in place of its determinants. In a small group the best corrections of every
residue class of b are listed, and then the formula needs no search at all.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.analysis.corner.cone import Cone, Side
from services.analysis.corner.corrections import distances_in
from services.analysis.corner.paths import FAR
from services.analysis.corner.smith import SmithForm
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Terms, evaluate
from services.projection.williams_hooker.writing import LATEX, TEXT, Notation

MOST_TERMS = 20_000
_LARGEST_LISTED_GROUP = 256


@dataclass(frozen=True, slots=True)
class ResidueClass:
    residues: Sequence[int]
    corrections: Terms | None
    cost: Fraction | None


@dataclass(frozen=True, slots=True)
class ConeFormula:
    solution: Mapping[str, Terms]
    congruences: list[Constraint]
    classes: list[ResidueClass] | None
    text: str
    latex: str


def cone_formula(
    problem: Problem, cone: Cone, smith: SmithForm, domains: Mapping[str, Fraction], budget: Budget
) -> ConeFormula | None:
    """None if it would have too many terms."""
    forms = [*cone.inverse.values(), *(entry.form.terms for entry in smith.congruences)]
    if sum(map(len, forms)) > MOST_TERMS:
        return None
    text, latex = (_Writer(notation, problem, cone, smith, domains).whole() for notation in (TEXT, LATEX))
    rows = [entry.constraint(f"c{number}") for number, entry in enumerate(smith.congruences, 1)]
    return ConeFormula(cone.inverse, rows, _classes(problem, cone, smith, budget), text, latex)


def _classes(problem: Problem, cone: Cone, smith: SmithForm, budget: Budget) -> list[ResidueClass] | None:
    plain = not cone.reals and not smith.rest and [entry.modulus for entry in smith.cyclic] == smith.factors
    if not plain or smith.order > _LARGEST_LISTED_GROUP:
        return None
    costs = {side.name: side.cost for side in cone.sides if side.kind != "equal"}
    distances, names = distances_in(smith, costs, budget), list(costs)
    if max(distances.costs, default=0) * smith.order >= FAR:
        return None
    distances.fill(None)
    classes = []
    for residues in itertools.product(*map(range, smith.factors)):
        counts = distances.path(
            tuple(-entry.form.constant - residue for entry, residue in zip(smith.cyclic, residues, strict=True))
        )
        if counts is None:
            classes.append(ResidueClass(residues, None, None))
        else:
            corrections = {names[index]: Fraction(count) for index, count in sorted(counts.items())}
            classes.append(ResidueClass(residues, corrections, problem.sign * evaluate(corrections, costs)))
    return classes


@dataclass(frozen=True, slots=True)
class _Writer:
    notation: Notation
    problem: Problem
    cone: Cone
    smith: SmithForm
    domains: Mapping[str, Fraction]

    def whole(self) -> str:
        notation, problem, sides = self.notation, self.problem, self.cone.sides
        levels = {side.name: self._level(side) for side in sides}
        moving = [side for side in sides if side.kind != "equal"]
        fixed = [*((problem.sign * side.cost, self._rhs(side)) for side in sides), (problem.constant, "")]
        paid = notation.form({side.name: problem.sign * side.cost for side in moving})
        best = notation.either(f"{problem.sense}({paid})", rf"\{problem.sense}\left({paid}\right)")
        lines = [notation.words("objective") + f" = {notation.sum([*fixed, (1, best)])}"]
        if moving:
            lines.append(notation.words("over ") + notation.listed(map(self._domain, moving)))
        for entry in self.smith.congruences:
            left = notation.sum((value, levels[name]) for name, value in entry.form.terms.items())
            right = notation.number(-entry.form.constant % entry.modulus)
            lines.append(notation.words("with ") + notation.congruence(left, right, entry.modulus))
        if whole := [levels[side.name] for side in sides if side.integer]:
            lines.append(notation.words("with ") + notation.listed(whole) + notation.words(" whole"))
        for name, terms in self.cone.inverse.items():
            lines.append(
                f"{notation.name(name)} = {notation.sum((value, levels[side]) for side, value in terms.items())}"
            )
        return notation.lines([*lines, *map(self._definition, sides)])

    def _rhs(self, side: Side) -> str:
        return self.notation.name("b" + side.name.removeprefix("u"))

    def _level(self, side: Side) -> str:
        return self._rhs(side) if side.kind == "equal" else f"({self._rhs(side)} + {self.notation.name(side.name)})"

    def _domain(self, side: Side) -> str:
        notation = self.notation
        return f"0 {notation.relation('<=')} {notation.name(side.name)} < {notation.number(self.domains[side.name])}"

    def _definition(self, side: Side) -> str:
        notation = self.notation
        relation = {"equal": "=", "free": "="}.get(side.kind, ">=")
        right = self._level(side) if side.kind == "free" else self._rhs(side)
        now = f"{self._rhs(side)} = {notation.number(side.rhs)}"
        return notation.words("for ") + notation.listed(
            [f"{notation.form(side.terms)} {notation.relation(relation)} {right}", notation.words("now ") + now]
        )
