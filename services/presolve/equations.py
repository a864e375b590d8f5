"""The equations and congruences of a model as a system in integers alone, and why it has no solution."""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from services.exact.integer import obstruction
from services.model.budget import Budget
from services.model.certificates import Obstruction
from services.model.mapping import Affine, fixed_values, substitute_terms, without_congruences
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Problem, Terms, combine
from services.presolve.blocks import connected_groups


@dataclass(frozen=True, slots=True)
class Equation:
    """`terms = rhs`, which is the sum of the model's rows weighted by `sources`."""

    terms: Terms
    rhs: Fraction
    sources: Terms

    def plus(self, factor: Fraction, other: "Equation") -> "Equation":
        return Equation(
            combine([(ONE, self.terms), (factor, other.terms)]),
            self.rhs + factor * other.rhs,
            combine([(ONE, self.sources), (factor, other.sources)]),
        )

    def whole(self) -> "Equation":
        """The multiple whose numbers are coprime integers."""
        divisor = common_divisor([*self.terms.values(), self.rhs]) or ONE
        return Equation({}, ZERO, {}).plus(1 / divisor, self)


def integer_equations(problem: Problem, budget: Budget) -> list[Equation]:
    """All that the equations of a model imply about its integers alone, by eliminating the rest."""
    waiting = {row.name: Equation(row.terms, row.rhs, {row.name: ONE}) for row in problem.constraints if row.equation}
    holding: dict[str, dict[str, None]] = defaultdict(dict)
    for key, equation in waiting.items():
        for name in equation.terms:
            holding[name][key] = None
    continuous = [name for name in holding if not problem.variables[name].integer]
    for name in sorted(continuous, key=lambda name: len(holding[name])):
        keys = [key for key in holding[name] if key in waiting and name in waiting[key].terms]
        if keys:
            keys.sort(key=lambda key: len(waiting[key].terms))
            pivot = waiting.pop(keys[0])
            for key in keys[1:]:
                waiting[key] = waiting[key].plus(-waiting[key].terms[name] / pivot.terms[name], pivot)
                for other in pivot.terms:
                    holding[other][key] = None
                budget.spend(5 * len(waiting[key].terms))
    return [equation.whole() for equation in waiting.values() if equation.terms or equation.rhs]


def equation_blocks(equations: list[Equation]) -> list[list[Equation]]:
    """Groups of equations that share no variable with any other group."""
    return [[equations[one] for one in group] for group in connected_groups([one.terms for one in equations])]


def as_matrix(equations: list[Equation], names: list[str]) -> tuple[list[list[int]], list[int]]:
    rows = [[int(equation.terms.get(name, 0)) for name in names] for equation in equations]
    return rows, [int(equation.rhs) for equation in equations]


def find_obstruction(problem: Problem, budget: Budget) -> Obstruction | None:
    """A certificate that uses no bounds if there is one, and otherwise one that uses fixed variables."""
    values = fixed_values(problem)
    for fixed in ({}, values) if values else ({},):
        replaced = {name: Affine({}, value) for name, value in fixed.items()}
        multipliers = _multipliers(_moved_right(without_congruences(problem), replaced), budget)
        if multipliers is not None:
            rows = [(multipliers[row.name], row) for row in problem.constraints if row.name in multipliers]
            total = combine((factor, row.terms) for factor, row in rows)
            left = substitute_terms(total, replaced)
            rhs = sum((factor * row.rhs for factor, row in rows), -left.constant)
            return Obstruction(multipliers, left.terms, rhs, {name: fixed[name] for name in total if name in fixed})
    return None


def _moved_right(problem: Problem, replaced: dict[str, Affine]) -> Problem:
    rows = []
    for row in problem.constraints:
        if row.equation:
            form = substitute_terms(row.terms, replaced)
            rows.append(Constraint(row.name, form.terms, "=", row.rhs - form.constant))
    return Problem(problem.variables, rows)


def _multipliers(problem: Problem, budget: Budget) -> dict[str, Fraction] | None:
    for block in equation_blocks(integer_equations(problem, budget)):
        for equation in block:
            divisor = math.gcd(*map(int, equation.terms.values()))
            if divisor != 1:
                return combine([(Fraction(1, divisor or 2), equation.sources)])
        names = list(dict.fromkeys(name for equation in block for name in equation.terms))
        budget.spend(len(names) * len(block) ** 2 / 10)
        if factors := obstruction(*as_matrix(block, names)):
            return combine(zip(factors, (equation.sources for equation in block), strict=True))
    return None
