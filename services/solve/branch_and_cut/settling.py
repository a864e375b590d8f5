"""Settling in exact arithmetic a node that floats cannot decide.

That is a node whose linear optimum is integer or ties with the incumbent, one whose proof needs a bound that a
variable lacks, and one on which the simplex method fails. The cheap ways come first: the multipliers as the
fractions that they stand for, then those of the basis by an exact solve, and last the exact simplex method.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from services.cuts.relaxation import as_constraint, as_variables
from services.cuts.rows import CutModel, CutRow
from services.exact.linear_program import Basis, LinearSolution, Place, solve_relaxation
from services.exact.rational import NOUGHT, UNIT, SparseVector, to_flint
from services.exact.sparse import solve_sparse_system
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.problem import Problem
from services.relaxation.safe_bound import ProvedBound, safe_bound
from services.relaxation.simplex.program import WarmSimplex
from services.relaxation.simplex.state import AT_UPPER, BASIC, INFEASIBLE

# A weight this much smaller than the largest is rounding error.
_NOISE = 1e-12
# With more rows than this in a sum, correcting recognised fractions costs more than solving for them.
_MOST_RECOGNISED = 12


@dataclass
class NodeModel:
    """The linear program of a node. `rows` begin with the simplex method's, and only the `active` hold here."""

    costs: SparseVector
    lower: list[Bound]
    upper: list[Bound]
    rows: Sequence[CutRow]
    active: Sequence[bool]


def bound_of_basis(node: NodeModel, simplex: WarmSimplex, ending: int, budget: Budget) -> ProvedBound | None:
    """What the present basis proves exactly. After an infeasible ending, that is only ever infeasibility."""
    state, width = simplex.state, simplex.width
    if ending == INFEASIBLE:
        node, scaled = replace(node, costs={}), state.ray[: state.height]
        weights = simplex.unscaled(scaled)
    else:
        weights = simplex.duals()
        scaled = state.multipliers[: state.height]
    used = np.flatnonzero(
        (np.abs(scaled) > _NOISE * np.abs(scaled).max(initial=0.0)) & np.array(node.active[: state.height], np.bool_)
    )
    guess = dict(zip(used.tolist(), weights[used].tolist(), strict=True))
    if ending == INFEASIBLE:
        largest = max(map(abs, guess.values()), default=1.0)
        proved = safe_bound(node, {row: weight / largest for row, weight in guess.items()}, budget)
        return ProvedBound(None, proved.multipliers) if proved and proved.value and proved.value > 0 else None
    basic = np.flatnonzero(state.places[:width] == BASIC).tolist()
    if len(guess) <= _MOST_RECOGNISED and (proved := safe_bound(node, guess, budget, basic)) is not None:
        return proved
    tight = [row for row in np.flatnonzero(state.places[width:] != BASIC).tolist() if node.active[row]]
    columns: dict[int, SparseVector] = {column: {} for column in basic}
    for row in tight:
        terms = node.rows[row].terms
        for column in terms.keys() & columns.keys():
            columns[column][row] = terms[column]
    budget.spend(50 + sum(len(node.rows[row].terms) for row in tight) / 2)
    exact = solve_sparse_system(list(columns.values()), [node.costs.get(column, NOUGHT) for column in basic], budget)
    return None if exact is None else safe_bound(node, exact, budget)


def solve_exactly(
    model: CutModel, node: NodeModel, simplex: WarmSimplex, budget: Budget
) -> tuple[LinearSolution, ProvedBound]:
    """The node's linear program, from the present basis. Cuts that are slack there are left out."""
    places: list[Place] = [
        "basic" if place == BASIC else "upper" if place == AT_UPPER else "lower" for place in simplex.places.tolist()
    ]
    of_rows = places[simplex.width :]
    of_rows += ["basic"] * (len(node.rows) - len(of_rows))
    kept = [
        index
        for index, row in enumerate(node.rows)
        if node.active[index] and (row.family in ("", "tightening") or of_rows[index] != "basic")
    ]
    rows = [replace(as_constraint(model, node.rows[index]), name=str(index)) for index in kept]
    problem = Problem(as_variables(model.names, node.lower, node.upper), rows, model.problem.objective)
    budget.spend(200 + 8 * problem.nonzeros)
    solution = solve_relaxation(problem, budget, Basis(places[: simplex.width], [of_rows[index] for index in kept]))
    multipliers = {int(name): to_flint(weight) for name, weight in solution.multipliers.items() if weight}
    return solution, ProvedBound(None if solution.value is None else to_flint(solution.value), multipliers)


def exact_weights(simplex: WarmSimplex, of_objective: bool) -> SparseVector:
    """The multipliers of the compiled code, as the very numbers with which it proved a node closed."""
    weights = simplex.unscaled(simplex.state.multipliers) * (simplex.cost_unit if of_objective else 1.0)
    used = np.flatnonzero(weights)
    return {
        row: fmpq(*weight.as_integer_ratio()) if weight != 1 else UNIT
        for row, weight in zip(used.tolist(), weights[used].tolist(), strict=True)
    }
