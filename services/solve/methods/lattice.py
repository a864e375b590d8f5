"""The lattice reformulation, solved by one of OR-Tools' back ends."""

from services.lattice.reformulation.reduced_basis import reformulate
from services.model.certificates import Obstruction
from services.solve.methods import ortools
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    search.progress.report(stage="reformulation")
    outcome = reformulate(search.problem, search.budget)
    if isinstance(outcome, Obstruction):
        return Verdict("exact")
    for warning in outcome.warnings:
        search.warn(warning)
    return ortools.solve(search.through(outcome.change), options).without_certificate()
