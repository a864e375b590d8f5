"""Results as text for a person. `--json` has everything that is left out here."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from services.model.numbers import approximate

Result = Mapping[str, Any]

_ROWS_SHOWN = 40
_PROOFS = {
    "certificate": "proved, with a certificate",
    "exact": "proved by an exact search",
    "numerical": "by a floating-point search",
}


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


def number(value: Any) -> str:
    if isinstance(value, str) and "/" in value and (near := approximate(Fraction(value))) is not None:
        return f"{value} ({near:.10g})" if len(value) < 30 else f"about {near:.10g}"
    return str(value)


def headline(kind: str, result: Result) -> str:
    return next(describe(kind, result))


def describe(kind: str, result: Result) -> Iterator[str]:
    yield from _DESCRIBERS.get(kind, lambda _: iter([str(result.get("status", "done"))]))(result)
    if result["partial"]:
        yield "This is the best answer so far."
    if result["stopped_by"]:
        yield (
            "The job was cancelled."
            if result["stopped_by"] == "cancel"
            else f"Stopped by the {result['stopped_by']} limit."
        )
    yield from (f"warning: {warning}" for warning in result["warnings"])


def _verdict(result: Result) -> str:
    parts = [result["status"]]
    if result.get("objective") is not None:
        parts.append(f"objective {number(result['objective'])}")
    if result["status"] != "optimal" and result.get("bound") is not None:
        parts.append(f"bound {number(result['bound'])}")
    if result.get("solutions") is not None:
        parts.append(f"{'all ' if result['complete'] else ''}{len(result['solutions'])} solutions")
    return ", ".join(parts) + (f" ({_PROOFS[result['proof']]})" if result.get("proof") else "")


def _solution(result: Result) -> Iterator[str]:
    if result.get("solution"):
        nonzero = [(name, number(value)) for name, value in result["solution"].items() if value]
        yield from table(["variable", "value"], nonzero) if nonzero else ["Every variable is zero."]


def _solve(result: Result) -> Iterator[str]:
    yield _verdict(result)
    if result["method"]:
        yield f"method {result['method']}" + (f": {result['reason']}" if result["reason"] else "")
    if result["conflict"]:
        yield f"These rows cannot hold together: {', '.join(result['conflict'])}"
    if text := (result["certificate"] or {}).get("text"):
        yield text
    if result["solutions"]:
        points = [
            ", ".join(f"{name}={value}" for name, value in point.items() if value) or "all zero"
            for point in result["solutions"]
        ]
        yield from table(["", "nonzero values"], list(enumerate(points, 1)))
    else:
        yield from _solution(result)


def _reformulate(result: Result) -> Iterator[str]:
    if result["problem"] is None:
        yield _verdict(result)
        yield from filter(None, [(result["certificate"] or {}).get("text")])
    else:
        sizes = f"{len(result['problem']['variables'])} variables and {len(result['problem']['constraints'])} rows"
        yield f"reformulated by method {result['method']} into {sizes}"
        yield "--out DIR writes model.lp, model.mps, and result.json with the mapping back."


_DESCRIBERS: dict[str, Callable[[Result], Iterator[str]]] = {"solve": _solve, "reformulate": _reformulate}
