"""Reading a conjunction in isl's notation, such as `[n] -> { [i, j] : exists k : 0 <= 2k <= i < n and j = i mod 3 }`.

Every variable is a free integer, or a free continuous one after `rat:`. Each floor becomes one more integer.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from services.formats.builder import Reading, finished, without_zeros
from services.limits import MAX_NESTING, MAX_ROWS
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted
from services.model.numbers import ONE, ZERO, common_denominator, parse_number
from services.model.problem import Constraint, Operator, Problem, Space, Variable, combine, fresh_name

Item = TypeVar("Item")
# An affine form. The key of its constant is empty.
Form = dict[str, Fraction]

_BLANK = r"(?:\s|#[^\r\n]*)*+"
_OPENING = re.compile(rf"\ufeff?{_BLANK}(?:\[[\w\s,']*\]\s*->|\{{{_BLANK}(?::|(?:rat\s*:\s*)?(?:[A-Za-z_]\w*\s*)?\[))")
_TOKEN = re.compile(r"#[^\r\n]*|\r\n?|\n|[A-Za-z_]\w*'*|\d+(?:\.\d*)?|->|[<>=!]=|&&|\|\||/\\|\\/|//|[^\s\ufeff]")
_SYNONYMS = {
    "&&": "and",
    "&": "and",
    "/\\": "and",
    "||": "or",
    "|": "or",
    "\\/": "or",
    "%": "mod",
    "==": "=",
    "!": "not",
}
_COMPARISONS = ("<=", "<", ">=", ">", "=")
_UNIONS = ("or", "!=", "not", "implies")
_ROUNDINGS = {"floor": 1, "floord": 1, "ceil": -1, "ceild": -1}
KEYWORDS = {
    *_ROUNDINGS,
    *_UNIONS,
    "and",
    "exists",
    "mod",
    "min",
    "max",
    "true",
    "false",
    "rat",
    "infty",
    "infinity",
    "nan",
}
_END = "the end of the file"


def looks_like_isl(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_isl(text: str) -> Reading:
    return finished(_Parser(text).problem(), "isl", [])


@dataclass(frozen=True, slots=True)
class _Value:
    """The least of some forms if `extreme` is -1, and the greatest if it is 1. With 0 there is only one."""

    forms: list[Form]
    extreme: int = 0

    def scaled(self, factor: Fraction) -> "_Value":
        return _Value([combine([(factor, form)]) for form in self.forms], self.extreme * (-1 if factor < 0 else 1))

    @property
    def constant(self) -> Fraction | None:
        return self.forms[0].get("", ZERO) if not self.extreme and self.forms[0].keys() <= {""} else None


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[tuple[str, int]] = []
        line = 1
        for word in _TOKEN.findall(text):
            line += word[0] in "\r\n"
            if word[0] not in "#\r\n":
                self.tokens.append((word.lower() if word.lower() in KEYWORDS else _SYNONYMS.get(word, word), line))
        self.tokens.append((_END, line))
        self.place = self.depth = 0
        self.is_rational = False
        self.variables: dict[str, Variable] = {}
        self.scope: dict[str, str] = {}
        self.rows: list[Constraint] = []
        self.written = {word for word, _ in self.tokens}

    def problem(self) -> Problem:
        parameters, tuples = [], []
        if self.take("["):
            parameters = self.listed(lambda: self.declare(self.name()), "]")
            self.expect("->")
        self.expect("{")
        if self.take("rat"):
            self.expect(":")
            self.is_rational, self.variables = True, dict.fromkeys(self.variables, Variable(False, None, None))
        if self.next != ":":
            tuples = [self.named_tuple()]
            tuples += [self.named_tuple()] if self.take("->") else []
        if self.take(":") and self.next != "}":
            self.conjunction()
        if self.take(";") and self.next != "}":
            raise self.union(";")
        self.expect("}")
        self.expect(_END)
        return Problem(self.variables, self.rows, space=Space(parameters, tuples))

    @property
    def next(self) -> str:
        return self.tokens[min(self.place, len(self.tokens) - 1)][0]

    @property
    def line(self) -> int:
        return self.tokens[min(self.place, len(self.tokens) - 1)][1]

    def take(self, *words: str) -> str | None:
        word = self.next
        self.place += word in words
        return word if word in words else None

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise self.unexpected(word if word == _END else quoted(word))

    def unexpected(self, wanted: str) -> InputError:
        if self.next in _UNIONS:
            return self.union(self.next)
        return InputError(
            f"expected {wanted}, but found {_END if self.next == _END else quoted(self.next)}", line=self.line
        )

    def union(self, cause: str) -> UnsupportedError:
        message = f"{quoted(cause)} makes a union here, and only a conjunction can be read; send each part by itself"
        return UnsupportedError(message, line=self.line)

    def listed(self, read: Callable[[], Item], closing: str) -> list[Item]:
        items: list[Item] = []
        while not self.take(closing):
            if items and not self.take(","):
                raise self.unexpected(f"',' or {quoted(closing)}")
            items.append(read())
        return items

    @property
    def at_name(self) -> bool:
        return self.next != _END and self.next not in KEYWORDS and (self.next[0].isalpha() or self.next[0] == "_")

    def name(self) -> str:
        if not self.at_name:
            raise self.unexpected("a name")
        self.place += 1
        return self.tokens[self.place - 1][0]

    def declare(self, name: str) -> str:
        self.scope[name] = self.added(name) if name in self.variables else name
        self.variables[self.scope[name]] = Variable(not self.is_rational, None, None)
        return self.scope[name]

    def added(self, stem: str, *, integer: bool = True) -> str:
        self.written.add(name := fresh_name(f"{stem}{len(self.variables)}", self.written))
        self.variables[name] = Variable(integer, None, None)
        return name

    def named_tuple(self) -> tuple[str, list[str]]:
        title = self.name() if self.at_name else ""
        self.expect("[")
        return title, self.listed(self.dimension, "]")

    def dimension(self) -> str:
        """A new name, a value or a range `low:high`, or a new name that equals one."""
        is_new = self.at_name and self.next not in self.scope
        name = self.declare(self.name()) if is_new else self.added("d", integer=not self.is_rational)
        if not is_new or self.take("="):
            own, low = _Value([{name: ONE}]), None if self.next == ":" else self.sum()
            is_range = self.take(":")
            if low is not None:
                self.compare(own, ">=" if is_range else "=", low)
            if is_range and self.next not in (",", "]"):
                self.compare(own, "<=", self.sum())
        return name

    def nested(self, read: Callable[[], Item]) -> Item:
        self.depth += 1
        if self.depth > MAX_NESTING // 2:
            raise InputError("the brackets are nested too deeply", line=self.line)
        item = read()
        self.depth -= 1
        return item

    def conjunction(self) -> None:
        self.nested(self.condition)
        while self.take("and"):
            self.nested(self.condition)

    def condition(self) -> None:
        if self.take("exists"):
            outer, is_bracketed = dict(self.scope), self.take("(")
            self.listed(self.local, ":")
            self.conjunction()
            if is_bracketed:
                self.expect(")")
            self.scope = outer
        elif word := self.take("true", "false"):
            self.compare(_Value([{}]), ">=", _Value([{"": ONE} if word == "false" else {}]))
        elif self.next == "(" and self.brackets_hold_a_condition():
            self.take("(")
            self.conjunction()
            self.expect(")")
        else:
            self.chain()

    def local(self) -> None:
        name = self.declare(self.name())
        if self.take("="):
            self.compare(_Value([{name: ONE}]), "=", self.sum())

    def brackets_hold_a_condition(self) -> bool:
        depth = 0
        for place in range(self.place, len(self.tokens)):
            word = self.tokens[place][0]
            depth += (word == "(") - (word == ")")
            if not depth or word in (*_COMPARISONS, *_UNIONS, "true", "false", "exists"):
                return depth > 0
        return False

    def chain(self) -> None:
        """Such as `0 <= i, j < n`."""
        left = self.sums()
        if self.next not in _COMPARISONS:
            raise self.unexpected("a comparison")
        while comparison := self.take(*_COMPARISONS):
            right = self.sums()
            for first, second in ((first, second) for first in left for second in right):
                self.compare(first, comparison, second)
            left = right

    def sums(self) -> list[_Value]:
        values = [self.sum()]
        while self.take(","):
            values.append(self.sum())
        return values

    def compare(self, left: _Value, comparison: str, right: _Value) -> None:
        difference = self.plus(left, right.scaled(-ONE))
        op: Operator = "=" if comparison == "=" else "<=" if comparison[0] == "<" else ">="
        if difference.extreme not in (0, {"<=": 1, ">=": -1}.get(op)):
            raise self.union("max" if (left.extreme or right.extreme) > 0 else "min")
        is_strict = comparison in ("<", ">")
        if is_strict and self.is_rational:
            raise UnsupportedError("a rational set cannot have a strict inequality", line=self.line)
        for form in difference.forms:
            whole = combine([(Fraction(common_denominator(form.values())), form)])
            side = -whole.pop("", ZERO) + is_strict * (1 if op == ">=" else -1)
            self.rows.append(Constraint(f"c{len(self.rows) + 1}", whole, op, side))
        self.check_count(len(self.rows))

    def check_count(self, count: int) -> None:
        if count > MAX_ROWS:
            raise TooLargeError(f"the model has more than {MAX_ROWS:,} rows, which is the limit")

    def plus(self, left: _Value, right: _Value) -> _Value:
        if left.extreme * right.extreme < 0:
            raise self.union("max")
        self.check_count(len(left.forms) * len(right.forms))
        forms = [combine([(ONE, first), (ONE, second)]) for first in left.forms for second in right.forms]
        return _Value(forms, left.extreme or right.extreme)

    def sum(self) -> _Value:
        total = self.nested(self.term)
        while self.next in ("+", "-"):
            total = self.plus(total, self.nested(self.term))
        return total

    def term(self) -> _Value:
        """As in isl, `mod` binds more tightly than a sign or a leading number: `2i mod 3` is `2 * (i mod 3)`."""
        if sign := self.take("+", "-"):
            return self.nested(self.term).scaled(ONE if sign == "+" else -ONE)
        is_number, value = self.next[0].isdigit(), self.factor()
        if is_number and (self.at_name or self.next in ("(", "min", "max", *_ROUNDINGS) or self.take("*")):
            return self.times(value, self.nested(self.term))
        while operation := self.take("mod", "*", "/", "//"):
            if operation == "*":
                value = self.times(value, self.nested(self.term) if self.next == "-" else self.factor())
                continue
            quotient = value.scaled(1 / (divisor := self.divisor()))
            if operation != "/":
                quotient = self.rounded(quotient, 1)
            value = self.plus(value, quotient.scaled(-divisor)) if operation == "mod" else quotient
        return value

    def times(self, left: _Value, right: _Value) -> _Value:
        for number, other in ((left.constant, right), (right.constant, left)):
            if number is not None:
                return other.scaled(number)
        raise UnsupportedError("a product of two variables is not linear", line=self.line)

    def divisor(self) -> Fraction:
        value = self.factor().constant
        if value is None or value <= 0:
            raise InputError("a divisor or modulus must be a positive number", line=self.line)
        return value

    def factor(self) -> _Value:
        word = self.next
        if word[0].isdigit():
            return _Value([without_zeros({"": self.number()})])
        if self.at_name:
            if word not in self.scope:
                raise InputError(f"{quoted(word)} is no parameter or dimension, nor named by 'exists'", line=self.line)
            return _Value([{self.scope[self.name()]: ONE}])
        if self.take("min", "max", *_ROUNDINGS):
            self.expect("(")
            if word not in _ROUNDINGS:
                return self.extreme(self.listed(self.sum, ")"), word)
        elif not self.take("("):
            raise self.unexpected("a number or a name")
        value = self.sum()
        if word in ("floord", "ceild"):
            self.expect(",")
            value = value.scaled(1 / self.divisor())
        self.expect(")")
        return self.rounded(value, _ROUNDINGS[word]) if word in _ROUNDINGS else value

    def number(self) -> Fraction:
        try:
            value = parse_number(self.next)
        except ValueError as error:
            raise InputError(str(error), line=self.line) from None
        self.place += 1
        return value

    def extreme(self, values: Iterable[_Value], word: str) -> _Value:
        extreme, forms = 1 if word == "max" else -1, []
        for value in values:
            if value.extreme == -extreme:
                raise self.union(word)
            forms += value.forms
        if not forms:
            raise InputError(f"{word} needs an argument", line=self.line)
        return _Value(forms, extreme)

    def rounded(self, value: _Value, sign: int) -> _Value:
        """Down if the sign is 1, and up if it is -1."""
        if self.is_rational:
            raise UnsupportedError("a rational set cannot have floor, ceil or mod", line=self.line)
        forms = []
        for form in value.forms:
            forms.append({self.added("q"): ONE})
            rest = _Value([combine([(Fraction(sign), form), (Fraction(-sign), forms[-1])])])
            self.compare(rest, ">=", _Value([{}]))
            self.compare(rest, "<", _Value([{"": ONE}]))
        return _Value(forms, value.extreme)
