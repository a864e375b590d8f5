"""What every solve method is given, and what it returns.

A method is a function `(Search, SolveOptions) -> Verdict`. It offers the points that it finds and the
bounds that it proves as it goes, so that whatever ends it early loses nothing. It counts its work on the
search's budget, and a scheduler may pause it wherever it does.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from services.backends.mip import Backend
from services.model.budget import Budget, Progress
from services.model.certificates import Certificate
from services.model.check import Violation, is_feasible
from services.model.mapping import Reformulation, quotients_at, without_congruences
from services.model.numbers import ZERO
from services.model.problem import Point, Problem
from services.model.rounding import rounded_bound

Proof = Literal["certificate", "exact", "numerical"]


@dataclass(frozen=True, slots=True)
class SolveOptions:
    """`proof` is the least that must back a claim. Without `certify`, no work goes into a certificate beyond that.

    The search for a `conflict` gets all the time that is left, or none, or by default a little.
    """

    method: str = "auto"
    backend: Backend | None = None
    start: Point | None = None
    gap: Fraction = ZERO
    solutions: int | Literal["all", "count"] | None = None
    certify: bool = True
    proof: Proof = "numerical"
    conflict: bool | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    """How a method ended: with a proof that nothing beats the incumbent, or that the model is unbounded.

    With no incumbent, the first means infeasible. With no `proof`, the method ended and claims nothing.
    `doubt` says why it claims nothing, or why its numerical claim may be wrong.
    """

    proof: Proof | None
    certificate: Certificate | None = None
    unbounded: bool = False
    doubt: str | None = None

    def without_certificate(self) -> "Verdict":
        """The same claim about a model in other variables, to which the certificate does not apply."""
        return Verdict("exact", None, self.unbounded) if self.certificate else self


Method = Callable[["Search", SolveOptions], Verdict]


class GapClosed(Exception):  # noqa: N818
    """The incumbent is as near to the bound as the caller asked for."""


@dataclass(frozen=True, slots=True)
class Credit:
    """The method that proved an answer, or else found its point, as the result names it."""

    method: str
    reason: str = ""
    backend: Backend | None = None


@dataclass(frozen=True, slots=True)
class ClaimedBound:
    """A bound on a back end's word, with what makes that word doubtful."""

    value: Fraction
    doubt: str | None = None


@dataclass
class Findings:
    """All that is known so far about a minimisation model, shared by every method that works on it.

    `bound` is proved. `near_miss` is a point that a back end accepts and exact arithmetic does not. `extras` are
    more fields for the result, such as a tree. `sign` turns a value into the user's sense.
    """

    problem: Problem
    sign: int = 1
    gap: Fraction = ZERO
    on_change: Callable[[], None] = lambda: None
    point: dict[str, Fraction] | None = None
    value: Fraction | None = None
    bound: Fraction | None = None
    claimed: ClaimedBound | None = None
    near_miss: tuple[Point, Violation] | None = None
    credit: Credit | None = None
    warnings: list[str] = field(default_factory=list)
    extras: dict[str, Any] = field(default_factory=dict)

    @property
    def proved_bound(self) -> Fraction | None:
        """No point at all is below this, the incumbent included."""
        bound = self.bound if self.problem.objective else self.problem.constant
        return bound if bound is None or self.value is None else min(bound, self.value)

    @property
    def best_bound(self) -> ClaimedBound | None:
        """The better of the two bounds. A claim that the incumbent refutes does not count."""
        claimed, proved = self.claimed, self.proved_bound
        believed = claimed is not None and (self.value is None or claimed.value <= self.value)
        if claimed is not None and believed and (proved is None or claimed.value > proved):
            return claimed
        return None if proved is None else ClaimedBound(proved)

    @property
    def closed(self) -> bool:
        """Whether the incumbent has reached a proved bound."""
        return self.value is not None and self.proved_bound == self.value

    def changed(self) -> None:
        """Pass the news on. Raises `GapClosed` if that is all the caller asked for."""
        self.on_change()
        bound = self.best_bound if self.gap else None
        if bound is not None and self.value is not None and 0 < relative_gap(self.value, bound.value) <= self.gap:
            raise GapClosed


