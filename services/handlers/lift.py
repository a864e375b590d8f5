"""The `lift` job."""

from typing import Any

from services.analysis.lifting.lift import Lifted, Lifting, default_blocks
from services.analysis.lifting.piecewise import Function, finite
from services.contracts.kinds.lift import LiftOptions, LiftResult
from services.formats.json_model import read_constraint
from services.handlers import Outcome
from services.model.budget import Budget, Progress, Stopped
from services.model.numbers import ZERO
from services.model.problem import Problem


def handle(problem: Problem, options: LiftOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    name = options.inequality.get("name") or "start"
    inequality = read_constraint(options.inequality, name, problem.variables, "options.inequality")
    blocks = options.order or default_blocks(problem, options.fixed)
    watcher = Progress[Lifting](progress.report, lambda so_far: progress.keep(_outcome(so_far)))
    lifting = Lifting(problem.without_objective(), inequality, options.fixed, blocks, options.method, budget, watcher)
    try:
        lifting.run()
    except Stopped as stop:
        return _outcome(lifting, stopped_by=stop.reason)
    return _outcome(lifting)


def _outcome(lifting: Lifting, **more: object) -> Outcome:
    fields: dict[str, Any] = {
        "status": lifting.status,
        "method": lifting.method,
        "proof": None if lifting.status == "unknown" else "exact",
        "warnings": lifting.warnings,
        "inequality": lifting.inequality,
        "fixed": lifting.fixed,
        "order": lifting.blocks,
        "still_fixed": lifting.still_fixed,
        "inequalities": [
            _inequality(f"lifted{number}", lifted, lifting.dimension)
            for number, lifted in enumerate(lifting.inequalities, 1)
        ],
        "lifting_function": _function(lifting),
        "joint_function": lifting.joint
        and {
            "arguments": lifting.joint.arguments,
            "integer": lifting.joint.integers,
            "pieces": [{"constraints": rows, "value": value} for rows, value in lifting.joint_pieces],
        },
        "dimension": lifting.dimension,
        "points": [] if lifting.counterexample is None else [lifting.counterexample],
    }
    if lifting.status == "impossible" and (obstacle := lifting.obstacle) is not None:
        fields["points"] = [condition.point for condition in obstacle.conditions if condition.point is not None]
        fields["obstacle"] = {
            "inequality": obstacle.inequality,
            "block": obstacle.block,
            "rays": [condition.ray for condition in obstacle.conditions if condition.ray is not None],
            "at_least": obstacle.at_least,
            "at_most": obstacle.at_most,
        }
    return Outcome(LiftResult.model_validate({**fields, **more}))


def _pieces(function: Function | None) -> list[dict[str, Any]] | None:
    if function is None:
        return None
    return [
        {"from": finite(piece.start), "to": finite(piece.end), "slope": piece.slope, "intercept": piece.intercept}
        for piece in function
    ]


def _inequality(name: str, lifted: Lifted, dimension: int | None) -> dict[str, Any]:
    steps = [
        {
            "block": step.block,
            "coefficients": dict(zip(step.block, step.chosen, strict=True)),
            "extreme": [dict(zip(step.block, corner, strict=True)) for corner in step.extreme],
            "function_after": _pieces(step.function_after),
        }
        for step in lifted.steps
    ]
    return {
        "name": name,
        "terms": lifted.constraint.terms,
        "rhs": lifted.constraint.rhs,
        "steps": steps,
        "facet": None if lifted.tight_points is None else 0 < len(lifted.tight_points) == dimension,
        "tight_points": lifted.tight_points,
        "certificate": lifted.certificate,
    }


def _function(lifting: Lifting) -> dict[str, Any] | None:
    linking, test = lifting.linking, lifting.superadditive
    if linking is None:
        return None
    fields: dict[str, Any] = {
        "argument": {
            "terms": {name: value for usage in linking.usages for name, value in usage.terms.items()},
            "constant": sum((usage.constant for usage in linking.usages), ZERO),
        },
        "rows": [row.name for row in linking.rows],
        "pieces": _pieces(lifting.function),
        "assumed_bounds": {name: (variable.lower, variable.upper) for name, variable in linking.assumed.items()},
    }
    if test is not None:
        fields["domain"] = "nonnegative" if test.start == 0 else "nonpositive" if test.end == 0 else "all"
        fields["superadditive"] = test.holds
        fields["not_superadditive_at"] = test.counterexample
        fields["superadditive_lower_bound"] = _pieces(test.lower_bound)
    return fields
