"""Ranks and lattices of sparse rows. Rows that share no column are taken apart, so large models stay cheap."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from services.model.numbers import common_denominator

Entries = Mapping[Any, Fraction]


def rank(rows: Sequence[Entries]) -> int:
    settled, blocks = _taken_apart(rows, units_only=False)
    return settled + sum(block.rank() for block in blocks)


def generates_all(rows: Sequence[Entries], dimension: int) -> bool:
    """Whether whole rows, over `dimension` columns in all, generate every integer vector."""
    settled, blocks = _taken_apart(rows, units_only=True)
    for block in blocks:
        normal = block.hnf()
        if block.nrows() < block.ncols() or any(normal[place, place] != 1 for place in range(block.ncols())):
            return False
        settled += block.ncols()
    return settled == dimension


def _taken_apart(given: Sequence[Entries], *, units_only: bool) -> tuple[int, Iterator[fmpz_mat]]:
    """Remove each column that some row holds alone, and return their number with the blocks that are left."""
    rows = [{column: value for column, value in row.items() if value} for row in given]
    holding = defaultdict(list)
    for row in rows:
        for column in row:
            holding[column].append(row)
    waiting, settled = list(rows), 0
    while waiting:
        row = waiting.pop()
        if len(row) == 1 and not (units_only and abs(*row.values()) != 1):
            (column,) = row
            settled += 1
            for other in holding.pop(column):
                del other[column]
                waiting.append(other)
    return settled, _blocks(holding)


def _blocks(holding: dict[Any, list[dict[Any, Fraction]]]) -> Iterator[fmpz_mat]:
    while holding:
        columns, rows = [next(iter(holding))], {}
        known = set(columns)
        for column in columns:
            for row in holding.pop(column):
                if id(row) not in rows:
                    rows[id(row)] = row
                    columns += [other for other in row if other not in known]
                    known.update(row)
        places = {column: place for place, column in enumerate(columns)}
        block = fmpz_mat(len(rows), len(columns))
        for number, row in enumerate(rows.values()):
            scale = common_denominator(row.values())
            for column, value in row.items():
                block[number, places[column]] = int(value * scale)
        yield block
