"""`?numbers=float`: every exact number of a reply as the nearest JSON float."""

import json
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from services.contracts.contract import find_contract


def in_floats(kind: str, result: bytes) -> bytes:
    # Only here, since the client brings httpx, which every process that reads an upload would wait for.
    from sublattice_client.numbers import with_numbers

    return json.dumps(with_numbers(json.loads(result), _schema(kind), as_float), separators=(",", ":")).encode()


def as_float(number: Any, is_integer: bool = False) -> Any:
    """What can only be whole stays an integer while JSON keeps it exact. One beyond all floats stays as it is."""
    if number is None or (is_integer and isinstance(number, int)):
        return number
    with suppress(OverflowError, ValueError):
        return float(Fraction(number) if isinstance(number, str) else number)
    return number


@cache
def _schema(kind: str) -> dict[str, Any]:
    return find_contract(kind).result.model_json_schema()
