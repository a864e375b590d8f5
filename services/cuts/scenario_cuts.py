"""Congruence cuts against a point, each in the scenario in which it holds.

See Williams and Hooker, "Integer Programming as Projection", section 5. Read an all-integer row as a bound on
one of its variables. The residues of the other variables then fix the least slack u that the row can have, so
each u gives a cut and a scenario. The source leaves the choice open. We take the rows that the point nearly
meets, each alone and combined with the tightest row that eliminates the variable. A cut of the next
rank comes in the same way from such a cut, within its scenario.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from math import gcd

from services.exact.integer import obstruction
from services.model.budget import Budget
from services.model.numbers import ONE, common_denominator
from services.model.problem import Constraint, Point, Problem, Terms, fresh_name
from services.projection.williams_hooker.congruence_cuts import Correction, correction_for
from services.projection.williams_hooker.forms import Congruence, Form, merged
from services.projection.williams_hooker.writing import TEXT

MOST_SCENARIO_CUTS = 100
_SCENARIOS_PER_BOUND = 3
_VARIABLES_PER_ROW = 4
_LEAST_VIOLATION = Fraction(1, 10**6)


@dataclass(frozen=True, slots=True)
class Part:
    """A multiple of a row, or with None, of the variable's own bound. A positive one takes the lower side."""

    row: str | None
    weight: Fraction


@dataclass(frozen=True, slots=True)
class ScenarioCut:
    """The sum of `parts`, made stronger by `correction`: in `scenario`, the first one's slack modulo `period`."""

    terms: Terms
    rhs: Fraction
    scenario: list[Constraint]
    variable: str
    parts: list[Part]
    correction: int
    period: Fraction
    violation: Fraction
    name: str = ""
    rank: int = 1

    @property
    def row(self) -> Constraint:
        return Constraint(self.name, self.terms, ">=", self.rhs)

    @property
    def text(self) -> str:
        return (
            TEXT.constraint(self.row)
            + (" where " if self.scenario else "")
            + " and ".join(map(TEXT.constraint, self.scenario))
        )

    @property
    def source_rows(self) -> list[str]:
        return [part.row for part in self.parts if part.row is not None]


@dataclass(frozen=True, slots=True)
class _Side:
    """`form >= 0` is `weight` times a side of `row`. At the point, the form is `slack`."""

    row: str | None
    weight: int
    form: Form
    slack: Fraction


def scenario_cuts(problem: Problem, point: Point, rank: int, budget: Budget) -> list[ScenarioCut]:
    found: list[ScenarioCut] = []
    taken = {row.name for row in problem.constraints}
    cuts = _from_rows(problem, point, None, budget)
    for reached in range(1, rank + 1):
        named = [
            replace(cut, name=fresh_name(f"congruence{number}", taken), rank=reached)
            for number, cut in enumerate(islice(cuts, MOST_SCENARIO_CUTS), len(found) + 1)
        ]
        found += named
        cuts = (cut for parent in named for cut in _within_scenario(problem, parent, point, budget))
    return found


def _within_scenario(problem: Problem, parent: ScenarioCut, point: Point, budget: Budget) -> Iterator[ScenarioCut]:
    for cut in _from_rows(problem.with_rows(parent.row, *parent.scenario), point, parent.name, budget):
        scenario = [*parent.scenario, *(row for row in cut.scenario if row not in parent.scenario)]
        if _can_hold(scenario):
            yield replace(cut, scenario=scenario)


def _can_hold(scenario: Sequence[Constraint]) -> bool:
    names = list({name: None for row in scenario for name in row.terms})
    rows = [
        [
            *(int(row.terms.get(name, 0)) for name in names),
            *(int(row.modulus or 0) * (row is other) for other in scenario),
        ]
        for row in scenario
    ]
    return not rows or obstruction(rows, [int(row.rhs) for row in scenario]) is None


