"""The best allocation and the best bound so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from services.analysis.allocation.instance import Instance
from services.analysis.allocation.totals import Totals
from services.exact.integer import Matrix


@dataclass
class Incumbent:
    """`sets` hold every total that each account can have, and perhaps more. Those of `tabled` accounts hold no more.

    `basis` says what the bound rests on: those tables alone, other exact arguments, or a back end.
    """

    instance: Instance
    sets: list[Totals]
    tabled: set[int]
    table: Matrix
    on_change: Callable[[], None] = lambda: None
    bound: int = 0
    basis: Literal["certificate", "exact", "numerical"] = "certificate"
    method: str = "totals"
    warnings: list[str] = field(default_factory=list)

    @property
    def score(self) -> tuple[int, int]:
        return self.instance.score(self.instance.totals(self.table))

    @property
    def closed(self) -> bool:
        return self.bound >= self.score[0]

    def offer(self, table: Matrix) -> None:
        instance = self.instance
        margins = [sum(row) for row in table], [sum(column) for column in zip(*table, strict=True)]
        if margins != (instance.sizes, instance.supplies) or min(map(min, table)) < 0:
            raise AssertionError("an allocation does not add up")
        if instance.score(instance.totals(table)) < self.score:
            self.table = [list(row) for row in table]
            self.on_change()

    def prove(self, bound: int, basis: Literal["certificate", "exact", "numerical"]) -> None:
        if bound > self.bound:
            self.bound, self.basis = min(bound, self.score[0]), basis
            self.on_change()
