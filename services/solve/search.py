"""What every solve method is given, and what it returns.

A method is a function `(Search, SolveOptions) -> Verdict`. It offers the points that it finds and the
bounds that it proves as it goes, so that whatever ends it early loses nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from services.backends.mip import Backend
from services.model.budget import Budget, Progress
from services.model.certificates import Certificate
from services.model.check import Violation, is_feasible
from services.model.mapping import Reformulation, without_congruences
from services.model.numbers import ZERO
from services.model.problem import Point, Problem
from services.model.rounding import rounded_bound

Proof = Literal["certificate", "exact", "numerical"]


@dataclass(frozen=True, slots=True)
class SolveOptions:
    method: str = "auto"
    backend: Backend | None = None
    start: Point | None = None
    gap: Fraction = ZERO
    solutions: int | Literal["all"] | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    """How a method ended: with a proof that nothing beats the incumbent, or that the model is unbounded.

    With no incumbent, the first means infeasible. With no `proof`, the method ended and claims nothing.
    """

    proof: Proof | None
    certificate: Certificate | None = None
    unbounded: bool = False

    def without_certificate(self) -> "Verdict":
        """The same claim about a model in other variables, to which the certificate does not apply."""
        return Verdict("exact", None, self.unbounded) if self.certificate else self


Method = Callable[["Search", SolveOptions], Verdict]


class GapClosed(Exception):  # noqa: N818
    """The incumbent is as near to the bound as the caller asked for."""


@dataclass
class Findings:
    """All that is known so far about a minimisation model.

    `bound` is proved, and `claimed_bound` is a back end's word. `near_miss` is a point that a back end
    accepts and exact arithmetic does not. `extras` are more fields for the result, such as a tree.
    `sign` turns a value into the user's sense.
    """

    problem: Problem
    sign: int = 1
    gap: Fraction = ZERO
    on_change: Callable[[], None] = lambda: None
    point: dict[str, Fraction] | None = None
    value: Fraction | None = None
    bound: Fraction | None = None
    claimed_bound: Fraction | None = None
    near_miss: tuple[Point, Violation] | None = None
    method: str = ""
    reason: str = ""
    warnings: list[str] = field(default_factory=list)
    extras: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Search:
    """A minimisation `problem` without congruences, whose points `restore` to those of the findings' model."""

    problem: Problem
    budget: Budget
    progress: Progress[Any]
    findings: Findings
    restore: Callable[[Point], Point]

    @staticmethod
    def of(problem: Problem, budget: Budget, progress: Progress[Any] | None = None) -> "Search":
        """A search with findings of its own."""
        sign, problem = problem.sign, problem.minimising()
        return Search(
            without_congruences(problem),
            budget,
            progress or Progress(),
            Findings(problem, sign),
            lambda point: {name: point[name] for name in problem.variables},
        )

    def through(self, change: Reformulation) -> "Search":
        """The same search in other variables."""
        return replace(self, problem=change.problem, restore=lambda point: self.restore(change.restore(point)))

    def on(self, problem: Problem) -> "Search":
        """The same search on a model with the same objective, and with these variables or more."""
        return replace(self, problem=problem)

    @property
    def best(self) -> Fraction | None:
        return self.findings.value

    def offer(self, point: Point, *, on_ties: bool = False) -> bool:
        """Check a point exactly, and keep it if it is the best so far. Return whether it is feasible."""
        findings = self.findings
        restored = self.restore(point)
        if not is_feasible(findings.problem, restored):
            return False
        value = findings.problem.value_at(restored)
        if findings.value is None or value < findings.value or (on_ties and value == findings.value):
            findings.point, findings.value = dict(restored), value
            findings.on_change()
        return True

    def prove(self, bound: Fraction) -> None:
        """Record that no point better than the incumbent is below `bound`. May raise `GapClosed`."""
        findings = self.findings
        bound = rounded_bound(self.problem, bound)
        if findings.bound is None or bound > findings.bound:
            findings.bound = bound
            findings.on_change()
        if findings.value is not None and 0 < relative_gap(findings.value, findings.bound) <= findings.gap:
            raise GapClosed

    def choose(self, method: str, reason: str) -> None:
        self.findings.method, self.findings.reason = method, reason
        self.progress.report(method=method)

    def warn(self, message: str) -> None:
        if message not in self.findings.warnings:
            self.findings.warnings.append(message)


def relative_gap(value: Fraction, bound: Fraction) -> Fraction:
    return (value - bound) / max(abs(value), abs(bound)) if bound < value else ZERO
