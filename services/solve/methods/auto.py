"""Choosing a method from the model's structure."""

from contextlib import suppress

from services.lattice.reformulation.reduced_basis import LARGEST_REDUCED_BLOCK
from services.model.budget import WORK_PER_SECOND
from services.model.problem import Problem
from services.presolve.implied_integers import with_implied_integers
from services.solve.exact_search import exact_search
from services.solve.methods import enumeration, kronecker, lattice, ortools
from services.solve.search import Search, SolveOptions, Verdict
from services.solve.windows import LARGEST_MODEL, NotEnumerableError, Windows
from services.structure.summary import is_badly_scaled, narrow_rows
from services.structure.tables import find_grid

# A branching solver needs about 2 to the power of the narrow rows' bits in tries to meet them all.
_HARD_BITS = 25
_NOTABLE_BITS = 12
_TINY_VARIABLES = 4
_SMALL_VARIABLES = 50
_SMALL_NONZEROS = 600
_SHORTEST_HARD_ROW = 5
_LARGEST_GRID = 2000
_SMALL_SECONDS = 0.12
_TRIAL_SECONDS = 0.2
# After a trial, enumeration goes on if its present window is expected to take no longer than this.
_AFFORDABLE_SECONDS = 60


def solve(search: Search, options: SolveOptions) -> Verdict:
    problem = search.problem
    narrow = _narrow_rows(problem)
    bits = sum(narrow.values())
    thin = f"about one integer point in 2^{bits:.0f} meets its {len(narrow)} narrow row{'s' * (len(narrow) != 1)}"
    small = len(problem.variables) <= _SMALL_VARIABLES and problem.nonzeros <= _SMALL_NONZEROS
    if small and (bits < _HARD_BITS or len(problem.variables) <= _TINY_VARIABLES):
        search.choose("branch-and-bound", "the model is small enough to solve in exact arithmetic")
        with search.budget.attempt(_SMALL_SECONDS):
            return exact_search(search)
    grid = find_grid(problem) if bits >= _NOTABLE_BITS and len(problem.integers) <= _LARGEST_GRID else None
    if grid is not None and grid.weighted:
        verdict = None
        if not problem.objective and len(problem.integers) <= _SMALL_VARIABLES * 2:
            search.choose("enumeration", f"{thin}; enumeration steps through only those points")
            with suppress(NotEnumerableError), search.budget.attempt(10 * _TRIAL_SECONDS):
                verdict = enumeration.optimise(Windows(search))
        if verdict is not None:
            return verdict
        shape = f"{len(grid.cells)} x {len(grid.cells[0])}"
        search.choose("kronecker", f"{thin}, and its integers form a {shape} table whose rows have the same equations")
        return kronecker.solve_grid(search, grid, options)
    if bits >= _NOTABLE_BITS:
        search.choose("enumeration", f"{thin}, which defeats branching; enumeration steps through only those points")
        with suppress(NotEnumerableError):
            if verdict := _try_enumeration(search, bits, len(narrow)):
                return verdict
    if bits >= _HARD_BITS and len(problem.integers) <= LARGEST_REDUCED_BLOCK and 2 * len(narrow) >= _equations(problem):
        if small:
            search.choose("branch-and-bound", f"{thin}, so the exact search branched on a reduced basis")
            with search.budget.attempt(10 * _SMALL_SECONDS):
                return exact_search(search)
        search.choose("lattice", f"{thin}, so the model was rewritten over a reduced basis of those points")
        return lattice.solve(search, options)
    scaling = "; its numbers strain floating point, so the claim is rechecked" if is_badly_scaled(problem) else ""
    search.choose("ortools", f"an ordinary model, with no structure that a lattice method would gain from{scaling}")
    return ortools.solve(search, options)


def _equations(problem: Problem) -> int:
    return sum(row.equation for row in problem.constraints)


def _narrow_rows(problem: Problem) -> dict[str, float]:
    two_sided = any(row.lower is not None and row.upper is not None for row in problem.constraints)
    if not two_sided or len(problem.variables) > 4 * LARGEST_MODEL or not problem.integers:
        return {}
    plain = with_implied_integers(problem).problem
    # In a large model a short row is a local matter, which presolve and propagation settle.
    shortest = _SHORTEST_HARD_ROW if len(problem.variables) > 2 * _SMALL_VARIABLES else 0
    long = {row.name for row in plain.constraints if len(row.terms) >= shortest}
    return {name: bits for name, bits in narrow_rows(plain).items() if name in long}


def _try_enumeration(search: Search, bits: float, narrow: int) -> Verdict | None:
    """Enumerate to the end if nothing else has a chance, and otherwise if a trial makes that look affordable."""
    windows = None
    with search.budget.attempt(_TRIAL_SECONDS * (10 if bits >= _HARD_BITS else 1)):
        windows = Windows(search)
    if windows is None:
        return None
    if bits >= _HARD_BITS and windows.slack_form and 2 * narrow >= _equations(windows.problem):
        return enumeration.optimise(windows)
    with search.budget.attempt(_TRIAL_SECONDS):
        return enumeration.optimise(windows)
    if bits >= _HARD_BITS and 0 < windows.expected_work <= _AFFORDABLE_SECONDS * WORK_PER_SECOND:
        with search.budget.attempt(4 * _AFFORDABLE_SECONDS):
            return enumeration.optimise(windows)
    return None