@dataclass
class Track:
    """One method's own progress: its best bound, its work when that last rose, and the work that it expects."""

    bound: Fraction | None = None
    gained_at: float = 0.0
    expected_work: float | None = None


@dataclass(frozen=True)
class Search:
    """A minimisation `problem` without congruences, whose points `restore` to those of the findings' model."""

    problem: Problem
    budget: Budget
    progress: Progress[Any]
    findings: Findings
    restore: Callable[[Point], Point]
    credit: Credit | None = None
    track: Track = field(default_factory=Track)
    reformulated: bool = False

    @staticmethod
    def of(problem: Problem, budget: Budget, progress: Progress[Any] | None = None) -> "Search":
        """A search with findings of its own."""
        sign, problem = problem.sign, problem.minimising()
        names = list(problem.variables)

        def own_values(point: Point) -> Point:
            return point if list(point) == names else {name: point[name] for name in names}

        return Search(without_congruences(problem), budget, progress or Progress(), Findings(problem, sign), own_values)

    def through(self, change: Reformulation) -> "Search":
        """The same search in other variables."""
        return replace(
            self, problem=change.problem, restore=lambda point: self.restore(change.restore(point)), reformulated=True
        )

    def on(self, problem: Problem) -> "Search":
        """The same search on a model with the same objective, and with these variables or more."""
        return replace(self, problem=problem)

    def at_source(self) -> "Search":
        """The same search, for points in the variables of the findings' model."""
        return replace(self, restore=lambda point: point)

    @property
    def best(self) -> Fraction | None:
        return self.findings.value

    def incumbent(self) -> Point | None:
        """The best point so far in this search's variables, unless a reformulation hides them."""
        point, source = self.findings.point, self.findings.problem
        if point is None or self.reformulated:
            return None
        quotients = [name for name in self.problem.variables if name not in point]
        return {**point, **dict(zip(quotients, quotients_at(source, point), strict=True))} if quotients else point

    def offer(self, point: Point, *, on_ties: bool = False) -> bool:
        """Check a point exactly, and keep it if it is the best so far. Return whether it is feasible."""
        findings = self.findings
        restored = self.restore(point)
        self.budget.work += 20 + 2 * len(restored) + findings.problem.nonzeros / 2
        if not is_feasible(findings.problem, restored):
            return False
        value = findings.problem.value_at(restored)
        if findings.value is None or value < findings.value or (on_ties and value == findings.value):
            findings.point, findings.value, findings.credit = dict(restored), value, self.credit or findings.credit
            findings.changed()
        return True

    def prove(self, bound: Fraction) -> None:
        """Record that no point better than the incumbent is below `bound`."""
        findings = self.findings
        bound = self._tracked(bound)
        if findings.bound is None or bound > findings.bound:
            findings.bound = bound
            findings.changed()

    def claim(self, bound: Fraction, doubt: str | None = None) -> None:
        """The same on a back end's word."""
        if not self.budget.trusts_backends:
            return
        findings = self.findings
        bound, earlier = self._tracked(bound), findings.claimed
        if earlier is None or bound > earlier.value or (findings.value is not None and earlier.value > findings.value):
            findings.claimed = ClaimedBound(bound, doubt)
            findings.changed()

    def _tracked(self, bound: Fraction) -> Fraction:
        bound, track = rounded_bound(self.problem, bound), self.track
        if track.bound is None or bound > track.bound:
            track.bound, track.gained_at = bound, self.budget.work
        return bound

    def warn(self, message: str) -> None:
        if message not in self.findings.warnings:
            self.findings.warnings.append(message)


def find_any_point(search: Search, method: Callable[[Search], Verdict]) -> Verdict | None:
    """Get an incumbent by running a method without the objective. If there is none to get, return its verdict."""
    if search.best is not None:
        return None
    feasibility = Search.of(search.problem.without_objective(), search.budget)
    verdict = method(feasibility)
    for warning in feasibility.findings.warnings:
        search.warn(warning)
    if feasibility.findings.point is None:
        return verdict
    search.offer(feasibility.findings.point)
    return None


def relative_gap(value: Fraction, bound: Fraction) -> Fraction:
    return (value - bound) / max(abs(value), abs(bound)) if bound < value else ZERO
