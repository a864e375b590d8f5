"""Checking a `project` result: its witnesses, and that its verdicts on points agree with its pieces."""

from services.model.check import is_feasible
from services.model.numbers import to_number
from services.model.problem import Problem, Variable
from services.verify.evidence import Json, feasible_point, numbers, stated_row
from services.verify.polytope import check_polytope
from services.verify.report import Report, require


def check(problem: Problem, result: Json, report: Report) -> None:
    keep, pieces = result.get("keep", []), result.get("pieces")
    sets: list[Problem] = []
    is_polytope = result.get("certificate") is not None
    with report.claim("the answer is written in kept variables of the model"):
        require(set(keep) <= set(problem.variables), "it keeps a variable that the model lacks")
        sets = [_piece(problem, keep, piece) for piece in pieces or ()]
        if pieces is not None:
            require((result.get("status") == "infeasible") == (not pieces), "the status does not fit the pieces")
    for number, (piece, conditions) in enumerate(zip(pieces or (), sets, strict=False), 1):
        if piece.get("witness") is not None:
            with report.claim(f"piece {number} holds a point of the model"):
                witness = feasible_point(problem, piece["witness"])
                require(is_feasible(conditions, witness), "its witness lies outside it")
    for number, entry in enumerate(result.get("points", ()), 1):
        if entry.get("belongs"):
            with report.claim(f"point {number} belongs"):
                witness, point = feasible_point(problem, entry["witness"]), numbers(entry["point"])
                require(all(witness[name] == point[name] for name in keep), "its witness has other kept values")
        elif entry.get("belongs") is not None and not is_polytope:
            report.skip(f"point {number} does not belong", "that rests on a search, which leaves no certificate")
        if pieces is not None and entry.get("belongs") is not None:
            with report.claim(f"the pieces agree about point {number}"):
                inside = any(is_feasible(conditions, numbers(entry["point"])) for conditions in sets)
                require(inside == entry["belongs"], "they say the opposite")
    if (missing := result.get("largest_missing")) is not None:
        with report.claim("the pieces lack largest_missing and hold the next value"):
            (name,) = keep
            held = [any(is_feasible(part, {name: to_number(missing) + step}) for part in sets) for step in (0, 1)]
            require(held == [False, True], "they do not")
    if is_polytope:
        with report.claim("a polytope is one piece"):
            require(len(sets) == 1, f"it has {len(sets)}")
        for polytope in sets[:1]:
            check_polytope(problem, result, polytope.constraints, report)
    elif pieces is not None or result.get("problem") is not None:
        report.skip("the answer is exactly the projection", "that rests on a search, which leaves no certificate")
    for field in ("count", "inner", "outer", *["vertices"] * (not is_polytope)):
        if result.get(field) is not None:
            report.skip(f"the field {field} is right", "no certificate covers it")
    if result.get("cuts"):
        report.skip("the congruence cuts are valid", "they carry no derivation")


def _piece(problem: Problem, keep: list[str], piece: Json) -> Problem:
    rows = []
    for row in piece["constraints"]:
        require(set(row["terms"]) <= set(keep), "a piece has a variable that is not kept")
        rows.append(stated_row(row))
    return Problem({name: Variable(problem.variables[name].integer, None, None) for name in keep}, rows)
