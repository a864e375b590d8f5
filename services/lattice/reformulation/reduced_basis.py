"""The lattice reformulation of a whole model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from services.exact.rational import cleared
from services.lattice.kernel import Metric, inverse_weights, solve_equations
from services.lattice.sparse_kernel import NamedVector, solve_sparse
from services.model.budget import Budget
from services.model.certificates import Obstruction
from services.model.mapping import Affine, Reformulation, substitute, substitute_terms, without_congruences
from services.model.numbers import ONE
from services.model.problem import FREE_INTEGER, Problem, Variable, activity_range, fresh_name
from services.presolve.equations import (
    Equation,
    as_matrix,
    equation_blocks,
    find_obstruction,
    integer_equations,
)
from services.presolve.implied_integers import with_implied_integers
from services.presolve.propagation import propagated
from services.structure.deviations import resting_values

# LLL takes minutes beyond this many variables in one block.
LARGEST_REDUCED_BLOCK = 500
# An unbounded variable counts as this many times wider than the widest bounded one.
_UNBOUNDED_FACTOR = 16


@dataclass(frozen=True, slots=True)
class LatticeReformulation:
    """`coordinates` are the new integers, from the shortest basis vector to the longest in each block."""

    change: Reformulation
    coordinates: list[str]
    warnings: list[str] = field(default_factory=list)


def reformulate(problem: Problem, budget: Budget, *, all_integers: bool = False) -> LatticeReformulation | Obstruction:
    """Write the integers that meet in equations or congruences as `origin + basis . lambda`.

    The equations vanish, bounds become rows, and lambda is a vector of free integers. The points of
    the new model correspond one to one with those of the old. Branching on lambda follows the thin
    directions of the feasible region, which is what makes hard equality models easy (Louveaux,
    "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 1.2.8).

    The source has `Ax = b, x >= 0` in integers. Here the data may be rational and the rows dependent;
    congruences get a quotient variable; continuous slacks that lie on a grid count as integers; other
    continuous variables stay, and are eliminated from the equations only to see what those imply.
    Lengths are measured in units of each variable's range, so that the region is round when reduced.

    With `all_integers`, every integer takes part and the inequalities count towards length too, as in
    the rangespace reformulation of Krishnamoorthy and Pataki.
    """
    prepared = with_implied_integers(without_congruences(problem))
    model = prepared.problem
    equations = integer_equations(model, budget)
    blocks = [equations] if all_integers else equation_blocks(equations)
    bounded = propagated(model) or model
    replaced: dict[str, Affine] = {}
    added: dict[str, Variable] = {}
    warnings = []
    position = {name: index for index, name in enumerate(model.variables)}
    for block in blocks:
        involved = model.integers if all_integers else {name for equation in block for name in equation.terms}
        names = sorted(involved, key=position.__getitem__)
        if len(names) > LARGEST_REDUCED_BLOCK:
            warnings.append(
                f"a block of {len(names)} variables is too large to reduce; its basis is exact but not reduced"
            )
            whole = [({name: int(value) for name, value in one.terms.items()}, int(one.rhs)) for one in block]
            solved = solve_sparse(whole, names, budget)
        else:
            solved = _solve_reduced(block, names, _metric(bounded, names, all_integers), budget)
        if solved is None:
            obstruction = find_obstruction(problem, budget)
            if obstruction is None:
                raise AssertionError("lattice reduction and the Hermite form disagree on solvability")
            return obstruction
        origin, basis = solved
        terms: dict[str, dict[str, Fraction]] = {name: {} for name in names}
        for vector in basis:
            coordinate = fresh_name(f"lambda{len(added) + 1}", problem.variables)
            added[coordinate] = FREE_INTEGER
            for name, entry in vector.items():
                terms[name][coordinate] = Fraction(entry)
        replaced.update({name: Affine(terms[name], Fraction(origin.get(name, 0))) for name in names})
    change = substitute(model, replaced, added)
    mapping = {name: _composed(prepared.mapping[name], replaced) for name in problem.variables}
    return LatticeReformulation(Reformulation(change.problem, mapping), list(added), warnings)


def _composed(form: Affine, replaced: Mapping[str, Affine]) -> Affine:
    inner = substitute_terms(form.terms, replaced)
    return Affine(inner.terms, inner.constant + form.constant)


def _solve_reduced(
    block: list[Equation], names: list[str], metric: Metric, budget: Budget
) -> tuple[NamedVector, list[NamedVector]] | None:
    lattice = solve_equations(*as_matrix(block, names), metric, budget)
    if lattice is None:
        return None
    origin, *basis = (
        {name: entry for name, entry in zip(names, vector, strict=True) if entry}
        for vector in (lattice.origin, *lattice.basis)
    )
    return origin, basis


def _metric(problem: Problem, names: list[str], with_inequalities: bool) -> Metric:
    """A paid deviation counts as one unit wide, however wide its bounds are: an optimum has it near one of them."""
    slacks = resting_values(problem)
    widths: list[Fraction | None] = []
    centre = []
    for name in names:
        variable = problem.variables[name]
        sides = [side for side in (variable.lower, variable.upper) if side is not None]
        if name in slacks:
            sides = [slacks[name]]
        widths.append(ONE if name in slacks else variable.width)
        centre.append(sum(sides) // len(sides) if sides else 0)
    forms = []
    for row in problem.constraints if with_inequalities else ():
        terms, scale = cleared({name: value for name, value in row.terms.items() if problem.variables[name].integer})
        if len(terms) > 1 and not row.equation:
            least, greatest = activity_range(row.terms, problem.variables)
            lowers = [side for side in (least, row.lower) if side is not None]
            uppers = [side for side in (greatest, row.upper) if side is not None]
            rest = activity_range(
                {name: value for name, value in row.terms.items() if name not in terms}, problem.variables
            )
            if rest[0] is not None and rest[1] is not None:
                forms.append([terms.get(name, 0) for name in names])
                widths.append((min(uppers) - max(lowers) + rest[1] - rest[0]) * scale if lowers and uppers else None)
    unbounded = _UNBOUNDED_FACTOR * max((width for width in widths if width is not None), default=ONE)
    sizes = [1] * len(names) + [max(map(abs, form)) for form in forms]
    weights, _ = inverse_weights(
        [unbounded * size if width is None else width for width, size in zip(widths, sizes, strict=True)]
    )
    return Metric(weights, centre, forms)
