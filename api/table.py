"""A batch's results as one table: a row for each job, with what it changed and what it found."""

import json
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from api.floats import as_float
from services.contracts.changes import is_changed
from services.contracts.points import matching
from services.contracts.replies import BatchRow
from services.formats.json_text import loads
from services.formats.solution_writer import csv_text, decimal_text, text_cell
from services.jobs.blobs import read_data
from services.jobs.record import Record
from services.jobs.request_text import joined_request
from services.jobs.store import JobStore
from services.limits import MAX_SOLUTION_VALUES
from services.model.errors import TooLargeError
from services.model.numbers import to_number, to_wire

Row = dict[str, Any]

_OF_RESULT = ("status", "objective", "bound", "gap", "proof", "method", "stopped_by")
_NUMBERS = ("objective", "bound", "gap")
# Columns that are named `PART.NAME` come in this order.
_PARTS = ("label", "rhs", "objective", "lower", "upper", "solution")
_NO_BOUND = {"lower": "-inf", "upper": "inf"}
# The work of a row beside its texts, in the bytes of a result that take as long to read.
_ROW_BYTES = 5000


class Table:
    """Its exact numbers are fractions. A row lacks the labels, changes and variables that its job does not have."""

    def __init__(self, jobs: JobStore, variables: Sequence[str], spend: Callable[[int], None]) -> None:
        self._jobs, self._patterns, self._spend = jobs, variables, spend
        self._rows: list[Row] = []
        self._values = 0
        self._seen: set[str] = set()
        self._chosen: tuple[Any, list[str]] = None, []

    def fill(self, job_ids: Sequence[str]) -> None:
        self._spend(_ROW_BYTES * len(job_ids))
        self._rows = [self._row(job) for job in map(self._jobs.get, job_ids) if job is not None]
        if self._seen:
            matching("variable", self._patterns, self._seen, "variable")

    def as_json(self, head: dict[str, Any], numbers: str | None) -> bytes:
        text = json.dumps(
            {**head, "columns": self._columns(), "rows": self._rows}, default=_float if numbers == "float" else to_wire
        )
        return text.encode()

    def as_csv(self, numbers: str | None) -> bytes:
        """Numbers are decimals unless exact ones are asked for, since a spreadsheet takes 1/2 for a date."""
        columns = self._columns()
        _check_size(len(columns) * len(self._rows))
        write = {"exact": str, "float": lambda number: str(_float(number)), None: decimal_text}[numbers]

        def cell(row: Row, name: str) -> str:
            if (value := row.get(name)) is None:
                return _NO_BOUND.get(name.partition(".")[0], "") if name in row else ""
            return (
                text_cell(value)
                if isinstance(value, str)
                else write(value)
                if isinstance(value, Fraction)
                else str(value)
            )

        return csv_text(
            [map(text_cell, columns), *([cell(row, name) for name in columns] for row in self._rows)]
        ).encode()

    def _columns(self) -> list[str]:
        named = dict.fromkeys(name for row in self._rows for name in row if "." in name)
        return [*BatchRow.model_fields, *sorted(named, key=lambda name: _PARTS.index(name.partition(".")[0]))]

    def _row(self, job: Record) -> Row:
        fields, text = job.fields, self._jobs.result(job) or b"{}"
        envelope = read_data(self._jobs.connection, job, ["envelope"])
        self._spend(len(text) + len(envelope.get("envelope", b"")))
        result, has_run = json.loads(text), job.final and "started_at" in fields
        row: Row = {"job": job.id, "kind": fields["kind"], "state": job.state}
        row |= {name: _figure(name, result.get(name)) for name in _OF_RESULT}
        row["seconds"] = (int(fields["finished_at"]) - int(fields["started_at"])) / 1000 if has_run else None
        row["error"] = job.parsed("error", {}).get("message")
        row |= {f"label.{name}": value for name, value in job.parsed("labels").items()}
        problem = loads(joined_request(envelope).decode())["problem"] if envelope else None
        for part, values in problem["changes"].items() if is_changed(problem) else ():
            row |= {f"{part}.{name}": None if value is None else to_number(value) for name, value in values.items()}
        if self._patterns and isinstance(solution := result.get("solution"), dict):
            row |= {f"solution.{name}": Fraction(solution[name]) for name in self._wanted(solution)}
        self._values += len(row)
        _check_size(self._values)
        return row

    def _wanted(self, solution: dict[str, Any]) -> list[str]:
        """Most jobs of a batch have the same variables as the one before."""
        if solution.keys() != self._chosen[0]:
            names = matching("variable", self._patterns, solution, None)
            self._chosen = solution.keys(), names
            self._seen.update(solution)
        return self._chosen[1]


def _figure(name: str, value: Any) -> Any:
    """Kinds differ in what they put under a name, and only a number or a word fits a cell."""
    if name not in _NUMBERS:
        return value if isinstance(value, str) else None
    try:
        return Fraction(value)
    except (TypeError, ValueError):
        return None


def _float(number: Fraction) -> Any:
    return as_float(to_wire(number))


def _check_size(cells: int) -> None:
    if cells > MAX_SOLUTION_VALUES:
        raise TooLargeError(f"a table may have at most {MAX_SOLUTION_VALUES:,} cells; ask for fewer variables")
