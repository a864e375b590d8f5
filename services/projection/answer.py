"""What is asked of a projection, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from services.model.budget import StopReason
from services.model.mapping import holds_at_zero
from services.model.problem import Constraint, Point, Problem, Terms
from services.projection.williams_hooker.listed_cuts import ListedCut
from services.projection.williams_hooker.writing import LATEX, TEXT

Presentation = Literal["pieces", "auxiliary"]


@dataclass(frozen=True, slots=True)
class ProjectOptions:
    keep: Sequence[str]
    form: Presentation = "pieces"
    points: Sequence[Point] = ()
    trace: bool = False
    cuts: bool = False
    order: Sequence[str] = ()
    textbook: bool = False
    count: bool = False
    method: str = "auto"


@dataclass(frozen=True, slots=True)
class ListedPiece:
    constraints: list[Constraint]
    witness: Point | None = None


@dataclass(frozen=True, slots=True)
class Membership:
    point: Point
    belongs: bool | None = None
    witness: Point | None = None


@dataclass(frozen=True, slots=True)
class TraceStep:
    action: str
    variable: str | None
    remaining: int
    rows: int
    text: str | None


@dataclass(frozen=True, slots=True)
class FacetProof:
    """The multipliers bound a constraint's terms from below, or for the upper side their negation."""

    constraint: str
    side: str
    multipliers: Terms


@dataclass(frozen=True, slots=True)
class PolytopeCertificate:
    """A point of the model for each vertex, without its zeros."""

    witnesses: Sequence[Terms]
    facets: list[FacetProof]


@dataclass
class Projection:
    """The set is `pieces` if they are given, and otherwise the kept values of the points of `problem`."""

    keep: Sequence[str]
    form: Presentation | None = None
    method: str | None = None
    pieces: list[ListedPiece] | None = None
    vertices: list[Point] | None = None
    certificate: PolytopeCertificate | None = None
    count: int | None = None
    inner: list[ListedPiece] | None = None
    outer: ListedPiece | None = None
    problem: Problem | None = None
    auxiliaries: list[str] = field(default_factory=list)
    remaining: list[str] = field(default_factory=list)
    largest_missing: int | None = None
    points: list[Membership] = field(default_factory=list)
    cuts: list[ListedCut] | None = None
    trace: list[TraceStep] | None = None
    warnings: list[str] = field(default_factory=list)
    stopped_by: StopReason | None = None

    @property
    def empty(self) -> bool:
        """Whether the set was found empty. An auxiliary form may be so without showing it."""
        if self.pieces is not None:
            return not self.pieces
        return self.problem is not None and any(
            not (row.terms or holds_at_zero(row)) for row in self.problem.constraints
        )

    def written(self, *, latex: bool) -> str:
        notation = LATEX if latex else TEXT
        if self.pieces is not None:
            return notation.union([piece.constraints for piece in self.pieces])
        return "" if self.problem is None else notation.existential(self.problem, self.keep)
