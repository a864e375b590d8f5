"""What a result says, in plain words. The API, the dashboard and the command all show this one text.

A sentence claims no more than its result proves. It does not speak of the job, which `headline.py` does.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from services.contracts.kinds.allocate import AllocateResult
from services.contracts.kinds.balance import BalanceResult
from services.contracts.kinds.corner import CornerResult
from services.contracts.kinds.cuts import CutsResult
from services.contracts.kinds.irreducibles import IrreduciblesResult
from services.contracts.kinds.lift import LiftResult
from services.contracts.kinds.project import ProjectResult
from services.contracts.kinds.reconcile import ReconcileResult
from services.contracts.kinds.reformulate import ReformulateResult
from services.contracts.kinds.solve import SolveResult
from services.contracts.kinds.value_function import RowValueFunction, ValueAtChanges, ValueFunctionResult
from services.contracts.kinds.verify import VerifyResult
from services.contracts.request import Request
from services.formats.for_people import counted, readable, rounded, signed

Parts = Sequence[str | None]

_PROOFS = {
    "certificate": "This is proved, with a certificate.",
    "exact": "This is proved by an exact search.",
    "numerical": "This rests on a floating-point search, so it is not a proof.",
}
_MOST_NAMES = 4
# A number of thousands of digits would make a sentence longer than anyone reads. The result has it whole.
_LONGEST_SENTENCE = 1000


def sentence(result: Any, request: Request) -> str | None:
    """None if the result says nothing yet."""
    text = " ".join(filter(None, _WRITERS[request.contract.kind](result, request)))
    return text or None if len(text) <= _LONGEST_SENTENCE else f"The result's status is {result.status}."


def _proved(proof: str | None) -> str | None:
    return _PROOFS.get(proof or "")


def _names(names: Sequence[str]) -> str:
    shown = [*names[:_MOST_NAMES], *[f"{len(names) - _MOST_NAMES} more"] * (len(names) > _MOST_NAMES)]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _standing(status: str, objective: Fraction | None, request: Request) -> str | None:
    """What is known of a model as it is."""
    if objective is None:
        endings = {"infeasible": "The model has no solution.", "unbounded": "The objective improves without end."}
        return endings.get(status)
    if not request.problem.objective:
        return "The model has a solution."
    if status == "optimal":
        return f"The optimum is {readable(objective)}."
    return f"The best solution found has the value {readable(objective)}, and is not proved optimal."


def _bound(bound: Fraction | None, request: Request) -> str | None:
    return None if bound is None or not request.problem.objective else f"No solution is better than {readable(bound)}."


def _solve(result: SolveResult, request: Request) -> Parts:
    standing = _standing(result.status, result.objective, request)
    if result.status in ("feasible", "unknown"):
        bound = _bound(result.bound, request)
        parts = [standing or (bound and "No solution has been found."), bound]
    else:
        is_shown_by_its_point = result.status == "optimal" and not request.problem.objective
        is_all_claimed = result.solutions is not None or result.count is not None
        parts = [standing, None if is_shown_by_its_point and not is_all_claimed else _proved(result.proof)]
    which = "optimal solution" if request.problem.objective else "solution"
    if result.count:
        parts.insert(1, f"It has {counted(result.count, which)}.")
    if result.solutions:
        listed = counted(len(result.solutions), "solution")
        is_all = result.complete and (request.options.solutions == "all" or result.more is False)
        parts.insert(1, f"The list is complete, with {listed}." if is_all else f"The list has {listed}.")
        parts += ["There are more."] * bool(result.more)
    if result.conflict:
        parts.append(f"The conflict lies in {_names(result.conflict)}.")
    if result.tolerance and standing:
        parts.append(f"Rows were allowed to miss by {readable(result.tolerance)}.")
    return parts


def _value_function(result: ValueFunctionResult, request: Request) -> Parts:
    standing = _standing(result.status, result.objective, request)
    if result.status in ("feasible", "unknown"):
        return [standing]
    parts = [standing, *(_at_changes(entry) for entry in result.at[:1])]
    parts += [f"The result has {counted(len(result.at) - 1, 'more change')}."] * (len(result.at) > 1)
    if not result.at and request.problem.objective:
        parts += _worth(result.rows, request.options.range is not None, request)
    known = [(name, cost.range) for name, cost in result.costs.items() if cost.range is not None]
    for name, (low, high) in known[:1]:
        ends = [f"from {signed(low)}" if low is not None else "", f"up to {signed(high)}" if high is not None else ""]
        stretch = "changes " + " ".join(filter(None, ends)) if any(ends) else "any change"
        parts.append(f"The plan stays optimal for {stretch} in the cost of {name}.")
    return [*parts, _proved(result.proof)]


def _at_changes(entry: ValueAtChanges) -> str | None:
    changes = _names([f"{name} changed by {signed(change)}" for name, change in entry.changes.items()] or ["no change"])
    if entry.status == "optimal" and entry.value is not None:
        return f"With {changes}, the optimum is {readable(entry.value)}."
    known = entry.status in ("infeasible", "unbounded")
    return f"With {changes}, {f'the model is {entry.status}' if known else 'the optimum is not known'}."


def _worth(rows: Mapping[str, RowValueFunction], has_range: bool, request: Request) -> Parts:
    """The least change that helps, and the end of the range that was asked about."""
    name, row = next(((name, row) for name, row in rows.items() if row.next_improvement), (None, None))
    if name is None or row is None or row.next_improvement is None:
        if not rows or not all(row.summarised for row in rows.values()):
            return []
        tried = "change on the grid" if any(row.on_grid for row in rows.values()) else "change"
        return [f"No {tried} of {_names([*rows]) if len(rows) == 1 else 'any one of these rows'} improves it."]
    step, parts = row.next_improvement, []
    if has_range and row.range and row.steps:
        end = max(row.range, key=lambda change: (abs(change), change * step.change))
        for one in (one for one in row.steps if one.start <= end <= one.to and end != step.change):
            value = None if one.value is None else one.value + one.slope * (end - one.start)
            parts = [_at_changes(ValueAtChanges(changes={name: end}, status=one.status, value=value))]
    smaller = "no smaller change helps"
    if row.improves_gradually:
        smaller = "any smaller change helps too"
    elif row.on_grid:
        smaller = f"no smaller multiple of {readable(row.step or request.options.step or 1)} helps"
    return [f"Changing {name} by {signed(step.change)} improves it by {readable(step.gain)}, and {smaller}.", *parts]


def _corner(result: CornerResult, request: Request) -> Parts:
    if result.objective is None:
        standing = _standing(result.status, None, request)
        return [standing, _proved(result.proof)] if standing else [_bound(result.bound, request)]
    if result.status == "feasible":
        return [
            f"The best point found in the cone has the value {readable(result.objective)}.",
            _bound(result.bound, request),
        ]
    if not request.problem.objective:
        fit = "solves the whole model" if result.solves_original else "breaks other constraints of the model"
        return [f"The cone has an integer point, which {fit}."]
    meaning = (
        "solves the whole model" if result.solves_original else "breaks other constraints, so this is only a bound"
    )
    return [f"The optimum over the cone is {readable(result.objective)}. Its point {meaning}.", _proved(result.proof)]


def _cuts(result: CutsResult, request: Request) -> Parts:
    cuts = counted(len(result.cuts), "cut")
    if result.status in ("unknown", "infeasible"):
        return [_standing(result.status, None, request), _proved(result.proof)]
    scenarios = len(result.scenario_cuts)
    also = f"{counted(scenarios, 'further cut holds', 'further cuts hold')} only in a scenario." if scenarios else None
    if not result.cuts:
        return [f"No cut was found that {'your point violates' if result.point else 'strengthens the model'}.", also]
    if result.point:
        return [f"Your point violates {cuts}.", _proved(result.proof), also]
    if not request.problem.objective or result.lp_bound is None or result.bound is None:
        return [f"The stronger model has {cuts}.", _proved(result.proof), also]
    moved = f"from {readable(result.lp_bound)} to {readable(result.bound)}"
    return [f"With {cuts}, the bound moves {moved}.", _proved(result.proof), also]


def _project(result: ProjectResult, _request: Request) -> Parts:
    if result.status == "infeasible":
        return ["The model has no solution, so the projection is empty.", _proved(result.proof)]
    if result.status == "unknown":
        return ["The set is not known exactly, but it is approximated from inside and outside."] * bool(result.outer)
    if not result.keep:
        return ["The model has a solution." if result.pieces else "The model is reduced to its auxiliaries."]
    if result.pieces is None:
        form = f"one system with {counted(len(result.auxiliaries), 'bounded auxiliary', 'bounded auxiliaries')}"
    elif result.vertices:
        form = f"a convex set with {counted(len(result.vertices), 'vertex', 'vertices')}"
    else:
        form = counted(len(result.pieces), "piece")
    count, missing = result.count, result.largest_missing
    return [
        f"The values of {_names(result.keep)} form {form}.",
        None if count is None else f"The set has {counted(count, 'point')}.",
        None if missing is None else f"The largest value that it cannot take is {missing}.",
        _proved("certificate" if result.certificate else result.proof),
    ]


def _reformulate(result: ReformulateResult, request: Request) -> Parts:
    if result.status == "infeasible":
        return [_standing(result.status, None, request), _proved(result.proof)]
    if result.problem is None:
        return [f"The new model would need about {result.estimate:,.0f} variables." if result.estimate else None]
    model = result.problem
    sizes = f"{counted(len(model['variables']), 'variable')} and {counted(len(model['constraints']), 'row')}"
    has_bound = result.bound is not None and request.problem.objective
    return [
        f"The {result.method} method gives an equivalent model with {sizes}.",
        f"Its linear bound is {readable(result.bound or 0)}." if has_bound else None,
    ]


def _lift(result: LiftResult, _request: Request) -> Parts:
    facets = sum(bool(row.facet) for row in result.inequalities)
    among = f", with {counted(facets, 'facet')} among them" if facets else ""
    among = ", which is a facet" if facets == len(result.inequalities) == 1 else among
    block = _names(result.obstacle.block) if result.obstacle else "the variables"
    lifted = counted(len(result.inequalities), "valid inequality", "valid inequalities")
    said = {
        "lifted": f"Lifting gives {lifted}{among}.",
        "impossible": f"No coefficients for {block} make the inequality valid on the whole set.",
        "invalid": "The inequality does not hold even at the fixed values.",
        "empty": "No point of the set has the fixed values.",
    }
    return [said.get(result.status), _proved(result.proof)]


def _irreducibles(result: IrreduciblesResult, request: Request) -> Parts:
    if result.status == "infeasible":
        return [_standing(result.status, None, request), _proved(result.proof)]
    if result.counts is None:
        return [f"There would be about {result.estimate:,.0f} vectors, too many to list." if result.estimate else None]
    counts = f"{result.counts.homogeneous:,} homogeneous and {result.counts.inhomogeneous:,} inhomogeneous"
    return [f"There are {counts} irreducible solutions.", _proved(result.proof)]


def _allocate(result: AllocateResult, _request: Request) -> Parts:
    if result.objective is None:
        return []
    average = f"the average price of {readable(result.average or 0)}"
    if result.trades:
        average = f"the average prices of {len(result.trades)} symbols and sides"
    if not result.objective:
        return [f"Every account gets exactly {average}."]
    measure = "The worst deviation" if result.measure == "max" else "The sum of the deviations"
    found = f"{measure} from {average} is {readable(result.objective)}."
    if result.status == "optimal":
        return [found, "No allocation does better.", _proved(result.proof)]
    return [found, "It is not proved optimal.", f"None is below {readable(result.bound)}." if result.bound else None]


def _reconcile(result: ReconcileResult, _request: Request) -> Parts:
    if result.objective is None:
        return []
    matched, totals = result.objective, len(result.matches) + len(result.unmatched_totals)
    unique = sum(map(bool, result.unique.values()))
    found = f"{matched:,} of {counted(totals, 'total')} {'is' if matched == 1 else 'are'} matched"
    if matched:
        found += (
            ", each in the only possible way"
            if unique == matched
            else f", and {unique:,} of them can be matched in only one way"
        )
    found += "."
    if matched == totals:
        return [found]
    if result.status == "optimal":
        return [found, "No more can be matched.", _proved(result.proof)]
    return [found, None if result.bound is None else f"At most {result.bound:,} can be matched."]


def _balance(result: BalanceResult, _request: Request) -> Parts:
    if result.objective is None:
        return []
    typical = result.random_objective_approx
    against = "" if typical is None else f", against {rounded(typical, 3)} for a random split"
    found = f"The imbalance of the {len(result.groups)} groups is {rounded(result.objective, 3)}{against}."
    if result.status == "optimal":
        return [found, "No split does better.", _proved(result.proof) if result.objective else None]
    return [found, "A better split may exist."]


def _verify(result: VerifyResult, _request: Request) -> Parts:
    left = counted(len(result.not_checked), "claim")
    said = {
        "verified": "The result is right: every claim was checked in exact arithmetic.",
        "partly-verified": f"Nothing that was checked is wrong, but {left} could not be checked.",
        "wrong": "The result is wrong.",
    }
    return [said.get(result.status)]


_WRITERS: dict[str, Callable[[Any, Request], Parts]] = {
    "solve": _solve,
    "value-function": _value_function,
    "corner": _corner,
    "cuts": _cuts,
    "project": _project,
    "reformulate": _reformulate,
    "lift": _lift,
    "irreducibles": _irreducibles,
    "allocate": _allocate,
    "reconcile": _reconcile,
    "balance": _balance,
    "verify": _verify,
}
