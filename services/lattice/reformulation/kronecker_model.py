"""The Kronecker reformulation of a whole model."""

from dataclasses import dataclass
from fractions import Fraction

from services.exact.integer import transposed
from services.lattice.reformulation.kronecker import KroneckerBasis, MatrixEquations, kronecker_basis
from services.limits import MAX_NONZEROS
from services.model.budget import Budget, Stopped
from services.model.certificates import Obstruction
from services.model.mapping import Affine, Reformulation, substitute
from services.model.problem import FREE_INTEGER, Problem, fresh_name
from services.presolve.equations import find_obstruction
from services.structure.tables import Grid


@dataclass(frozen=True, slots=True)
class KroneckerReformulation:
    """The new integers are the factors of the basis's products, in its order."""

    change: Reformulation
    basis: KroneckerBasis
    cells: list[list[str]]


def reformulate_grid(problem: Problem, grid: Grid, budget: Budget) -> KroneckerReformulation | Obstruction:
    """Write X as `origin + beta' Lambda alpha`. Other rows and variables stay, and bounds become rows."""
    sides = [side for lines in (grid.rows, grid.columns) for line in lines.sides for side in line]
    basis = kronecker_basis(_equations(grid), budget) if all(side.denominator == 1 for side in sides) else None
    if basis is None or basis.origin is None:
        obstruction = find_obstruction(problem, budget)
        if obstruction is None:
            raise AssertionError("the small lattices and the Hermite form disagree on solvability")
        return obstruction
    alpha, beta = (
        [[pair for pair in enumerate(vector) if pair[1]] for vector in part] for part in (basis.alpha, basis.beta)
    )
    nonzeros = sum(map(len, alpha)) * sum(map(len, beta))
    if nonzeros > MAX_NONZEROS:
        raise Stopped("size")
    budget.spend(10 * nonzeros)
    terms: list[list[dict[str, Fraction]]] = [[{} for _ in row] for row in grid.cells]
    added = {}
    for number, (p, q) in enumerate(basis.order, 1):
        name = fresh_name(f"lambda{number}", problem.variables)
        added[name] = FREE_INTEGER
        for i, left in beta[q]:
            for j, right in alpha[p]:
                terms[i][j][name] = Fraction(left * right)
    replaced = {
        name: Affine(terms[i][j], Fraction(basis.origin[i][j]))
        for i, row in enumerate(grid.cells)
        for j, name in enumerate(row)
    }
    return KroneckerReformulation(substitute(problem, replaced, added), basis, grid.cells)


def _equations(grid: Grid) -> MatrixEquations:
    return MatrixEquations(
        a=transposed(grid.rows.forms, len(grid.cells[0])),
        b=grid.columns.forms,
        c=[[int(side) for side in line] for line in grid.rows.sides],
        d=transposed([[int(side) for side in line] for line in grid.columns.sides], len(grid.columns.forms)),
        soft=grid.rows.soft,
    )
