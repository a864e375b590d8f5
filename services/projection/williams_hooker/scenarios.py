"""The values of the auxiliaries that a generalised program's congruences and linear relaxation allow."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.budget import Budget, Stopped
from services.projection.polyhedra.points import fixing
from services.projection.polyhedra.simplex import Polyhedron, unit
from services.projection.williams_hooker.forms import Congruence, merged
from services.projection.williams_hooker.generalised import Generalised

_MOST_UNKNOWNS = 400


@dataclass(frozen=True, slots=True)
class Scenario:
    """`bound` is the least objective in the relaxation, or None if that is empty.

    One that is not `open` may give only the first auxiliaries, and stands for all beyond it too.
    """

    values: Mapping[str, int]
    bound: Fraction | None
    open: bool


def scenarios(
    program: Generalised, objective: str, promising: Callable[[Fraction], bool], budget: Budget
) -> Iterator[Scenario]:
    """Fix one auxiliary after another, within its residue class, outwards from where the relaxation is best.

    The bound only rises on the way out, so the first value that is not `promising` ends that direction.
    The auxiliaries must be integers, and the objective must be bounded below.
    """
    unknowns = list(program.auxiliaries)
    if len(unknowns) > _MOST_UNKNOWNS:
        raise Stopped("size")
    classes = _triangular(program, unknowns, budget)
    root = program.system.relaxation(budget)
    if classes is None or not root.feasible:
        return
    width = len(program.place)
    cost = unit(program.place[objective], width)

    def extend(relaxation: Polyhedron, values: dict[str, int], bound: Fraction | None) -> Iterator[Scenario]:
        if len(values) == len(unknowns):
            yield Scenario(values, bound, True)
            return
        name = unknowns[len(values)]
        form, modulus = classes[name].form, classes[name].modulus
        residue, step = int(-form.without(name).at(values) // form[name]), modulus // form[name]
        best = relaxation.value(program.place[name])
        above = int(best + (residue - best) % step)
        directions = [range(above, program.auxiliaries[name] + 1, step), range(above - step, -1, -step)]
        for direction in directions if 2 * (above - best) <= step else directions[::-1]:
            for value in direction:
                budget.spend(25)
                part = relaxation.with_rows(*fixing(program.place[name], width, value))
                least = part.minimum(cost) if part.feasible else None
                if least is None or not promising(least):
                    yield Scenario({**values, name: value}, least, False)
                    break
                yield from extend(part, {**values, name: value}, least)

    yield from extend(root, {}, root.minimum(cost))


def _triangular(program: Generalised, unknowns: Sequence[str], budget: Budget) -> dict[str, Congruence] | None:
    """For each unknown, the one congruence that ties it to those before it. None if they have no solution."""
    congruences, classes = list(program.congruences), {}
    for name in (*program.variables, *reversed(unknowns)):
        budget.spend(10 + len(congruences) * len(program.place))
        main, congruences = merged(congruences, name, program.reals)
        if main is not None:
            classes[name] = main
    return None if congruences else classes
