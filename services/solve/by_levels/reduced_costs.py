"""What the linear optimum says about how far each integer can be from its cheapest bound."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from services.exact.linear_program import LinearSolution
from services.model.numbers import ONE, ZERO
from services.model.problem import Problem, Terms, Variable, combine

# Halving the interval so often finds the allowance to within a part in a million.
_BISECTIONS = 20


@dataclass(frozen=True, slots=True)
class ReducedCosts:
    """A point costs at least `value`, plus each of `rates` times its integer's distance from the cheapest bound."""

    value: Fraction
    rates: Terms

    @staticmethod
    def at(problem: Problem, objective: Terms, optimum: LinearSolution, integers: Iterable[str]) -> "ReducedCosts":
        rows = ((-weight, row.terms) for row in problem.constraints if (weight := optimum.multipliers.get(row.name)))
        rates = combine([(ONE, objective), *rows])
        return ReducedCosts(optimum.value or ZERO, {name: rates[name] for name in integers if name in rates})

    def within(self, variables: Mapping[str, Variable], allowance: Fraction) -> dict[str, Variable]:
        """The bounds within which no one integer costs `allowance` or more."""
        narrowed = dict(variables)
        for name, rate in self.rates.items():
            old, reach = variables[name], ONE * max(math.ceil(allowance / abs(rate)) - 1, 0)
            if old.width is None or reach < old.width:
                end = (old.lower if rate > 0 else old.upper) or ZERO
                narrowed[name] = Variable(True, end, end + reach) if rate > 0 else Variable(True, end - reach, end)
        return narrowed

    def affordable(self, variables: Mapping[str, Variable], total: Fraction) -> dict[str, Variable]:
        """Bounds within which a typical point costs about `total` in all. They lose points, and serve sampling."""
        sizes = [(abs(float(rate)), float(variables[name].width or 0)) for name, rate in self.rates.items()]
        low, high = 0.0, float(total)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            typical = sum(rate * min(width, middle // rate) for rate, width in sizes if rate) / 2
            low, high = (middle, high) if typical <= total else (low, middle)
        return self.within(variables, Fraction(low))
