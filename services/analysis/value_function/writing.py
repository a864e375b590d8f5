"""A closed form as an expression tree, as text and as LaTeX, in the sense of the user's objective."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from services.analysis.value_function.formula import Formula, Scenario
from services.model.numbers import ONE
from services.projection.williams_hooker.forms import Form
from services.projection.williams_hooker.writing import LATEX, TEXT, Notation

MOST_TERMS = 5_000


@dataclass(frozen=True, slots=True)
class Node:
    op: str
    arguments: Sequence["Node"] = ()
    value: Fraction | None = None
    row: str | None = None


@dataclass(frozen=True, slots=True)
class WrittenFormula:
    rows: list[str]
    scenarios: int
    depth: int
    tree: Node
    text: str
    latex: str


def written(formula: Formula, sign: int) -> WrittenFormula | None:
    """`sign` is -1 for a maximisation. None if it would have too many terms."""
    sizes: dict[str, int] = {}

    def size(form: Form) -> int:
        return 1 + sum(sizes.get(name, 1) for name in form.terms)

    for name, rounding in formula.roundings.items():
        sizes[name] = size(rounding.form)
    if sum(map(size, formula.forms)) > MOST_TERMS:
        return None
    builder = _TreeBuilder(formula)
    tree = Node("min" if sign > 0 else "max", [builder.scenario(scenario, sign) for scenario in formula.scenarios])
    rows, depth = list(formula.symbols.changes.values()), formula.symbols.depth(formula.forms)
    return WrittenFormula(rows, len(formula.scenarios), depth, tree, _whole(tree, TEXT), _whole(tree, LATEX))


class _TreeBuilder:
    """A rounding that falls as the changes grow is turned around, so that it reads `ceil(d)`, not `-floor(-d)`."""

    def __init__(self, formula: Formula) -> None:
        self.symbols = {symbol: (1, Node("change", row=row)) for symbol, row in formula.symbols.changes.items()}
        for name, (form, divisor, _) in formula.roundings.items():
            sign = 1 if sum(value * self.symbols[other][0] for other, value in form.terms.items()) >= 0 else -1
            inner = _times(Fraction(1, divisor), self.sum(form, Fraction(sign)))
            self.symbols[name] = (sign, Node("floor" if sign > 0 else "ceil", [inner]))

    def sum(self, form: Form, factor: Fraction) -> Node:
        parts = [
            _times(factor * value * self.symbols[name][0], self.symbols[name][1]) for name, value in form.terms.items()
        ]
        if form.constant or not parts:
            parts.append(Node("number", value=factor * form.constant))
        return parts[0] if len(parts) == 1 else Node("sum", parts)

    def scenario(self, scenario: Scenario, sign: int) -> Node:
        terms = [self.sum(form, Fraction(sign, denominator)) for form, denominator in scenario.terms]
        value = terms[0] if len(terms) == 1 else Node("max" if sign > 0 else "min", terms)
        conditions = [
            Node("nonnegative", [self.sum(row, Fraction(1, gcd(*row.terms.values())))]) for row in scenario.rows
        ]
        for entry in scenario.congruences:
            turn = 1 if next(iter(entry.form.terms.values())) > 0 else -1
            form = Form(entry.form.times(turn).terms, turn * entry.form.constant % entry.modulus)
            conditions.append(Node("integer", [_times(Fraction(1, entry.modulus), self.sum(form, ONE))]))
        return Node("when", [value, *conditions]) if conditions else value


def _times(factor: Fraction, node: Node) -> Node:
    return node if factor == 1 else Node("times", [node], factor)


def _whole(root: Node, notation: Notation) -> str:
    if not root.arguments:
        return notation.words("infeasible for all changes")
    lines = []
    for scenario in root.arguments:
        value, *conditions = scenario.arguments if scenario.op == "when" else [scenario]
        tests = notation.listed(_condition(condition, notation) for condition in conditions)
        lines.append(_expression(value, notation) + (tests and notation.either("  if ", r" & \text{if } ") + tests))
    always = any(scenario.op != "when" for scenario in root.arguments)
    if notation.latex:
        table = r"\begin{array}{ll}" + r" \\ ".join(lines) + r"\end{array}"
        body = table if len(lines) == 1 else rf"\{root.op} \left\{{{table}\right."
        return notation.lines([f"v = {body}", *([] if always else [notation.words("infeasible otherwise")])])
    head = [f"v = {lines[0]}"] if len(lines) == 1 else [f"v = {root.op} of", *(f"  {line}" for line in lines)]
    return "\n".join([*head, *([] if always else ["infeasible otherwise"])])


def _parts(node: Node) -> list[tuple[Fraction, Node | None]]:
    """A sum as its factors and what they multiply. None stands for 1."""
    return [
        (ONE, part) if part.value is None else (part.value, part.arguments[0] if part.arguments else None)
        for part in (node.arguments if node.op == "sum" else [node])
    ]


def _sum(parts: Sequence[tuple[Fraction, Node | None]], notation: Notation) -> str:
    return notation.sum((factor, "" if part is None else _expression(part, notation)) for factor, part in parts)


def _expression(node: Node, notation: Notation) -> str:
    if node.row is not None:
        return notation.either(f"d[{node.row}]", rf"\Delta_{{{notation.name(node.row)}}}")
    if node.op in ("floor", "ceil"):
        inner = _quotient(node.arguments[0], notation)
        return notation.either(f"{node.op}({inner})", rf"\left\l{node.op} {inner} \right\r{node.op}")
    if node.op in ("min", "max"):
        inner = notation.either(", ", r",\; ").join(_expression(part, notation) for part in node.arguments)
        return notation.either(f"{node.op}({inner})", rf"\{node.op}\left({inner}\right)")
    return _sum(_parts(node), notation)


def _quotient(node: Node, notation: Notation) -> str:
    if node.op != "times" or node.value is None or node.value.numerator != 1:
        return _expression(node, notation)
    top, divisor = _expression(node.arguments[0], notation), node.value.denominator
    bracketed = f"({top})" if node.arguments[0].op == "sum" else top
    return notation.either(f"{bracketed} / {divisor}", rf"\frac{{{top}}}{{{divisor}}}")


def _condition(node: Node, notation: Notation) -> str:
    if node.op == "integer":
        return _quotient(node.arguments[0], notation) + notation.either(" is an integer", r" \in \mathbb{Z}")
    parts = _parts(node.arguments[0])
    sign = 1 if any(factor > 0 for factor, part in parts if part is not None) else -1
    left = _sum([(sign * factor, part) for factor, part in parts if part is not None], notation)
    right = -sign * sum(factor for factor, part in parts if part is None)
    return f"{left} {notation.relation('>=' if sign > 0 else '<=')} {notation.number(right)}"
