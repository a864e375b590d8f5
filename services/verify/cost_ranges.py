"""Checking what a `value-function` result says of one cost: its plans are feasible, and agree with each other."""

import itertools

from services.model.errors import quoted
from services.model.numbers import ZERO, to_number
from services.model.problem import Problem
from services.verify.evidence import Json, feasible_point, numbers
from services.verify.report import Report, require


def check_cost(problem: Problem, name: str, answer: Json, result: Json, report: Report) -> None:
    if answer["range"] is None:
        return
    with report.claim(f"the steps of the cost of {quoted(name)} are attained, and agree with its range"):
        require(to_number(answer["cost"]) == problem.objective.get(name, ZERO), "the model has another cost")
        require(result["status"] == "optimal", "there is no optimal plan")
        low, high = (None if end is None else to_number(end) for end in answer["range"])
        require((low or 0) <= 0 <= (high or 0), "the range leaves out the cost as it is")
        for first, second in itertools.pairwise(answer["steps"]):
            require(to_number(first["to"]) == to_number(second["from"]), "the steps do not follow each other")
        present = to_number(result["objective"]), numbers(result["solution"])[name]
        lines, ends = [present], []
        for step in answer["steps"]:
            if step["status"] == "optimal":
                start, to, value, slope = (to_number(step[key]) for key in ("from", "to", "value", "slope"))
                lines.append((value - start * slope, slope))
                ends += [(start, value), (to, value + (to - start) * slope)]
                if step["solution"] is not None:
                    point = feasible_point(problem, step["solution"])
                    require((problem.value_at(point), point[name]) == lines[-1], "a step's plan has another value")
        for change, value in ends:
            report.budget.check()
            require(
                all(problem.sign * (at + change * slope - value) >= 0 for at, slope in lines), f"a plan beats {value}"
            )
            is_inside = (low is None or low <= change) and (high is None or change <= high)
            require((present[0] + change * present[1] == value) == is_inside, f"change {change} contradicts the range")
    report.skip(f"no plan beats the steps and the range of the cost of {quoted(name)}", "that rests on a search")
