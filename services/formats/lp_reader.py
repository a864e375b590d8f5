"""Reading the CPLEX LP format. `docs/formats.md` lists the choices made where readers disagree."""

import math
from fractions import Fraction

from services.formats.builder import (
    INFINITY_WORDS,
    Column,
    ModelBuilder,
    Reading,
    Side,
    check_size,
    without_zeros,
)
from services.formats.lp_tokens import Token, tokens
from services.model.errors import InputError, quoted
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Operator, fresh_name

_SECTION_WORDS = {
    "min": "minimize minimise minimum min",
    "max": "maximize maximise maximum max",
    "rows": "st st. s.t. s.t",
    "bounds": "bounds bound",
    "integers": "general generals gen integer integers int",
    "binaries": "binary binaries bin",
    "semicontinuous": "semi-continuous semi semis semi-integer semi-integers",
    "sos": "sos",
    "piecewise": "pwlobj",
    "end": "end",
}
SECTIONS = {word: section for section, words in _SECTION_WORDS.items() for word in words.split()}
TWO_WORD_SECTIONS = {
    ("subject", "to"): "rows",
    ("such", "that"): "rows",
    ("lazy", "constraints"): "rows",
    ("user", "cuts"): "cuts",
    ("general", "constraints"): "logical",
}
_FIRST_WORDS = {first for first, _ in TWO_WORD_SECTIONS}
_REFUSED = {
    "semicontinuous": "semicontinuous (semi-continuous) and semi-integer variables",
    "sos": "SOS (special ordered set) constraints",
    "piecewise": "piecewise-linear objectives",
    "logical": "general (indicator, logical or nonlinear) constraints",
}
_FLIPPED: dict[Operator, Operator] = {"<=": ">=", ">=": "<=", "=": "="}
_COLUMNS_BETWEEN_SIZE_CHECKS = 65_536


def read_lp(text: str) -> Reading:
    return _LpReader(text).read()


