"""Which methods suit a presolved model, and what share of the work each is due at first.

These are guesses. The scheduler corrects them by each method's progress, and a wrong one costs a constant factor.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from services.backends.mip import TITLES, Backend
from services.lattice.reformulation.reduced_basis import LARGEST_REDUCED_BLOCK
from services.model.problem import Problem
from services.model.rounding import crossed_sides, rounded
from services.solve.backend_entrants import kronecker_entrant, lattice_entrant
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.by_levels.descent import descend
from services.solve.by_levels.optimising import optimise
from services.solve.claims import ask_backend, decide
from services.solve.one_row import as_knapsack, fits_memory, solve_knapsack
from services.solve.presolving import through_presolve
from services.solve.scheduling.entrant import Entrant
from services.solve.search import Credit, Search, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound
from services.solve.tree.branch_and_cut import branch_and_cut
from services.solve.tree.exact_search import exact_entrants
from services.structure.core import HARD_BITS, LARGEST_CORE, NOTABLE_BITS, Core, whole_outline
from services.structure.outline import Outline
from services.structure.reading import Structure, read_structure, weighted_table
from services.structure.tables import Grid

# A model of this size is often solved exactly, with a certificate, before a back end has warmed up.
_SMALL_VARIABLES = 50
_SMALL_NONZEROS = 600
# With so few variables, that holds however narrow the rows are.
_TINY_VARIABLES = 4
# Beyond this size exact branching is a reserve, for when every back end has failed.
_LARGEST_FOR_EXACT_SHARE = 150
# Enumeration finds a point of a table with up to so many cells sooner than a back end does over its basis.
_LARGEST_ENUMERATED_TABLE = 100
# With this many bits to spare, points abound. Among more integers than that, or with that many bits, it is
# better to sample a few integers at a time than to enumerate them all.
_ABUNDANT_BITS = 20
_LARGEST_WHOLE_SEARCH = 130
_MOST_SPARE_BITS = 100

# Shares of the work. Each of SCIP and HiGHS is many times quicker than the other on some ordinary models.
# CP-SAT wins seldom, but then by far. It proves nothing where it must change the model, and only finds points.
_BACKEND_SHARES: dict[Backend, float] = {"highs": 1.0, "scip": 0.8, "cp-sat": 0.25}
_POINTS_ONLY_SHARE = 0.02
_EXACT_SHARE = 0.05
_OUTSIDER_SHARE = 0.2
_FAVOURITE_SHARE = 16.0
_REFORMULATION_SHARE = 4.0
_DESCENT_SHARE = 4.0

# Openings, in units of work. Most models end within one, and then pay nothing for the other methods.
_EXACT_OPENING = 120_000
_FAVOURITE_OPENING = 400_000
_OUTSIDER_OPENING = 60_000
_BACKEND_OPENINGS: dict[Backend, float] = {"highs": 800_000, "scip": 200_000, "cp-sat": 0}
# As a reserve, branch-and-cut spends only this much work at the root, in seconds' worth.
_RESERVE_ROOT_WORK_SECONDS = 0.2

# The order of the openings. Exact branching takes two stages.
_FIRST, _FAVOURITE, _OUTSIDER, _BACKENDS = 0, 2, 3, 4


def solve_automatically(search: Search, *, certify: bool = False, backend: Backend | None = None) -> Verdict:
    """Presolve any model, and schedule all that suits each of its blocks. `backend` is the only one to use."""

    def solve_block(block: Search) -> Verdict:
        return decide(block, _entrants(block, backend))

    problem = search.problem
    if len(problem.integers) > _LARGEST_ENUMERATED_TABLE and weighted_table(problem):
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


def _entrants(search: Search, only: Backend | None) -> list[Entrant]:
    problem = search.problem
    size = len(problem.variables)
    structure = Structure(None, None) if size <= _TINY_VARIABLES else read_structure(problem, search.budget)
    is_hard = structure.bits >= HARD_BITS
    if size <= _SMALL_VARIABLES and problem.nonzeros <= _SMALL_NONZEROS:
        exact = (
            exact_entrants(problem, 1.0) if is_hard else exact_entrants(problem, _EXACT_SHARE, _EXACT_OPENING, _FIRST)
        )
    else:
        exact = exact_entrants(problem, _EXACT_SHARE if size <= _LARGEST_FOR_EXACT_SHARE else 0.0)
    backends = [
        entrant if only in (None, entrant.credit.backend) else replace(entrant, share=0.0)
        for entrant in _backend_entrants(problem, is_hard)
        if only in (None, entrant.credit.backend) or (only, entrant.credit.backend) == ("cp-sat", "scip")
    ]
    return [
        *_knapsack_entrants(problem),
        *_lattice_entrants(problem, structure, only),
        *backends,
        *exact,
        _cutting_reserve(),
    ]


def _knapsack_entrants(problem: Problem) -> list[Entrant]:
    """Without costs a lattice search is quicker as a rule, and dynamic programming is for when it is not."""
    knapsack = as_knapsack(problem)
    if knapsack is None or not fits_memory(knapsack):
        return []
    credit = Credit("dynamic-programming", "the model is one row, whose reachable totals fit in bitsets")
    opening = _FAVOURITE_OPENING if problem.objective else 0.0
    share = _FAVOURITE_SHARE if problem.objective else _REFORMULATION_SHARE
    return [Entrant(credit, partial(solve_knapsack, knapsack=knapsack), share, opening, _FAVOURITE, exact=True)]


def _backend_entrants(problem: Problem, is_hard: bool) -> list[Entrant]:
    beside = "the lattice methods" if is_hard else "the other methods"
    discrete = _is_discrete(problem)
    return [
        Entrant(
            Credit("ortools", f"{TITLES[backend]} got further than {beside}", backend),
            partial(ask_backend, backend=backend),
            share if discrete or backend != "cp-sat" else _POINTS_ONLY_SHARE,
            0.0 if is_hard else _BACKEND_OPENINGS[backend],
            _BACKENDS + position,
            scalable=backend == "cp-sat",
            heuristic=backend == "cp-sat" and not discrete,
        )
        for position, (backend, share) in enumerate(_BACKEND_SHARES.items())
    ]


def _lattice_entrants(problem: Problem, structure: Structure, only: Backend | None) -> list[Entrant]:
    core, table = structure.core, structure.table
    if core is None and table is not None:
        entrant = kronecker_entrant(table, only or "highs", f"its integers form {_described(table)}")
        return [replace(entrant, share=_REFORMULATION_SHARE, opening=_FAVOURITE_OPENING, stage=_FAVOURITE)]
    if core is None or core.total_bits < NOTABLE_BITS:
        return []
    rows = f"{len(core.bits)} narrow row{'s' * (len(core.bits) != 1)}"
    thin = f"about one integer point in 2^{core.total_bits:.0f} meets its {rows}"
    ranked = []
    enumeration = Entrant(
        Credit("enumeration", f"{thin}, which defeats branching; enumeration steps through only those points"),
        partial(_enumerate, core=core),
        0.0,
        exact=not core.outline.rest.variables,
        scalable=True,
    )
    if table is not None:
        reason = f"{thin}, and its integers form {_described(table)}"
        ranked.append(kronecker_entrant(table, only or "highs", reason))
    enumerates_first = table is None or (not problem.objective and len(problem.integers) <= _LARGEST_ENUMERATED_TABLE)
    ranked.insert(0 if enumerates_first else 1, enumeration)
    has_equations = any(row.equation for row in problem.constraints)
    if table is None and has_equations and len(problem.integers) <= LARGEST_REDUCED_BLOCK:
        ranked.append(
            lattice_entrant(only or "scip", f"{thin}, so the model was rewritten over a reduced basis of them")
        )
    size = len(core.outline.integers)
    ranked = [entrant for entrant in ranked if entrant is not enumeration or size <= LARGEST_CORE]
    descent = _descent(
        core.outline, Credit("enumeration", f"{thin}; a lattice search on a few integers at a time found it")
    )
    abounds = core.spare_bits > _ABUNDANT_BITS
    if abounds and (size > _LARGEST_WHOLE_SEARCH or core.spare_bits > _MOST_SPARE_BITS):
        ranked.insert(0 if table is None else 1, descent)
    if not ranked:
        return []
    if core.total_bits < HARD_BITS and table is None:
        return [replace(ranked[0], share=_OUTSIDER_SHARE, opening=_OUTSIDER_OPENING, stage=_OUTSIDER)]
    if len(core.bits) > size and core.deviations and size <= LARGEST_CORE:
        # Nearest points give a good incumbent at once, and only the rising bands can then prove it.
        return [
            replace(descent, opening=_FAVOURITE_OPENING, stage=_FAVOURITE),
            replace(enumeration, share=_FAVOURITE_SHARE),
        ]
    return [
        replace(ranked[0], share=_FAVOURITE_SHARE, opening=_FAVOURITE_OPENING, stage=_FAVOURITE),
        *(
            replace(entrant, share=_DESCENT_SHARE if entrant is enumeration and size <= _LARGEST_WHOLE_SEARCH else 1.0)
            for entrant in ranked[1:]
        ),
        *([descent] if descent not in ranked and (abounds or core.deviations) else []),
    ]


def _descent(outline: Outline, credit: Credit) -> Entrant:
    run = partial(descend, outline=outline, solve_part=solve_part)
    return Entrant(credit, run, _DESCENT_SHARE, heuristic=True)


def enumerate_all_integers(search: Search) -> Verdict:
    """Enumeration on a presolved model, whether or not it has narrow rows."""
    outline, credit = whole_outline(search.problem, search.budget), Credit("enumeration")
    run = partial(optimise, outline=outline, solve_part=solve_part)
    if not any(goal.program.objective and goal.program.constraints for goal in outline.goals):
        return run(search)
    rising = Entrant(credit, run, _FAVOURITE_SHARE, _FAVOURITE_OPENING, exact=True, scalable=True)
    return decide(search, [_descent(outline, credit), rising])


def _described(table: Grid) -> str:
    return f"a {len(table.cells)} x {len(table.cells[0])} table whose rows have the same equations"


def _enumerate(search: Search, core: Core) -> Verdict:
    try:
        return optimise(search, core.outline, solve_part)
    except NotEnumerableError:
        return Verdict(None)


def _cutting_reserve() -> Entrant:
    """For when the back ends have failed or are doubted. Cuts settle fixed charges, as branching alone cannot."""
    credit = Credit("branch-and-cut", "branching with cuts, in exact arithmetic, settled the model")
    return Entrant(credit, partial(branch_and_cut, root_effort=_RESERVE_ROOT_WORK_SECONDS), 0.0, exact=True)


def with_reserves(search: Search, entrant_for: Callable[[Backend], Entrant], backend: Backend) -> Verdict:
    """Run the one entrant that a caller asked for. SCIP proves what CP-SAT cannot, and exact search what fails."""
    entrants = [entrant_for(backend)]
    if backend == "cp-sat":
        asked, prover = entrants[0], entrant_for("scip")
        reason = "CP-SAT can prove nothing about continuous or unbounded variables, so SCIP finished"
        share = 0.0 if asked.credit.method == "ortools" and _is_discrete(search.problem) else 1.0
        entrants = [
            replace(asked, opening=_FAVOURITE_OPENING),
            replace(prover, share=share, credit=replace(prover.credit, reason=reason)),
        ]
    return decide(search, [*entrants, *exact_entrants(search.problem, share=0.0), _cutting_reserve()])


def _is_discrete(problem: Problem) -> bool:
    return all(variable.integer and variable.width is not None for variable in problem.variables.values())
