"""Which lattice methods suit a model with narrow rows or a table, best first."""

from dataclasses import replace
from functools import partial

from services.backends.mip import Backend
from services.lattice.reformulation.reduced_basis import LARGEST_REDUCED_BLOCK
from services.model.problem import Problem
from services.solve.backend_entrants import kronecker_entrant, lattice_entrant
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.by_levels.completion import PartSolver
from services.solve.by_levels.descent import descend
from services.solve.by_levels.optimising import optimise
from services.solve.scheduling.entrant import Entrant, as_favourite, as_outsider
from services.solve.search import Credit, Search, Verdict
from services.structure.core import HARD_BITS, LARGEST_CORE, NOTABLE_BITS, Core
from services.structure.outline import Outline
from services.structure.reading import Structure
from services.structure.symmetry import without_symmetry
from services.structure.tables import Grid

# Enumeration finds a point of a table with up to so many cells sooner than a back end does over its basis.
LARGEST_ENUMERATED_TABLE = 100
# With this many bits to spare, points abound. Among more integers than that, or with that many bits, it is
# better to sample a few integers at a time than to enumerate them all.
_ABUNDANT_BITS = 20
_LARGEST_WHOLE_SEARCH = 130
_MOST_SPARE_BITS = 100

# Shares of the work for a method that is not the favourite, where a back end has about 1: the descent, an
# enumeration that has a chance to end, a table without narrow rows, and any other.
_DESCENT_SHARE = 4.0
_WHOLE_SEARCH_SHARE = 4.0
_PLAIN_TABLE_SHARE = 4.0
_LONG_SHOT_SHARE = 1.0


def lattice_entrants(
    problem: Problem, structure: Structure, only: Backend | None, solve_part: PartSolver
) -> list[Entrant]:
    core, table = structure.core, structure.table
    if core is None and table is not None:
        entrant = kronecker_entrant(table, only or "highs", f"its integers form {_described(table)}")
        return [replace(as_favourite(entrant), share=_PLAIN_TABLE_SHARE)]
    if core is None or core.total_bits < NOTABLE_BITS:
        return []
    ranked = _ranked(problem, core, table, only, solve_part)
    if core.total_bits < HARD_BITS and table is None:
        return [as_outsider(entrant) for entrant in ranked[:1]]
    if _is_fit(core):
        # Nearest points give a good incumbent at once, and only the rising bands can then prove it.
        descent, enumeration = _descent_of(core, solve_part), _enumeration_of(core, solve_part)
        return [replace(as_favourite(descent), share=descent.share), replace(as_favourite(enumeration), opening=0.0)]
    return [*map(as_favourite, ranked[:1]), *ranked[1:]]


def _ranked(
    problem: Problem, core: Core, table: Grid | None, only: Backend | None, solve_part: PartSolver
) -> list[Entrant]:
    size, abounds = len(core.outline.integers), core.spare_bits > _ABUNDANT_BITS
    is_sampled = abounds and (size > _LARGEST_WHOLE_SEARCH or core.spare_bits > _MOST_SPARE_BITS)
    descents = [_descent_of(core, solve_part)] if abounds or core.deviations else []
    enumerations = [_enumeration_of(core, solve_part)] if size <= LARGEST_CORE else []
    searches = [*descents, *enumerations] if is_sampled else [*enumerations, *descents]
    if table is not None:
        reason = f"{_thinness(core)}, and its integers form {_described(table)}"
        kronecker = kronecker_entrant(table, only or "highs", reason)
        is_small = not problem.objective and len(problem.integers) <= LARGEST_ENUMERATED_TABLE
        return [*searches, kronecker] if is_small else [kronecker, *searches]
    if any(row.equation for row in problem.constraints) and len(problem.integers) <= LARGEST_REDUCED_BLOCK:
        reason = f"{_thinness(core)}, so the model was rewritten over a reduced basis of them"
        return [*searches, lattice_entrant(only or "scip", reason)]
    return searches


def _is_fit(core: Core) -> bool:
    """Whether a few integers are to come near more targets than they are."""
    size = len(core.outline.integers)
    return len(core.bits) > size and core.deviations > 0 and size <= LARGEST_CORE


def _thinness(core: Core) -> str:
    rows = f"{len(core.bits)} narrow row{'s' * (len(core.bits) != 1)}"
    return f"about one integer point in 2^{core.total_bits:.0f} meets its {rows}"


def _described(table: Grid) -> str:
    return f"a {len(table.cells)} x {len(table.cells[0])} table whose rows have the same equations"


def _enumeration_of(core: Core, solve_part: PartSolver) -> Entrant:
    def run(search: Search) -> Verdict:
        try:
            return optimise(search, without_symmetry(core.outline, search.budget), solve_part)
        except NotEnumerableError:
            return Verdict(None)

    reason = f"{_thinness(core)}, which defeats branching; enumeration steps through only those points"
    share = _WHOLE_SEARCH_SHARE if len(core.outline.integers) <= _LARGEST_WHOLE_SEARCH else _LONG_SHOT_SHARE
    return Entrant(Credit("enumeration", reason), run, share, exact=not core.outline.rest.variables, scalable=True)


def _descent_of(core: Core, solve_part: PartSolver) -> Entrant:
    reason = f"{_thinness(core)}; a lattice search on a few integers at a time found it"
    return descent_entrant(core.outline, Credit("enumeration", reason), solve_part)


def descent_entrant(outline: Outline, credit: Credit, solve_part: PartSolver) -> Entrant:
    return Entrant(credit, partial(descend, outline=outline, solve_part=solve_part), _DESCENT_SHARE, heuristic=True)
