"""Checking a `value-function` result: that its solutions attain their values, and that its parts agree."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.errors import quoted
from services.model.loosening import with_changes
from services.model.numbers import ZERO, to_number
from services.model.problem import Constraint, Point, Problem, evaluate
from services.verify.cost_ranges import check_cost
from services.verify.evidence import Json, feasible_point, numbers
from services.verify.report import Report, WrongError, require

Changes = Mapping[str, Fraction]

_NO_CERTIFICATE = "that rests on a search, which leaves no certificate"


@dataclass(frozen=True, slots=True)
class _Step:
    start: Fraction
    end: Fraction
    status: str
    value: Fraction | None
    slope: Fraction

    @staticmethod
    def of(entry: Json) -> "_Step":
        numbers = [to_number(entry[key]) for key in ("from", "to", "slope")]
        step = _Step(numbers[0], numbers[1], entry["status"], _optional(entry["value"]), numbers[2])
        require((step.value is None) == (step.status != "optimal"), "a step's value does not fit its status")
        return step

    def at(self, change: Fraction) -> Fraction | None:
        return None if self.value is None else self.value + self.slope * (change - self.start)


def check(problem: Problem, result: Json, report: Report) -> None:
    with report.claim("the result is about this model"):
        require(set(result.get("rows", {})) <= {row.name for row in problem.constraints}, "it has an unknown row")
        known = [*_check_present(problem, result, report), *_check_vectors(problem, result, report)]
        for row in problem.constraints:
            if row.name in result.get("rows", {}):
                known += _RowCheck(problem, row, result, report).run()
        for name, answer in result.get("costs", {}).items():
            check_cost(problem, name, answer, result, report)
        if result.get("formula") is not None:
            with report.claim("the formula gives the values listed"):
                taken = set(result["formula"]["rows"])
                for changes, value in known:
                    report.budget.check()
                    require(set(changes) <= taken, "it lacks a row")
                    found = _evaluated(result["formula"]["tree"], changes)
                    require(found == value, f"it gives {found} where {value} is listed")
            report.skip("the formula holds for all changes", "the elimination leaves no certificate")
        if result.get("lp_bound") is not None or result.get("lp_formula") is not None or result.get("rows"):
            report.skip("the values, duals and formula of the linear relaxation", "they carry no multipliers")


def _optional(value: object) -> Fraction | None:
    return None if value is None else to_number(value)


def _attaining(problem: Problem, changes: Changes, solution: Json, value: Fraction | None) -> Point:
    """A solution of the changed model that has the value, if one is given."""
    require(set(changes) <= {row.name for row in problem.constraints}, "it changes an unknown row")
    point = feasible_point(with_changes(problem, changes), solution)
    require(value is None or problem.value_at(point) == value, f"the solution's value is not {value}")
    return point


def _check_present(problem: Problem, result: Json, report: Report) -> Iterator[tuple[Changes, Fraction | None]]:
    status, objective = result.get("status", "unknown"), _optional(result.get("objective"))
    require((objective is not None) == (status in ("optimal", "feasible")), "the objective does not fit the status")
    if objective is not None or result.get("solution") is not None:
        with report.claim("the solution attains the objective"):
            _attaining(problem, {}, result["solution"], objective)
    if status in ("optimal", "infeasible", "unbounded"):
        report.skip(f"the model as it stands is {status}", _NO_CERTIFICATE)
        yield {}, objective


def _check_vectors(problem: Problem, result: Json, report: Report) -> Iterator[tuple[Changes, Fraction | None]]:
    entries = result.get("at", [])
    require(
        [*map(_optional, result.get("values", []))] == [_optional(entry["value"]) for entry in entries],
        "values differs from at",
    )
    for number, entry in enumerate(entries, 1):
        changes, value = numbers(entry["changes"]), _optional(entry["value"])
        require((value is not None) == (entry["status"] == "optimal"), f"value {number} does not fit its status")
        if entry.get("solution") is not None:
            with report.claim(f"the solution of entry {number} of at attains its value"):
                require(entry["status"] != "infeasible", "it is said to be infeasible")
                _attaining(problem, changes, entry["solution"], value)
        if entry["status"] != "unknown":
            yield changes, value
    if any(entry["status"] != "unknown" for entry in entries):
        report.skip("the entries of at are optimal, infeasible or unbounded as they say", _NO_CERTIFICATE)


class _RowCheck:
    def __init__(self, problem: Problem, row: Constraint, result: Json, report: Report) -> None:
        self.problem, self.row, self.result, self.report = problem, row, result, report
        self.answer, self.title = result["rows"][row.name], f"row {quoted(row.name)}"
        self.grid = self.answer if self.answer.get("step") is not None else result
        self.spacing, self.objective = to_number(self.grid["step"]), _optional(result.get("objective"))
        self.steps = [_Step.of(entry) for entry in self.answer["steps"]]
        self._starts = [step.start for step in self.steps]

    def run(self) -> list[tuple[Changes, Fraction | None]]:
        """Return the values at the ends of the steps."""
        answer, report, title = self.answer, self.report, self.title
        with report.claim(f"the steps and bounds of {title} cover the range"):
            self._cover()
        with report.claim(f"the solutions of {title} attain their values"):
            for entry, step in zip(answer["steps"], self.steps, strict=True):
                self._run_of_solutions(entry, step)
            side = "upper" if self.problem.sense == "min" else "lower"
            for entry in answer.get("bounds", []):
                ends = to_number(entry["from"]), to_number(entry["to"])
                self._run_of_solutions(
                    entry, _Step(*ends, "", _optional(entry[side]), to_number(entry[f"{side}_slope"]))
                )
        if any(entry["status"] != "infeasible" and entry.get("solution") is None for entry in answer["steps"]):
            report.skip(f"all the values of {title} are attained", "some solutions are left out")
        if self.steps or answer.get("bounds"):
            report.skip(f"nothing beats the steps and bounds of {title}", _NO_CERTIFICATE)
        if answer.get("summarised"):
            with report.claim(f"the summary of {title} agrees with its solution and steps"):
                self._summary()
            report.skip(f"the summary of {title} cannot be bettered", _NO_CERTIFICATE)
        if any(ending != "unknown" for ending in answer.get("endings", {}).values()):
            with report.claim(f"the periods of {title} agree with its prices and steps"):
                self._periods()
            report.skip(f"the eventual prices and periods of {title} hold for ever", "they carry no certificate")
        return [({self.row.name: end}, step.at(end)) for step in self.steps for end in {step.start, step.end}]

    def _step_at(self, change: Fraction) -> _Step | None:
        place = bisect_right(self._starts, change) - 1
        return self.steps[place] if place >= 0 and change <= self.steps[place].end else None

    def _cover(self) -> None:
        answer = self.answer
        require((answer["op"], to_number(answer["rhs"])) == (self.row.op, self.row.rhs), "the model's row differs")
        is_common = self.result.get("step") is not None
        require(
            not is_common or all(self.result[key] == self.grid[key] for key in ("step", "range")), "the grids differ"
        )
        expected, last = map(to_number, self.grid["range"])
        require(self.spacing > 0 and expected % self.spacing == 0, "the range is off the grid")
        require(self._starts == sorted(self._starts), "the steps are out of order")
        parts = [*answer["steps"], *answer.get("bounds", [])]
        for start, end in sorted((to_number(part["from"]), to_number(part["to"])) for part in parts):
            require(start == expected and end >= start and end % self.spacing == 0, f"they fail at change {expected}")
            expected = end + self.spacing
        require(expected == last + self.spacing, "they do not end with the range")
        if (step := self._step_at(ZERO)) is not None and self.result["status"] not in ("unknown", "feasible"):
            require(step.at(ZERO) == self.objective, "the step at no change is not the objective")

    def _run_of_solutions(self, entry: Json, step: _Step) -> None:
        """Two solutions with the same integers and quotients stand for all the points between them."""
        if entry.get("solution") is None:
            return
        self.report.budget.check()
        require(step.status != "infeasible", "an infeasible step has a solution")
        problem, name = self.problem, self.row.name
        first = _attaining(problem, {name: step.start}, entry["solution"], step.value)
        last = _attaining(problem, {name: step.end}, entry.get("end_solution") or entry["solution"], step.at(step.end))
        require(all(first[other] == last[other] for other in problem.integers), "a step's ends have other integers")
        for row in problem.constraints:
            if row.modulus is not None:
                moved = evaluate(row.terms, last) - evaluate(row.terms, first)
                require(moved == (step.end - step.start) * (row is self.row), "a congruence fails inside a step")

    def _summary(self) -> None:
        objective, sign, row = self.objective, self.problem.sign, self.row
        if objective is None:
            raise WrongError("there is no optimum to compare with")
        loosens = (row.lower is None) - (row.upper is None)
        free, better = _optional(self.answer["free_tightening"]), self.answer["next_improvement"]
        on_grid, spacing = self.answer.get("on_grid", True), self.spacing
        if free is not None:
            require(
                loosens and free >= 0 and not (on_grid and free % spacing), "free_tightening is no distance on the grid"
            )
        nearest = None
        if better is not None:
            change, gain = to_number(better["change"]), to_number(better["gain"])
            require(gain > 0 and not (on_grid and change % spacing), "next_improvement is no gain on the grid")
            if better.get("solution") is not None:
                _attaining(self.problem, {row.name: change}, better["solution"], objective - sign * gain)
            if change % spacing == 0 and (step := self._step_at(change)) is not None:
                require(step.at(change) == objective - sign * gain, "the steps give another gain")
            nearest = abs(change)
        before = None if nearest is None else -(-nearest // spacing) * spacing - spacing
        edges = [] if before is None else [before, -before]
        edges += [] if free is None else [-loosens * (free // spacing + more) * spacing for more in (0, 1)]
        for change in (*edges, *(end for step in self.steps for end in (step.start, step.end))):
            if (step := self._step_at(change)) is not None:
                value = step.at(change)
                if value is not None and sign * value < sign * objective:
                    require(nearest is not None and abs(change) >= nearest, f"change {change} improves already")
                if change * loosens < 0:
                    same = free is None or abs(change) <= free
                    require((value == objective) == same, f"change {change} contradicts free_tightening")

    def _periods(self) -> None:
        for word, direction in (("up", 1), ("down", -1)):
            price, period = _optional(self.answer["eventual_prices"][word]), self.answer["periods"][word]
            require((price is None) != (self.answer["endings"][word] == "priced"), "a price does not fit its ending")
            if period is not None:
                length, rise, start = to_number(period["p"]), to_number(period["q"]), _optional(period["from"])
                require(length > 0 and rise / length == price, "q / p is not the price")
                ends = [end for step in self.steps for end in (step.start, step.end)]
                for change in ends if start is None else [start, start - direction * self.spacing, *ends]:
                    steps = self._step_at(change), self._step_at(change + direction * length)
                    if steps[0] is not None and steps[1] is not None:
                        first, second = steps[0].at(change), steps[1].at(change + direction * length)
                        repeats = second == (None if first is None else first + direction * rise)
                        if start is None or direction * (change - start) >= 0:
                            require(repeats, f"the period fails at change {change}")
                        elif change == start - direction * self.spacing:
                            require(not repeats, f"the period holds at change {change} already")


def _evaluated(node: Json, changes: Changes) -> Fraction | None:
    """None for a scenario that does not apply, or a condition that fails."""
    op = node["op"]
    if op in ("number", "change"):
        return to_number(node["value"]) if op == "number" else changes.get(node["row"], ZERO)
    values = [_evaluated(argument, changes) for argument in node["arguments"]]
    present: Sequence[Fraction] = [value for value in values if value is not None]
    if op in ("min", "max"):
        return (min if op == "min" else max)(present, default=None)
    if len(present) < len(values):
        return None
    first = present[0]
    match op:
        case "sum":
            return sum(present, ZERO)
        case "times":
            return to_number(node["value"]) * first
        case "floor" | "ceil":
            return Fraction(math.floor(first) if op == "floor" else math.ceil(first))
        case "when":
            return first
        case "nonnegative":
            return first if first >= 0 else None
        case "integer":
            return first if first.denominator == 1 else None
    raise WrongError(f"it has the unknown operation {quoted(str(op))}")
