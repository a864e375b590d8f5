"""The words of a CPLEX LP file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from services.formats.text import split_lines

_NOT_IN_NAMES = r"\s+\-*^<>=:\\\N{MINUS SIGN}\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}"
_TOKEN = re.compile(
    rf"""
      (?P<number>[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<other>->|<->|[\[\]*^,;/])
    | (?P<sign>[+\-\N{{MINUS SIGN}}])
    | (?P<operator><=|>=|=<|=>|==|[<>=\N{{LESS-THAN OR EQUAL TO}}\N{{GREATER-THAN OR EQUAL TO}}])
    | (?P<colon>:)
    | (?P<name>(?i:semi-continuous|semi-integers?)|[^{_NOT_IN_NAMES}]+)
    """,
    re.VERBOSE,
)
_LABEL = re.compile(r"\s*([^\s:<>=]+)\s*:")


class Token(NamedTuple):
    kind: str  # a group name of the pattern above, "label", or "eof"
    text: str
    line: int
    column: int


def tokens(text: str) -> Iterator[Token]:
    """Every token of the file, then "eof" for ever. A row name that opens a line is one "label" token."""
    last = 1
    for number, line in enumerate(split_lines(text), 1):
        code = line.partition("\\")[0]
        start = 0
        if ":" in code and (label := _LABEL.match(code)):
            yield Token("label", label[1], number, label.start(1))
            start, last = label.end(), number
        for match in _TOKEN.finditer(code, start):
            last = number
            yield Token(match.lastgroup or "other", match[0], number, match.start())
    while True:
        yield Token("eof", "", last, 0)
