"""A model seen from a set of its integers: the forms in which they appear, its goals, and the rest."""

import math
from collections.abc import Collection, Mapping, Sized
from dataclasses import dataclass
from fractions import Fraction

from services.exact.integer import rational_kernel, transposed
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Problem, Terms, Variable, activity_range, common_range, fresh_name
from services.model.rounding import rounded_variable
from services.presolve.blocks import connected_groups
from services.presolve.equations import integer_equations
from services.structure.goals import Goal, Range
from services.structure.worst_of_many import WorstOfMany, level_of

# Each form of a goal costs a few exact linear programs, and enumeration has no hope with more forms than this.
_MOST_FORMS_OF_A_GOAL = 32
# Where only their largest deviation counts they may be this many, as in a fit of a few integers to a curve.
_MOST_FORMS_OF_A_LEVEL = 600
# A goal has at most this many variables for each form, and two more: a residual, its two signs, and a bound
# on them all. With more it is a model in its own right, and belongs to the rest.
_VARIABLES_PER_FORM = 3


@dataclass(frozen=True)
class Outline:
    """`forms` have coprime integer terms in the `integers`. `stated` are their ranges, whatever the objective is.

    The objective is the model's constant, the costs of the `goals`, and that of `rest`. The rest holds every
    variable that is neither one of the integers nor in a goal, and its rows name forms as variables.
    `plain_cost` is the form that only the objective holds, if there is one.
    """

    problem: Problem
    integers: list[str]
    forms: dict[str, dict[str, int]]
    activities: dict[str, Range]
    stated: dict[str, Range]
    goals: list[Goal]
    rest: Problem
    plain_cost: str | None


