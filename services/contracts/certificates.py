"""The wire form of `services.model.certificates`.

Each speaks of the model as a minimisation. A positive multiplier takes a row's lower side, and a
negative one its upper side.
"""

from typing import Annotated, Literal

from pydantic import Field

from services.contracts.base import Integer, Number, Output


class FarkasCertificate(Output):
    """The weighted sum of the rows cannot be met within the variables' bounds."""

    type: Literal["farkas"]
    multipliers: dict[str, Number]


class RoundingCertificate(Output):
    """No value that this variable or all-integer row can take lies between its two sides."""

    type: Literal["rounding"]
    variable: str | None
    row: str | None


class RayCertificate(Output):
    """Any whole multiple of `ray` can be added to the solution, and each step improves the objective."""

    type: Literal["ray"]
    ray: dict[str, Number]


class TreeCertificateNode(Output):
    """A branch into `variable <= at` and `variable >= at + 1`, or a leaf with its multipliers."""

    value: Number | None
    variable: str | None
    at: Integer | None
    multipliers: dict[str, Number] | None


class TreeCertificate(Output):
    """A branch-and-bound tree in preorder, none of whose leaves holds a better solution."""

    type: Literal["tree"]
    nodes: list[TreeCertificateNode]
    forms: dict[str, dict[str, Number]]
    quotients: dict[str, str]


class LatticeCertificate(Output):
    """A weighted sum of equations and congruences whose left side is whole and whose right side is not."""

    type: Literal["lattice"]
    text: str
    multipliers: dict[str, Number]
    terms: dict[str, Number]
    rhs: Number
    fixed: dict[str, Number]


class ViprCertificate(Output):
    """A proof in the VIPR format. The artifact `proof.vipr` is the same as plain text."""

    type: Literal["vipr"]
    steps: int
    size: int = Field(description="The bytes of the text.")
    data: str = Field(description="The text, compressed with gzip and then encoded in base64.")


class BoundEvidence(Output):
    """The weighted sum of the rows implies the bound, within those that are stated or come earlier."""

    variable: str
    side: Literal["lower", "upper"]
    value: Number
    multipliers: dict[str, Number]


class LoweringEvidence(Output):
    """The bounds that were proved in order to write sets, indicators and semicontinuous variables as rows."""

    bounds: list[BoundEvidence]
    cutoff: Number | None = Field(None, description="The row `cutoff` keeps the objective at this or better.")
    only: list[str] | None = Field(None, description="The constraints that take part, if not all do.")


Certificate = Annotated[
    FarkasCertificate | RoundingCertificate | RayCertificate | TreeCertificate | LatticeCertificate | ViprCertificate,
    Field(discriminator="type"),
]
