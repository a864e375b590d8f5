"""Numbers, rows and tables as text for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from services.formats.for_people import readable
from services.model.numbers import non_decimal_factor

_ROWS_SHOWN = 40
_TERMS_SHOWN = 10


def printable(text: str) -> str:
    """Names come from files, and must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def table(head: Sequence[str], rows: Sequence[Sequence[Any]], most: int = _ROWS_SHOWN) -> Iterator[str]:
    lines = [[printable("-" if cell is None else str(cell)) for cell in row] for row in (head, *rows[:most])]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
    if len(rows) > most:
        yield f"... and {len(rows) - most} more; see --json"


def first_lines(text: str) -> Iterator[str]:
    lines = text.splitlines()
    yield from lines[:_ROWS_SHOWN]
    if len(lines) > _ROWS_SHOWN:
        yield f"... and {len(lines) - _ROWS_SHOWN} more lines; see --json"


def listed(names: Sequence[str]) -> str:
    more = f", and {len(names) - _ROWS_SHOWN} more; see --json" if len(names) > _ROWS_SHOWN else ""
    return ", ".join(names[:_ROWS_SHOWN]) + more


def number(value: Any) -> str:
    return "-" if value is None else readable(value)


def summed(names: Sequence[str]) -> str:
    return " + ".join(names[:_TERMS_SHOWN]) + f" + {len(names) - _TERMS_SHOWN} more" * (len(names) > _TERMS_SHOWN)


def _compact(value: Any) -> str:
    """Exact and in one word, for a place among other numbers."""
    return readable(value) if non_decimal_factor(Fraction(value)) == 1 else str(value)


def values(point: Mapping[str, Any], *, zeros: bool = False) -> str:
    return ", ".join(f"{name}={_compact(value)}" for name, value in point.items() if value or zeros) or "all zero"


def inequality(row: Mapping[str, Any]) -> str:
    """
    >>> inequality({"terms": {"x": -1, "y": "-3/2", "z": 1}, "op": "<=", "rhs": 4})
    '-x - 1.5 y + z <= 4'
    """
    terms = [
        {1: name, -1: f"-{name}"}.get(factor, f"{_compact(factor)} {name}") for name, factor in row["terms"].items()
    ]
    if len(terms) > _TERMS_SHOWN:
        terms[_TERMS_SHOWN:] = [f"({len(terms) - _TERMS_SHOWN} more)"]
    return f"{' + '.join(terms).replace('+ -', '- ') or 0} {row['op']} {_compact(row['rhs'])}"
