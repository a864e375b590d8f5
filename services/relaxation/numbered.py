"""What the linear programs of this package need of a model whose rows and variables are numbered."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from flint import fmpq

from services.exact.rational import NOUGHT, SparseVector
from services.exact.tableau import Bound


class NumberedRow(Protocol):
    terms: SparseVector
    lower: Bound
    upper: Bound


class NumberedModel(Protocol):
    """A minimisation of `costs`, with `lower` and `upper` as the variables' bounds."""

    costs: SparseVector
    lower: list[Bound]
    upper: list[Bound]

    @property
    def rows(self) -> Sequence[NumberedRow]: ...


def weighted_sum(model: NumberedModel, multipliers: Mapping[int, fmpq]) -> SparseVector:
    """The variables' coefficients in a weighted sum of rows. Zeros may remain."""
    total: SparseVector = {}
    for number, weight in multipliers.items():
        for column, entry in model.rows[number].terms.items():
            total[column] = total.get(column, NOUGHT) + weight * entry
    return total
