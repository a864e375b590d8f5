"""The integer solutions of a system that is slow to reduce, by Euclid's algorithm on sparse columns."""

from collections import defaultdict

from services.model.budget import Budget

NamedVector = dict[str, int]


def solve_sparse(
    equations: list[tuple[NamedVector, int]], names: list[str], budget: Budget
) -> tuple[NamedVector, list[NamedVector]] | None:
    """A particular solution and a sparse, unreduced basis of the kernel; None if there is no solution.

    Each equation is its terms and its side. For each, combine the basis vectors until only one of them changes
    its value. That one moves the particular solution onto the equation, and leaves the basis.
    """
    origin: NamedVector = {}
    basis = {index: {name: 1} for index, name in enumerate(names)}
    touching: dict[str, set[int]] = defaultdict(set, {name: {index} for index, name in enumerate(names)})
    for terms, side in sorted(equations, key=lambda equation: len(equation[0])):
        nearby = sorted({index for name in terms for index in touching[name] if index in basis})
        rates = {index: rate for index in nearby if (rate := _value(terms, basis[index]))}
        while len(rates) > 1:
            pivot = min(rates, key=lambda index: (abs(rates[index]), len(basis[index])))
            budget.spend(len(rates) * (1 + len(basis[pivot])))
            for index in [index for index in rates if index != pivot]:
                factor, rates[index] = divmod(rates[index], rates[pivot])
                _add(basis[index], -factor, basis[pivot])
                for name in basis[pivot]:
                    touching[name].add(index)
            rates = {index: rate for index, rate in rates.items() if rate}
        missing = side - _value(terms, origin)
        for index, rate in rates.items():
            factor, missing = divmod(missing, rate)
            _add(origin, factor, basis.pop(index))
        if missing:
            return None
    return origin, list(basis.values())


def _value(terms: NamedVector, vector: NamedVector) -> int:
    return sum(entry * terms[name] for name, entry in vector.items() if name in terms)


def _add(target: NamedVector, factor: int, vector: NamedVector) -> None:
    for name, entry in vector.items():
        if total := target.get(name, 0) + factor * entry:
            target[name] = total
        else:
            target.pop(name, None)
