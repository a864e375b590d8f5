"""Checking a proof in the VIPR format: that it is about this model, and that every step follows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from services.formats.portable import safe_names
from services.formats.vipr import Form, IncompleteProofError, Statement, Step, ViprProof, read_vipr, text_lines
from services.model.budget import Budget
from services.model.check import violations
from services.model.errors import quoted
from services.model.lowering import lower_conditions
from services.model.mapping import without_congruences
from services.model.numbers import ZERO
from services.model.problem import Problem, Terms
from services.verify.evidence import Json
from services.verify.integrality import inwards, spacing
from services.verify.report import Report, WrongError, require

_NOUGHT = fmpq(0)
_NO_ASSUMPTIONS: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Proved:
    """What a proof shows of the model as a minimisation: that it is infeasible, or else a bound and a value reached."""

    infeasible: bool
    bound: Fraction | None = None
    reached: Fraction | None = None


def check(problem: Problem, result: Json, report: Report) -> None:
    """A proof that comes by itself. What it shows becomes the statement of the claim."""
    statement, incomplete = "the VIPR proof is of this model, and each of its steps follows", None
    lowering = lower_conditions(problem)
    if lowering.left_out:
        report.give_up(statement, f"{lowering.left_out[0]}, which the job's result proves and this file does not")
        return
    with report.claim(statement):
        try:
            proved = check_vipr(lowering.problem, text_lines(result["text"]), report.budget)
            report.checked.append(_described(proved, problem.sign))
        except IncompleteProofError as error:
            incomplete = error.message
    if incomplete is not None:
        report.checked.remove(statement)
        report.give_up(statement, incomplete)


def _described(proved: Proved, sign: int) -> str:
    if proved.infeasible:
        return "the model is infeasible"
    if proved.reached is not None and proved.reached == proved.bound:
        return f"the optimum is {sign * proved.reached}"
    parts = [f"a solution has the objective {sign * proved.reached}"] if proved.reached is not None else []
    parts += [f"no solution is better than {sign * proved.bound}"] if proved.bound is not None else []
    return ", and ".join(parts) or "the proof claims nothing"


def check_vipr(problem: Problem, lines: Iterable[list[str]], budget: Budget) -> Proved:
    proof, model = read_vipr(lines), without_congruences(problem.minimising())
    names = _names_in_model(proof, model)
    for column in proof.integers:
        require(model.variables[names[column]].integer, f"it takes {quoted(names[column])} for an integer")
    _check_constraints(proof, model, names, budget)
    unit = _objective_unit(proof, model, names)
    values = [_value_of(solution, model, names) for solution in proof.solutions]
    reached = min(values, default=None)
    best = None if reached is None else _exact((reached - model.constant) / unit)
    goal: Statement | None = Statement({}, 1, fmpq(1))
    if proof.claims_range:
        near, far = (proof.upper, proof.lower)[:: proof.sign]
        require(near is None or (best is not None and best <= proof.sign * near), "no solution is as good as it claims")
        goal = None if far is None else Statement(proof.objective, proof.sign, far)
    if goal is not None:
        # A proof may assume that a point beats the best solution, and so shows no more than that solution's value.
        require(
            not values or (proof.claims_range and best is not None and proof.sign * goal.side <= best),
            "a solution of its own refutes it",
        )
        _Steps(proof, best, budget).check(goal)
    if not proof.claims_range:
        return Proved(True)
    bound = None if goal is None else model.constant + unit * proof.sign * _fraction(goal.side)
    return Proved(False, model.constant if not model.objective else bound, reached)


def _names_in_model(proof: ViprProof, model: Problem) -> list[str]:
    """Any one-to-one choice is sound, since every constraint is then checked under it. SCIP puts t_ before a name."""
    known = {safe: name for name, safe in safe_names(model.variables).items()} | {
        name: name for name in model.variables
    }
    for prefix in ("", "t_"):
        names = [known.get(name.removeprefix(prefix), "") for name in proof.names]
        if "" not in names and len(set(names)) == len(names):
            return names
    stranger = next((name for name in proof.names if name not in known and name.removeprefix("t_") not in known), None)
    raise WrongError(
        "it names a variable twice"
        if stranger is None
        else f"it is of another model, with a variable {quoted(stranger)}"
    )


def _exact(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _direction(terms: Terms) -> tuple[frozenset[tuple[str, Fraction]], Fraction]:
    """The same for all multiples of a form, and the factor that gives this one."""
    unit = terms[min(terms)] if terms else Fraction(1)
    return frozenset((name, value / unit) for name, value in terms.items()), unit


def _check_constraints(proof: ViprProof, model: Problem, names: list[str], budget: Budget) -> None:
    """Each must be a multiple of a row or a bound, with a side no tighter than the model's, rounded inwards."""
    sides: dict[frozenset[tuple[str, Fraction]], list[tuple[Fraction | None, ...]]] = {frozenset(): [(ZERO, ZERO)]}
    bounds = (({name: Fraction(1)}, one.lower, one.upper) for name, one in model.variables.items())
    for terms, lower, upper in (*bounds, *((row.terms, row.lower, row.upper) for row in model.constraints)):
        budget.check()
        direction, unit = _direction(terms)
        ends = inwards(lower, upper, spacing(terms, model.variables))[:: 1 if unit > 0 else -1]
        sides.setdefault(direction, []).append(tuple(None if end is None else end / unit for end in ends))
    for label, (form, sense, side) in proof.constraints:
        budget.check()
        direction, unit = _direction({names[column]: _fraction(value) for column, value in form.items()})
        value, stated = _fraction(side) / unit, sides.get(direction, [])
        has_lower = any(lower is not None and lower >= value for lower, _ in stated)
        has_upper = any(upper is not None and upper <= value for _, upper in stated)
        holds = has_lower and has_upper if sense == 0 else has_lower if sense * unit > 0 else has_upper
        require(holds, f"it is of another model: its constraint {quoted(label)} is no row or bound of this one")


