"""The strongest general search in exact arithmetic: branch-and-bound, on the variables or on a reduced basis."""

from services.lattice.reformulation.reduced_basis import reformulate
from services.model.certificates import Obstruction
from services.model.problem import Problem
from services.solve.methods.branch_and_bound import branch_and_bound
from services.solve.search import Search, Verdict
from services.structure.summary import narrow_rows

_FIRST_TURN_SECONDS = 0.02
_LARGEST_LATTICE = 120


def exact_search(search: Search) -> Verdict:
    """Where either could be the quick one, the two take turns of growing length."""
    if not _suits_lattice(search.problem):
        return branch_and_bound(search)
    seconds = _FIRST_TURN_SECONDS
    while True:
        with search.budget.attempt(seconds):
            return branch_and_bound(search)
        with search.budget.attempt(3 * seconds):
            return lattice_branching(search)
        seconds *= 4


def lattice_branching(search: Search) -> Verdict:
    """Branch on the coordinates of a reduced basis, the last first: the region is thinnest along it."""
    outcome = reformulate(search.problem, search.budget, all_integers=True)
    if isinstance(outcome, Obstruction):
        return Verdict("exact")
    return branch_and_bound(search.through(outcome.change), outcome.coordinates[::-1]).without_certificate()


def _suits_lattice(problem: Problem) -> bool:
    integers = problem.integers
    if not 1 < len(integers) <= _LARGEST_LATTICE:
        return False
    return any(not problem.variables[name].binary for name in integers) or bool(narrow_rows(problem))
