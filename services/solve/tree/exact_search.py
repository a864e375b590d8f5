"""The strongest general search in exact arithmetic: branch-and-bound, on the variables or on a reduced basis."""

from dataclasses import replace

from services.lattice.reformulation.reduced_basis import reformulate
from services.model.certificates import Obstruction
from services.model.problem import Problem
from services.solve.scheduling.entrant import Entrant
from services.solve.scheduling.scheduler import Scheduler
from services.solve.search import Credit, Search, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound
from services.structure.core import has_narrow_row

# Plain branching goes first for this much work, since only its tree is a certificate.
_PLAIN_FIRST_WORK = 16_000
# Where a reduced basis may help at all it tends to help a great deal, so it gets this many times the work.
_LATTICE_RATIO = 3
# The tableau over a reduced basis is dense, and too slow to pivot with more integers than this.
_LARGEST_LATTICE = 120
# As reserves beside branch-and-cut, which has 1, exact pivots are for the few models that defeat floats.
_RESERVE_SHARE = 0.1

_PLAIN = Credit("branch-and-bound", "branching in exact arithmetic settled the model first")
_LATTICE = Credit("branch-and-bound", "the exact search branched on a reduced basis of the integer points")


def exact_search(search: Search, plain_first: float = _PLAIN_FIRST_WORK) -> Verdict:
    entrants = exact_entrants(search.problem, share=1.0)
    if len(entrants) == 1:
        return branch_and_bound(search)
    entrants[0] = replace(entrants[0], opening=plain_first)
    with Scheduler(search, entrants) as scheduler:
        return scheduler.run() or Verdict(None)


def exact_entrants(problem: Problem, share: float, opening: float = 0.0, stage: int = 0) -> list[Entrant]:
    """The ways of branching that suit a model, which divide `share` and `opening` between them."""
    if not _suits_lattice(problem):
        return [Entrant(_PLAIN, branch_and_bound, share, opening, stage, exact=True, reserve_share=_RESERVE_SHARE)]
    part = 1 / (1 + _LATTICE_RATIO)
    return [
        Entrant(
            _PLAIN,
            branch_and_bound,
            share * part,
            min(opening, _PLAIN_FIRST_WORK),
            stage,
            exact=True,
            reserve_share=_RESERVE_SHARE,
        ),
        Entrant(
            _LATTICE,
            _lattice_branching,
            share * (1 - part),
            max(opening - _PLAIN_FIRST_WORK, 0),
            stage + 1,
            exact=True,
            reserve_share=_RESERVE_SHARE,
        ),
    ]


def _lattice_branching(search: Search) -> Verdict:
    """Branch on the coordinates of a reduced basis, the last first: the region is thinnest along it."""
    outcome = reformulate(search.problem, search.budget, all_integers=True)
    if isinstance(outcome, Obstruction):
        return Verdict("exact")
    return branch_and_bound(search.through(outcome.change), outcome.coordinates[::-1]).without_certificate()


def _suits_lattice(problem: Problem) -> bool:
    integers = problem.integers
    if not 1 < len(integers) <= _LARGEST_LATTICE:
        return False
    return any(problem.variables[name].width != 1 for name in integers) or has_narrow_row(problem)
