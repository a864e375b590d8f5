"""A result in a library's terms: floats, by position."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from sublattice_client.numbers import nearest_float
from sublattice_client.plug_in.model import LinearModel
from sublattice_client.plug_in.settings import Settings
from sublattice_client.records import Result

# `optimal` includes a plan within the gap that was asked for, as it does in every library.
Ending = Literal["optimal", "infeasible", "unbounded", "stopped"]

# A smaller change of the objective is within what floating-point solvers allow themselves.
_NOTICED_SHARE = 1e-6


@dataclass(frozen=True)
class Answer:
    model: LinearModel
    settings: Settings
    result: Result
    seconds: float

    @property
    def ending(self) -> Ending:
        status = self.result["status"]
        if status in ("optimal", "infeasible", "unbounded"):
            return status  # type: ignore[no-any-return]
        return "optimal" if is_close_enough(self.result, self.settings) else "stopped"

    @property
    def message(self) -> str:
        result, limit = self.result, self.result["stopped_by"]
        if self.ending == "stopped":
            cause = {"cancel": "a cancel", None: "its method"}.get(limit, f"the {limit} limit")
            outcome = f"stopped by {cause}, {'without a' if self.values is None else 'with an unproved'} solution"
        elif result["status"] == "feasible":
            outcome = "optimal within the gap that was asked for"
        else:
            outcome = f"{result['status']}, with proof {result['proof']!r}"
        within = f", within a tolerance of {float(result['tolerance']):g}" if result.get("tolerance") else ""
        return f"Sublattice job {result.job_id}: {outcome}{within}"

    @property
    def objective(self) -> float | None:
        return _optional(self.result["objective"])

    @property
    def bound(self) -> float | None:
        return _optional(self.result["bound"])

    @property
    def values(self) -> list[float] | None:
        return None if self.result["status"] == "unbounded" else self._by_variable(self.result["solution"])

    @property
    def reduced_costs(self) -> list[float] | None:
        return self._by_variable(self.result.get("reduced_costs"))

    @property
    def duals(self) -> list[float] | None:
        """The rate at which the objective changes with each row's sides."""
        rows = self.result.get("rows")
        return None if rows is None else self._by_row({name: figures["dual"] for name, figures in rows.items()})

    @property
    def farkas_multipliers(self) -> list[float] | None:
        certificate = self.result["certificate"] or {}
        return self._by_row(certificate["multipliers"]) if certificate.get("type") == "farkas" else None

    @property
    def activities(self) -> list[float]:
        """The value of each row's terms. The server's exact figure is used where it is of the row as it was given."""
        solution, exact = self.result["solution"], {} if self.result.get("tolerance") else self.result.get("rows") or {}
        return [
            nearest_float(exact[name]["activity"])
            if (name := next(iter(row.parts), None)) in exact
            else math.fsum(float(factor) * nearest_float(solution[name]) for name, factor in row.terms.items())
            for row in self.model.rows
        ]

    @property
    def rests_on_rounding(self) -> bool:
        """Whether, going by a linear program's duals, the last digits of its floats decide much of the optimum."""
        nodes = (self.result["certificate"] or {}).get("nodes", ())
        rates = self._by_row(nodes[0]["multipliers"] or {}) if len(nodes) == 1 else self.duals
        if rates is None or self.objective is None or max(map(abs, rates), default=0) < 1 / _NOTICED_SHARE:
            return False
        values = dict(zip(self.model.names, self.values or (), strict=True))
        moved = sum(
            abs(rate * float(factor) * values[name]) * sys.float_info.epsilon
            for rate, row in zip(rates, self.model.rows, strict=True)
            for name, factor in row.terms.items()
            if factor % 1
        )
        return bool(moved > _NOTICED_SHARE * max(1, abs(self.objective)))

    def _by_variable(self, numbers: dict[str, Any] | None) -> list[float] | None:
        return None if numbers is None else [nearest_float(numbers[name]) for name in self.model.names]

    def _by_row(self, numbers: dict[str, Any]) -> list[float]:
        return [nearest_float(sum(numbers.get(name, 0) for name in row.parts)) for row in self.model.rows]


def is_close_enough(result: Result, settings: Settings) -> bool:
    if result["objective"] is None or result["bound"] is None:
        return False
    is_within_share = result["gap"] is not None and result["gap"] <= Fraction(str(settings.options.get("gap", 0)))
    return bool(is_within_share or abs(result["objective"] - result["bound"]) <= settings.absolute_gap)


def _optional(number: int | Fraction | None) -> float | None:
    return None if number is None else nearest_float(number)
