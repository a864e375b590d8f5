"""JSON text whose numbers never pass through a float."""

import json
import re
from decimal import Decimal, InvalidOperation
from typing import Any, NoReturn

from services.limits import MAX_DIGITS, MAX_EXPONENT, MAX_NESTING
from services.model.errors import InputError, MalformedJsonError, TooLargeError, quoted

_LONE_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def loads(text: str) -> Any:
    """Parse JSON. Numbers with a point or an exponent become Decimals, and a repeated key is an error."""
    try:
        document = json.loads(
            text.removeprefix("\ufeff"),
            parse_int=_integer,
            parse_float=_decimal,
            parse_constant=_constant,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        raise MalformedJsonError(f"invalid JSON: {error.msg} (column {error.colno})", line=error.lineno) from None
    except RecursionError:
        raise _too_deep() from None
    _check_depth(document)
    if _LONE_SURROGATE.search(text):
        try:
            dumps(document).encode()
        except UnicodeEncodeError:
            raise MalformedJsonError("invalid JSON: a string holds half of a surrogate pair") from None
    return document


def dumps(document: object) -> str:
    """Write what `loads` returns, with the same digits."""
    if isinstance(document, dict):
        return "{" + ",".join(f"{dumps(key)}:{dumps(value)}" for key, value in document.items()) + "}"
    if isinstance(document, list):
        return "[" + ",".join(map(dumps, document)) + "]"
    if type(document) in (int, Decimal):
        return str(document)
    return json.dumps(document, ensure_ascii=False)


def _check_digits(text: str) -> None:
    if len(text) > MAX_DIGITS:
        raise TooLargeError(f"a number may have at most {MAX_DIGITS} digits")


def _integer(text: str) -> int:
    _check_digits(text)
    return int(text)


def _decimal(text: str) -> Decimal:
    _check_digits(text)
    try:
        return Decimal(text)
    except InvalidOperation:
        raise InputError(f"the exponent of {quoted(text)} is beyond the limit of {MAX_EXPONENT}") from None


def _constant(text: str) -> NoReturn:
    raise MalformedJsonError(f"invalid JSON: {text} is not a number; write null for a missing bound")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {quoted(key)} appears twice in one object")
            seen.add(key)
    return members


def _check_depth(document: object) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        groups = (item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list))
        level = [member for group in groups for member in group if isinstance(member, dict | list)]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> TooLargeError:
    return TooLargeError(f"the JSON is nested more than {MAX_NESTING} levels deep")