def _from_rows(problem: Problem, point: Point, only: str | None, budget: Budget) -> Iterator[ScenarioCut]:
    """Those with the fewest scenarios come first, since each of them holds at a larger share of the points."""
    rows = [row for row in problem.constraints if all(problem.variables[name].integer for name in row.terms)]
    congruences: dict[str, list[Congruence]] = defaultdict(list)
    sides: list[_Side] = []
    for row in rows:
        budget.spend(20 + 10 * len(row.terms))
        if row.modulus is None:
            sides += _sides(row.name, row.terms, row.lower, row.upper, point)
            continue
        scale = common_denominator([*row.terms.values(), row.rhs, row.modulus])
        for name in row.terms:
            congruences[name].append(Congruence(Form.of(row.terms, -row.rhs, scale), int(row.modulus * scale)))
    for name in congruences:
        sides += _sides(None, {name: ONE}, problem.variables[name].lower, problem.variables[name].upper, point)
    sides.sort(key=lambda side: side.slack)
    tightest: dict[tuple[str, bool], _Side] = {}
    for side in sides:
        for name, value in side.form.terms.items():
            tightest.setdefault((name, value > 0), side)
    bounds = []
    for side in [side for side in sides if only in (None, side.row)][: 10 * MOST_SCENARIO_CUTS]:
        usable = [name for name, value in side.form.terms.items() if abs(value) > side.slack + 1 or name in congruences]
        usable.sort(key=lambda name: (point[name].denominator == 1, abs(side.form[name])))
        for name in usable[:_VARIABLES_PER_ROW]:
            budget.spend(50 + 5 * len(side.form.terms))
            if (main := merged(congruences.get(name, ()), name, ())[0]) is not None:
                bounds.append((side, name, correction_for(side.form, name, main, "", ())))
    bounds.sort(key=lambda bound: bound[2].choices)
    for side, name, correction in bounds:
        yield from _cuts(side, name, correction, tightest.get((name, side.form[name] < 0)))


def _sides(row: str | None, terms: Terms, lower: Fraction | None, upper: Fraction | None, point: Point) -> list[_Side]:
    found = []
    for sign, side in ((1, lower), (-1, upper)):
        if side is not None:
            weight = sign * common_denominator([*terms.values(), side])
            form = Form.of(terms, -side, weight)
            found.append(_Side(row, weight, form, Fraction(form.at(point))))
    return found


def _cuts(bound: _Side, name: str, correction: Correction, opposite: _Side | None) -> Iterator[ScenarioCut]:
    for least in _corrections(correction):
        condition = Congruence(correction.congruence.form.fixed({"": least}), correction.congruence.modulus).reduced(())
        scenario = [condition.constraint("scenario")] if condition.form.terms else []
        sums = [[(bound, 1)]]
        if opposite is not None and opposite.row != bound.row:
            shared = gcd(bound.form[name], opposite.form[name])
            sums.append([(bound, abs(opposite.form[name]) // shared), (opposite, abs(bound.form[name]) // shared)])
        for weighted in sums:
            first = weighted[0][1]
            form, violation = Form({}, -first * least), Fraction(first * least)
            for side, factor in weighted:
                form, violation = form.plus(side.form, factor), violation - factor * side.slack
            if violation > _LEAST_VIOLATION and form.terms:
                yield ScenarioCut(
                    {other: Fraction(value) for other, value in form.terms.items()},
                    Fraction(-form.constant),
                    scenario,
                    name,
                    [Part(side.row, Fraction(factor * side.weight)) for side, factor in weighted],
                    first * least,
                    first * correction.period,
                    violation,
                )


def _corrections(correction: Correction) -> list[int]:
    """The largest positive values of u whose scenario holds at some integer point."""
    form, modulus = correction.congruence.form, correction.congruence.modulus
    reach = gcd(modulus, *form.without("").terms.values())
    shared = gcd(form[""], reach)
    if form.constant % shared:
        return []
    step = reach // shared
    first = -form.constant // shared * pow(form[""] // shared, -1, step) % step
    last = correction.most - (correction.most - first) % step
    return list(islice(range(last, 0, -step), _SCENARIOS_PER_BOUND))
