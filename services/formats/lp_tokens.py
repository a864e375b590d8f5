"""The words of a CPLEX LP file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from services.formats.text import split_lines

_NOT_IN_NAMES = r"\s+\-*^<>=:\\\N{MINUS SIGN}\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}"
_NUMBER = r"[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_OPERATOR = r"<=|>=|=<|=>|==|[<>=\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}]"
# An index belongs to its name, whatever it holds: ship[New-York], x(a:b). It may hold one more pair of its brackets.
_INDEX = "|".join(
    rf"\{opening}(?:[^\{opening}\{closing}{blank}]++|\{opening}[^\{opening}\{closing}{blank}]*+\{closing})*+\{closing}"
    for opening, closing, blank in (("[", "]", ""), ("(", ")", r"\s"), ("{", "}", r"\s"))
)
_TOKEN = re.compile(
    rf"""
      (?P<number>{_NUMBER})
    | (?P<other>->|<->|[\[\]*^,;/])
    | (?P<sign>[+\-\N{{MINUS SIGN}}])
    | (?P<operator>{_OPERATOR})
    | (?P<colon>:)
    | (?P<set>[Ss][12]\s*::)
    | (?P<name>(?i:semi-continuous|semi-integers?)|[^{_NOT_IN_NAMES}](?:[^{_NOT_IN_NAMES}\[({{]++|{_INDEX}|[\[({{])*+)
    """,
    re.VERBOSE,
)
# Gurobi puts blanks around every word, and lets a name hold any other character but a colon.
_SPACED_TOKEN = re.compile(
    rf"""
      (?P<number>(?:{_NUMBER})(?![^\s:]))
    | (?P<other>(?:->|[\[\]*])(?!\S))
    | (?P<sign>[+-](?=\s|(?:{_NUMBER}|(?i:inf|infinity))(?!\S)|$))
    | (?P<operator>(?:{_OPERATOR})(?!\S))
    | (?P<colon>:)
    | (?P<set>[Ss][12]\s*::)
    | (?P<name>[^\s:]+)
    """,
    re.VERBOSE,
)
_LABEL = re.compile(rf"\s*((?:{_INDEX}|[^\s:<>=])++)\s*:(?!:)")


class Token(NamedTuple):
    kind: str  # a group name of the patterns above, "label", or "eof"
    text: str
    line: int
    column: int

    def touches(self, following: "Token") -> bool:
        return following.line == self.line and following.column == self.column + len(self.text)


def tokens(text: str, *, spaced: bool = False) -> Iterator[Token]:
    """Every token of the file, then "eof" for ever. A row name that opens a line is one "label" token."""
    last, pattern = 1, _SPACED_TOKEN if spaced else _TOKEN
    for number, line in enumerate(split_lines(text), 1):
        code = line.partition("\\")[0]
        start = 0
        if ":" in code and (label := _LABEL.match(code)):
            yield Token("label", label[1], number, label.start(1))
            start, last = label.end(), number
        for match in pattern.finditer(code, start):
            last = number
            yield Token(match.lastgroup or "other", match[0], number, match.start())
    while True:
        yield Token("eof", "", last, 0)
