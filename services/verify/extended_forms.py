"""Checking that an extended formulation expresses the solutions of its group relaxation, and nothing else."""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from services.model.budget import Budget
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Problem, Terms, Variable, activity_range, combine
from services.verify.cut_scenarios import CONSTANT
from services.verify.evidence import Json, subadditive
from services.verify.extended_groups import Group, whole
from services.verify.irreducibles_listing import MOST_SUMS, TooLongError, Vector, add, list_again
from services.verify.report import require

# A form with its constant, and whether it is zero or only at most zero.
_Row = tuple[Terms, bool]


def check_formulation(
    method: str,
    entry: Json,
    group: Group,
    variables: Mapping[str, Variable],
    rows: Mapping[str, Constraint],
    base: Problem,
    budget: Budget,
) -> None:
    require(all(one.integer and one.lower == 0 for one in variables.values()), "a new variable is no count")
    if entry["empty"]:
        if all((bound or 0) >= 0 for bound in group.upper):
            if entry["classes"]:
                _check_needed(entry, group, [], None, base, budget)
            else:
                require(group.rhs not in _levels(group, budget)[-1], "it has a solution")
        wanted: list[_Row] = [({CONSTANT: -ONE}, True)]
    elif method in ("path", "bounded-path"):
        wanted = (_path if method == "path" else _bounded_path)(entry, group, variables, budget)
    else:
        wanted = _irreducibles(entry, group, variables, rows, base, budget)
    present = {_key(_as_form(row), row.op == "=") for row in rows.values()}
    require(all(row.modulus is None and row.op != ">=" for row in rows.values()), "a row has another type")
    require(present == {_key(*row) for row in wanted}, "its rows are not those of the formulation")


def _as_form(row: Constraint) -> Terms:
    return {**row.terms, CONSTANT: -row.rhs}


def _key(form: Terms, equation: bool) -> Hashable:
    unit = common_divisor(form.values())
    return equation, frozenset((name, value / unit) for name, value in form.items() if value)


def _sum(parts: Iterable[tuple[int, Terms]], terms: Mapping[str, int]) -> Terms:
    weighted = [(Fraction(weight), form) for weight, form in parts]
    return combine([*weighted, (ONE, {name: Fraction(value) for name, value in terms.items()})])


def _classes(entry: Json, group: Group) -> tuple[list[list[tuple[int, int]]], list[Vector], list[int | None]]:
    """Each class's multipliers and members, its column and its bound."""
    classes = [list(zip(one["multipliers"], one["members"], strict=True)) for one in entry["classes"]]
    places = sorted(place for one in classes for _, place in one)
    require(places == list(range(len(group.forms))), "the classes do not share out the members")
    columns, zero = [group.columns[one[0][1]] for one in classes], (0,) * len(group.moduli)
    upper = []
    for one, column in zip(classes, columns, strict=True):
        fitting = all(size > 0 and add(zero, column, group.moduli, size) == group.columns[place] for size, place in one)
        require(fitting, "a member is not that multiple of its class")
        bounded = all(group.upper[place] is not None for _, place in one)
        upper.append(sum(size * (group.upper[place] or 0) for size, place in one) if bounded else None)
    return classes, columns, upper


