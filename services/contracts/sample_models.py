"""Small models for the examples of several kinds."""

import random
from typing import Any

HIKER = {
    "format": "lp",
    "text": "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume: 11 x1 + 4 x2 <= 45\n"
    "General\n x1 x2\nEnd\n",
}


def market_split(rows: int, seed: int) -> dict[str, Any]:
    """Binary equations of the kind that Cornuejols and Dawande proposed, with a solution planted."""
    generator = random.Random(seed)
    width = 10 * (rows - 1)
    matrix = [[generator.randrange(100) for _ in range(width)] for _ in range(rows)]
    chosen = generator.sample(range(width), width // 2)
    return {"A": matrix, "b": [sum(row[column] for column in chosen) for row in matrix], "op": "=", "upper": 1}
