"""Checking a `reformulate` result: the new model's points and the old one's match one to one.

The mapping is affine, so this comes down to linear algebra. It must turn the old rows and bounds into
the new ones. It must reach every solution of the old equations (the basis is complete), and reach
those in integers from integers (the basis is primitive).
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from services.formats.json_model import read_named
from services.model.errors import quoted
from services.model.mapping import Affine
from services.model.numbers import ONE, ZERO, common_divisor, to_number
from services.model.problem import Constraint, Problem, Terms, combine
from services.verify import extended
from services.verify.certificates import check_infeasible
from services.verify.evidence import Json, numbers
from services.verify.integrality import Sides, crossed, inwards, overlap, spacing
from services.verify.lattices import generates_all, rank
from services.verify.report import Report, require

_NO_POINT = "no point"


def check(problem: Problem, result: Json, report: Report) -> None:
    if result["status"] == "unknown":
        return
    if result["method"] not in ("lattice", "kronecker"):
        extended.check(problem, result, report)
        return
    with report.claim("the fields fit the status"):
        own = ("proof", "certificate") if result["status"] == "infeasible" else ("problem", "mapping", "kronecker")
        for name in (
            "proof",
            "certificate",
            "problem",
            "mapping",
            "kronecker",
            "bound",
            "start",
            "relaxations",
            "rounds",
        ):
            require(name in own or result[name] in (None, []), f"{name} does not")
    if result["status"] == "infeasible":
        with report.claim("the equations have no integer solution"):
            check_infeasible(problem, result["certificate"], report.budget)
    else:
        _check_equivalent(problem, result, report)


def _check_equivalent(old: Problem, result: Json, report: Report) -> None:
    with report.claim("the mapping gives each variable in terms of the new ones, and integers as integers"):
        new = read_named(result["problem"]).problem
        mapping = {
            name: Affine(combine([(ONE, numbers(form["terms"]))]), to_number(form["constant"]))
            for name, form in result["mapping"].items()
        }
        require(mapping.keys() == old.variables.keys(), "it maps other variables than the model's")
        for name, form in mapping.items():
            require(form.terms.keys() <= new.variables.keys(), f"it gives {quoted(name)} an unknown variable")
            require(not old.variables[name].integer or _is_whole(form, new), f"{quoted(name)} can be a fraction")
    if report.wrong:
        report.skip("the two models have the same points", "the mapping is wrong")
        return
    with report.claim("the objective is the same"):
        form = _mapped(old.objective, mapping)
        require((new.sense, new.objective) == (old.sense, form.terms), "its sense or its terms differ")
        require(new.constant == old.constant + form.constant, "its constant differs")
    with report.claim("the basis lies in the kernel, and the other rows and bounds become the new ones"):
        before = _conditions(_all_rows(old), mapping, new)
        after = _conditions(_all_rows(new), {name: Affine({name: ONE}) for name in new.variables}, new)
        for key in before.keys() | after.keys():
            if before.get(key, (None,))[0] != after.get(key, (None,))[0]:
                require(
                    _NO_POINT in before and _NO_POINT in after, f"they differ at {(before.get(key) or after[key])[1]}"
                )
    _check_lattice(old, new, mapping, report)
    if result["kronecker"] is not None:
        with report.claim("the basis is the product of the Kronecker factors, in the order stated"):
            _check_factors(result["kronecker"], new, mapping)


def _mapped(terms: Terms, mapping: Mapping[str, Affine]) -> Affine:
    constant = sum((value * mapping[name].constant for name, value in terms.items()), ZERO)
    return Affine(combine((value, mapping[name].terms) for name, value in terms.items()), constant)


def _is_whole(form: Affine, model: Problem) -> bool:
    step = spacing(form.terms, model.variables) if form.terms else ONE
    return step is not None and step.denominator == form.constant.denominator == 1


def _quotient(row: Constraint, modulus: Fraction, mapping: Mapping[str, Affine]) -> Affine:
    form = _mapped(row.terms, mapping)
    return Affine(combine([(1 / modulus, form.terms)]), (form.constant - row.rhs) / modulus)


def _all_rows(problem: Problem) -> Iterator[Constraint]:
    yield from problem.constraints
    for name, variable in problem.variables.items():
        if variable.lower is not None or variable.upper is not None:
            yield Constraint.between(name, {name: ONE}, variable.lower, variable.upper)


def _conditions(
    rows: Iterator[Constraint], mapping: Mapping[str, Affine], new: Problem
) -> dict[object, tuple[object, str]]:
    """What the rows ask of the new variables, in a form that equal demands share. Each has a row's name."""
    found: dict[object, tuple[object, str]] = {}
    ranges: dict[object, Sides] = {}
    for row in rows:
        if row.modulus is not None:
            quotient = _quotient(row, row.modulus, mapping)
            if not _is_whole(quotient, new):
                found[frozenset(quotient.terms.items()), quotient.constant % 1] = (True, quoted(row.name))
            continue
        form = _mapped(row.terms, mapping)
        unit = (
            common_divisor(form.terms.values()) * (1 if form.terms[min(form.terms)] > 0 else -1) if form.terms else ONE
        )
        terms = combine([(1 / unit, form.terms)])
        lower, upper = (None if side is None else (side - form.constant) / unit for side in (row.lower, row.upper))
        sides = inwards(*((lower, upper) if unit > 0 else (upper, lower)), spacing(terms, new.variables))
        key = frozenset(terms.items())
        ranges[key] = overlap(ranges.get(key, (None, None) if terms else (ZERO, ZERO)), sides)
        if crossed(*ranges[key]):
            found[_NO_POINT] = (True, quoted(row.name))
        elif terms:
            found[key] = (ranges[key], quoted(row.name))
    return found


