"""The cut loop as the first stage of an exact search."""

from collections import Counter
from dataclasses import replace

from services.cuts.loop import CutLoop, CutOptions
from services.cuts.relaxation import as_constraint
from services.cuts.report import user_bound
from services.cuts.rows import CutRow
from services.exact.rational import from_flint
from services.model.problem import Problem, Variable
from services.model.rounding import rounded
from services.solve.search import Search

# Longer numbers than these make every later exact pivot dearer than the cut is worth.
_LARGEST_ENTRY = 20_000
_LARGEST_SIDE_DENOMINATOR = 1000


def is_plain(cut: CutRow) -> bool:
    short_side = cut.upper is not None and cut.upper.q <= _LARGEST_SIDE_DENOMINATOR
    return short_side and all(entry.q == 1 and abs(entry) <= _LARGEST_ENTRY for entry in cut.terms.values())


def run_root(search: Search, effort: float) -> tuple[CutLoop, Problem | None]:
    """The finished loop, and the model with its cuts and integer bounds. None if the model is proved infeasible."""
    problem = rounded(search.problem)

    def on_round(loop: CutLoop) -> None:
        search.progress.report(stage="cuts", round=len(loop.rounds), cuts=len(loop.kept))
        search.findings.extras["cuts_by_family"] = dict(Counter(cut.family for cut in loop.kept))
        if (bound := user_bound(problem, loop.best)) is not None:
            search.prove(bound)

    loop = CutLoop(problem, CutOptions(effort=effort, acceptable=is_plain), search.budget, on_round)
    loop.run()
    if loop.best is not None and loop.best.value is None:
        return loop, None
    model = loop.model
    integers = {
        name: Variable(True, *(None if bound is None else from_flint(bound) for bound in ends))
        for name, integer, *ends in zip(model.names, model.integer, model.lower, model.upper, strict=True)
        if integer
    }
    rows = [*problem.constraints, *(as_constraint(model, cut) for cut in loop.kept)]
    return loop, rounded(replace(problem.with_variables(integers), constraints=rows))
