"""Exact numbers, to the wire and back."""

import json
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

_EXACT = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_NUMBERS = (["number", "string"], ["integer", "string"])
# Python refuses to print a much longer integer.
_LONGEST_INTEGER_BITS = 2000

Schema = Mapping[str, Any]


def to_json(document: object) -> bytes:
    return json.dumps(_plain(document)).encode()


def _plain(value: Any) -> object:
    """An infinite float goes as a string, so that the server's refusal names its field."""
    if hasattr(value, "tolist"):  # numpy's arrays and numbers
        value = value.tolist()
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


def with_exact_numbers(value: Any, schema: Schema, definitions: Schema) -> Any:
    """Turn the strings that the schema calls numbers into `int` and `Fraction`. A variable named "7" stays a name."""
    if not isinstance(value, str | list | dict):
        return value
    if schema.get("type") in _NUMBERS:
        return _number(value) if isinstance(value, str) and _EXACT.fullmatch(value) else value
    if "$ref" in schema:
        return with_exact_numbers(value, definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        if isinstance(value, dict) and (tagged := schema.get("discriminator")):
            choices = [{"$ref": tagged["mapping"][value[tagged["propertyName"]]]}]
        for choice in choices:
            value = with_exact_numbers(value, choice, definitions)
        return value
    if isinstance(value, list) and "prefixItems" in schema:
        return [with_exact_numbers(*pair, definitions) for pair in zip(value, schema["prefixItems"], strict=True)]
    if isinstance(value, list) and "items" in schema:
        return [with_exact_numbers(member, schema["items"], definitions) for member in value]
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        other = other if isinstance(other, Mapping) else {}
        return {name: with_exact_numbers(member, known.get(name, other), definitions) for name, member in value.items()}
    return value


def _number(text: str) -> int | Fraction:
    """By way of Decimal, which has no limit on digits."""
    numerator, _, denominator = text.partition("/")
    whole = int(Decimal(numerator))
    return Fraction(whole, int(Decimal(denominator))) if denominator else whole
