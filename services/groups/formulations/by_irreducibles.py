"""The disaggregated, aggregated and advanced formulations: sums of members equal C lambda + D mu.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.2.2 to
4.2.4. The columns of C and D are the inhomogeneous and homogeneous irreducible solutions, and one lambda is
chosen. We leave out the solutions that pass a bound, which can only make the relaxation tighter.
"""

import numpy as np

from services.cuts.master_facets import master_facets
from services.groups.formulations.compaction import Compactor
from services.groups.formulations.extension import (
    MOST_COLUMNS,
    Class,
    Extension,
    FormulationName,
    Strengthening,
    contradiction,
)
from services.groups.formulations.group_relaxation import GroupRelaxation
from services.groups.irreducibles.congruences import Congruences, Vectors, in_order
from services.groups.irreducibles.disaggregation import Classes, total_bound
from services.groups.irreducibles.searches import list_group
from services.model.budget import Budget
from services.model.numbers import common_divisor
from services.model.problem import Point


def by_irreducibles(
    relaxation: GroupRelaxation,
    form: FormulationName,
    prefix: str,
    budget: Budget,
    *,
    max_multiplier: int = 2,
    most: int = MOST_COLUMNS,
    compaction: Compactor | None = None,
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
    found = list_group(Congruences(columns, group.rhs, group.moduli, upper), most, budget)
    starts, moves = in_order(found.inhomogeneous), in_order(found.homogeneous)
    if compaction is not None:
        starts, moves = (compaction.needed(relaxation, classes, vectors) for vectors in (starts, moves))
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
    names = [*extension.inhomogeneous, *extension.homogeneous]
    vectors = np.concatenate([starts[: len(extension.inhomogeneous)], moves])
    for places in compaction.exclusive(relaxation, classes, upper, vectors) if compaction else ():
        if places[-1] >= len(extension.inhomogeneous):
            name = f"{prefix}_gub{len(extension.exclusive) + 1}"
            extension.exclusive.append(extension.add_row(name, [], {names[place]: 1 for place in places}, "<=", 1))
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
