"""Evidence for a claim, in a form that can be checked without searching.

Each speaks of the model as a minimisation. A positive multiplier takes a row's lower side, and a
negative one its upper side.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from services.model.problem import Point, Terms


@dataclass(frozen=True, slots=True)
class Farkas:
    """The weighted sum of the rows cannot be met within the variables' bounds."""

    multipliers: Terms
    type: Literal["farkas"] = "farkas"


@dataclass(frozen=True, slots=True)
class Rounding:
    """No value that this variable or all-integer row can take lies between its two sides."""

    variable: str | None = None
    row: str | None = None
    type: Literal["rounding"] = "rounding"


@dataclass(frozen=True, slots=True)
class Ray:
    """Any whole multiple of `ray` can be added to the solution, and each step improves the objective."""

    ray: Terms
    type: Literal["ray"] = "ray"


@dataclass(frozen=True, slots=True)
class TreeNode:
    """A branch into `variable <= at` and `variable >= at + 1`, or a leaf with its multipliers.

    `value` is a bound on the node in the user's sense, and None at a leaf that is infeasible.
    """

    value: Fraction | None
    variable: str | None = None
    at: int | None = None
    multipliers: Terms | None = None


@dataclass(frozen=True, slots=True)
class Tree:
    """A branch-and-bound tree in preorder, none of whose leaves holds a better solution.

    The model is first extended and rounded. `quotients` names the free integer that turns each
    congruence into an equation. Each of `forms` is one more integer, with an equation `terms - form = 0`
    of the same name. Integer bounds, and the sides of all-integer rows, are then rounded inwards.
    """

    nodes: Sequence[TreeNode]
    forms: Mapping[str, Terms] = field(default_factory=dict)
    quotients: Mapping[str, str] = field(default_factory=dict)
    type: Literal["tree"] = "tree"


@dataclass(frozen=True, slots=True)
class Obstruction:
    """Why the equations and congruences have no solution, whatever the inequalities are.

    Weigh the rows by `multipliers`. Every modulus becomes an integer, every integer variable gets an
    integer coefficient and every continuous one none, so the left side is an integer. The right side
    is not. `fixed` holds the variables, if any, that had to be moved there at their only value.
    """

    multipliers: Terms
    terms: Terms
    rhs: Fraction
    fixed: Point = field(default_factory=dict)
    type: Literal["lattice"] = "lattice"

    @property
    def text(self) -> str:
        rows = " + ".join(f"({value}) * {name}" for name, value in self.multipliers.items())
        left = " + ".join(f"{value} {name}" for name, value in self.terms.items()).replace("+ -", "- ") or "0"
        given = f", with {', '.join(self.fixed)} at their fixed values" if self.fixed else ""
        return f"{rows} says that {left} differs from {self.rhs} by a whole number{given}, which no integers can do"


@dataclass(frozen=True, slots=True)
class Derivations:
    """A proof of so many `steps` in the VIPR format. `data` is its `size` bytes, in gzip and then base64."""

    steps: int
    size: int
    data: str = field(repr=False)
    type: Literal["vipr"] = "vipr"


Certificate = Farkas | Rounding | Ray | Tree | Obstruction | Derivations
