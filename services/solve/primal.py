"""What the primal methods share: a first feasible point, the record of improvements, and the linear bound."""

from collections.abc import Callable
from fractions import Fraction

from services.groups.primal.tableau import IntegerTableau
from services.model.certificates import Ray
from services.model.errors import UnsupportedError
from services.model.numbers import ONE, ZERO, common_denominator
from services.model.problem import Problem, combine
from services.presolve.propagation import propagated
from services.relaxation.warm_start import solve_linear
from services.solve.portfolio import solve_automatically
from services.solve.search import Search, SolveOptions, Verdict, find_any_point

# A linear bound that takes more work than this, in seconds' worth, is done without.
_BOUND_WORK_SECONDS = 2.0
# A longer list would swell the result, and nobody reads it.
_IMPROVEMENTS_LISTED = 1000
# A method gives up after this much work without a better point, for each nonzero of the model and at most.
# A small model that has not moved by then is following an endless strip.
_IDLE_WORK_PER_NONZERO = 30_000
_MOST_IDLE_WORK = 15_000_000


class Ascent:
    """`point` is feasible throughout. `problem` is the search's, with the bounds that its rows imply."""

    def __init__(self, search: Search, problem: Problem, point: dict[str, Fraction]) -> None:
        self.search, self.problem, self.point = search, problem, point
        self.improvements: list[dict[str, object]] = []
        search.findings.extras.update(
            start_objective=search.findings.sign * problem.value_at(point), improvements=self.improvements
        )

    @property
    def proved(self) -> bool:
        bound, best = self.search.findings.bound, self.search.best
        return bound is not None and best is not None and bound >= best

    @property
    def patience(self) -> float:
        """The work without a better point after which a method has stalled."""
        return min(_IDLE_WORK_PER_NONZERO * (self.problem.nonzeros + 1), _MOST_IDLE_WORK)

    def move_to(self, point: dict[str, Fraction], by: str, **details: object) -> bool:
        """Take a point if it is feasible and better."""
        findings, value = self.search.findings, self.problem.value_at(point)
        self.search.budget.spend(50 + self.problem.nonzeros + 3 * len(point))
        if self.search.best is not None and value >= self.search.best:
            return False
        changes = {name: point[name] for name in findings.problem.variables if point[name] != self.point[name]}
        # The record comes first, since a feasible offer publishes the answer at once.
        listed = len(self.improvements)
        if listed < _IMPROVEMENTS_LISTED:
            self.improvements.append({"objective": findings.sign * value, "by": by, **details, "changes": changes})
        if not self.search.offer(point):
            del self.improvements[listed:]
            return False
        self.point = point
        self.search.progress.report(stage=by)
        return True

    def pivot(self, tableau: IntegerTableau, column: int, row: int) -> bool:
        """Return whether the point moved."""
        moves = tableau.steps(column, row) > 0
        tableau.pivot(column, row)
        if moves and not self.move_to(tableau.point(), "pivot"):
            raise AssertionError("a pivot of the all-integer tableau gave no better feasible point")
        return moves

    def best_step(self, tableau: IntegerTableau) -> tuple[int, int] | None:
        """The column along which whole steps gain most, and its tightest row."""
        improving = tableau.improving
        marks = zip(improving, tableau.blocking(improving).T, strict=True)
        pairs = [(column, tableau.tightest(column)) for column, blocked in marks if not blocked.any()]
        limited = [(column, row) for column, row in pairs if row is not None]
        return min(limited, key=lambda pair: tableau.steps(*pair) * int(tableau.entries[0, pair[0]]), default=None)

    def bound_by(self, tableau: IntegerTableau) -> None:
        """If it is quick: prove a tableau's linear bound, and drop the columns that cost more than it can gain."""
        with self.search.budget.attempt(_BOUND_WORK_SECONDS):
            program = tableau.linear_program(tableau.entries[0])
            found = solve_linear(program, self.search.budget)
            if found.value is not None:
                self.search.prove(tableau.value + tableau.unit * found.value)
                prices = ((-found.multipliers.get(row.name, ZERO), row.terms) for row in program.constraints)
                reduced = combine([(ONE, program.objective), *((price, terms) for price, terms in prices if price)])
                costs = [found.value + reduced.get(name, ZERO) for name in program.variables]
                tableau.keep_columns([column for column, cost in enumerate(costs) if cost <= -1])


def run_primal(search: Search, options: SolveOptions, improve: Callable[[Ascent], bool]) -> Verdict:
    """`improve` returns whether its own tableau proves the last point optimal."""
    if len(search.problem.integers) < len(search.problem.variables):
        raise UnsupportedError(f"method {options.method!r} needs an all-integer model", field="options.method")
    if search.findings.point is None:
        search.progress.report(stage="first point")
        if verdict := find_any_point(search, solve_automatically):
            return verdict
    problem = propagated(search.problem)
    assert problem is not None
    ascent = Ascent(search, problem, dict(search.incumbent() or {}))
    root = solve_linear(problem, search.budget)
    if root.value is None:
        scale = common_denominator(root.ray.values())
        return Verdict("certificate", Ray({name: value * scale for name, value in root.ray.items()}), unbounded=True)
    search.prove(root.value)
    by_tableau = not ascent.proved and improve(ascent)
    if by_tableau or ascent.proved:
        search.findings.extras["proved_by"] = "reduced costs" if by_tableau and not ascent.proved else "linear bound"
        return Verdict("exact")
    search.warn("the method stalled without a proof; to finish, give the solution as start to method 'auto'")
    return Verdict(None)
