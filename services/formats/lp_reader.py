"""Reading the CPLEX LP format. `docs/formats.md` lists the choices made where readers disagree."""

import difflib
import math
import re
from contextlib import suppress
from fractions import Fraction

from services.formats.builder import (
    ENDLESS,
    INFINITY_WORDS,
    Column,
    ModelBuilder,
    Reading,
    Side,
    Switch,
    WeightedSet,
    check_size,
    without_zeros,
)
from services.formats.lp_tokens import Token, tokens
from services.formats.text import split_lines
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Operator, fresh_name

_SECTION_WORDS = {
    "min": "minimize minimise minimum min",
    "max": "maximize maximise maximum max",
    "rows": "st st. s.t. s.t",
    "bounds": "bounds bound",
    "integers": "general generals gen integer integers int",
    "binaries": "binary binaries bin",
    "semicontinuous": "semi-continuous semicontinuous semi semis",
    "semi-integers": "semi-integer semi-integers",
    "sos": "sos",
    "piecewise": "pwlobj pwl",
    "scenarios": "scenario",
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
    "piecewise": "piecewise-linear functions (write them with SOS2 constraints)",
    "scenarios": "several scenarios in one file",
}
_GENERAL = "general constraints other than indicators (MAX, MIN, ABS, AND, OR, PWL and nonlinear functions)"
_HEADINGS = (
    "Subject To",
    "Such That",
    "Bounds",
    "General",
    "Generals",
    "Integers",
    "Binary",
    "Binaries",
    "Semi-continuous",
    "Lazy Constraints",
    "End",
)
# How alike a word and a heading must be, for the one to be taken for a misspelling of the other.
_LIKENESS = 0.72
_BY_GUROBI = re.compile(r"\\\s*LP\sformat\s.\sfor\smodel\sbrowsing")
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")
_SCIP_COMMENT = re.compile(r"\\ +\[\w+\] <([^>\n]{1,255})>: ")
_FLIPPED: dict[Operator, Operator] = {"<=": ">=", ">=": "<=", "=": "="}
_COLUMNS_BETWEEN_SIZE_CHECKS = 65_536


class _JoinedNameError(InputError):
    """A section that lists variables has a word such as New-York, which can only be a name."""


def read_lp(text: str) -> Reading:
    if _BY_GUROBI.search(text, 0, 2000):
        try:
            return _LpReader(text, spaced=True).read()
        except (UnsupportedError, TooLargeError):
            raise
        except InputError as spaced_error:  # somebody may have added a line without blanks
            with suppress(InputError):
                return _LpReader(text, spaced=False).read()
            raise spaced_error from None
    try:
        return _LpReader(text, spaced=False).read()
    except _JoinedNameError as error:
        with suppress(InputError):
            reader = _LpReader(text, spaced=True)
            reader.warnings.append(f"because of the name on line {error.line}, only blanks were taken to end a name")
            reading = reader.read()
            if not reader.has_unused:
                return reading
        raise InputError(error.message, line=error.line) from None


def _heading_like(words: str) -> str | None:
    found = difflib.get_close_matches(words[:40].lower(), [one.lower() for one in _HEADINGS], 1, _LIKENESS)
    return next((one for one in _HEADINGS if [one.lower()] == found), None)


