"""Reading MPS, free and fixed. `docs/formats.md` lists the choices made where readers disagree."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from services.formats.builder import (
    ENDLESS,
    Column,
    ModelBuilder,
    Reading,
    Side,
    Switch,
    WeightedSet,
    check_size,
    without_zeros,
)
from services.formats.text import split_lines
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted, unknown_name
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Operator

_REFUSED_SECTIONS = {
    "QUADOBJ": "quadratic objectives",
    "QMATRIX": "quadratic objectives",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "SCENARIOS": "several scenarios in one file",
    "PWLNAM": "piecewise-linear functions (write them with SOS2 constraints)",
    "GENCONS": "general constraints (MAX, MIN, ABS, AND, OR, PWL and nonlinear functions)",
    "PWLOBJ": "piecewise-linear functions (write them with SOS2 constraints)",
}
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_CONDITION_SECTIONS = ("SOS", "SETS", "INDICATORS")
_ARROWS = {"IF": "->", "FF": "<->", "FI": "<-"}
_BARE_SECTIONS = {*_ROW_SECTIONS, *_CONDITION_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_HEADER_SECTIONS = {"NAME", "OBJSENSE", "OBJSENCE", "OBJNAME"}
_OPERATORS: dict[str, Operator] = {"L": "<=", "G": ">=", "E": "="}
_VALUED_BOUNDS = {"UP", "LO", "FX", "UI", "LI"}
_PLAIN_BOUNDS = {"FR", "MI", "PL", "BV"}
_SEMI_BOUNDS = {"SC", "SI"}
_COMMENT_MARKS = "$*"
_BY_GLPK = re.compile(r"\* Format: +(Free|Fixed) MPS")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)
_LINES_BETWEEN_SIZE_CHECKS = 65_536


def read_mps(text: str) -> Reading:
    """Read fields as words. If that fails, as when names hold blanks, go by fixed columns, or else by wider gaps."""
    lines, errors = split_lines(text), []
    for split in (str.split, _fixed_fields, _padded_fields):
        try:
            return _MpsReader(split).read(lines)
        except (UnsupportedError, TooLargeError):
            raise
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.line or 0)


def _padded_fields(line: str) -> list[str]:
    """As CPLEX writes them: a type in columns 2 and 3, and then two blanks or more between fields."""
    fields = [line[1:3].strip(), *re.split(r"\s{2,}", line[3:].strip())]
    return list(filter(None, fields)) if line[:1] == line[3:4] == " " else line.split()


def _fixed_fields(line: str) -> list[str]:
    if any(line[position : position + 1].strip() for position in _FIXED_GAPS) or line[61:62].strip():
        return line.split()
    return [word for start, end in _FIXED_FIELDS if (word := line[start:end].strip())]


@dataclass(slots=True)
class _Row:
    kind: str
    line: int
    terms: dict[str, Fraction] = field(default_factory=dict)
    rhs: Side | None = None
    span: Side | None = None
    switch: Switch | None = None


class _MpsReader(ModelBuilder):
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        super().__init__()
        self.split = split
        self.section = ""
        self.seen: set[str] = set()
        self.rows: dict[str, _Row] = {}
        self.objective_name: str | None = None
        self.sense_given = False
        self.in_marker = self.in_set = False
        self.comments: list[str] = []
        self.set_names: dict[str, str] = {}

    def read(self, lines: list[str]) -> Reading:
        for number, line in enumerate(lines, 1):
            words = line.split()
            if not words:
                continue
            self.line = number
            if number % _LINES_BETWEEN_SIZE_CHECKS == 0:
                check_size(len(self.columns), len(self.rows) - 1, 0)
            if line[0] == "*" or (words[0][0] == "*" and (words[0] == "*" or not self.rows)):
                self._comment(line)
            elif len(words) > 2 and self.section == "COLUMNS" and words[0] != "CSECTION":
                self._column(self.split(line))
            elif not self._header(line, words):
                self._data(self.split(line))
            elif self.section == "ENDATA":
                self._check_rest(lines[number:])
                return self._finish()
        raise self.error("the file ends without ENDATA; it may be truncated")

    def _comment(self, line: str) -> None:
        if not self.section:
            self.comments.append(line)
        if not self.sense_given and line.strip().lower().startswith("*sense:max"):
            self.sense = "max"
            self.warnings.append(
                "the model is maximised because of PuLP's comment *SENSE:Maximize, which other readers ignore"
            )

    def _header(self, line: str, words: list[str]) -> bool:
        word = words[0].upper()
        alone = len(words) == 1
        if word in _REFUSED_SECTIONS and (alone or not line[0].isspace()):
            if word in ("QUADOBJ", "QMATRIX") and alone:
                self.section = word  # refused at its first entry: some writers leave empty sections
                return True
            raise self.refuse(_REFUSED_SECTIONS[word])
        if word in _HEADER_SECTIONS and (self.section in ("", *_HEADER_SECTIONS) or not line[0].isspace()):
            if word != "NAME" and len(words) <= 2:
                self.section = word
                if not alone:
                    self._data(words[1:])
                return True
            if word == "NAME" and not self.rows:
                self.section, self.name = word, " ".join(words[1:2])
                return True
        is_level = word == "LAZYCONS" and len(words) == 2 and words[1].lstrip("-").isdigit()  # as Gurobi adds it
        if word in _BARE_SECTIONS and (alone or is_level):
            self.section = word
            self.seen.add(word)
            return True
        if alone and self.section not in _HEADER_SECTIONS and not line[0].isspace():
            raise self.error(unknown_name("section", words[0], sorted(_BARE_SECTIONS | _HEADER_SECTIONS)))
        return False

    def _data(self, fields: list[str]) -> None:
        if self.section == "COLUMNS":
            self._column(fields)
        elif self.section == "BOUNDS":
            self._bound(fields)
        elif self.section in ("RHS", "RANGES"):
            self._sides(fields)
        elif self.section in _ROW_SECTIONS:
            self._row(fields)
        elif self.section == "INDICATORS":
            self._indicator(fields)
        elif self.section in _CONDITION_SECTIONS:
            self._set_entry(fields)
        elif self.section in _REFUSED_SECTIONS:
            raise self.refuse(_REFUSED_SECTIONS[self.section])
        elif self.section in ("OBJSENSE", "OBJSENCE"):
            self._objective_sense(fields)
        elif self.section == "OBJNAME":
            self.objective_name = fields[0]
        else:
            raise self.error(f"expected a section such as NAME or ROWS, found {quoted(fields[0])}")

    def _objective_sense(self, fields: list[str]) -> None:
        word = " ".join(fields).lower()
        if word not in ("min", "minimize", "minimise", "max", "maximize", "maximise"):
            raise self.error(f"the objective sense must be MIN or MAX, not {quoted(' '.join(fields))}")
        self.sense = "max" if word.startswith("max") else "min"
        self.sense_given = True
        self.warnings.clear()

    def _row(self, fields: list[str]) -> None:
        fields = _before_comment(fields, 2)
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:
            raise self.refuse("multiple objectives")
        if len(fields) != 2 or kind not in ("N", *_OPERATORS):
            raise self.error("a row must be a type (N, L, G or E) and a name")
        name = fields[1]
        if name in self.rows:
            raise self.error(f"row {quoted(name)} is already declared on line {self.rows[name].line}")
        if kind == "N" and self.objective_name is None:
            self.objective_name = name
        self.rows[name] = _Row("cut" if self.section == "USERCUTS" else kind, self.line)

    def _column(self, fields: list[str]) -> None:
        if len(fields) > 2 and ("'" in fields[1] or '"' in fields[1] or fields[1] not in self.rows):
            words = [word.strip("'\"").upper() for word in fields]
            if "MARKER" in words[1:3]:
                self._marker(fields, words)
                return
        name = fields[0]
        if name not in self.columns:
            self.columns[name] = Column()
            if self.in_set:
                self.add_member(name, None)
        if self.in_marker:
            self.columns[name].integer = True
        for row_name, text in self._pairs(fields[1:], "a column, then one or two pairs of a row and a number"):
            terms = self.rows[row_name].terms
            if name in terms:
                terms[name] += self.number(text)
                self.doubt("repeated entries for a column in one row were added together", name)
            else:
                terms[name] = self.number(text)

    def _marker(self, fields: list[str], words: list[str]) -> None:
        if words[-1] in ("SOSORG", "SOSEND"):
            self.in_set = words[-1] == "SOSORG"
            if self.in_set:
                self.sets.append(WeightedSet(fields[-3], 2 if len(words) == 4 and words[0] == "S2" else 1))
            return
        if words[-1] not in ("INTORG", "INTEND"):
            raise self.error(f"a marker must be 'INTORG' or 'INTEND', not {quoted(words[-1])}")
        self.in_marker = words[-1] == "INTORG"

    def _set_entry(self, fields: list[str]) -> None:
        """A head is `S1 [SOS] [name] [priority]`. A member is `[set] column weight` or `column:weight`."""
        if fields[0].upper() in ("S1", "S2") and not self._is_member(fields):
            names = fields[2:] if fields[1:2] == ["SOS"] else fields[1:]
            self.sets.append(WeightedSet(next(iter(names), None), 1 if fields[0][1] == "1" else 2))
            return
        if len(fields) == 1 and fields[0] not in self.columns:
            fields = fields[0].rsplit(":", 1)
        if not self.sets or len(fields) > 3:
            raise self.error("expected S1 or S2 and the set's name, and then a column and its weight on each line")
        if len(fields) == 3 and fields[0] != self.sets[-1].name:
            named = next((one for one in self.sets if one.name == fields[0]), self.sets[-1])
            self.sets = [*(one for one in self.sets if one is not named), named]
        name, *weight = fields[len(fields) == 3 :]
        if name not in self.columns:
            raise self.error(unknown_name("column", name, self.columns))
        self.add_member(name, self.number(weight[0]) if weight else None)

    def _is_member(self, fields: list[str]) -> bool:
        """A column or a set may itself be called S1."""
        if not self.sets or len(fields) not in (2, 3) or fields[-1].lstrip("+-.")[:1] not in tuple("0123456789"):
            return False
        return fields[-2] in self.columns and (len(fields) == 2 or any(one.name == fields[0] for one in self.sets))

    def _indicator(self, fields: list[str]) -> None:
        fields = _before_comment(fields, 4)
        if len(fields) != 4 or fields[0].upper() not in _ARROWS or self.number(fields[3]) not in (0, 1):
            raise self.error("expected IF, a row, a binary column, and 0 or 1")
        kind, name, column, value = fields
        if name not in self.rows or self.rows[name].kind not in _OPERATORS:
            raise self.error(
                unknown_name("row", name, (one for one, row in self.rows.items() if row.kind in _OPERATORS))
            )
        if column not in self.columns:
            raise self.error(unknown_name("column", column, self.columns))
        if self.rows[name].switch is not None:
            raise self.error(f"row {quoted(name)} has an indicator already")
        self.rows[name].switch = Switch(column, int(self.number(value)), _ARROWS[kind.upper()], self.line)

    def _pairs(self, fields: list[str], expected: str) -> list[tuple[str, str]]:
        if len(fields) > 2 and fields[2][0] in _COMMENT_MARKS and fields[2] not in self.rows:
            fields = fields[:2]
        fields = _before_comment(fields, 4)
        if len(fields) not in (2, 4):
            raise self.error(f"expected {expected}; the line is incomplete or has too many fields")
        pairs = list(zip(fields[::2], fields[1::2], strict=True))
        for name, _ in pairs:
            if name not in self.rows:
                raise self.error(unknown_name("row", name, self.rows))
        return pairs

    def _in_first_set(self, name: str) -> bool:
        if self.set_names.setdefault(self.section, name) == name:
            return True
        self.doubt(f"only the first set in {self.section} was used; ignored", name)
        return False

    def _sides(self, fields: list[str]) -> None:
        remarks = (
            at for at in range(2, len(fields)) if fields[at][0] in _COMMENT_MARKS and fields[at] not in self.rows
        )
        fields = fields[: next(remarks, None)]
        if len(fields) % 2 == 1 or fields[0] not in self.rows:
            set_name, fields = fields[0], fields[1:]
        else:
            set_name = self.set_names.get(self.section, "")
        pairs = self._pairs(fields, "a set name, then one or two pairs of a row and a number")
        if not self._in_first_set(set_name):
            return
        for name, text in pairs:
            row = self.rows[name]
            if (row.rhs if self.section == "RHS" else row.span) is not None:
                self.doubt(f"rows given twice in {self.section} keep the last value", name)
            if self.section == "RANGES":
                row.span = self.side(text)
            else:
                row.rhs = self.number(text) if row.kind == "N" else self.side(text)
                row.line = self.line

    def _bound(self, fields: list[str]) -> None:
        fields = _before_comment(fields, 4)
        kind = fields[0].upper()
        if len(fields) > 3 and fields[3][0] in _COMMENT_MARKS:
            fields = fields[:3]
        if kind not in _VALUED_BOUNDS and kind not in _PLAIN_BOUNDS and kind not in _SEMI_BOUNDS:
            raise self.error(f"unknown bound type {quoted(fields[0])}")
        rest = fields[1:]
        if len(rest) == 3 or (len(rest) == 2 and self._starts_with_set(kind, rest)):
            set_name, rest = rest[0], rest[1:]
        else:
            set_name = self.set_names.get("BOUNDS", "")
        if len(rest) != 2 and (len(rest) != 1 or kind in _VALUED_BOUNDS):
            raise self.error("expected a bound type, a set name, a column and a number")
        name = rest[0]
        if name not in self.columns and (" " in name or (len(rest) == 2 and kind in _PLAIN_BOUNDS)):
            raise self.error(unknown_name("column", name, self.columns))  # or else the line is split wrongly
        value = self.side(rest[1]) if len(rest) == 2 and kind not in _PLAIN_BOUNDS else math.inf
        if self._in_first_set(set_name):
            if name not in self.columns:
                self.columns[name] = Column()
                self.doubt("columns that BOUNDS names and COLUMNS does not were added, and are in no row", name)
            self._apply_bound(kind, name, value)

    def _starts_with_set(self, kind: str, rest: list[str]) -> bool:
        if kind in _PLAIN_BOUNDS:
            return rest[0] not in self.columns or rest[1] in self.columns
        return rest[0] not in self.columns and (rest[1] in self.columns or rest[0] == self.set_names.get("BOUNDS"))

    def _apply_bound(self, kind: str, name: str, value: Side) -> None:
        sides: dict[str, tuple[Side | None, Side | None]] = {
            "UP": (None, value),
            "UI": (None, value),
            "SC": (None, value),
            "SI": (None, value),
            "LO": (value, None),
            "LI": (value, None),
            "FX": (value, value),
            "FR": (-math.inf, math.inf),
            "MI": (-math.inf, None),
            "PL": (None, math.inf),
            "BV": (ZERO, ONE),
        }
        self.set_bound(name, *sides[kind])
        self.columns[name].integer |= kind in ("UI", "LI", "BV", "SI")
        self.columns[name].semicontinuous |= kind in _SEMI_BOUNDS

    def _check_rest(self, lines: list[str]) -> None:
        """Some writers put quadratic terms after ENDATA, where they must not go unnoticed."""
        for number, line in enumerate(lines, self.line + 1):
            words = line.split()
            if words and words[0].upper() in _REFUSED_SECTIONS:
                self.line = number
                raise self.refuse(_REFUSED_SECTIONS[words[0].upper()])
            if len(words) == 1 and words[0].upper() in _CONDITION_SECTIONS:
                raise InputError(f"the section {words[0]} comes after ENDATA; move it before", line=number)
        if any(line.strip() and line[0] != "*" for line in lines):
            self.warnings.append(f"the text after ENDATA on line {self.line} was ignored")

    def _finish(self) -> Reading:
        for section in ("ROWS", "COLUMNS"):
            if section not in self.seen:
                raise self.error(f"the file has no {section} section")
        if self.objective_name is not None and self.objective_name not in self.rows:
            raise self.error(unknown_name("objective row", self.objective_name, self.rows))
        for name, row in self.rows.items():
            self.line = row.line
            if name == self.objective_name:
                self.objective = row.terms
                self.constant = self._constant(row.rhs) if isinstance(row.rhs, Fraction) else ZERO
            elif row.kind in _OPERATORS:
                self._add_constraint(name, row)
            elif row.kind == "N":
                self.doubt("only the first N row is the objective; ignored", name)
            else:
                self.doubt("user cuts were ignored", name)
        for name, column in self.columns.items():
            self._default_bounds(name, column)
        if self._is_by_glpk and not self.sense_given and self.objective:
            self.warnings.append(
                "GLPK writes no sense into MPS, so the model is minimised; add OBJSENSE MAX if need be"
            )
        return self.build("mps")

    @property
    def _is_by_glpk(self) -> bool:
        return any(map(_BY_GLPK.match, self.comments)) and any("* Non-zeros:" in one for one in self.comments)

    def _constant(self, rhs: Fraction) -> Fraction:
        if not rhs or not self._is_by_glpk:
            return -rhs
        self.warnings.append("the objective's right-hand side is its constant, as GLPK means it; others negate it")
        return rhs

    def _add_constraint(self, name: str, row: _Row) -> None:
        op = _OPERATORS[row.kind]
        rhs = ZERO if row.rhs is None else self.limit(name, row.rhs, ENDLESS[op] * (row.span is None))
        if not self.keeps_row(name, -math.inf if op == "<=" else rhs, math.inf if op == ">=" else rhs):
            return
        span = row.span and self.limit(name, row.span, 1 if row.span > 0 else -1)
        if span == 0:
            op, span = "=", None
        elif span is not None and op == "=":
            op = ">=" if span > 0 else "<="
        finite_span = abs(span) if isinstance(span, Fraction) else None
        built = Constraint(name, without_zeros(row.terms), op, Fraction(rhs), span=finite_span)
        if row.switch is None:
            self.constraints.append(built)
        else:
            self.switched.append((row.switch, built))

    def _default_bounds(self, name: str, column: Column) -> None:
        if column.integer and column.lower is None and column.upper is None:
            column.upper = ONE
            self.doubt("integer columns without bounds were read as binary (add a PL bound for no limit)", name)
        elif column.lower is None and column.upper is not None and column.upper < 0:
            column.lower = -math.inf
            self.doubt("a negative upper bound without a lower bound was read as unbounded below", name)


def _before_comment(fields: list[str], count: int) -> list[str]:
    return fields[:count] if len(fields) > count and fields[count][0] in _COMMENT_MARKS else fields
