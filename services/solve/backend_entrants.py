"""A back end as an entrant: on the model itself, or over a basis of its equations' solutions."""

from functools import partial

from services.backends.mip import Backend
from services.lattice.reformulation.kronecker_model import reformulate_grid
from services.lattice.reformulation.reduced_basis import reformulate
from services.model.certificates import Obstruction
from services.solve.claims import ask_backend
from services.solve.scheduling.entrant import Entrant
from services.solve.search import Credit, Search, Verdict
from services.structure.tables import Grid


def backend_entrant(backend: Backend) -> Entrant:
    return Entrant(Credit("ortools", backend=backend), partial(ask_backend, backend=backend), 1.0)


def lattice_entrant(backend: Backend, reason: str = "") -> Entrant:
    """A back end over a reduced basis of the equations' solutions."""

    def run(search: Search) -> Verdict:
        search.progress.report(stage="reformulation")
        outcome = reformulate(search.problem, search.budget)
        if isinstance(outcome, Obstruction):
            return Verdict("exact")
        for warning in outcome.warnings:
            search.warn(warning)
        return ask_backend(search.through(outcome.change), backend).without_certificate()

    return Entrant(Credit("lattice", reason, backend), run, 1.0)


def kronecker_entrant(table: Grid, backend: Backend, reason: str = "") -> Entrant:
    """A back end over the Kronecker basis of a table. SCIP is many times slower than HiGHS on these free integers."""

    def run(search: Search) -> Verdict:
        search.progress.report(stage="reformulation")
        outcome = reformulate_grid(search.problem, table, search.budget)
        if isinstance(outcome, Obstruction):
            return Verdict("exact")
        return ask_backend(search.through(outcome.change), backend).without_certificate()

    return Entrant(Credit("kronecker", reason, backend), run, 1.0)
