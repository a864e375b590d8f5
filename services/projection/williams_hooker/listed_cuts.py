"""Congruence cuts in the form that results give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.problem import Constraint
from services.projection.williams_hooker.congruence_cuts import CongruenceCut
from services.projection.williams_hooker.writing import TEXT


@dataclass(frozen=True, slots=True)
class Domain:
    """The auxiliary is at least 0 and less than `below`."""

    auxiliary: str
    below: Fraction
    integer: bool


@dataclass(frozen=True, slots=True)
class ListedCut:
    inequality: Constraint
    rank: int
    eliminates: str
    congruence: Constraint | None
    domain: Domain | None
    text: str


def listed_cuts(cuts: Sequence[CongruenceCut], reals: frozenset[str]) -> list[ListedCut]:
    listed = []
    for number, cut in enumerate(cuts, 1):
        inequality = cut.inequality.form.constraint(f"cut{number}")
        congruence, domain, parts = None, None, [TEXT.constraint(inequality)]
        if (correction := cut.correction) is not None:
            unreduced = reals | {correction.name} if correction.real else reals
            congruence = correction.congruence.reduced(unreduced).constraint(correction.name)
            domain = Domain(correction.name, correction.period, not correction.real)
            parts += [TEXT.constraint(congruence), f"0 <= {correction.name} < {correction.period}"]
        listed.append(ListedCut(inequality, cut.inequality.rank, cut.variable, congruence, domain, ", ".join(parts)))
    return listed
