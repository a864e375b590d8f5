"""Eliminating one variable from a generalised integer program, which gives another.

The step is Theorem 2 of Williams and Hooker, "Integer Programming as Projection": merge the variable's
congruences, correct each lower bound, and combine it with each upper bound. The conditions that merging
leaves behind stay even if the variable has no bound on one side.

Unless asked to follow the `textbook`, we depart from it to keep the result small. Equations are substituted.
The corrections go on the side that has fewer scenarios, and none goes on a bound whose dark shadow is no
smaller than its real one. A variable with fewer values than scenarios becomes an auxiliary itself. Rows are
rounded, and dropped if a linear program shows them redundant.
"""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.budget import Budget, Stopped
from services.model.problem import Point
from services.projection.polyhedra.shadows import doubtful_pairs
from services.projection.polyhedra.simplex import Polyhedron, unit
from services.projection.williams_hooker.congruence_cuts import (
    CongruenceCut,
    Correction,
    congruence_cut,
    correction_for,
)
from services.projection.williams_hooker.forms import Congruence, Form, merged
from services.projection.williams_hooker.generalised import Generalised, Inequality

_MOST_ROWS = 5_000
# In choosing a step, this many more rows weigh as much as twice the scenarios.
_ROWS_PER_DOUBLING = 6
_REAL_CORRECTION_BITS = 4


@dataclass(frozen=True, slots=True)
class Step:
    """One elimination. `bounds` and `congruence` are all that the program said of the variable."""

    variable: str
    action: str
    bounds: Sequence[Form]
    congruence: Congruence | None
    result: Generalised
    auxiliaries: Sequence[str] = ()
    cuts: Sequence[CongruenceCut] = ()

    def value(self, point: Point) -> Fraction:
        """A value for the variable, given a point of the result."""
        name = self.variable
        limits = [(form[name] > 0, Fraction(-form.without(name).at(point), form[name])) for form in self.bounds]
        low = max((limit for is_lower, limit in limits if is_lower), default=None)
        start = min((limit for _, limit in limits), default=Fraction(0)) if low is None else low
        if self.congruence is None:
            return start
        form = self.congruence.form
        residue, period = (
            Fraction(-form.without(name).at(point), form[name]),
            Fraction(self.congruence.modulus, form[name]),
        )
        return start - (start - residue) % period if low is None else start + (residue - start) % period


def recovered(steps: Sequence[Step], point: Point) -> dict[str, Fraction]:
    """Extend a point of the last result to the eliminated variables."""
    values = dict(point)
    for step in reversed(steps):
        values[step.variable] = step.value(values)
    return values


@dataclass(frozen=True, slots=True)
class _Plan:
    """Correct the `corrected` bounds on side `sign`, or else count the variable's `values` from the first."""

    cost: float
    variable: str
    sign: int = 1
    corrected: Sequence[Inequality] = ()
    values: tuple[int, int] | None = None


