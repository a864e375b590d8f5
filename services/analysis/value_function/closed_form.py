"""The value function in closed form, by projection with perturbed right-hand sides.

This is section 7 of Williams and Hooker, "Integer Programming as Projection". To eliminate an integer x from
bounds `a x + f(y) + E >= 0`, where E holds the changes, fix the residue of each f(y) modulo its a. The bound then
rounds to `x + (f(y) - r) / a + floor((E + r) / a) >= 0`, and Fourier-Motzkin elimination is exact. Each choice of
residues is a scenario, and each variable adds at most one level of rounding.

We depart from the source in these ways.

- A scenario is a coset of a lattice, and gets coordinates of its own, so no congruence is carried along.
- The objective becomes a coordinate, which is rounded last. The source's z can end up in a congruence.
- Changes may be fractional. Equations are solved, and leave a congruence in the changes.
- Either side may be rounded, a reduced basis is tried, and a variable with few values is split by value.
- Rows that a linear program shows redundant, and scenarios that another one beats, are dropped.
- Continuous variables go first. The objective is then the largest of several forms, each of which is a scenario.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import ge

from services.analysis.value_function.branches import Branch, Ratio, Simplifier, densely
from services.analysis.value_function.formula import Formula, Scenario
from services.analysis.value_function.symbols import Symbols
from services.exact.integer import to_matrix, to_rows
from services.model.budget import Budget
from services.model.numbers import ONE, common_denominator
from services.model.problem import Problem, Terms
from services.projection.polyhedra.simplex import Polyhedron, unit
from services.projection.williams_hooker.forms import Congruence, Form

MOST_VARIABLES = 60
_MOST_BRANCHES = 3_000
_MOST_ROWS = 600
# In choosing a step, this many more rows weigh as much as twice the scenarios.
_ROWS_PER_DOUBLING = 3
# In each try, a variable with up to this many values is split by value before anything else is done.
_FEW_VALUES = (2, 64)
_OBJECTIVE = "z"


class _TooLargeError(Exception):
    """The closed form has outgrown any use."""


def closed_form(problem: Problem, rows: Sequence[str], budget: Budget, seconds: float) -> Formula | None:
    """The formula in the changes of `rows`, for a minimisation without congruences that is never unbounded.

    None if it is out of reach in so many `seconds` of work a try. Rounding gives the shorter formulas but can explode,
    so a second try splits by value wherever bounds allow.
    """
    first, second = _FEW_VALUES
    differs = any(first <= (problem.variables[name].width or 0) < second for name in problem.integers)
    for few in _FEW_VALUES[: 1 + differs]:
        with suppress(_TooLargeError), budget.attempt(seconds):
            return _projected(problem, rows, few, budget)
    return None


def _projected(problem: Problem, rows: Sequence[str], few: int, budget: Budget) -> Formula:
    symbols = Symbols(rows)
    names = {name: f"x{number}" for number, name in enumerate(problem.variables)}
    reals = {names[name] for name, variable in problem.variables.items() if not variable.integer}
    projector = _Projector(symbols, {*reals, _OBJECTIVE}, few, budget)
    branches = [_first_branch(problem, names, reals, symbols)]
    scenarios: list[Scenario] = []
    while branches:
        following: list[Branch] = []
        for branch in branches:
            for outcome in projector.advance(branch):
                if isinstance(outcome, Scenario):
                    scenarios.append(outcome)
                elif outcome is not None:
                    following.append(outcome)
                if len(following) + len(scenarios) > _MOST_BRANCHES:
                    raise _TooLargeError
        branches = _unbeaten_branches(following, budget)
    return Formula(symbols, _unbeaten_scenarios(scenarios, budget), names)


def _first_branch(problem: Problem, names: dict[str, str], reals: set[str], symbols: Symbols) -> Branch:
    change_of = {row: symbol for symbol, row in symbols.changes.items()}
    sides: list[tuple[Terms, Fraction | None, Fraction | None]] = []
    for row in problem.constraints:
        terms = {names[name]: value for name, value in row.terms.items()}
        sides.append((terms | ({change_of[row.name]: -ONE} if row.name in change_of else {}), row.lower, row.upper))
    sides += [({names[name]: ONE}, variable.lower, variable.upper) for name, variable in problem.variables.items()]
    rows, equations = [], []
    for form, lower, upper in sides:
        if lower is not None and lower == upper:
            equations.append(Form.of(form, -lower))
        else:
            rows += [Form.of(form, -side).times(sign) for sign, side in ((1, lower), (-1, upper)) if side is not None]
    scale = common_denominator([*problem.objective.values(), problem.constant])
    cost = Form.of({names[name]: value for name, value in problem.objective.items()}, problem.constant, scale)
    if cost.is_whole(reals):
        return Branch(list(names.values()), Ratio(cost, scale), rows, equations)
    rows.append(Form({_OBJECTIVE: scale}).plus(cost, -1))
    return Branch([*names.values(), _OBJECTIVE], Ratio(Form({_OBJECTIVE: 1})), rows, equations)


@dataclass(frozen=True, slots=True)
class _Plan:
    """Try a variable's `values`, or else round its bounds on side `sign` on each coset of the `lattice`."""

    cost: float
    branch: Branch
    variable: str
    values: range | None = None
    sign: int = 1
    others: Sequence[str] = ()
    lattice: Sequence[Sequence[int]] = ()