class _LpReader(ModelBuilder):
    """Recursive descent with two tokens in view."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.stream = tokens(text)
        self.token, self.following = next(self.stream), next(self.stream)
        self.rows: list[tuple[str | None, Constraint]] = []
        self.binaries: list[str] = []

    def advance(self) -> Token:
        taken, self.token, self.following = self.token, self.following, next(self.stream)
        self.line = taken.line
        return taken

    def unexpected(self, expected: str) -> InputError:
        token = self.token
        self.line = token.line
        if token.kind == "eof":
            return self.error(f"expected {expected}, but the file ends; it may be truncated")
        if token.text in ("[", "]", "*", "^"):
            return self.refuse("quadratic terms")
        if token.text in ("->", "<->"):
            return self.refuse("indicator constraints")
        hint = {
            ";": "; this looks like lp_solve's format, and only the CPLEX LP format is read",
            ",": "; numbers need a decimal point, and lists no commas",
        }.get(token.text, "")
        return self.error(f"expected {expected}, found {quoted(token.text)}{hint}")

    def read(self) -> Reading:
        section = SECTIONS.get(self.token.text.lower())
        if section not in ("min", "max"):
            raise self.unexpected("Minimize or Maximize")
        self.advance()
        self.sense = "max" if section == "max" else "min"
        self._objective()
        while (section := self._take_section()) != "end":
            if section is None:
                raise self.unexpected("End" if self.token.kind == "eof" else "+, - or a section such as Subject To")
            if section in ("min", "max"):
                raise self.refuse("multiple objectives")
            while self.token.kind != "eof" and not self._section_here():
                self._statement(section)
        if self.token.kind != "eof":
            self.warnings.append(f"the text after End on line {self.line} was ignored")
        self._finish()
        return self.build("lp")

    def _section_here(self) -> str | None:
        """The section that starts at this token. Variables and rows may have a section's name."""
        token, following = self.token, self.following
        word = token.text.lower()
        if token.kind == "label":
            # "Bounds:" alone in column 1 is a heading; "bounds: x <= 1" is a row.
            section = SECTIONS.get(word)
            heading = token.column == 0 and following.line > token.line and section not in ("min", "max")
            return section if heading else None
        if token.kind != "name" or (word not in SECTIONS and word not in _FIRST_WORDS):
            return None
        same_line = following.line == token.line
        if same_line and (pair := TWO_WORD_SECTIONS.get((word, following.text.lower()))):
            return pair
        if same_line and (following.kind in ("operator", "colon") or following.text.lower() == "free"):
            return None
        if token.text in self.columns and (token.column > 0 or same_line) and following.kind != "eof":
            return None
        return SECTIONS.get(word)

    def _take_section(self) -> str | None:
        section = self._section_here()
        if section is not None:
            first = self.advance()
            if self.token.line == first.line and (first.text.lower(), self.token.text.lower()) in TWO_WORD_SECTIONS:
                self.advance()
            if self.token.kind == "colon":
                self.advance()
        return section

    def _statement(self, section: str) -> None:
        if section in _REFUSED:
            self.line = self.token.line
            raise self.refuse(_REFUSED[section])
        if section == "bounds":
            self._bound()
        elif section in ("rows", "cuts"):
            self._constraint(keep=section == "rows")
        else:
            name = self._variable(expect_known=True)
            self.columns[name].integer = True
            if section == "binaries":
                self.binaries.append(name)

    def _label(self) -> str | None:
        if self.token.kind == "label":
            return self.advance().text
        if self.following.kind == "colon" and self.token.kind in ("name", "number"):
            name = self.advance().text
            self.advance()
            return name
        return None

    def _objective(self) -> None:
        if self.token.text.lower() == "multi" and self.following.text == "-":
            raise self.refuse("multiple objectives")
        self._label()
        if not self._section_here():
            self.objective, self.constant = self._expression()

    def _variable(self, *, expect_known: bool = False) -> str:
        if self.token.kind != "name":
            raise self.unexpected("a variable")
        name = self.advance().text
        if name not in self.columns:
            if name.endswith(";"):
                self.token = self.token._replace(kind="other", text=";", line=self.line)
                raise self.unexpected("a variable")
            self.columns[name] = Column()
            if expect_known:
                self.doubt("variables that are in neither the objective nor a row were added", name)
            if len(self.columns) % _COLUMNS_BETWEEN_SIZE_CHECKS == 0:
                check_size(len(self.columns), len(self.rows), 0)
        return name

    def _signs(self) -> bool:
        """Read any signs, and return whether they negate."""
        negative = False
        while self.token.kind == "sign":
            negative ^= self.advance().text != "+"
        return negative

    def _expression(self) -> tuple[dict[str, Fraction], Fraction]:
        terms: dict[str, Fraction] = {}
        constant = ZERO
        while True:
            sign = "-" if self._signs() else ""
            if self.token.kind == "number":
                value = self.number(sign + self.advance().text)
                if self.token.text == "*":
                    self.advance()
                elif self.token.kind != "name" or self._ends_expression():
                    constant += value
                    if self.token.kind != "sign":
                        return terms, constant
                    continue
            elif self.token.kind == "name":
                value = self.number(sign + "1")
            else:
                raise self.unexpected("a number or a variable")
            name = self._variable()
            terms[name] = terms[name] + value if name in terms else value
            if self.token.kind != "sign":
                return terms, constant

    def _ends_expression(self) -> bool:
        """After a number, whether this name starts a section or a row instead of being its variable."""
        if self.following.kind == "colon":
            return True
        pair = (self.token.text.lower(), self.following.text.lower())
        return (self.token.line > self.line or pair in TWO_WORD_SECTIONS) and self._section_here() is not None

    def _operator(self) -> Operator:
        if self.token.kind != "operator":
            raise self.unexpected("+, -, <=, >= or =")
        text = self.advance().text
        if "<" in text or text == "\N{LESS-THAN OR EQUAL TO}":
            return "<="
        return ">=" if ">" in text or text == "\N{GREATER-THAN OR EQUAL TO}" else "="

    def _side(self) -> Side:
        sign = "-" if self._signs() else ""
        if self.token.kind == "number" or self.token.text.lower() in INFINITY_WORDS:
            return self.side(sign + self.advance().text)
        if self.token.kind == "name" and self.token.line == self.line:
            raise self.error(f"expected a number, found {quoted(self.token.text)}; variables go on the left side")
        raise self.unexpected("a number")

    def _constraint(self, *, keep: bool) -> None:
        label = self._label()
        if self.token.text.upper() in ("S1", "S2") and self.following.kind == "colon":
            raise self.refuse(_REFUSED["sos"])
        terms, constant = ({}, ZERO) if self.token.kind == "operator" else self._expression()
        op = self._operator()
        first: tuple[Operator, Side] | None = None
        only_infinity = len(terms) == 1 and next(iter(terms)).lower() in INFINITY_WORDS
        if only_infinity:
            ((word, factor),) = terms.items()
            del self.columns[word]
            first = (_FLIPPED[op], math.inf if factor > 0 else -math.inf)
        elif not terms and not self._lone_number_follows():
            first = (_FLIPPED[op], self.side(str(constant)))
        if first is None:
            conditions = [(op, self._side())]
        else:
            terms, constant = self._expression()
            conditions = [first]
            if self.token.kind == "operator":
                conditions.append((self._operator(), self._side()))
                if {conditions[0][0], conditions[1][0]} != {"<=", ">="}:
                    raise self.error("the two operators of a ranged row must point the same way")
        self._check_row_end()
        lower: Side = max((side for op, side in conditions if op != "<="), default=-math.inf)
        upper: Side = min((side for op, side in conditions if op != ">="), default=math.inf)
        name = label or f"c{len(self.rows) + 1}"
        if not keep:
            self.doubt("user cuts were ignored", name)
        elif self.keeps_row(name, lower, upper):
            low, high = (side - constant if isinstance(side, Fraction) else None for side in (lower, upper))
            self.rows.append((label, Constraint.between(name, without_zeros(terms), low, high)))

    def _lone_number_follows(self) -> bool:
        """In a row that has shown no variable so far, whether the right side is a number too."""
        if self.token.kind == "sign" and self.following.kind == "number":
            sign = self.advance()
            self.token = self.token._replace(text=("" if sign.text == "+" else "-") + self.token.text)
        after = self.following
        return self.token.kind == "number" and (after.line > self.token.line or after.kind == "eof")

    def _check_row_end(self) -> None:
        """Text after a right-hand side, on its line, must not be taken for an unnamed row."""
        token = self.token
        if token.line != self.line or token.kind == "eof" or self.following.kind == "colon" or self._section_here():
            return
        if token.kind == "other":
            raise self.unexpected("the end of the row")
        raise self.error(f"found {quoted(token.text)} after the right-hand side, which must be a single number")

    def _bound(self) -> None:
        conditions: list[tuple[Operator, Side]] = []
        if self.token.kind != "name" or self.token.text.lower() in INFINITY_WORDS:
            value = self._side()
            conditions.append((_FLIPPED[self._operator()], value))
        name = self._variable(expect_known=True)
        if not conditions and self.token.text.lower() == "free":
            self.advance()
            conditions = [(">=", -math.inf), ("<=", math.inf)]
        elif not conditions or self.token.kind == "operator":
            if self.token.kind != "operator":
                raise self.unexpected(f"<=, >=, = or free after {quoted(name)} in Bounds")
            conditions.append((self._operator(), self._side()))
        for op, value in conditions:
            self.set_bound(name, None if op == "<=" else value, None if op == ">=" else value)

    def _finish(self) -> None:
        for name in self.binaries:
            column = self.columns[name]
            column.lower = ZERO if column.lower is None else max(column.lower, ZERO)
            column.upper = ONE if column.upper is None else min(column.upper, ONE)
        taken = {label for label, _ in self.rows if label}
        used: set[str] = set()
        for position, (label, row) in enumerate(self.rows, 1):
            name = row.name
            if label in used:
                self.doubt("rows that repeat a name had their position added to it", name)
                name = fresh_name(f"{name}_{position}", taken)
            elif label is None:
                name = fresh_name(name, taken)
            taken.add(name)
            used.add(name)
            self.constraints.append(Constraint(name, row.terms, row.op, row.rhs, span=row.span))