@dataclass
class Eliminator:
    """`order` lists variables to take first. New auxiliaries avoid the names `taken`."""

    budget: Budget
    taken: Container[str]
    order: Sequence[str] = ()
    textbook: bool = False
    named: int = 0

    def cleaned(self, program: Generalised) -> Generalised:
        self.budget.spend(30 + (len(program.rows) + len(program.congruences)) * (8 + len(program.place)))
        return program.cleaned(rounding=not self.textbook)

    def steps(self, program: Generalised, unwanted: Container[str]) -> Iterator[Step]:
        """Eliminate all the unwanted variables, and the auxiliaries that come to bind nothing."""
        while names := [name for name in program.variables if name in unwanted]:
            step: Step | None = self.step(program, names)
            while step is not None:
                yield step
                program = step.result
                step = None if self.textbook else self._idle_auxiliary(program)

    def step(self, program: Generalised, names: Sequence[str], relaxation: Polyhedron | None = None) -> Step:
        """Eliminate the one of `names` that costs least. Real variables go first."""
        first = next((name for name in self.order if name in names), None)
        names = [first] if first else [name for name in names if name in program.reals] or names
        solvable = [(abs(form[name]), name, form) for form in program.equations for name in names if form[name]]
        if solvable:
            _, name, equation = min(solvable, key=lambda entry: entry[0])
            return self._substitution(program, name, equation)
        if self.textbook:
            return self._combination(program, self._plan(program, names[0], 1, None))
        relaxation = relaxation or program.system.relaxation(self.budget)
        if not relaxation.feasible:
            return self._combination(program.emptied(), _Plan(0, names[0]))
        plan = self._cheapest(program, names, relaxation)
        return self._combination(program, plan) if plan.values is None else self._counting(program, plan, *plan.values)

    def _cheapest(self, program: Generalised, names: Sequence[str], relaxation: Polyhedron) -> _Plan:
        plans = [self._plan(program, name, sign, None) for name in names for sign in (1, -1)]
        best = min(plans, key=lambda plan: plan.cost)
        integers = [name for name in names if name not in program.reals]
        if best.cost <= 0 or not integers:
            return best
        # The variables that the relaxation leaves fractional come first, and so win the ties.
        fractional = set(relaxation.fractional(program.place[name] for name in integers))
        for name in sorted(integers, key=lambda name: program.place[name] not in fractional):
            low, high = relaxation.whole_range(unit(program.place[name], len(program.place)))
            if low is not None and high is not None:
                plans.append(_Plan(math.log2(max(1, high - low + 1)) + 0.01, name, values=(low, high)))
                if high - low < 2:
                    break
        plans += [self._plan(program, best.variable, sign, relaxation) for sign in (1, -1)]
        return min(plans, key=lambda plan: plan.cost)

    def _plan(self, program: Generalised, name: str, sign: int, relaxation: Polyhedron | None) -> _Plan:
        near = [row for row in program.rows if row.form[name] * sign > 0]
        far = sum(row.form[name] * sign < 0 for row in program.rows)
        self.budget.spend(20 + len(program.rows) / 2 + 12 * len(near) + 10 * len(program.congruences))
        cost = max(0, len(near) * far - len(near) - far) / _ROWS_PER_DOUBLING
        congruence, _ = merged(program.congruences, name, program.reals)
        if congruence is None or not far:
            return _Plan(cost, name, sign)
        if relaxation is not None and congruence.modulus == 1 and name not in program.reals:
            doubtful = {pair[sign < 0] for pair in doubtful_pairs(program.system, program.place[name], relaxation)}
            near = [row for row in near if program.dense(row.form) in doubtful]
        corrected = []
        for row in near:
            correction = correction_for(row.form, name, congruence, "", program.reals)
            if correction.real or correction.period > 1:
                corrected.append(row)
                cost += math.log2(correction.choices) + _REAL_CORRECTION_BITS * correction.real
        return _Plan(cost, name, sign, corrected)

    def _fresh(self) -> str:
        self.named += 1
        while f"u{self.named}" in self.taken:
            self.named += 1
        return f"u{self.named}"

    def _combination(self, program: Generalised, plan: _Plan) -> Step:
        name = plan.variable
        congruence, congruences = merged(program.congruences, name, program.reals)
        near = [row for row in program.rows if row.form[name] * plan.sign > 0]
        far = [row for row in program.rows if row.form[name] * plan.sign < 0]
        if len(near) * len(far) + len(program.rows) > _MOST_ROWS:
            raise Stopped("size")
        corrections: list[Correction] = []
        cuts = []
        for row in near:
            bound, correction = row, None
            if congruence is not None and row in plan.corrected:
                correction = correction_for(row.form, name, congruence, "", program.reals)
                if not self.textbook and (amount := _only_value(correction, program.reals)) is not None:
                    bound, correction = Inequality(row.form.plus(Form({}, -amount)), row.rank), None
                else:
                    correction = correction_for(row.form, name, congruence, self._fresh(), program.reals)
                    corrections.append(correction)
            for other in far:
                multipliers = (abs(other.form[name]), abs(row.form[name]))
                if correction is None:
                    form = bound.form.plus(other.form, multipliers[1], multipliers[0])
                    cut = Inequality(form, max(row.rank, other.rank) + 1)
                else:
                    cut = congruence_cut(row, correction, other, multipliers)
                cuts.append(CongruenceCut(cut, name, correction))
        result = Generalised(
            [other for other in program.variables if other != name],
            program.reals | {correction.name for correction in corrections if correction.real},
            [*(row for row in program.rows if not row.form[name]), *(cut.inequality for cut in cuts)],
            program.equations,
            [*congruences, *(correction.congruence for correction in corrections)],
            {**program.auxiliaries, **{correction.name: correction.most for correction in corrections}},
        )
        result = self.cleaned(result)
        if not self.textbook and cuts:
            result = result.pruned(self.budget)
        side = "lower" if plan.sign > 0 else "upper"
        action = (
            f"corrected its {side} bounds and combined them with the others" if corrections else "combined its bounds"
        )
        bounds = [row.form for row in (*near, *far)]
        return Step(
            name, action, bounds, congruence, result, [entry.name for entry in corrections], _surviving(cuts, result)
        )

    def _counting(self, program: Generalised, plan: _Plan, low: int, high: int) -> Step:
        name = plan.variable
        if low > high:
            return self._combination(program.emptied(), _Plan(0, name))
        if low == high:
            return replace(self._substitution(program, name, Form({name: 1}, -low)), action="took its only value")
        auxiliary = self._fresh()
        wider = replace(program, auxiliaries={**program.auxiliaries, auxiliary: high - low})
        step = self._substitution(wider, name, Form({name: 1, auxiliary: -1}, -low))
        return replace(step, action=f"counted its values from {low} by {auxiliary}", auxiliaries=[auxiliary])

    def _substitution(self, program: Generalised, name: str, equation: Form) -> Step:
        equation = equation if equation[name] > 0 else equation.times(-1)
        size = equation[name]

        def solved(form: Form) -> Form:
            return form.plus(equation, -form[name], size) if form[name] else form

        congruences = [
            Congruence(solved(entry.form), entry.modulus * size) if entry.form[name] else entry
            for entry in program.congruences
        ]
        if name not in program.reals:
            congruences.append(Congruence(equation.without(name), size))
        result = replace(
            program,
            variables=[other for other in program.variables if other != name],
            rows=[Inequality(solved(row.form), row.rank) for row in program.rows],
            equations=[solved(form) for form in program.equations],
            congruences=congruences,
        )
        return Step(name, "solved an equation for it", [equation], None, self.cleaned(result))

    def _idle_auxiliary(self, program: Generalised) -> Step | None:
        """Drop an auxiliary that is in no row, and has room for every residue that its congruences may ask of it."""
        used = {name for form in (*(row.form for row in program.rows), *program.equations) for name in form.terms}
        for name, most in program.auxiliaries.items():
            if name not in used:
                congruence, others = merged(program.congruences, name, program.reals)
                room = most + (name not in program.reals)
                if congruence is None or congruence.modulus <= room * congruence.form[name]:
                    left = {other: size for other, size in program.auxiliaries.items() if other != name}
                    result = self.cleaned(replace(program, congruences=others, auxiliaries=left))
                    return Step(name, "dropped it, as it binds no row", [Form({name: 1})], congruence, result)
        return None


def _only_value(correction: Correction, reals: Container[str]) -> int | None:
    """The value of a correction that no variable affects."""
    form, modulus = correction.congruence.form, correction.congruence.modulus
    amount, remainder = divmod(-form.constant % modulus, form[correction.name])
    constant = all(value % modulus == 0 for name, value in form.terms.items() if name != correction.name)
    return amount if constant and not remainder and form.is_whole(reals) and not correction.real else None


def _surviving(cuts: Sequence[CongruenceCut], result: Generalised) -> list[CongruenceCut]:
    """The cuts that the result still has, as it has them."""
    rows = {frozenset(row.form.terms.items()): row for row in result.rows}
    found = []
    for cut in cuts:
        form = cut.inequality.form
        for divisor in (math.gcd(*form.terms.values()), math.gcd(form.constant, *form.terms.values()), 1):
            lowest = form.divided(divisor or 1)
            key = frozenset(lowest.terms.items())
            if key in rows and rows[key].form.constant == lowest.constant and rows[key].rank == cut.inequality.rank:
                found.append(replace(cut, inequality=rows.pop(key)))
                break
    return found