def _check_lattice(old: Problem, new: Problem, mapping: Mapping[str, Affine], report: Report) -> None:
    """A congruence that the mapping satisfies counts as an equation in one more integer."""
    forms: dict[object, Affine] = dict(mapping.items())
    integers: list[object] = list(old.integers)
    equations: list[Mapping[object, Fraction]] = []
    meets: list[Mapping[object, Fraction]] = []  # the equations in the new variables, with their right-hand sides
    for row in _all_rows(old):
        terms: dict[object, Fraction] = dict(row.terms.items())
        if row.modulus is not None and _is_whole(quotient := _quotient(row, row.modulus, mapping), new):
            forms["quotient", row.name] = quotient
            integers.append(("quotient", row.name))
            terms["quotient", row.name] = -row.modulus
            equations.append(terms)
        elif row.equation:
            form = _mapped(row.terms, mapping)
            equations.append(terms)
            meets.append(dict([*form.terms.items(), (None, row.rhs - form.constant)]))
    with report.claim("the basis is complete: it reaches every solution of the equations, and each once"):
        require(rank([form.terms for form in forms.values()]) == len(new.variables), "its vectors are dependent")
        kept = rank([{name: value for name, value in row.items() if name is not None} for row in meets])
        dimension = len(forms) - rank(equations)
        require(
            len(new.variables) - kept == dimension, f"it spans {len(new.variables) - kept} of {dimension} dimensions"
        )
        require(rank(meets) == kept or _has_no_solution(old), "its origin does not solve the equations")
    with report.claim("the basis is primitive: every integer solution has integer coordinates"):
        require(
            generates_all([forms[name].terms for name in integers], len(new.integers)), "it spans only a sublattice"
        )


def _has_no_solution(problem: Problem) -> bool:
    rows = [row for row in _all_rows(problem) if row.equation]
    return rank([{**row.terms, None: row.rhs} for row in rows]) > rank([row.terms for row in rows])


def _check_factors(factors: Json, new: Problem, mapping: Mapping[str, Affine]) -> None:
    alpha, beta, origin = (
        [list(map(to_number, line)) for line in factors[name]] for name in ("alpha", "beta", "particular_solution")
    )
    pairs = [(p - 1, q - 1) for p, q in factors["order"]]
    require(sorted(pairs) == [(p, q) for p in range(len(alpha)) for q in range(len(beta))], "order misses a pair")
    coordinates = list(zip(new.variables, pairs, strict=False))
    for i, line in enumerate(factors["cells"]):
        for j, cell in enumerate(line):
            terms = {name: beta[q][i] * alpha[p][j] for name, (p, q) in coordinates if beta[q][i] and alpha[p][j]}
            require(mapping[cell] == Affine(terms, origin[i][j]), f"they give {quoted(cell)} another form")
