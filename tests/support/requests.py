"""Requests with known behaviour."""

from services.contracts.sample_models import HIKER, market_split

QUICK = {"kind": "solve", "problem": HIKER}
# Nothing bounds its integers, and presolve cannot settle it.
UNBOUNDED_LINE = {"A": [[5, -7, 3]], "b": [1]}

# All solutions of a market split: some seconds of enumeration, in shares.
_SPLIT = market_split(rows=8, seed=1)
_ROWS = [[entry * 3 // 4 for entry in row[:67]] for row in _SPLIT["A"][:7]]
SPREAD = {
    "kind": "solve",
    "problem": {**_SPLIT, "A": _ROWS, "b": [sum(row[::2]) for row in _ROWS]},
    "options": {"solutions": "all", "method": "enumeration"},
}


def endless(**limits):
    """A market split with slacks, on which SCIP finds points at once and would search for years."""
    split = market_split(rows=7, seed=3)
    rows = len(split["A"])
    width = len(split["A"][0])
    problem = {
        "A": [row + [int(index == other) for other in range(rows)] for index, row in enumerate(split["A"])],
        "b": split["b"],
        "c": [0] * width + [1] * rows,
        "upper": [1] * width + [None] * rows,
    }
    return {"kind": "solve", "problem": problem, "options": {"method": "ortools"}, "limits": limits}
