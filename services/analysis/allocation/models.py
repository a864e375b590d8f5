"""The allocation as a mixed-integer program."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from services.analysis.allocation.instance import Instance
from services.analysis.allocation.totals import Totals
from services.exact.integer import Matrix
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable
from services.structure.tables import Grid, Lines


def cell(account: int, price: int) -> str:
    return f"x{account}_{price}"


def table_at(instance: Instance, point: Point) -> Matrix:
    return [
        [int(point[cell(account, price)]) for price in range(len(instance.prices))]
        for account in range(len(instance.sizes))
    ]


def integers_at(instance: Instance, table: Matrix) -> dict[str, Fraction]:
    """The integers of `whole_model` for an allocation."""
    values = {cell(account, price): units for account, row in enumerate(table) for price, units in enumerate(row)}
    for account, total in enumerate(instance.totals(table)):
        values[f"total{account}"] = total - instance.fair_floor(account)
    return {name: Fraction(value) for name, value in values.items()}


def _margins(instance: Instance, accounts: Sequence[int]) -> Problem:
    """Each of these accounts gets its size, and no lot gives more than it has."""
    columns = range(len(instance.prices))
    variables = {
        cell(account, price): Variable(upper=Fraction(min(instance.sizes[account], instance.supplies[price])))
        for account in accounts
        for price in columns
    }
    rows = [
        Constraint(
            f"size{account}", {cell(account, price): ONE for price in columns}, "=", Fraction(instance.sizes[account])
        )
        for account in accounts
    ]
    for price, supply in enumerate(instance.supplies):
        terms = {cell(account, price): ONE for account in accounts}
        rows.append(
            Constraint(f"lot{price}", terms, "=" if len(accounts) == len(instance.sizes) else "<=", Fraction(supply))
        )
    return Problem(variables, rows)


def _paid(instance: Instance, account: int) -> Terms:
    return {cell(account, index): Fraction(price) for index, price in enumerate(instance.prices) if price}


def with_totals(instance: Instance, totals: Mapping[int, int]) -> Problem:
    """Can these accounts all have these totals at once?"""
    rows = [
        Constraint(f"total{account}", _paid(instance, account), "=", Fraction(total))
        for account, total in totals.items()
    ]
    return _margins(instance, list(totals)).with_rows(*rows)


def objective_unit(instance: Instance) -> int:
    """The deviation that the model's objective counts as 1: one tick in the total of the largest account."""
    return instance.count * min(instance.weights)


def whole_model(instance: Instance, sets: Sequence[Totals]) -> Problem:
    """The source's (5.22), with two changes that give it a useful linear relaxation.

    Each account's total is an integer variable, counted from its fair value rounded down. Its deviation is
    at least the chord between the nearest totals that the account can have on either side.
    """
    margins = _margins(instance, range(len(sets)))
    variables, rows, objective = dict(margins.variables), list(margins.constraints), {}
    unit = objective_unit(instance)
    for account, totals in enumerate(sets):
        floor, offset = instance.fair_floor(account), f"total{account}"
        deviation = f"deviation{account}" if instance.measure == "sum" else "worst"
        variables[offset] = Variable(True, Fraction(totals.spans[0][0] - floor), Fraction(totals.spans[-1][1] - floor))
        variables[deviation], objective[deviation] = Variable(False), ONE
        rows.append(Constraint(f"paid{account}", {**_paid(instance, account), offset: -ONE}, "=", Fraction(floor)))
        chords = {(floor - 1, floor), (floor + 1, floor + 2), tuple(totals.around(floor))}
        for index, (first, last) in enumerate(sorted(chord for chord in chords if len(chord) == 2)):
            start = Fraction(instance.deviation(account, first), unit)
            slope = (Fraction(instance.deviation(account, last), unit) - start) / (last - first)
            terms = {deviation: ONE, offset: -slope} if slope else {deviation: ONE}
            rows.append(Constraint(f"chord{account}_{index}", terms, ">=", start - slope * (first - floor)))
    return Problem(variables, rows, objective, "min", ZERO)


def as_grid(instance: Instance) -> Grid:
    """The whole model's equations as XA = C and BX = D, with the prices as a soft form."""
    height, width = len(instance.sizes), len(instance.prices)
    return Grid(
        [[cell(account, price) for price in range(width)] for account in range(height)],
        Lines([(1,) * width], [[Fraction(size)] for size in instance.sizes], [tuple(instance.prices)]),
        Lines([(1,) * height], [[Fraction(supply)] for supply in instance.supplies], []),
    )