class _Forms:
    """The distinct forms met so far, each as a variable with the range that its own rows allow."""

    def __init__(self, problem: Problem, integers: list[str]) -> None:
        self._problem, self._position = problem, {name: position for position, name in enumerate(integers)}
        self._names: dict[frozenset[tuple[str, int]], str] = {}
        self.terms: dict[str, dict[str, int]] = {}
        self.activities: dict[str, Range] = {}
        self.variables: dict[str, Variable] = {}

    def rewritten(self, terms: Terms) -> dict[str, Fraction]:
        """The terms with one form in the place of all the integers."""
        own, denominator = cleared({name: value for name, value in terms.items() if name in self._position})
        others = {name: value for name, value in terms.items() if name not in own}
        if not own:
            return others
        unit = math.gcd(*own.values()) * (1 if own[min(own, key=self._position.__getitem__)] > 0 else -1)
        form = {name: value // unit for name, value in own.items()}
        if (name := self._names.get(key := frozenset(form.items()))) is None:
            name = self._names[key] = fresh_name(f"form{len(self.terms) + 1}", self._problem.variables)
            self.terms[name], self.activities[name] = form, self._activity(form)
            self.variables[name] = Variable(
                True, *(None if end is None else ONE * end for end in self.activities[name])
            )
        return {name: Fraction(unit, denominator), **others}

    def _activity(self, form: Mapping[str, int]) -> Range:
        variables = self._problem.variables
        lowers = [variables[name].lower if value > 0 else variables[name].upper for name, value in form.items()]
        uppers = [variables[name].upper if value > 0 else variables[name].lower for name, value in form.items()]
        return _total(form.values(), lowers), _total(form.values(), uppers)

    def restrict(self, name: str, row: Constraint) -> None:
        """Take what a row implies for its form, with the row's other variables anywhere within their bounds."""
        others = {other: value for other, value in row.terms.items() if other != name}
        least, greatest = activity_range(others, self._problem.variables)
        factor = row.terms[name]
        low, high = (
            None if row.lower is None or greatest is None else (row.lower - greatest) / factor,
            None if row.upper is None or least is None else (row.upper - least) / factor,
        )[:: 1 if factor > 0 else -1]
        old = self.variables[name]
        self.variables[name] = rounded_variable(Variable(True, *common_range((old.lower, old.upper), (low, high))))


def _total(values: Collection[int], ends: list[Fraction | None]) -> int | None:
    total = 0
    for value, end in zip(values, ends, strict=True):
        if end is None:
            return None
        total += value * end.numerator
    return total


def outline_of(
    problem: Problem, integers: list[str], deviations: Collection[str], shortest: int, budget: Budget
) -> Outline:
    """The model must be a rounded minimisation without congruences.

    `deviations` are the integers that a goal may hold. Half its forms must have `shortest` terms or more.
    """
    budget.spend(100 + 3 * problem.nonzeros)
    forms = _Forms(problem, integers)
    rows = []
    for given in [*problem.constraints, *_hidden_equations(problem, budget)]:
        row = Constraint(given.name, forms.rewritten(given.terms), given.op, given.rhs, span=given.span)
        form = next((name for name in row.terms if name in forms.terms), None)
        if form is not None:
            forms.restrict(form, row)
        if form is None or len(row.terms) > 1:
            rows.append(row)
    of_rows = set(forms.terms)
    objective = forms.rewritten(problem.objective)
    plain_cost = next(iter(forms.terms.keys() - of_rows), None)
    if objective and (dependencies := _dependencies(problem, forms, integers, budget)):
        rows += dependencies
        plain_cost = None if any(plain_cost in row.terms for row in dependencies) else plain_cost
    chosen = set(integers)
    variables = {**forms.variables, **{name: one for name, one in problem.variables.items() if name not in chosen}}
    goals, rest = _goals_and_rest(Problem(variables, rows, objective), forms.terms, deviations, shortest, budget)
    stated = {name: _range(one) for name, one in forms.variables.items()}
    return Outline(problem, integers, forms.terms, forms.activities, stated, goals, rest, plain_cost)


def _range(variable: Variable) -> Range:
    lower, upper = (None if end is None else end.numerator for end in (variable.lower, variable.upper))
    return lower, upper


def _hidden_equations(problem: Problem, budget: Budget) -> list[Constraint]:
    """What equations that share a continuous variable say about the integers, as when several sums equal one level."""
    mixed = [
        row
        for row in problem.constraints
        if row.equation and not all(problem.variables[name].integer for name in row.terms)
    ]
    if not 1 < len(mixed) <= _MOST_FORMS_OF_A_GOAL:
        return []
    taken = {row.name for row in problem.constraints}
    return [
        Constraint(fresh_name(f"hidden{number}", taken), equation.terms, "=", equation.rhs)
        for number, equation in enumerate(integer_equations(Problem(problem.variables, mixed), budget))
    ]


def _dependencies(problem: Problem, forms: _Forms, integers: list[str], budget: Budget) -> list[Constraint]:
    """The linear relations among the forms, such as that the loads of all machines add up to the whole work.

    Where long forms are nearly as many as the integers, such relations always exist, and tell nothing.
    """
    fixed = [name for name, variable in forms.variables.items() if variable.fixed]
    moving = [name for name, terms in forms.terms.items() if len(terms) > 2 and not forms.variables[name].fixed]
    names = [*fixed, *moving]
    if not 1 < len(moving) <= _MOST_FORMS_OF_A_GOAL or len(moving) + len(names) > len(integers):
        return []
    budget.spend(len(names) * len(integers) * (0.3 + len(names) / 200))
    matrix = [[forms.terms[name].get(integer, 0) for integer in integers] for name in names]
    taken = {row.name for row in problem.constraints}
    rows = []
    for number, vector in enumerate(rational_kernel(transposed(matrix, len(integers)), len(names))):
        weights = dict(zip(names, vector, strict=True))
        if terms := {name: ONE * weights[name] for name in moving if weights[name]}:
            side = -sum((weights[name] * (forms.variables[name].lower or ZERO) for name in fixed), ZERO)
            rows.append(Constraint(fresh_name(f"relation{number}", taken), terms, "=", side))
    return rows


def _goals_and_rest(
    model: Problem, forms: Mapping[str, Sized], deviations: Collection[str], shortest: int, budget: Budget
) -> tuple[list[Goal], Problem]:
    rows = model.constraints
    held = {name for row in rows for name in row.terms}
    lone = [name for name in model.variables if name not in held and (name in model.objective or name not in forms)]
    holdings: list[Collection[str]] = [*(row.terms for row in rows), *((name,) for name in lone)]

    def part(positions: list[int]) -> Problem:
        variables = {name: model.variables[name] for position in positions for name in holdings[position]}
        costs = {name: model.objective[name] for name in variables if name in model.objective}
        return Problem(variables, [rows[position] for position in positions if position < len(rows)], costs)

    goals, left = [], []
    for group in connected_groups(holdings):
        program = part(group)
        own = [name for name in program.variables if name in forms]
        others = [name for name in program.variables if name not in forms]
        is_small = 0 < len(own) <= _MOST_FORMS_OF_A_GOAL and len(others) <= _VARIABLES_PER_FORM * len(own) + 2
        is_long = not program.constraints or 2 * sum(len(forms[name]) >= shortest for name in own) >= len(own)
        follows = is_long and all(name in deviations or not model.variables[name].integer for name in others)
        if follows and is_small:
            goals.append(Goal(program, own, budget))
        elif follows and 0 < len(own) <= _MOST_FORMS_OF_A_LEVEL and (level := level_of(program, forms)):
            goals.append(WorstOfMany(program, own, level, budget))
        else:
            left += group
    return goals, part(sorted(left))
