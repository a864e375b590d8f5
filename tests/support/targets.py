"""The ways in which people ask for sums to hit targets. Each takes a model of equations, and has no other cost.

Where the equations have a solution, each of these has the optimum 0.
"""

from dataclasses import replace
from fractions import Fraction

from services.model.problem import Constraint, Problem, Variable
from tests.support import spellings

ONE, ZERO = Fraction(1), Fraction(0)
AMOUNT, FREE, COUNT = Variable(False), Variable(False, None, None), Variable(True)


def equations(random, rows, columns, *, planted=True, largest=99):
    """A market split. Without a planted solution each side is half its row's sum, and there is seldom a solution."""
    names = [f"x{column}" for column in range(columns)]
    chosen = set(random.sample(names, columns // 2))
    constraints = []
    for number in range(rows):
        terms = {name: Fraction(random.randint(1, largest)) for name in names}
        side = sum(terms[name] for name in chosen) if planted else sum(terms.values()) // 2
        constraints.append(Constraint(f"r{number}", terms, "=", Fraction(side)))
    return Problem(dict.fromkeys(names, Variable(True, ZERO, ONE)), constraints)


def _rewritten(problem, rewrite, shared=(), objective=()):
    """`rewrite` gives a row's new variables, new rows and costs."""
    variables, rows, costs = {**problem.variables, **dict(shared)}, [], dict(objective)
    for row in problem.constraints:
        added, replacing, paid = rewrite(row, row.name)
        variables.update(added)
        rows += replacing
        costs.update(paid)
    return Problem(variables, rows, costs)


def _within(row, bound):
    return [
        Constraint(f"{row.name}_over", {**row.terms, bound: -ONE}, "<=", row.rhs),
        Constraint(f"{row.name}_under", {**row.terms, bound: ONE}, ">=", row.rhs),
    ]


def shortfalls(problem):
    return _rewritten(
        problem,
        lambda row, name: (
            {f"s{name}": AMOUNT},
            [replace(row, terms={**row.terms, f"s{name}": ONE})],
            {f"s{name}": ONE},
        ),
    )


def fullest(problem):
    """The shortfalls left unnamed: fill each row as far as it goes."""
    costs = {name: -sum(row.terms.get(name, 0) for row in problem.constraints) for name in problem.variables}
    rows = [replace(row, op="<=") for row in problem.constraints]
    return Problem(problem.variables, rows, costs, constant=sum(row.rhs for row in rows))


def goal_slacks(problem, kind=AMOUNT, weight=lambda _row: ONE):
    def rewrite(row, name):
        both = dict.fromkeys([f"s{name}", f"t{name}"], kind)
        return (
            both,
            [replace(row, terms={**row.terms, f"s{name}": ONE, f"t{name}": -ONE})],
            dict.fromkeys(both, weight(row)),
        )

    return _rewritten(problem, rewrite)


def integer_slacks(problem):
    return goal_slacks(problem, COUNT)


def relative_slacks(problem):
    return goal_slacks(problem, weight=lambda row: 1 / row.rhs)


def absolute_values(problem, kind=AMOUNT):
    return _rewritten(problem, lambda row, name: ({f"d{name}": kind}, _within(row, f"d{name}"), {f"d{name}": ONE}))


def integer_absolute_values(problem):
    return absolute_values(problem, COUNT)


def min_max(problem, kind=AMOUNT):
    return _rewritten(problem, lambda row, _name: ({}, _within(row, "worst"), {}), {"worst": kind}, {"worst": ONE})


def integer_min_max(problem):
    return min_max(problem, COUNT)


def worst_slack(problem):
    """As pk1 has it: goal slacks, and one variable above them all."""
    slacks = goal_slacks(problem)
    rows = [Constraint(f"above_{name}", {"worst": ONE, name: -ONE}, ">=", ZERO) for name in slacks.objective]
    return replace(slacks.with_variables({"worst": AMOUNT}).with_rows(*rows), objective={"worst": ONE})


def one_norm(problem):
    """As CVXPY writes it: a free variable above each residual and its negative."""
    return absolute_values(problem, FREE)


def one_norm_with_total(problem):
    norm = one_norm(problem)
    row = Constraint("norm", {**norm.objective, "total": -ONE}, "<=", ZERO)
    return replace(norm.with_variables({"total": FREE}).with_rows(row), objective={"total": ONE})


def largest_of_absolute_values(problem):
    """CVXPY's `max(abs(r))`, with the residuals named."""

    def rewrite(row, name):
        residual = Constraint(name, {f"r{name}": ONE}, "=", ZERO)
        rows = [
            replace(row, terms={**row.terms, f"r{name}": -ONE}),
            *_within(residual, f"d{name}"),
            Constraint(f"{name}_worst", {f"d{name}": ONE, "worst": -ONE}, "<=", ZERO),
        ]
        return dict.fromkeys([f"r{name}", f"d{name}"], FREE), rows, {}

    return _rewritten(problem, rewrite, {"worst": FREE}, {"worst": ONE})


def makespan(problem):
    """Each row's two shares, of the items taken and of those left, each with a head start, end by one time."""

    def rewrite(row, name):
        total = sum(row.terms.values())
        left = {f"not_{item}": value for item, value in row.terms.items()}
        rows = [
            Constraint(f"{name}_taken", {**row.terms, "end": -ONE}, "<=", row.rhs - 5000),
            Constraint(f"{name}_left", {**left, "end": -ONE}, "<=", total - row.rhs - 5000),
        ]
        return {}, rows, {}

    opposites = {f"not_{name}": variable for name, variable in problem.variables.items()}
    model = _rewritten(problem, rewrite, {**opposites, "end": AMOUNT}, {"end": ONE})
    one_side = [Constraint(f"one_{name}", {name: ONE, f"not_{name}": ONE}, "=", ONE) for name in problem.variables]
    return replace(model.with_rows(*one_side), constant=Fraction(-5000))


def ranged_rows(problem):
    """As Pyomo writes a range: two rows, here half a unit to either side, and a constant as a variable."""
    rows = [
        Constraint.between(row.name, row.terms, row.rhs - ONE / 2, row.rhs + ONE / 2) for row in problem.constraints
    ]
    return spellings.with_a_constant_variable(spellings.paired(replace(problem, constraints=rows), None), None)


def beside_two_reals(problem):
    rows = [
        Constraint("mix", {"u": ONE, "v": 2 * ONE}, ">=", 3 * ONE),
        Constraint("other_mix", {"u": 3 * ONE, "v": ONE}, ">=", 4 * ONE),
    ]
    model = problem.with_variables({"u": AMOUNT, "v": AMOUNT}).with_rows(*rows)
    return replace(model, objective={**problem.objective, "u": ONE, "v": ONE}, constant=problem.constant - 2)


def depots(random, sites=4, customers=6):
    """A small facility location: an ordinary block, with binaries and continuous flows."""
    variables, rows, costs = {}, [], {}
    for site in range(sites):
        variables[f"open{site}"], costs[f"open{site}"] = Variable(True, ZERO, ONE), Fraction(random.randint(30, 60))
        flows = [f"flow{site}_{customer}" for customer in range(customers)]
        variables.update(dict.fromkeys(flows, AMOUNT))
        costs.update({flow: Fraction(random.randint(1, 9)) for flow in flows})
        capacity = Fraction(14 * customers // sites + random.randint(0, 9))
        rows.append(Constraint(f"site{site}", {**dict.fromkeys(flows, ONE), f"open{site}": -capacity}, "<=", ZERO))
    for customer in range(customers):
        terms = {f"flow{site}_{customer}": ONE for site in range(sites)}
        rows.append(Constraint(f"customer{customer}", terms, ">=", Fraction(random.randint(3, 9))))
    return Problem(variables, rows, costs)


def linked(problem, block, items_per_site=3):
    """Beside `depots`, with a row that ties them: the first three items need open sites. One site does by default."""
    sites = {f"other_{name}": items_per_site * ONE for name in block.integers}
    items = dict.fromkeys(problem.integers[:3], -ONE)
    return spellings.beside(problem, block).with_rows(Constraint("link", {**sites, **items}, ">=", ZERO))


OBJECTIVES = [
    shortfalls,
    fullest,
    goal_slacks,
    integer_slacks,
    relative_slacks,
    absolute_values,
    integer_absolute_values,
    min_max,
    integer_min_max,
    worst_slack,
    one_norm,
    one_norm_with_total,
    largest_of_absolute_values,
    makespan,
    ranged_rows,
    beside_two_reals,
]
