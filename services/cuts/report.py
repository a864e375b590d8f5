"""What a cut loop found, in the user's names: the cuts, the lemmas behind them, the bounds and the new model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from services.cuts.loop import CutLoop
from services.cuts.relaxation import as_constraint
from services.cuts.rows import CutModel, CutRow
from services.exact.rational import SparseVector, from_flint, to_digits
from services.model.mapping import Affine, substitute_terms
from services.model.problem import Constraint, Point, Problem, evaluate
from services.relaxation.safe_bound import ProvedBound

# A bound with a longer denominator than this is rounded to a decimal, on the safe side.
_LONGEST_DENOMINATOR = 10**9
_BOUND_DIGITS = 13
_NAMES_IN_TEXT = 4
_STEPS = {
    "rounding": "apply mixed-integer rounding",
    "chvatal": "round down",
    "corner": "apply a facet of the master corner polyhedron",
    "cover": "take the cover inequality and lift it with G",
    "integer-cover": "take the integer cover inequality and lift it with phi and H+",
    "knapsack": "count the items that fit together",
}


@dataclass(frozen=True, slots=True)
class Cut:
    number: int
    constraint: Constraint
    family: str
    round: int
    source_rows: list[str]
    violation: Fraction
    derivation: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Findings:
    """`cuts` strengthen the model. `lemmas` are other valid inequalities that a derivation or the bound uses."""

    cuts: list[Cut] = field(default_factory=list)
    lemmas: list[Cut] = field(default_factory=list)
    lp_bound: Fraction | None = None
    bound: Fraction | None = None
    lp_multipliers: dict[str, Fraction] | None = None
    multipliers: dict[str, Fraction] | None = None
    infeasible: bool = False


def user_bound(problem: Problem, proved: ProvedBound | None, *, exact: bool = False) -> Fraction | None:
    if proved is None or proved.value is None:
        return None
    short = exact or proved.value.q <= _LONGEST_DENOMINATOR
    value = proved.value if short else to_digits(proved.value, _BOUND_DIGITS, up=False)
    return problem.constant + problem.sign * from_flint(value)


def best_bound(problem: Problem, loop: CutLoop, proved: ProvedBound | None) -> Fraction | None:
    """As `user_bound`, but never rounded to worse than the first bound."""
    first, bound = user_bound(problem, loop.first, exact=True), user_bound(problem, proved)
    return first if first is not None and bound is not None and problem.sign * (first - bound) > 0 else bound


def findings(problem: Problem, loop: CutLoop, point: Point | None = None) -> Findings:
    """`problem` is the user's model, of which the loop has the minimisation without congruences."""
    model = loop.model
    bounds = [row for row in model.rows[model.given :] if row.derivation and row.derivation.rule == "bound"]
    latest = {(column, row.terms[column] > 0): row for row in bounds for column in row.terms if model.integer[column]}
    shown = {*_holding_up(loop, point), *latest.values()} - (set(bounds) - set(latest.values()))
    roots = [*shown, *bounds, *(model.rows[number] for number in (loop.best.multipliers if loop.best else ()))]
    quotients = _quotients(problem, model.problem)
    cuts: list[Cut] = []
    lemmas: list[Cut] = []
    for row in with_ancestors(model, roots):
        cut = _named(model, row, quotients, point)
        (cuts if row in shown and (point is None or cut.violation > 0) else lemmas).append(cut)
    return Findings(
        cuts,
        lemmas,
        user_bound(problem, loop.first, exact=True),
        best_bound(problem, loop, loop.best),
        None if loop.first is None else _by_name(model, loop.first.multipliers),
        None if loop.best is None else _by_name(model, loop.best.multipliers),
        loop.best is not None and loop.best.value is None,
    )


def _holding_up(loop: CutLoop, point: Point | None) -> list[CutRow]:
    """The cuts that the bound rests on. Any other only slows a solver down, unless no cut has raised the bound."""
    if point is not None or loop.first is None or loop.best is None or loop.best.value == loop.first.value:
        return loop.kept
    return [cut for cut in loop.kept if cut.number in loop.best.multipliers]


