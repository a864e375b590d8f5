"""The cutting-plane method in exact arithmetic.

The method is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 1.2.3: solve the relaxation and cut off its optimum, until that is an integer point. The cut
loop does most of the work, and Gomory's cuts from an exact tableau follow. With continuous variables no
number of cuts need suffice, and with integers it may be astronomical. So when the bound stops moving we
depart from the source: branch-and-bound finishes, and the result says so.
"""

from services.exact.linear_program import has_crossed_bounds
from services.exact.rational import from_flint
from services.exact.simplex import optimise
from services.exact.tableau import OBJECTIVE
from services.model.problem import Problem
from services.model.rounding import rounded_bound
from services.relaxation.warm_start import warm_tableau
from services.solve.search import Search, SolveOptions, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound
from services.solve.tree.exact_gomory import GomoryCutter
from services.solve.tree.root_cuts import run_root

# The work, in seconds' worth, for the cut loop and for Gomory's cuts, before branching takes over.
_ROOT_WORK_SECONDS = 5.0
_GOMORY_WORK_SECONDS = 5.0
# Gomory's cuts also end after so many rounds without a better bound, or once the numbers are this long. More
# cuts in a round make them long sooner.
_IDLE_ROUNDS = 300
_CUTS_PER_ROUND = 2
_LONGEST_BITS = 400


def solve(search: Search, _options: SolveOptions) -> Verdict:
    extras = search.findings.extras
    extras["finished_by"] = "cuts"
    loop, problem = run_root(search, _ROOT_WORK_SECONDS)
    if problem is None or has_crossed_bounds(problem):
        return Verdict("exact")
    if loop.ending != "unbounded":
        with search.budget.attempt(_GOMORY_WORK_SECONDS):
            if _gomory_rounds(search, problem):
                return Verdict("exact")
    extras["finished_by"] = "branch-and-bound"
    search.warn("cuts alone did not settle the model, so branch-and-bound finished from the strengthened one")
    if loop.ending == "unbounded":
        return branch_and_bound(search)
    return branch_and_bound(search.on(problem)).without_certificate()


def _gomory_rounds(search: Search, problem: Problem) -> bool:
    """Whether the cuts led to an optimum, or proved that nothing beats the incumbent."""
    tableau = warm_tableau(problem, search.budget)
    cutter = GomoryCutter(problem, tableau)
    idle, last = 0, None
    while idle < _IDLE_ROUNDS:
        if (status := optimise(tableau, search.budget).status) != "optimal":
            return status == "infeasible"
        bound = rounded_bound(problem, problem.constant + from_flint(tableau.values[OBJECTIVE]))
        search.prove(bound)
        sources = cutter.fractional()
        if not sources and not search.offer(tableau.point()):
            raise AssertionError("an integer point of the exact relaxation fails the model")
        if search.best is not None and search.best <= bound:
            return True
        if max(tableau.denominators[basic].bit_length() for basic in sources) > _LONGEST_BITS:
            return False
        idle, last = idle + 1 if bound == last else 0, bound
        cutter.drop_slack_cuts()
        search.budget.spend(200 + 40 * len(tableau.rests))
        if not (added := sum(cutter.cut(basic) for basic in sources[:_CUTS_PER_ROUND])):
            return False
        search.findings.extras["exact_gomory_cuts"] = search.findings.extras.get("exact_gomory_cuts", 0) + added
    return False
