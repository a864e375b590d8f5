"""Rewritings of a model that keep its optimum. Each takes a model and a random generator."""

from dataclasses import replace
from fractions import Fraction

from services.model.problem import Constraint, Problem, Variable, fresh_name

ONE = Fraction(1)
FREE = Variable(False, None, None)


def _each_row(problem, rewrite):
    return replace(
        problem, constraints=[new for row in problem.constraints for new in ([row] if row.modulus else rewrite(row))]
    )


def _times(row, factor):
    sides = [None if side is None else side * factor for side in (row.lower, row.upper)]
    terms = {name: value * factor for name, value in row.terms.items()}
    return Constraint.between(row.name, terms, *(sides if factor > 0 else sides[::-1]))


def paired(problem, _random):
    """Each row with two sides as two rows."""
    return _each_row(
        problem,
        lambda row: (
            [row]
            if row.lower is None or row.upper is None
            else [
                Constraint(f"{row.name}_low", row.terms, ">=", row.lower),
                Constraint(f"{row.name}_high", row.terms, "<=", row.upper),
            ]
        ),
    )


def scaled(problem, random):
    factors = [Fraction(3), Fraction(1, 10), Fraction(7, 4), Fraction(1000)]
    return _each_row(problem, lambda row: [_times(row, random.choice(factors))])


def negated(problem, random):
    return _each_row(problem, lambda row: [_times(row, random.choice([ONE, -ONE]))])


def shuffled(problem, random):
    def mixed(items):
        return random.sample(list(items), len(items))

    rows = [replace(row, terms=dict(mixed(row.terms.items()))) for row in mixed(problem.constraints)]
    return replace(problem, variables=dict(mixed(problem.variables.items())), constraints=rows)


def shifted(problem, random):
    """Each variable counted from another origin."""
    shifts = {name: random.randint(-3, 3) for name in problem.variables}

    def at_shifts(terms):
        return sum(value * shifts[name] for name, value in terms.items())

    variables = {
        name: Variable(old.integer, *(None if side is None else side + shifts[name] for side in (old.lower, old.upper)))
        for name, old in problem.variables.items()
    }
    rows = [replace(row, rhs=row.rhs + at_shifts(row.terms)) for row in problem.constraints]
    return replace(
        problem, variables=variables, constraints=rows, constant=problem.constant - at_shifts(problem.objective)
    )


def with_slacks(problem, _random):
    """Each row as an equation with a continuous slack, which an equation's own bounds fix at zero."""
    variables = dict(problem.variables)

    def rewrite(row):
        slack = fresh_name(f"{row.name}_slack", variables)
        variables[slack] = Variable(False, Fraction(0), Fraction(0) if row.op == "=" else row.span)
        return [Constraint(row.name, {**row.terms, slack: ONE if row.op == "<=" else -ONE}, "=", row.rhs)]

    return replace(_each_row(problem, rewrite), variables=variables)


def with_subtotals(problem, random):
    """Part of each row, and the whole objective, as variables that equations define."""
    variables = dict(problem.variables)

    def define(stem, terms):
        name = fresh_name(f"{stem}_total", variables)
        variables[name] = FREE
        return name, Constraint(f"define_{name}", {**terms, name: -ONE}, "=", Fraction(0))

    def rewrite(row):
        moved = dict(list(row.terms.items())[: random.choice([len(row.terms), len(row.terms) // 2])])
        name, definition = define(row.name, moved)
        kept = {other: value for other, value in row.terms.items() if other not in moved}
        return [replace(row, terms={**kept, name: ONE}), definition]

    rewritten = _each_row(problem, rewrite)
    if problem.objective:
        name, definition = define("objective", problem.objective)
        rewritten = replace(rewritten.with_rows(definition), objective={name: ONE})
    return replace(rewritten, variables=variables)


def with_bounds_as_rows(problem, _random):
    taken = {row.name for row in problem.constraints}
    rows = [
        Constraint.between(fresh_name(f"{name}_range", taken), {name: ONE}, old.lower, old.upper)
        for name, old in problem.variables.items()
        if old.lower is not None or old.upper is not None
    ]
    variables = {name: Variable(old.integer, None, None) for name, old in problem.variables.items()}
    return replace(problem.with_rows(*rows), variables=variables)


def with_a_constant_variable(problem, _random):
    """The objective's constant as the cost of a variable fixed at 1, which is how Pyomo writes it."""
    name = fresh_name("ONE_VAR_CONSTANT", problem.variables)
    objective = {**problem.objective, name: problem.constant} if problem.constant else problem.objective
    return replace(problem.with_variables({name: Variable(False, ONE, ONE)}), objective=objective, constant=Fraction(0))


REWRITES = [
    paired,
    scaled,
    negated,
    shuffled,
    shifted,
    with_slacks,
    with_subtotals,
    with_bounds_as_rows,
    with_a_constant_variable,
]


def respelled(problem, random, count=3):
    for rewrite in random.sample(REWRITES, count):
        problem = rewrite(problem, random)
    return problem


def beside(first, second):
    """Two models as one, whose optimum is the sum of the first's and, in the first's sense, the second's."""
    sign = first.sign * second.sign

    def renamed(terms, factor=1):
        return {f"other_{name}": value * factor for name, value in terms.items()}

    return Problem(
        {**first.variables, **{f"other_{name}": variable for name, variable in second.variables.items()}},
        [
            *first.constraints,
            *(replace(row, name=f"other_{row.name}", terms=renamed(row.terms)) for row in second.constraints),
        ],
        {**first.objective, **renamed(second.objective, sign)},
        first.sense,
        first.constant + sign * second.constant,
    )