def _objective_unit(proof: ViprProof, model: Problem, names: list[str]) -> Fraction:
    """The model's objective is this positive multiple of the proof's, both as minimised."""
    own, own_unit = _direction(
        {names[column]: proof.sign * _fraction(cost) for column, cost in proof.objective.items()}
    )
    direction, unit = _direction(model.objective)
    require(own == direction and unit / own_unit > 0, "it is of another model, with another objective")
    return unit / own_unit


def _value_of(solution: Form, model: Problem, names: list[str]) -> Fraction:
    """A variable that the proof leaves out rests at a bound."""
    point = {name: one.lower if one.lower is not None else one.upper or ZERO for name, one in model.variables.items()}
    point |= {name: _fraction(solution.get(column, _NOUGHT)) for column, name in enumerate(names)}
    violation = next(violations(model, point), None)
    require(violation is None, f"a solution of the proof {violation}")
    return model.value_at(point)


def _is_absurd(statement: Statement) -> bool:
    terms, sense, side = statement
    return not terms and ((sense >= 0 and side > 0) or (sense <= 0 and side < 0))


def _implies(known: Statement, wanted: Statement) -> bool:
    if _is_absurd(known):
        return True
    if known.sense not in (0, wanted.sense) or (known.terms is not wanted.terms and known.terms != wanted.terms):
        return False
    return bool(known.side == wanted.side or wanted.sense * (known.side - wanted.side) > 0)


class _Steps:
    """`best` is the value of the best solution, as minimised."""

    def __init__(self, proof: ViprProof, best: fmpq | None, budget: Budget) -> None:
        self._proof, self._best, self._budget = proof, best, budget
        self._lines = [statement for _, statement in proof.constraints]
        self._assumed = [_NO_ASSUMPTIONS] * len(self._lines)
        # A line's one term, where that is a variable by itself. Most lines in a sum are such bounds.
        self._variable = list(map(_lone_variable, self._lines))

    def check(self, goal: Statement) -> None:
        is_shown = any(_implies(line, goal) for line in self._lines) or _implies(Statement({}, 0, _NOUGHT), goal)
        for step, assumed in self._checked():
            is_shown = is_shown or (not assumed and _implies(step.statement, goal))
        require(is_shown, "no step shows its claim without assumptions")

    def _checked(self) -> Iterator[tuple[Step, frozenset[int]]]:
        for step in self._proof.steps:
            self._budget.check()
            try:
                assumed = self._assumptions_of(step)
            except WrongError as error:
                raise WrongError(f"step {quoted(step.label)} does not follow: {error}") from None
            self._lines.append(step.statement)
            self._assumed.append(assumed)
            self._variable.append(_lone_variable(step.statement))
            yield step, assumed

    def _assumptions_of(self, step: Step) -> frozenset[int]:
        if step.rule == "asm":
            return frozenset([len(self._lines)])
        if step.rule == "sol":
            self._check_cutoff(step.statement)
            return _NO_ASSUMPTIONS
        if step.rule == "uns":
            return self._check_split(step)
        total = self._sum(step)
        if step.rule == "rnd":
            require(self._is_whole(total.terms), "it rounds a sum that need not be whole")
            sense = total.sense or step.statement.sense
            side = total.side if not sense else fmpq(total.side.ceil() if sense > 0 else total.side.floor())
            total = total if _is_absurd(total) else Statement(total.terms, sense, side)
        require(_implies(total, step.statement), "the weighted sum is another")
        return _NO_ASSUMPTIONS.union(*map(self._assumed.__getitem__, step.lines))

    def _sum(self, step: Step) -> Statement:
        terms: Form = {}
        present, side, senses = terms.get, _NOUGHT, set()
        for line, weight in zip(step.lines, step.weights, strict=True):
            form, sense, own_side = self._lines[line]
            if sense and weight:
                senses.add(sense if weight > _NOUGHT else -sense)
            if own_side:
                side += weight * own_side
            if (variable := self._variable[line]) >= 0:
                terms[variable] = present(variable, _NOUGHT) + weight
            else:
                for column, entry in form.items():
                    terms[column] = present(column, _NOUGHT) + weight * entry
        require(len(senses) < 2, "it adds inequalities of opposite senses")
        return Statement({column: value for column, value in terms.items() if value}, sum(senses), side)

    def _is_whole(self, terms: Form) -> bool:
        return terms.keys() <= self._proof.integers and all(value.q == 1 for value in terms.values())

    def _check_split(self, step: Step) -> frozenset[int]:
        first, first_case, second, second_case = step.lines
        below, above = sorted((self._lines[first_case], self._lines[second_case]), key=lambda line: line.sense)
        is_split = (below.sense, above.sense) == (-1, 1) and below.side.q == 1 and above.side == below.side + 1
        require(is_split and below.terms == above.terms and self._is_whole(below.terms), "its two cases leave a gap")
        holds = all(_implies(self._lines[line], step.statement) for line in (first, second))
        require(holds, "one of its two cases does not show it")
        return (self._assumed[first] - {first_case}) | (self._assumed[second] - {second_case})

    def _check_cutoff(self, statement: Statement) -> None:
        proof = self._proof
        if self._best is None:
            raise WrongError("the proof has no solution")
        limit = self._best - self._is_whole(proof.objective)
        require(
            _implies(Statement(proof.objective, -proof.sign, proof.sign * limit), statement), "no solution is that good"
        )


def _lone_variable(statement: Statement) -> int:
    return next(iter(statement.terms)) if len(statement.terms) == 1 and 1 in statement.terms.values() else -1
