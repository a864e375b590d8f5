"""Reading a proof in the VIPR format, version 1.0 or 1.1, one step at a time.

The format is that of Cheung, Gleixner and Steffy, "Verifying Integer Programming Results". Nothing is checked here
but the syntax.
"""

import base64
import binascii
import io
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from gzip import BadGzipFile, GzipFile
from typing import NamedTuple

from flint import fmpq

from services.limits import MAX_DIGITS, MAX_UNPACKED_BYTES
from services.model.errors import InputError, quoted
from services.model.numbers import parse_number

Form = dict[int, fmpq]

_SENSES = {"G": 1, "E": 0, "L": -1}
# Lines are read in batches of about so many characters.
_BATCH = 2**16
# The numbers of a proof are sums of products of the model's, and so may be this many times as long.
_LONGER = 20


class Statement(NamedTuple):
    """`terms >= side` for a `sense` of 1, `<=` for -1, and `=` for 0."""

    terms: Form
    sense: int
    side: fmpq


class Step(NamedTuple):
    """`lines` are the earlier statements that the `rule` uses, and `weights` theirs in a sum."""

    label: str
    statement: Statement
    rule: str
    lines: list[int]
    weights: list[fmpq]


@dataclass(frozen=True)
class ViprProof:
    """Without `claims_range` it claims that there is no solution. `steps` can be gone through once."""

    names: list[str]
    integers: set[int]
    sign: int
    objective: Form
    constraints: list[tuple[str, Statement]]
    claims_range: bool
    lower: fmpq | None
    upper: fmpq | None
    solutions: list[Form]
    steps: Iterator[Step]


class IncompleteProofError(InputError):
    """A step leaves its multipliers to be found."""


def looks_like_vipr(text: str) -> bool:
    lines = (line.strip() for line in text[:65536].lstrip("\ufeff").splitlines())
    return next((line for line in lines if line and not line.startswith("%")), "").split()[:1] == ["VER"]