def strengthened(problem: Problem, cuts: Iterable[Cut]) -> Problem:
    return problem.with_rows(*(cut.constraint for cut in cuts))


def with_ancestors(model: CutModel, roots: list[CutRow]) -> list[CutRow]:
    needed: set[int] = set()
    while roots:
        row = roots.pop()
        if row.derivation is not None and row.number not in needed:
            needed.add(row.number)
            roots += [model.rows[number] for number in row.derivation.sources]
    return [model.rows[number] for number in sorted(needed)]


def _quotients(problem: Problem, extended: Problem) -> dict[str, Affine]:
    """The integer that each congruence gained, in terms of the user's variables."""
    added = [name for name in extended.variables if name not in problem.variables]
    congruences = [(row, row.modulus) for row in problem.constraints if row.modulus is not None]
    return {
        name: Affine({other: value / modulus for other, value in row.terms.items()}, -row.rhs / modulus)
        for name, (row, modulus) in zip(added, congruences, strict=True)
    }


def _by_name(model: CutModel, multipliers: SparseVector) -> dict[str, Fraction]:
    rows = model.rows
    return {rows[number].name: from_flint(weight * rows[number].scale) for number, weight in multipliers.items()}


def _named(model: CutModel, row: CutRow, quotients: Mapping[str, Affine], point: Point | None) -> Cut:
    assert row.derivation is not None
    constraint, derivation = as_constraint(model, row), _derivation(model, row)
    if not quotients.keys().isdisjoint(constraint.terms):
        derivation["with_quotients"] = {"terms": constraint.terms, "constant": -constraint.rhs}
        form = substitute_terms(constraint.terms, quotients)
        constraint = replace(constraint, terms=form.terms, rhs=constraint.rhs - form.constant)
    violation = (
        Fraction(f"{row.violation:.6g}") if point is None else evaluate(constraint.terms, point) - constraint.rhs
    )
    sources = [model.rows[number].name for number in row.derivation.sources]
    return Cut(row.number - model.given + 1, constraint, row.family, row.round, sources, violation, derivation)


def _derivation(model: CutModel, row: CutRow) -> dict[str, Any]:
    steps, names, rows = row.derivation, model.names, model.rows
    assert steps is not None
    sources = _listed([rows[number].name for number in steps.sources]) or "integrality"
    if steps.cases:
        tried = _listed([names[case.variable] for case in steps.cases if case.variable is not None])
        return {
            "rule": steps.rule,
            "text": f"Try each value of {tried}, and propagate {sources}." if tried else f"Propagate {sources}.",
            "cases": [
                {
                    "variable": None if case.variable is None else names[case.variable],
                    "value": case.value,
                    "rows": [rows[number].name for number in case.rows],
                }
                for case in steps.cases
            ],
        }
    complemented = [names[column] for column in steps.upper if column >= 0]
    parts = [f"{'Add multiples of' if len(steps.multipliers) > 1 else 'Take'} {sources}"]
    parts += [f"complement {_listed(complemented)}"] * bool(complemented)
    parts += [] if steps.divisor is None or steps.divisor == fmpq(1) else [f"divide by {steps.divisor}"]
    return {
        "rule": steps.rule,
        "text": f"{', '.join(parts)}, and {_STEPS[steps.rule]}.",
        "multipliers": _by_name(model, steps.multipliers),
        "upper": complemented,
        "upper_rows": [rows[~column].name for column in steps.upper if column < 0],
        "whole_rows": [rows[number].name for number in steps.multipliers if rows[number].whole],
        "divisor": None if steps.divisor is None else from_flint(steps.divisor),
        "pivot": None if steps.pivot is None else names[steps.pivot],
        "weights": {names[column]: weight for column, weight in steps.weights.items()},
        "limit": steps.limit,
        "function": steps.function,
        "scale": from_flint(steps.scale),
    }


def _listed(names: list[str]) -> str:
    rest = len(names) - _NAMES_IN_TEXT
    return ", ".join(names[:_NAMES_IN_TEXT]) + (f" and {rest} more" if rest > 0 else "")
