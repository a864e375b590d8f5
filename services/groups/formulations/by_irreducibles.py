"""The disaggregated, aggregated and advanced formulations: sums of members equal C lambda + D mu.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.2.2 to
4.2.4. The columns of C and D are the inhomogeneous and homogeneous irreducible solutions, and one lambda is
chosen. We leave out the solutions that pass a bound, which can only make the relaxation tighter.
"""

from collections.abc import Callable, Sequence

from services.groups.formulations.extension import (
    MOST_COLUMNS,
    Class,
    Extension,
    FormulationName,
    Strengthening,
    contradiction,
)
from services.groups.formulations.group_relaxation import GroupRelaxation
from services.groups.irreducibles.congruences import Congruences, Irreducibles, Vectors, in_order
from services.groups.irreducibles.disaggregation import Classes, total_bound
from services.groups.irreducibles.master_facets import master_facets
from services.groups.irreducibles.searches import search_group
from services.groups.irreducibles.sizes import TooManyError, most_vectors
from services.model.budget import Budget, Progress
from services.model.numbers import common_divisor
from services.model.problem import Point

# Given the classes and some vectors, those that a feasible point may need.
Compaction = Callable[[GroupRelaxation, Sequence[Class], Vectors], Vectors]


def by_irreducibles(
    relaxation: GroupRelaxation,
    form: FormulationName,
    prefix: str,
    budget: Budget,
    *,
    max_multiplier: int = 2,
    most: int = MOST_COLUMNS,
    compaction: Compaction | None = None,
) -> Extension:
    group = relaxation.congruences
    reach = {"disaggregated": 0, "aggregated": 1}.get(form, max_multiplier)
    classes = [
        Class(list(sizes), list(sizes.values()), f"{prefix}_link{number}")
        for number, sizes in enumerate(aggregate(group, reach), 1)
    ]
    upper = [
        total_bound(
            None if (bound := group.upper[place]) is None else bound * size
            for place, size in zip(one.members, one.multipliers, strict=True)
        )
        for one in classes
    ]
    columns = [group.columns[one.members[0]] for one in classes]
    found = _irreducibles(Congruences(columns, group.rhs, group.moduli, upper), most, budget)
    starts, moves = in_order(found.inhomogeneous), in_order(found.homogeneous)
    if compaction is not None:
        starts, moves = compaction(relaxation, classes, starts), compaction(relaxation, classes, moves)
    if not len(starts):
        return contradiction(relaxation, prefix, classes)
    extension = Extension(relaxation, classes=classes)
    budget.spend(50 + 15 * (len(starts) + len(moves)) + 3 * int((starts > 0).sum() + (moves > 0).sum()))
    if len(starts) > 1 or (compaction is None and starts.any()):
        names = [f"{prefix}_lambda{number}" for number in range(1, len(starts) + 1)]
        extension.inhomogeneous = [extension.add_variable(name, 1) for name in names]
        extension.add_row(f"{prefix}_choice", [], dict.fromkeys(names, 1), "=", 1)
    for number, vector in enumerate(moves.tolist(), 1):
        fits = [bound // entry for bound, entry in zip(upper, vector, strict=True) if entry and bound is not None]
        extension.homogeneous.append(extension.add_variable(f"{prefix}_mu{number}", min(fits, default=None)))
    for index, one in enumerate(classes):
        members = [(size, relaxation.members[place]) for place, size in zip(one.members, one.multipliers, strict=True)]
        chosen, repeated = starts[:, index].tolist(), moves[:, index].tolist()
        terms = zip(
            [*extension.inhomogeneous, *extension.homogeneous],
            chosen * bool(extension.inhomogeneous) + repeated,
            strict=True,
        )
        constant = 0 if extension.inhomogeneous else chosen[0]
        extension.add_row(one.link, members, {name: -entry for name, entry in terms if entry}, "=", constant)
        strengthen(extension, index, chosen, repeated)
    extension.place = lambda point: _decomposed(extension, starts, moves, point)
    return extension


def aggregate(group: Congruences, reach: int) -> list[dict[int, int]]:
    """The first variable left takes in each one whose column is at most `reach` times its own, with that multiplier."""
    if not reach:
        return [{place: 1} for place in range(len(group.columns))]
    left = {group.columns[places[0]]: places for places in Classes.by_column(group.columns, group.upper).members}
    classes = []
    while left:
        first = next(iter(left))
        sizes = {
            place: size for size in range(1, reach + 1) for place in left.pop(group.step(group.zero, first, size), ())
        }
        classes.append(dict(sorted(sizes.items())))
    return classes


def strengthen(extension: Extension, index: int, chosen: list[int], repeated: list[int]) -> None:
    """Proposition 4.12: apply the facets of the master problem modulo each multiplier to a class's link.

    We subtract the outcome from a multiple of the link, so that the first member drops out, as in (4.18).
    """
    one = extension.classes[index]
    for modulus in sorted(set(one.multipliers) - {1}):
        sides = sorted({entry % modulus for entry in chosen} - {0})
        for function in dict.fromkeys(facet for side in sides for facet in master_facets(modulus, side)):
            members = [
                (function[1] * size - function[size % modulus], extension.relaxation.members[place])
                for place, size in zip(one.members, one.multipliers, strict=True)
            ]
            starts = [function[1] * entry - function[entry % modulus] for entry in chosen]
            moves = [function[1] * entry + function[-entry % modulus] for entry in repeated]
            terms = dict(zip(extension.inhomogeneous, starts, strict=False))
            terms.update(zip(extension.homogeneous, moves, strict=True))
            name = f"{one.link}_facet{len(extension.strengthening) + 1}"
            constant = 0 if extension.inhomogeneous else starts[0]
            extension.add_row(name, members, {other: -value for other, value in terms.items()}, "<=", constant)
            row = extension.rows[-1]
            if unit := common_divisor(row.terms.values()):
                extension.rows[-1] = row.scaled(1 / unit)
            extension.strengthening.append(Strengthening(name, index, function))


def _irreducibles(group: Congruences, most: int, budget: Budget) -> Irreducibles:
    classes = Classes.by_column(group.columns, group.upper)
    most = min(most, most_vectors(len(group.columns)))
    distinct = Congruences(
        [group.columns[places[0]] for places in classes.members], group.rhs, group.moduli, classes.upper
    )
    sums = search_group(distinct, budget, Progress(), most=most).collect()
    if (count := classes.count(sums.homogeneous, budget) + classes.count(sums.inhomogeneous, budget)) > most:
        raise TooManyError(count, "irreducible solutions", f"{most:,}", about="exactly")
    return Irreducibles(classes.share(sums.homogeneous, budget), classes.share(sums.inhomogeneous, budget))


def _decomposed(extension: Extension, starts: Vectors, moves: Vectors, point: Point) -> dict[str, int]:
    """Take away homogeneous solutions while any fits. What is left is an inhomogeneous one."""
    members = extension.relaxation.members
    left = [
        sum(size * members[place].at(point) for place, size in zip(one.members, one.multipliers, strict=True))
        for one in extension.classes
    ]
    values = {}
    for name, vector in zip(extension.homogeneous, moves.tolist(), strict=True):
        values[name] = min(have // entry for have, entry in zip(left, vector, strict=True) if entry)
        left = [have - values[name] * entry for have, entry in zip(left, vector, strict=True)]
    return values | {
        name: int(vector == left) for name, vector in zip(extension.inhomogeneous, starts.tolist(), strict=False)
    }
