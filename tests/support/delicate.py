"""Models of 50 to 100 variables whose optimum hangs on a late digit, each with its optimum by dynamic programming."""

from fractions import Fraction

from services.model.problem import Constraint, Problem, Variable

BINARY = Variable(True, Fraction(0), Fraction(1))


def _terms(values):
    return {f"x{index}": Fraction(value) for index, value in enumerate(values) if value}


def _blurred(random, values, digits):
    """Each value moved in that decimal place, as an integer count of it."""
    return [value * 10**digits + random.randint(-9, 9) for value in values]


def _best_by_total(totals, values, most, better):
    """For each sum of some `totals` up to `most`, the best sum of their `values`."""
    table = {0: 0}
    for total, value in zip(totals, values, strict=True):
        for reached, best in list(table.items()):
            if (after := reached + total) <= most:
                table[after] = better(table.get(after, best + value), best + value)
    return table


def close_costs(random, digits):
    """A knapsack with many packings whose values agree up to that decimal."""
    weights = [random.randint(2, 20) for _ in range(random.randint(50, 100))]
    values = _blurred(random, [weight + random.choice([0, 0, 1]) for weight in weights], digits)
    capacity = random.randint(60, 200)
    objective = _terms(Fraction(value, 10**digits) for value in values)
    row = Constraint("weight", _terms(weights), "<=", Fraction(capacity))
    optimum = max(_best_by_total(weights, values, capacity, max).values())
    return Problem(dict.fromkeys(objective, BINARY), [row], objective, "max"), Fraction(optimum, 10**digits)


def decimal_rows(random, digits):
    """A knapsack in which that decimal decides whether a full packing fits."""
    plain = [random.randint(2, 20) for _ in range(random.randint(50, 100))]
    weights, values = _blurred(random, plain, digits), [weight + random.randint(0, 6) for weight in plain]
    capacity = random.randint(30, 120) * 10**digits + random.randint(-20, 5)
    row = Constraint(
        "weight", _terms(Fraction(weight, 10**digits) for weight in weights), "<=", Fraction(capacity, 10**digits)
    )
    lightest = _best_by_total(values, weights, 500, min)
    optimum = max(value for value, weight in lightest.items() if weight <= capacity)
    return Problem(dict.fromkeys(row.terms, BINARY), [row], _terms(values), "max"), Fraction(optimum)


def large_constants(random, digits):
    """Sources that cost something to open, with a big M so large that a tolerance would open one for nothing."""
    count = random.randint(25, 50)
    sizes, costs = [random.randint(2, 20) for _ in range(count)], [random.randint(5, 40) for _ in range(count)]
    demand = random.randint(30, 100)
    variables = dict.fromkeys(_terms(costs), BINARY)
    variables |= {f"flow{index}": Variable(False, Fraction(0), Fraction(size)) for index, size in enumerate(sizes)}
    rows = [
        Constraint(
            f"open{index}", {f"flow{index}": Fraction(1), f"x{index}": Fraction(-(10**digits))}, "<=", Fraction(0)
        )
        for index in range(count)
    ]
    flows = {f"flow{index}": Fraction(1) for index in range(count)}
    rows.append(Constraint("demand", flows, ">=", demand + Fraction(1, 10**digits)))
    cheapest = _best_by_total(sizes, costs, demand + 20, min)
    return Problem(variables, rows, _terms(costs)), Fraction(
        min(cost for size, cost in cheapest.items() if size > demand)
    )


FAMILIES = [close_costs, decimal_rows, large_constants]


def delicate_model(random):
    return random.choice(FAMILIES)(random, random.randint(5, 12))
