"""Exact numbers, to the wire and back."""

import json
import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

_EXACT = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_NUMBERS = (["number", "string"], ["integer", "string"])
# Python refuses to print a much longer integer.
_LONGEST_INTEGER_BITS = 2000
_LARGEST_INT64 = 2**63 - 1

Schema = Mapping[str, Any]


def to_json(document: object) -> bytes:
    return json.dumps(_plain(document)).encode()


def _plain(value: Any) -> object:
    """An infinite float goes as a string, so that the server's refusal names its field."""
    if type(value) is str or (type(value) in (int, float) and -_LARGEST_INT64 < value < _LARGEST_INT64):
        return value
    value = _unwrapped(value)
    if isinstance(value, Mapping):
        return {name: _plain(member) for name, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    if isinstance(value, Fraction):
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    if isinstance(value, int) and value.bit_length() > _LONGEST_INTEGER_BITS:
        return str(Decimal(value))
    return (
        str(value) if isinstance(value, Decimal) or (isinstance(value, float) and not math.isfinite(value)) else value
    )


def python_number(value: Any) -> Any:
    """A number, or an array of them, without numpy's types and with a truth value as 0 or 1."""
    if type(value) not in (float, int) and isinstance(value := _unwrapped(value), bool):
        return int(value)
    return value


def _unwrapped(value: Any) -> Any:
    """The shortest decimal of a float32 is not that of the float64 with the same value."""
    if not hasattr(value, "tolist"):
        return value
    dtype = getattr(value, "dtype", None)
    is_other_float = getattr(dtype, "kind", "") == "f" and getattr(dtype, "itemsize", 8) != 8
    return (value.astype(str).astype(float) if is_other_float else value).tolist()


def nearest_float(number: int | Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def with_floats(value: Any) -> Any:
    """Fractions become floats, and so do the integers that are too large for a table's column of them."""
    if isinstance(value, dict):
        return {name: with_floats(member) for name, member in value.items()}
    if isinstance(value, list):
        return list(map(with_floats, value))
    is_replaced = abs(value) > _LARGEST_INT64 if isinstance(value, int) else isinstance(value, Fraction)
    return nearest_float(value) if is_replaced else value


def exact_number(value: Any, _is_integer: bool = False) -> Any:
    """By way of Decimal, which has no limit on digits."""
    if not (isinstance(value, str) and _EXACT.fullmatch(value)):
        return value
    numerator, _, denominator = value.partition("/")
    whole = int(Decimal(numerator))
    return Fraction(whole, int(Decimal(denominator))) if denominator else whole


def with_numbers(document: Any, schema: Schema, convert: Callable[[Any, bool], Any] = exact_number) -> Any:
    """Convert what the schema calls exact numbers. A variable named "7" stays a name.

    `convert` gets each with whether the schema holds it to be an integer, and must accept its own output.
    """
    definitions = schema.get("$defs", {})

    def walk(value: Any, shape: Schema) -> Any:
        if value is None or isinstance(value, bool | float):
            return value
        if shape.get("type") in _NUMBERS:
            return value if isinstance(value, list | dict) else convert(value, shape["type"][0] == "integer")
        if "$ref" in shape:
            return walk(value, definitions[shape["$ref"].rpartition("/")[2]])
        if choices := shape.get("anyOf") or shape.get("oneOf"):
            if isinstance(value, dict) and (tagged := shape.get("discriminator")):
                choices = [{"$ref": tagged["mapping"][value[tagged["propertyName"]]]}]
            for choice in choices:
                value = walk(value, choice)
            return value
        if isinstance(value, list) and "prefixItems" in shape:
            return [walk(*pair) for pair in zip(value, shape["prefixItems"], strict=True)]
        if isinstance(value, list) and "items" in shape:
            return [walk(member, shape["items"]) for member in value]
        if isinstance(value, dict):
            known, other = shape.get("properties", {}), shape.get("additionalProperties")
            other = other if isinstance(other, Mapping) else {}
            return {name: walk(member, known.get(name, other)) for name, member in value.items()}
        return value

    return walk(document, schema)