def _irreducibles(
    entry: Json,
    group: Group,
    variables: Mapping[str, Variable],
    rows: Mapping[str, Constraint],
    base: Problem,
    budget: Budget,
) -> list[_Row]:
    """The vectors are read from the links. With no variable for a choice, the links' constants are the only start."""
    classes, columns, upper = _classes(entry, group)
    choices, repeats = entry["inhomogeneous"], entry["homogeneous"]
    require([*choices, *repeats] == list(variables), "a new variable has no role")
    sums = [_sum(((size, group.forms[place]) for size, place in one), {}) for one in classes]
    rests = [
        combine([(ONE, total), (-ONE, _as_form(rows[one["link"]]))])
        for total, one in zip(sums, entry["classes"], strict=True)
    ]
    starts, moves = (
        {name: tuple(whole(rest.get(name, ZERO)) for rest in rests) for name in names}
        for names in (choices or [CONSTANT], repeats)
    )
    for name, vector in (starts | moves).items():
        budget.check()
        total = (0,) * len(group.moduli)
        for times, column in zip(vector, columns, strict=True):
            total = add(total, column, group.moduli, times) if times else total
        solves = total == group.rhs if name in starts else not any(total)
        require(solves and min(vector, default=0) >= 0, f"the vector of {name or 'the constants'} is no solution")
        fits = [bound // times for bound, times in zip(upper, vector, strict=True) if times and bound is not None]
        if name != CONSTANT and (limit := variables[name].upper) is not None:
            require(limit >= 1 if name in starts else fits and limit >= min(fits), f"the bound of {name} is too low")
    wanted = [(_sum([], {**dict.fromkeys(choices, 1), CONSTANT: -1}), True)] * bool(choices)
    for index, form in enumerate(sums):
        wanted.append((_sum([(1, form)], {name: -vector[index] for name, vector in (starts | moves).items()}), True))
    for added in entry["strengthening"]:
        index, function = added["link"], subadditive(added["function"])
        unit, size = function[1], len(function)
        parts = [(unit * times - function[times % size], group.forms[place]) for times, place in classes[index]]
        terms = {name: function[vector[index] % size] - unit * vector[index] for name, vector in starts.items()}
        terms |= {name: -function[-vector[index] % size] - unit * vector[index] for name, vector in moves.items()}
        wanted.append((_sum(parts, terms), False))
    for name in entry.get("exclusive", ()):
        vectors = [(starts | moves)[variable] for variable in rows[name].terms]
        is_shown = any(
            all(2 * _use(prices, vector) > room for vector in vectors)
            for prices, room in _limits(entry, group, base, budget)
        )
        require(is_shown, f"no row or bound keeps the variables of {name} apart")
        wanted.append((_sum([], {**dict.fromkeys(rows[name].terms, 1), CONSTANT: -1}), False))
    _check_needed(entry, group, starts.values(), moves.values(), base, budget)
    return wanted


def _check_needed(
    entry: Json, group: Group, starts: Iterable[Vector], moves: Iterable[Vector] | None, base: Problem, budget: Budget
) -> None:
    """Each irreducible solution is there, unless no feasible point is at or above it."""
    _, columns, upper = _classes(entry, group)
    homogeneous, inhomogeneous = list_again(columns, group.rhs, group.moduli, upper, budget)
    missing = (inhomogeneous - set(starts)) | (set() if moves is None else homogeneous - set(moves))
    for prices, room in _limits(entry, group, base, budget) if missing else ():
        missing = {vector for vector in missing if _use(prices, vector) <= room}
    require(not missing, f"the irreducible solution {list(min(missing, default=()))} is missing")


def _limits(entry: Json, group: Group, base: Problem, budget: Budget) -> Iterator[tuple[list[Fraction], Fraction]]:
    """Nonnegative prices of the classes, and the most that a feasible point spends at them."""
    classes, _, upper = _classes(entry, group)
    for index, bound in enumerate(upper):
        if bound is not None:
            yield [Fraction(index == other) for other in range(len(upper))], Fraction(bound)
    members = [[(size, entry["members"][place]) for size, place in one] for one in classes]
    for row, sign in itertools.product(base.constraints, (1, -1)):
        side = row.upper if sign > 0 else row.lower
        if side is None or not any(one[0][1]["variable"] in row.terms for one in members):
            continue
        budget.check()
        if (least := activity_range(combine([(Fraction(sign), row.terms)]), base.variables)[0]) is not None:
            yield (
                [min(_price(member, row, sign) / size for size, member in one) for one in members],
                sign * side - least,
            )


def _use(prices: Sequence[Fraction], vector: Vector) -> Fraction:
    return sum((price * times for price, times in zip(prices, vector, strict=True) if times), ZERO)


def _price(member: Json, row: Constraint, sign: int) -> Fraction:
    """How much a unit of the member raises the signed row above its least."""
    return max(sign * row.terms.get(member["variable"], ZERO) * (1 if member["side"] == "lower" else -1), ZERO)


def _order(group: Group, place: int) -> int:
    return math.lcm(*(m // math.gcd(m, entry) for entry, m in zip(group.columns[place], group.moduli, strict=True)))


def _choices(group: Group, place: int) -> range:
    order, bound = _order(group, place), group.upper[place]
    return range(order if bound is None else min(order, bound + 1))


def _levels(group: Group, budget: Budget) -> list[set[Vector]]:
    """The elements that the first members can reach, for each number of them."""
    levels, work = [{(0,) * len(group.moduli)}], 0
    for place, column in enumerate(group.columns):
        budget.check()
        if (work := work + len(levels[-1]) * _choices(group, place).stop) > MOST_SUMS:
            raise TooLongError
        levels.append(
            {add(node, column, group.moduli, times) for node in levels[-1] for times in _choices(group, place)}
        )
    return levels


def _arcs(entry: Json) -> dict[tuple[int, Vector, int], str]:
    arcs = {(arc["member"], tuple(map(whole, arc["node"])), whole(arc["times"])): arc["name"] for arc in entry["arcs"]}
    require(len(set(arcs.values())) == len(entry["arcs"]), "an arc is listed twice")
    return arcs


def _flow(ends: Mapping[str, tuple[Hashable, Hashable]], source: Hashable, sink: Hashable) -> list[_Row]:
    balances: dict[Hashable, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for name, (tail, head) in ends.items():
        balances[tail][name] += 1
        balances[head][name] -= 1
    if source != sink:
        balances[source][CONSTANT], balances[sink][CONSTANT] = -1, 1
    return [(_sum([], terms), True) for terms in balances.values()]


def _path(entry: Json, group: Group, variables: Mapping[str, Variable], _budget: Budget) -> list[_Row]:
    arcs, zero = _arcs(entry), (0,) * len(group.moduli)
    require(set(arcs.values()) == variables.keys(), "a new variable is no arc")
    require(all(variable.upper is None for variable in variables.values()), "an arc has a bound")
    ends = {name: (node, add(node, group.columns[place], group.moduli)) for (place, node, _), name in arcs.items()}
    nodes = {zero, *(node for pair in ends.values() for node in pair)}
    require(arcs.keys() == set(itertools.product(range(len(group.forms)), nodes, [1])), "an arc is missing")
    links = [
        (_sum([(1, form)], {arcs[place, node, 1]: -1 for node in nodes}), True)
        for place, form in enumerate(group.forms)
    ]
    return links + _flow(ends, zero, group.rhs)


def _bounded_path(entry: Json, group: Group, variables: Mapping[str, Variable], budget: Budget) -> list[_Row]:
    arcs, cycles, zero = _arcs(entry), list(entry["homogeneous"]), (0,) * len(group.moduli)
    require(sorted([*arcs.values(), *cycles]) == sorted(variables), "a new variable has no role")
    require(all(variables[name].upper is None for name in cycles), "a count of cycles has a bound")
    require(all(variables[name].upper == 1 for name in arcs.values()), "an arc is no binary")
    levels, useful, wanted = _levels(group, budget), {group.rhs}, []
    ends: dict[str, tuple[Hashable, Hashable]] = {}
    for place, column in reversed(list(enumerate(group.columns))):
        steps = [
            (add(head, column, group.moduli, -times), head, times)
            for head in useful
            for times in _choices(group, place)
        ]
        level = {}
        for tail, head, times in (step for step in steps if step[0] in levels[place]):
            require((place, tail, times) in arcs, "an arc is missing")
            level[name := arcs[place, tail, times]] = times
            ends[name] = ((place, tail), (place + 1, head))
        useful = {tail for tail, _, _ in steps} & levels[place]
        order, bound, terms = _order(group, place), group.upper[place], {name: -times for name, times in level.items()}
        if bound is None or bound >= order:
            terms[count := cycles.pop()] = -order
            if bound is not None:
                room = {name: -((bound - times) // order) for name, times in level.items()}
                wanted.append((_sum([], {count: 1, **room}), False))
        wanted.append((_sum([(1, group.forms[place])], terms), True))
    return wanted + _flow(ends, (0, zero), (len(group.columns), group.rhs))