class _Projector:
    def __init__(self, symbols: Symbols, reals: set[str], few: int, budget: Budget) -> None:
        self.symbols, self.reals, self.few, self.budget = symbols, reals, few, budget
        self.simplifier = Simplifier(symbols, reals, budget)

    def advance(self, branch: Branch) -> Iterator[Branch | Scenario | None]:
        """The branches that one more step gives, or the finished scenario. None stands for an empty one."""
        reals = [name for name in branch.variables if name in self.reals and name != _OBJECTIVE]
        if not reals and (plan := _with_few_values(branch, self.few)) is not None and plan.values is not None:
            yield from self._counted(plan, plan.values)
        elif branch.equations and (not reals or any(form[name] for form in branch.equations for name in reals)):
            yield self._without_equation(branch)
        elif reals:
            name = min(reals, key=lambda name: _growth(branch.rows, name))
            yield self._combined(branch, name, 1)
        elif len(branch.variables) == sum(bool(branch.objective.form[name]) for name in branch.variables) <= 1:
            yield self._finished(branch)
        elif _OBJECTIVE in branch.variables:
            for row in branch.rows:
                if row[_OBJECTIVE]:
                    yield self.simplifier.pruned(branch.solved(_OBJECTIVE, row))
        elif (plan := self._cheapest(branch)) is not None:
            yield from self._rounded(plan) if plan.values is None else self._counted(plan, plan.values)

    def _without_equation(self, branch: Branch) -> Branch | None:
        def present(form: Form) -> list[str]:
            return [name for name in branch.variables if form[name]]

        equations = sorted(branch.equations, key=lambda form: (form.is_whole(self.reals), len(form.terms)))
        branch = replace(branch, equations=equations)
        if reals := [name for name in present(equations[0]) if name in self.reals]:
            return self.simplifier.cleaned(replace(branch, equations=equations[1:]).solved(reals[0], equations[0]))
        while len(names := present(branch.equations[0])) > 1:
            branch = self._sheared(branch, branch.equations[0], names)
        equation, *others = branch.equations
        if not names:
            rows = [*branch.rows, equation, equation.times(-1)]
            return self.simplifier.cleaned(replace(branch, rows=rows, equations=others))
        congruences = [*branch.congruences, Congruence(equation.without(names[0]), abs(equation[names[0]]))]
        return self.simplifier.cleaned(
            replace(branch, equations=others, congruences=congruences).solved(names[0], equation)
        )

    def _sheared(self, branch: Branch, form: Form, names: Sequence[str]) -> Branch:
        """One round of Euclid's algorithm on a form's coefficients of some integers."""
        self.budget.spend(20 + 5 * len(names) * (len(branch.rows) + len(branch.equations)))
        pivot = min(names, key=lambda name: abs(form[name]))
        steps = {name: -((2 * form[name] + form[pivot]) // (2 * form[pivot])) for name in names if name != pivot}
        return branch.rewritten({pivot: Form({pivot: 1}).plus(Form(steps))})

    def _cheapest(self, branch: Branch) -> _Plan | None:
        """None if the branch turns out empty."""
        plans: list[_Plan] = []
        fixed = [row for row in branch.rows if all(name in branch.variables for name in row.terms)]
        dense, width = densely(fixed, branch.variables)
        relaxation = Polyhedron(dense, width, self.budget)
        if not relaxation.feasible:
            return None
        for place, name in enumerate(branch.variables):
            low, high = relaxation.whole_range(unit(place, width))
            if low is not None and high is not None:
                plans.append(_Plan(math.log2(max(1, high - low + 1)), branch, name, range(low, high + 1)))
        plans += self._by_rounding(branch)
        aligned = branch
        while len(names := [name for name in branch.variables if aligned.objective.form[name]]) > 1:
            aligned = self._sheared(aligned, aligned.objective.form, names)
        if aligned is not branch:
            plans += self._by_rounding(aligned)
        level = [name for name in branch.variables if not aligned.objective.form[name]]
        if len(level) > 1 and aligned.rows:
            vectors = [[row[name] for row in aligned.rows] for name in level]
            plans += self._by_rounding(aligned.rewritten(_in_basis(level, to_rows(to_matrix(vectors).lll(True)[1]))))
        return min(plans, key=lambda plan: plan.cost)

    def _by_rounding(self, branch: Branch) -> Iterator[_Plan]:
        cost = branch.objective.form
        for name in (name for name in branch.variables if not cost[name]):
            # With the objective's variables first, a triangular basis puts no others into it.
            others = sorted((other for other in branch.variables if other != name), key=lambda other: not cost[other])
            growth = _growth(branch.rows, name)
            for sign in (1, -1):
                near = [row for row in branch.rows if row[name] * sign > 1]
                self.budget.spend(30 + len(branch.rows) + (len(near) + len(others)) ** 2)
                lattice = _lattice(near, name, others)
                index = math.prod(vector[place] for place, vector in enumerate(lattice))
                yield _Plan(
                    math.log2(index) + max(growth, -1) / _ROWS_PER_DOUBLING, branch, name, None, sign, others, lattice
                )

    def _counted(self, plan: _Plan, values: range) -> Iterator[Branch | None]:
        if values.stop - values.start > _MOST_BRANCHES:
            raise _TooLargeError
        for value in values:
            yield self.simplifier.cleaned(plan.branch.solved(plan.variable, Form({plan.variable: 1}, -value)))

    def _rounded(self, plan: _Plan) -> Iterator[Branch | None]:
        if not plan.lattice:
            yield self._combined(plan.branch, plan.variable, plan.sign)
            return
        sizes = [vector[place] for place, vector in enumerate(plan.lattice)]
        if math.prod(sizes) > _MOST_BRANCHES:
            raise _TooLargeError
        coordinates = _in_basis(plan.others, plan.lattice)
        for offsets in itertools.product(*map(range, sizes)):
            coset = {
                name: Form(coordinates[name].terms, start) for name, start in zip(plan.others, offsets, strict=True)
            }
            yield self._combined(plan.branch.rewritten(coset), plan.variable, plan.sign)

    def _with_rounded_side(self, branch: Branch, name: str, sign: int) -> Branch:
        """Each bound on that side must have coefficients that the variable's own divides."""
        if name in self.reals:
            return branch
        rows = [self.symbols.floor(row, abs(row[name])) if row[name] * sign > 0 else row for row in branch.rows]
        return replace(branch, rows=rows)

    def _combined(self, branch: Branch, name: str, sign: int) -> Branch | None:
        if len(branch.rows) + (growth := _growth(branch.rows, name)) > _MOST_ROWS:
            raise _TooLargeError
        self.budget.spend(20 * (len(branch.rows) + growth))
        rows = self._with_rounded_side(branch, name, sign).rows
        near, far = ([row for row in rows if row[name] * side > 0] for side in (sign, -sign))
        pairs = [first.plus(second, abs(first[name]), abs(second[name])) for first in near for second in far]
        rest = [row for row in rows if not row[name]]
        result = replace(branch.without(name, near or far, whole=name not in self.reals), rows=[*rest, *pairs])
        return self.simplifier.pruned(result) if pairs else self.simplifier.cleaned(result)

    def _finished(self, given: Branch) -> Scenario | None:
        """At most one variable is left, and the objective wants it at its tightest bound."""
        branch: Branch | None = given
        terms = [given.objective]
        if given.variables:
            (name,) = given.variables
            sign = 1 if given.objective.form[name] > 0 else -1
            if (branch := self.simplifier.pruned(self._with_rounded_side(given, name, sign))) is None:
                return None
            terms = [branch.solved(name, row).objective for row in branch.rows if row[name] * sign > 0]
            branch = self._combined(branch, name, sign)
        branch = branch and self.simplifier.pruned(branch)
        return None if branch is None else Scenario(terms, branch.rows, branch.congruences, branch.history)


def _growth(rows: Sequence[Form], name: str) -> int:
    lowers, uppers = (sum(row[name] * sign > 0 for row in rows) for sign in (1, -1))
    return lowers * uppers - lowers - uppers


def _with_few_values(branch: Branch, few: int) -> _Plan | None:
    """The integer whose stated bounds leave the fewest values, if they are few."""
    sides: dict[str, dict[bool, int]] = defaultdict(dict)
    for row in branch.rows:
        if len(row.terms) == 1:
            ((name, value),) = row.terms.items()
            sides[name][value > 0] = row.constant // abs(value)
    bounded = [name for name in branch.variables if len(sides[name]) == 2 and name != _OBJECTIVE]
    best = min(bounded, key=lambda name: sum(sides[name].values()), default=None)
    if best is None or sum(sides[best].values()) >= few:
        return None
    return _Plan(0, branch, best, range(-sides[best][True], sides[best][False] + 1))


def _lattice(bounds: Sequence[Form], name: str, others: Sequence[str]) -> list[list[int]]:
    """A triangular basis of the other variables' values that each bound's own coefficient divides. Empty if all do."""
    bounds = [row for row in bounds if any(row[other] % row[name] for other in others)]
    if not bounds:
        return []
    count = len(bounds)
    vectors = [[*(row[other] for row in bounds), *unit(place, len(others))[:-1]] for place, other in enumerate(others)]
    vectors += [list(unit(place, count + len(others), row[name])[:-1]) for place, row in enumerate(bounds)]
    return [vector[count:] for vector in to_rows(to_matrix(vectors).hnf())[count:]]


def _in_basis(names: Sequence[str], basis: Sequence[Sequence[int]]) -> dict[str, Form]:
    return {
        name: Form({new: vector[place] for new, vector in zip(names, basis, strict=True) if vector[place]})
        for place, name in enumerate(names)
    }


def _unbeaten_branches(branches: Sequence[Branch], budget: Budget) -> list[Branch]:
    """Among branches that differ only in constants, drop those with tighter rows and a worse objective."""
    alike: dict[Hashable, list[tuple[tuple[Fraction | int, ...], Branch]]] = defaultdict(list)
    for branch in branches:
        budget.spend(10 + 4 * len(branch.rows))
        rows = sorted((sorted(row.terms.items()), row.constant) for row in branch.rows)
        cost, denominator = branch.objective
        exact = [(form, 0) for form in branch.equations] + [(entry.form, entry.modulus) for entry in branch.congruences]
        key = (
            tuple(branch.variables),
            tuple(tuple(terms) for terms, _ in rows),
            frozenset((name, Fraction(value, denominator)) for name, value in cost.terms.items()),
            frozenset((frozenset(form.terms.items()), form.constant, modulus) for form, modulus in exact),
        )
        alike[key].append(((Fraction(-cost.constant, denominator), *(constant for _, constant in rows)), branch))
    kept = []
    for group in alike.values():
        front: list[tuple[Fraction | int, ...]] = []
        for merits, branch in sorted(group, key=lambda entry: entry[0], reverse=True):
            budget.spend(3 + len(front) / 2)
            if not any(all(map(ge, other, merits[1:])) for other in reversed(front)):
                front.append(merits[1:])
                kept.append(branch)
    return kept


def _unbeaten_scenarios(scenarios: Sequence[Scenario], budget: Budget) -> list[Scenario]:
    kept: list[Scenario] = []
    for scenario in scenarios:
        budget.spend(10 + 4 * len(kept))
        if not any(other.beats(scenario) for other in kept):
            kept = [*(other for other in kept if not scenario.beats(other)), scenario]
    return kept
