"""Errors that are the caller's to fix. Each message names the cause."""

import difflib
from collections.abc import Iterable

_QUOTED_LENGTH = 60
_NAMES_COMPARED = 20_000


class InputError(Exception):
    """A request or model that cannot be accepted, with the field or line at fault."""

    code = "invalid-input"

    def __init__(self, message: str, *, field: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.line = line

    def details(self) -> dict[str, str | int | None]:
        return {"code": self.code, "message": self.message, "field": self.field, "line": self.line}

    def __str__(self) -> str:
        if self.line is not None:
            return f"line {self.line}: {self.message}"
        return f"{self.field}: {self.message}" if self.field else self.message


class MalformedJsonError(InputError):
    """Text that should be JSON and is not."""

    code = "malformed-json"


class UnsupportedError(InputError):
    """A well-formed model of a class that is not solved here, or that the chosen method cannot take."""

    code = "unsupported"


class TooLargeError(InputError):
    """Input past one of the limits in `services.limits`."""

    code = "too-large"


def quoted(text: str) -> str:
    """Quote a piece of the input for a message, cut short if it is long."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is unknown, and suggest the nearest of the `known` names."""
    candidates = [other for _, other in zip(range(_NAMES_COMPARED), known, strict=False)]
    nearest = [other for other in candidates if other.lower() == name.lower()]
    nearest = nearest or difflib.get_close_matches(name[:_QUOTED_LENGTH], candidates, n=3, cutoff=0.5)
    hint = f"; did you mean {' or '.join(map(quoted, nearest))}?" if nearest else ""
    return f"unknown {what} {quoted(name)}{hint}"