def unpacked_lines(data: str) -> Iterator[list[str]]:
    """Batches of the lines of a proof that is compressed with gzip and encoded in base64."""
    size = 0
    try:
        with GzipFile(fileobj=io.BytesIO(base64.b64decode(data, validate=True))) as archive:
            rest = b""
            while block := archive.read(_BATCH):
                if (size := size + len(block)) > MAX_UNPACKED_BYTES:
                    raise InputError(f"the proof unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
                whole, _, rest = (rest + block).rpartition(b"\n")
                yield whole.decode().split("\n")
            yield [rest.decode()]
    except (binascii.Error, BadGzipFile, EOFError, zlib.error, UnicodeDecodeError):
        raise InputError("the proof's data is not text, compressed with gzip and encoded in base64") from None


def text_lines(text: str) -> Iterator[list[str]]:
    stream = io.StringIO(text.removeprefix("\ufeff"), newline=None)
    while lines := stream.readlines(_BATCH):
        yield lines


class _Words:
    def __init__(self, batches: Iterable[list[str]]) -> None:
        self._batches = iter(batches)
        self._words: list[str] = []
        self._position = 0
        self.place = "its beginning"

    def take(self, count: int) -> list[str]:
        while self._position + count > len(self._words):
            if (lines := next(self._batches, None)) is None:
                raise self.fault("it ends too soon")
            del self._words[: self._position]
            self._position = 0
            self._words += " ".join(line for line in lines if not line.lstrip().startswith("%")).split()
        self._position += count
        return self._words[self._position - count : self._position]

    def word(self) -> str:
        return self.take(1)[0]

    def peek(self) -> str:
        word = self.word()
        self._position -= 1
        return word

    def skip_mark(self) -> None:
        """SCIP ends the line of a bound that holds everywhere with one more word."""
        self._position += self._words[self._position : self._position + 1] == ["global"]

    def expect(self, *allowed: str) -> str:
        if (word := self.word()) not in allowed:
            raise self.fault(f"it has {quoted(word)} where {' or '.join(allowed)} belongs")
        return word

    def section(self, name: str) -> None:
        self.expect(name)
        self.place = f"section {name}"

    def count(self) -> int:
        return self.indices(self.take(1))[0]

    def indices(self, words: list[str], limit: int | None = None) -> list[int]:
        if words and not _is_index("".join(words), max(map(len, words))):
            odd = next(word for word in words if not _is_index(word, len(word)))
            raise self.fault(f"it has {quoted(odd)} where a count or an index belongs")
        found = list(map(int, words))
        if limit is not None and found and max(found) >= limit:
            raise self.fault(f"the index {max(found)} is not below {limit}")
        return found

    def numbers(self, words: list[str]) -> list[fmpq]:
        if words and max(map(len, words)) > _LONGER * MAX_DIGITS:
            raise self.fault(f"a number has more than {_LONGER * MAX_DIGITS} digits")
        try:
            pairs = [word.partition("/") for word in words]
            return [fmpq(int(above), int(below)) if slash else fmpq(int(above)) for above, slash, below in pairs]
        except (ValueError, ZeroDivisionError):
            try:
                return [fmpq(*parse_number(word).as_integer_ratio()) for word in words]
            except ValueError as error:
                raise self.fault(str(error)) from None

    def pairs(self, limit: int) -> tuple[list[int], list[fmpq]]:
        words = self.take(2 * self.count())
        return self.indices(words[::2], limit), self.numbers(words[1::2])

    def form(self, size: int) -> Form:
        columns, values = self.pairs(size)
        if len(set(columns)) < len(columns):
            raise self.fault("a variable comes twice in one form")
        return {column: value for column, value in zip(columns, values, strict=True) if value}

    def statement(self, size: int, objective: Form) -> tuple[str, Statement]:
        label = self.word()
        self.place = quoted(label)
        sense, (side,) = _SENSES[self.expect(*_SENSES)], self.numbers(self.take(1))
        return label, Statement(objective if self.peek() == "OBJ" and self.word() else self.form(size), sense, side)

    def fault(self, cause: str) -> InputError:
        return InputError(f"the VIPR proof cannot be read at {self.place}: {cause}")


def _is_index(digits: str, longest: int) -> bool:
    return digits.isascii() and digits.isdigit() and longest < 19


def read_vipr(batches: Iterable[list[str]]) -> ViprProof:
    words = _Words(batches)
    words.section("VER")
    words.expect("1.0", "1.1")
    words.section("VAR")
    names = words.take(words.count())
    words.section("INT")
    integers = set(words.indices(words.take(words.count()), len(names)))
    words.section("OBJ")
    sign, objective = 1 if words.expect("min", "max") == "min" else -1, words.form(len(names))
    words.section("CON")
    count, _bounds = words.count(), words.count()
    constraints = [words.statement(len(names), objective) for _ in range(count)]
    words.section("RTP")
    claims_range = words.expect("infeas", "range") == "range"
    ends = words.take(2) if claims_range else ["-inf", "inf"]
    lower, upper = (
        None if end == none else words.numbers([end])[0] for end, none in zip(ends, ("-inf", "inf"), strict=True)
    )
    words.section("SOL")
    solutions = [words.form(len(names)) for _ in range(words.count()) if words.word()]
    words.section("DER")
    steps = _steps(words, words.count(), len(names), objective, count)
    return ViprProof(names, integers, sign, objective, constraints, claims_range, lower, upper, solutions, steps)


def _steps(words: _Words, count: int, size: int, objective: Form, first: int) -> Iterator[Step]:
    for number in range(first, first + count):
        label, statement = words.statement(size, objective)
        words.expect("{")
        rule, lines, weights = words.expect("asm", "lin", "rnd", "uns", "sol"), list[int](), list[fmpq]()
        if rule == "uns":
            lines = words.indices(words.take(4), number)
        elif rule in ("lin", "rnd"):
            if words.peek() in ("weak", "incomplete"):
                raise IncompleteProofError(
                    f"step {quoted(label)} is incomplete; complete the proof with viprcomp first"
                )
            lines, weights = words.pairs(number)
        words.expect("}")
        words.word()  # the last line that refers to this one, which only helps a checker to free memory
        words.skip_mark()
        yield Step(label, statement, rule, lines, weights)