class _LpReader(ModelBuilder):
    """Recursive descent with two tokens in view."""

    def __init__(self, text: str, *, spaced: bool) -> None:
        super().__init__()
        self.text, self.spaced = text, spaced
        self.stream = tokens(text, spaced=spaced)
        self.token, self.following = next(self.stream), next(self.stream)
        self.last = self.token
        self.rows: list[tuple[str | None, Constraint, Switch | None]] = []
        self.binaries: list[str] = []
        self.has_unused = False
        self.hyphenated: list[str] = []
        self.lines: list[str] | None = None

    def advance(self) -> Token:
        self.last, self.token, self.following = self.token, self.following, next(self.stream)
        self.line = self.last.line
        return self.last

    def unexpected(self, expected: str, *, continuing: bool = True) -> InputError:
        """If what is `continuing` breaks off at the end of a line, the fault is on that line."""
        token = self.token
        self.line = token.line
        if token.kind == "eof":
            return self.error(f"expected {expected}, but the file ends; it may be truncated")
        if token.text in ("[", "]", "*", "^"):
            return self.refuse("quadratic terms")
        if continuing and token.line > self.last.line and token.kind != "other":
            self.line = self.last.line
            return self.error(f"expected {expected} after {quoted(self.last.text)}, but the line ends")
        hint = {
            ";": "; this looks like lp_solve's format, and only the CPLEX LP format is read",
            ",": "; numbers need a decimal point, and lists no commas",
        }.get(token.text, "")
        return self.error(f"expected {expected}, found {quoted(token.text)}{hint}")

    def _misspelt(self, first: Token, second: Token) -> InputError | None:
        """The error, if these two begin a line that was meant for a heading."""
        if first.kind != "name":
            return None
        words = first.text if second.line > first.line else f"{first.text} {second.text}"
        if (second.line == first.line and second.kind != "name") or (heading := _heading_like(words)) is None:
            return None
        return InputError(f"unknown section {quoted(words)}; did you mean {quoted(heading)}?", line=first.line)

    def read(self) -> Reading:
        section = SECTIONS.get(self.token.text.lower())
        if section not in ("min", "max"):
            raise self.unexpected("Minimize or Maximize", continuing=False)
        self.advance()
        self.sense = "max" if section == "max" else "min"
        self._objective()
        while (section := self._take_section()) != "end":
            if section is None:
                expected = "End" if self.token.kind == "eof" else "+, - or a section such as Subject To"
                misspelt = self._misspelt(self.token, self.following) or self._misspelt(self.last, self.token)
                raise misspelt or self.unexpected(expected, continuing=False)
            if section in ("min", "max"):
                raise self.refuse("multiple objectives")
            if section == "scenarios":
                raise self.refuse(_REFUSED[section])
            while self.token.kind != "eof" and not self._section_here():
                self._checked_statement(section)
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
        if same_line and following.kind == "sign" and SECTIONS.get(word) in _REFUSED:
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
            if (
                first.text.lower() == "lazy"
                and self.token.kind == "number"
                and self.following.line > first.line == self.token.line
            ):
                self.advance()  # Gurobi's level of laziness
        return section

    def _checked_statement(self, section: str) -> None:
        first, second = self.token, self.following
        is_new = first.kind == "name" and first.line > self.line and first.text not in self.columns
        is_list = section in ("integers", "binaries", "semicontinuous", "semi-integers")
        if is_new and is_list and first.text.isalpha() and len(first.text) > 4:  # noqa: SIM102
            if misspelt := self._misspelt(first, second):
                raise misspelt
        try:
            self._statement(section)
        except (UnsupportedError, TooLargeError):
            raise
        except InputError as error:
            raise (is_new and self._misspelt(first, second)) or error from None

    def _statement(self, section: str) -> None:
        self.last = self.token
        if section in _REFUSED:
            self.line = self.token.line
            raise self.refuse(_REFUSED[section])
        if section == "bounds":
            self._bound()
        elif section in ("rows", "cuts", "logical", "sos"):
            self._constraint(section)
        else:
            name = self._variable(expect_known=True)
            self.columns[name].integer |= section != "semicontinuous"
            self.columns[name].semicontinuous |= section.startswith("semi")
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
        if self.token.text.lower() == "multi-objectives" or (self.token.text.lower(), self.following.text) == (
            "multi",
            "-",
        ):
            raise self.refuse("multiple objectives")
        self._label()
        if not self._section_here():
            self.objective, self.constant = self._expression()
        if (comment := _GLPK_CONSTANT.search(self.text)) and not self.constant:
            self.constant = self.number(comment[1])
            self.warnings.append(
                f"the objective's constant {comment[1]} comes from GLPK's comment, which other readers ignore"
            )

    def _variable(self, *, expect_known: bool = False) -> str:
        token, following = self.token, self.following
        if expect_known and (token.kind, following.kind) == ("name", "sign") and token.touches(following):
            raise _JoinedNameError(f"expected a variable, found {quoted(token.text + following.text)}", line=token.line)
        if token.kind != "name":
            raise self.unexpected("a variable")
        name = self.advance().text
        return name if name in self.columns else self._new_variable(name, unused=expect_known)

    def _new_variable(self, name: str, *, unused: bool) -> str:
        if name.endswith(";"):
            self.token = self.token._replace(kind="other", text=";", line=self.line)
            raise self.unexpected("a variable")
        if name.count("[") > name.count("]") and not self.spaced:
            raise self.error(f"the bracket in the name {quoted(name)} is not closed")
        if name[0] == "(" and ")" not in name and not self.spaced:
            raise self.error(
                f"found {quoted(name)}, but the format cannot group terms in parentheses; multiply them out"
            )
        self.columns[name] = Column()
        if unused:
            self.has_unused = True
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
            if self.token.text == "-" and self.last.touches(self.token) and self.token.touches(self.following):
                self.hyphenated.append(f"{name}-{self.following.text}")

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
        """A number that is missing from the end of its line is not taken from the start of the next statement."""
        before = self.last
        sign = "-" if self._signs() else ""
        token, following = self.token, self.following
        is_number = token.kind == "number" or token.text.lower() in INFINITY_WORDS
        is_alone = following.line > token.line or following.kind not in ("name", "operator")
        fits = token.kind == "eof" or (is_number and (is_alone or following.text.lower() in SECTIONS))
        if before.kind == "operator" and token.line > before.line and not fits:
            raise InputError(f"the right-hand side is missing after {quoted(before.text)}", line=before.line)
        if is_number:
            return self.side(sign + self.advance().text)
        if token.kind == "name" and token.line == self.line:
            raise self.error(f"expected a number, found {quoted(token.text)}; variables go on the left side")
        raise self.unexpected("a number")

    def _constraint(self, section: str) -> None:
        """A row, an indicator constraint, the head of a set, or in their section one of a set's members."""
        label = self._label()
        if self.token.kind == "set":
            self.sets.append(WeightedSet(label, 1 if self.advance().text[1] == "1" else 2))
            while section != "sos" and self.token.line == self.line and (member := self._label()):
                self._member(member)
            return
        if section == "sos":
            if label is None or not self.sets:
                raise self.unexpected("S1:: or S2::, and then members such as x:1")
            self._member(label)
            return
        if section == "logical" and not self._is_indicator():
            raise self.refuse(_GENERAL)
        name = label or f"c{len(self.rows) + 1}"
        row, switch = self._row(name), None
        if arrow := self._arrow():
            if row is None or list(row.terms.values()) != [1] or row.op != "=" or row.rhs not in (0, 1):
                raise self.error(f"expected a binary variable and its value, as in z = 1, before {quoted(arrow)}")
            switch = Switch(next(iter(row.terms)), int(row.rhs), arrow, self.line)
            row = self._row(name)
        self._check_row_end()
        if section == "cuts":
            self.doubt("user cuts were ignored", name)
        elif row is not None:
            self.rows.append((label, row, switch))

    def _is_indicator(self) -> bool:
        self.line = self.token.line
        if self.lines is None:
            self.lines = split_lines(self.text)
        return "->" in self.lines[self.line - 1]

    def _arrow(self) -> str | None:
        if self.token.text in ("->", "<->"):
            return self.advance().text
        if (self.token.text, self.following.text) == ("<", "-") and self.token.line == self.line:
            return self.advance().text + self.advance().text
        return None

    def _member(self, name: str) -> None:
        sign = "-" if self._signs() else ""
        if self.token.kind != "number":
            raise self.unexpected(f"the weight of {quoted(name)}")
        if name not in self.columns:
            self._new_variable(name, unused=True)
        self.add_member(name, self.number(sign + self.advance().text))

    def _row(self, name: str) -> Constraint | None:
        """None if it restricts nothing."""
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
        conditions = [(op, self.limit(name, side, ENDLESS[op])) for op, side in conditions]
        lower: Side = max((side for op, side in conditions if op != "<="), default=-math.inf)
        upper: Side = min((side for op, side in conditions if op != ">="), default=math.inf)
        if not self.keeps_row(name, lower, upper):
            return None
        low, high = (side - constant if isinstance(side, Fraction) else None for side in (lower, upper))
        return Constraint.between(name, without_zeros(terms), low, high)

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
        taken = {label for label, _, _ in self.rows if label}
        used: set[str] = set()
        for position, (label, row, switch) in enumerate(self.rows, 1):
            name = row.name
            if label in used:
                self.doubt("rows that repeat a name had their position added to it", name)
                name = fresh_name(f"{name}_{position}", taken)
            elif label is None:
                name = fresh_name(name, taken)
            taken.add(name)
            used.add(name)
            named = Constraint(name, row.terms, row.op, row.rhs, span=row.span)
            if switch is None:
                self.constraints.append(named)
            else:
                self.switched.append((switch, named))
        # A file that has blanks around its other signs may mean one name by New-York.
        for word in self.hyphenated if self.hyphenated and re.search(r"\S [+-] \S", self.text) else ():
            self.doubt("words with a hyphen were read as subtractions (for a name, use _ instead)", word)
        for name in self.columns if self.spaced else ():
            parts = [part.lstrip("0123456789.") for part in re.split("[-+]", name)]
            if parts != [name] and any(parts) and all(not part or part in self.columns for part in parts):
                self.doubt("words that could be sums were read as names, as Gurobi reads them (add blanks)", name)
        for comment in _SCIP_COMMENT.finditer(self.text):
            self.doubt("constraints that SCIP could only write as comments are not in the model", comment[1])
