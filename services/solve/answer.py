"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from services.backends.mip import Backend
from services.model.budget import StopReason
from services.model.certificates import Certificate, Derivations
from services.model.check import Violation
from services.model.problem import Point
from services.solve.conflicts import Side
from services.solve.search import Proof

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]


@dataclass(frozen=True, slots=True)
class Answer:
    """`bound` may be a back end's word, with a `doubt`. `proved_bound` never is."""

    status: Status
    method: str
    reason: str = ""
    backend: Backend | None = None
    objective: Fraction | None = None
    bound: Fraction | None = None
    proved_bound: Fraction | None = None
    doubt: str | None = None
    gap: Fraction | None = None
    solution: Point | None = None
    proof: Proof | None = None
    certificate: Certificate | None = None
    derivations: Derivations | None = None
    solutions: list[Point] | None = None
    complete: bool | None = None
    more: bool | None = None
    count: int | None = None
    conflict: list[str] | None = None
    conflict_bounds: dict[str, list[Side]] | None = None
    conflict_minimal: bool | None = None
    conflict_proof: Proof | None = None
    conflict_witnesses: dict[str, Point] | None = None
    near_miss: tuple[Point, Violation] | None = None
    stopped_by: StopReason | None = None
    warnings: list[str] = field(default_factory=list)
    extras: dict[str, Any] = field(default_factory=dict)
