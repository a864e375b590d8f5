"""Which methods suit a presolved model, and what share of the work each is due at first.

These are guesses. The scheduler corrects them by each method's progress, and a wrong one costs a constant factor.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from services.backends.mip import TITLES, Backend
from services.model.budget import Stopped
from services.model.problem import Problem
from services.model.rounding import crossed_sides, rounded
from services.solve.backend_entrants import backend_entrant
from services.solve.branch_and_cut.search import branch_and_cut
from services.solve.by_levels.optimising import optimise
from services.solve.claims import ask_backend, decide
from services.solve.lattice_entrants import LARGEST_ENUMERATED_TABLE, descent_entrant, lattice_entrants
from services.solve.linear_programs import settle_linear_program
from services.solve.one_row import as_knapsack, is_tractable, solve_knapsack
from services.solve.presolving import through_presolve
from services.solve.scheduling.entrant import BACKENDS, CUTTING, FIRST, Entrant, as_favourite
from services.solve.search import Credit, Search, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound
from services.solve.tree.divisibility import divisibility_tree
from services.solve.tree.exact_search import exact_entrants
from services.structure.core import HARD_BITS, whole_outline
from services.structure.reading import Structure, read_structure, weighted_table
from services.structure.symmetry import without_symmetry

# A model of this size is often solved exactly, with a certificate, before a back end has warmed up.
_SMALL_VARIABLES = 50
_SMALL_NONZEROS = 600
# With so few variables, that holds however narrow the rows are.
_TINY_VARIABLES = 4
# Beyond this size exact branching is a reserve, for when every back end has failed.
_LARGEST_FOR_EXACT_SHARE = 150

# Shares of the work. Each of SCIP and HiGHS is many times quicker than the other on some ordinary models, and
# CP-SAT wins seldom, but then by far. SCIP leads for the first seconds, and after that all three are level.
_BACKEND_SHARES: dict[Backend, float] = {"scip": 1.0, "highs": 0.25, "cp-sat": 0.08}
_LATE_BACKEND_SHARE = 1.0
# CP-SAT proves nothing where it must change the model, and only finds points.
_POINTS_ONLY_SHARE = 0.02
_EXACT_SHARE = 0.01
# That of branch-and-cut beside back ends whose word counts, and where they only find points or it has helpers.
_CUTTING_SHARE = 0.4
_PROVING_SHARE = 2.0
# That of the back end that finds points for the method `branch-and-cut`, which has 1.
_FINDER_SHARE = 0.3
# Without costs a lattice search is quicker as a rule, and dynamic programming is for when it is not.
_KNAPSACK_SHARE = 4.0

# Openings, in units of work. Most models end within one, and then pay nothing for the other methods.
_EXACT_OPENING = 2_000_000  # divided by the number of variables, since each makes an exact pivot dearer
_LONGEST_EXACT_OPENING = 120_000
_CUTTING_OPENING = 60_000
_LEADING_BACKEND_OPENING = 100_000
# Branch-and-cut has its opening only on a model of up to so many nonzeros. On others it would not leave the root.
_LARGEST_FOR_CUTTING_OPENING = 3000
# Beyond this many it is a reserve, unless no back end is trusted.
_LARGEST_FOR_CUTTING_SHARE = 30_000


def solve_automatically(search: Search, *, certify: bool = False, backend: Backend | None = None) -> Verdict:
    """Presolve any model, and schedule all that suits each of its blocks. `backend` is the only one to use."""

    def solve_block(block: Search) -> Verdict:
        is_tiny = len(block.problem.variables) <= _TINY_VARIABLES
        structure = Structure(None, None) if is_tiny else read_structure(block.problem, block.budget)
        verdict = decide(block, _entrants(block, structure, backend))
        if certify and structure.core is not None and verdict.proof is not None and verdict.certificate is None:
            with suppress(Stopped):  # the answer stands without its certificate
                tree = divisibility_tree(block, structure.core.outline)
                return verdict if tree is None else Verdict("certificate", tree)
        return verdict

    problem = search.problem
    if backend in (None, "highs") and (settled := settle_linear_program(search)) is not None:
        return settled
    if len(problem.integers) > LARGEST_ENUMERATED_TABLE and weighted_table(problem):
        # Presolve could take a cell out of the table, and a large one is worth more whole.
        whole = rounded(problem)
        return branch_and_bound(search) if crossed_sides(whole) else solve_block(search.on(whole)).without_certificate()
    return through_presolve(search, solve_block, certify=certify)


def solve_part(search: Search) -> Verdict:
    """The same for a part that enumeration leaves, which is too small or too frequent to be worth more threads."""
    threads, search.budget.threads = search.budget.threads, 1
    try:
        return solve_automatically(search)
    finally:
        search.budget.threads = threads


def _entrants(search: Search, structure: Structure, only: Backend | None) -> list[Entrant]:
    problem = search.problem
    size = len(problem.variables)
    is_hard = structure.bits >= HARD_BITS
    if size > _SMALL_VARIABLES or problem.nonzeros > _SMALL_NONZEROS:
        exact = exact_entrants(problem, _EXACT_SHARE if size <= _LARGEST_FOR_EXACT_SHARE else 0.0)
    elif is_hard:
        exact = exact_entrants(problem, 1.0)
    else:
        exact = exact_entrants(problem, _EXACT_SHARE, min(_EXACT_OPENING / max(size, 1), _LONGEST_EXACT_OPENING), FIRST)
    backends = [
        entrant if only in (None, entrant.credit.backend) else replace(entrant, share=0.0, late_share=0.0)
        for entrant in _backend_entrants(problem, is_hard)
        if only in (None, entrant.credit.backend) or (only, entrant.credit.backend) == ("cp-sat", "scip")
    ]
    lattice = lattice_entrants(problem, structure, only, solve_part)
    if not search.budget.trusts_backends:
        # Enumeration hands parts to back ends, but not their word.
        lattice = [
            replace(one, exact=True) if one.credit.method == "enumeration" and not one.heuristic else one
            for one in lattice
        ]
    has_opening = not is_hard and problem.nonzeros <= _LARGEST_FOR_CUTTING_OPENING
    share = _CUTTING_SHARE * (problem.nonzeros <= _LARGEST_FOR_CUTTING_SHARE)
    share = share if search.budget.trusts_backends and search.budget.crew.size == 1 else _PROVING_SHARE
    cutting = replace(cutting_entrant(), share=share, opening=_CUTTING_OPENING * has_opening, stage=CUTTING)
    return [*_knapsack_entrants(problem), *lattice, *backends, cutting, *exact]


def _knapsack_entrants(problem: Problem) -> list[Entrant]:
    knapsack = as_knapsack(problem)
    if knapsack is None or not is_tractable(knapsack):
        return []
    credit = Credit("dynamic-programming", "the model is one row, whose reachable totals can be listed")
    entrant = Entrant(credit, partial(solve_knapsack, knapsack=knapsack), _KNAPSACK_SHARE, exact=True)
    return [as_favourite(entrant) if problem.objective else entrant]


def _backend_entrants(problem: Problem, is_hard: bool) -> list[Entrant]:
    beside = "the lattice methods" if is_hard else "the other methods"
    entrants = []
    for position, (backend, share) in enumerate(_BACKEND_SHARES.items()):
        finds_points_only = backend == "cp-sat" and not _is_discrete(problem)
        entrants.append(
            Entrant(
                Credit("ortools", f"{TITLES[backend]} got further than {beside}", backend),
                partial(ask_backend, backend=backend),
                _POINTS_ONLY_SHARE if finds_points_only else share,
                0.0 if is_hard or position else _LEADING_BACKEND_OPENING,
                BACKENDS,
                scalable=backend == "cp-sat",
                heuristic=finds_points_only,
                late_share=0.0 if finds_points_only or is_hard else _LATE_BACKEND_SHARE,
            )
        )
    return entrants


def enumerate_all_integers(search: Search) -> Verdict:
    """Enumeration on a presolved model, whether or not it has narrow rows."""
    outline, credit = whole_outline(search.problem, search.budget), Credit("enumeration")
    run = partial(optimise, outline=without_symmetry(outline, search.budget), solve_part=solve_part)
    if not any(goal.program.objective and goal.program.constraints for goal in outline.goals):
        return run(search)
    rising = as_favourite(Entrant(credit, run, 0.0, exact=True, scalable=True))
    return decide(search, [descent_entrant(outline, credit, solve_part), rising])


def cutting_entrant() -> Entrant:
    """As a reserve, it is for when the back ends have failed or are doubted."""
    credit = Credit("branch-and-cut", "branching with cuts settled the model, with a proved bound at every node")
    return Entrant(credit, branch_and_cut, 0.0, exact=True)


def cut_and_branch(search: Search, backend: Backend) -> Verdict:
    """Branch-and-cut on a presolved model, with a back end to find it points. The budget must trust none."""
    finder = replace(backend_entrant(backend), share=_FINDER_SHARE, opening=_LEADING_BACKEND_OPENING, stage=BACKENDS)
    cutting = replace(cutting_entrant(), share=1.0, opening=_CUTTING_OPENING, stage=CUTTING)
    return decide(search, [cutting, finder, *exact_entrants(search.problem, _EXACT_SHARE)])


def with_reserves(search: Search, entrant_for: Callable[[Backend], Entrant], backend: Backend) -> Verdict:
    """Run the one entrant that a caller asked for. SCIP proves what CP-SAT cannot, and exact search what fails."""
    entrants = [entrant_for(backend)]
    if backend == "cp-sat":
        asked, prover = entrants[0], entrant_for("scip")
        reason = "CP-SAT can prove nothing about continuous or unbounded variables, so SCIP finished"
        share = 0.0 if asked.credit.method == "ortools" and _is_discrete(search.problem) else 1.0
        entrants = [
            replace(as_favourite(asked), share=asked.share),
            replace(prover, share=share, credit=replace(prover.credit, reason=reason)),
        ]
    return decide(search, [*entrants, cutting_entrant(), *exact_entrants(search.problem, share=0.0)])


def _is_discrete(problem: Problem) -> bool:
    return all(variable.integer and variable.width is not None for variable in problem.variables.values())
