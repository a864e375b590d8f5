"""The lattice reformulation of the presolved model, solved by a back end."""

from functools import partial

from services.solve.backend_entrants import lattice_entrant
from services.solve.portfolio import with_reserves
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    method = partial(with_reserves, entrant_for=lattice_entrant, backend=options.backend or "scip")
    return through_presolve(search, method, certify=options.certify)
