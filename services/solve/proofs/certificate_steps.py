"""The steps that say what a tree, Farkas, rounding or lattice certificate says."""

from flint import fmpq

from services.exact.rational import UNIT, SparseVector, to_flint
from services.model.certificates import Certificate, Farkas, Obstruction, Tree, TreeNode
from services.model.problem import combine
from services.model.rounding import crossed_sides, rounded
from services.solve.proofs.log import Closure, Part, ProofLog, Side


def write_certificate(log: ProofLog, certificate: Certificate) -> Closure:
    """The certificate must be of the log's model, and no ray."""
    problem = log.problem
    if empty := crossed_sides(rounded(problem)):
        if empty.variable is not None:
            column = log.column_of[empty.variable]
            closure = log.refute_crossed({column: UNIT}, log.bound(2 * column), log.bound(2 * column + 1))
        else:
            number, row = next(pair for pair in enumerate(problem.constraints) if pair[1].name == empty.row)
            closure = log.refute_crossed(log.numbered(row.terms), log.row(2 * number), log.row(2 * number + 1))
        assert closure is not None
        return closure
    if isinstance(certificate, Obstruction):
        return _obstruction(log, certificate)
    if isinstance(certificate, Farkas):
        certificate = Tree([TreeNode(None, multipliers=certificate.multipliers)])
    assert isinstance(certificate, Tree)
    return _Walk(log, certificate).run()


def _obstruction(log: ProofLog, obstruction: Obstruction) -> Closure:
    """The sum of the equations is rounded up and down."""
    rows = [(number, row) for number, row in enumerate(log.problem.constraints) if row.name in obstruction.multipliers]
    total = combine((obstruction.multipliers[row.name], row.terms) for _, row in rows)
    form, sides = log.numbered({name: value for name, value in total.items() if name not in obstruction.fixed}), []
    for sign in (1, -1):
        parts = []
        for number, row in rows:
            side = log.row(2 * number)
            assert side is not None
            parts.append((side, log.numbered(row.terms), sign * to_flint(obstruction.multipliers[row.name])))
        sides.append(log.derive(form, sign < 0, parts, log.bound, rounds=True))
    closure = log.refute_crossed(form, *sides)
    assert closure is not None
    return closure


class _Walk:
    def __init__(self, log: ProofLog, tree: Tree) -> None:
        self._log, self._tree, self._names = log, tree, list(log.problem.variables)
        self._numbers = {row.name: number for number, row in enumerate(log.problem.constraints)}
        self._rows: dict[int, SparseVector] = {}
        self._assumed: list[tuple[str, bool, Side]] = []

    def run(self) -> Closure:
        """`lower_sides` holds, for each branch above, what closed its lower side if that is done."""
        lower_sides: list[tuple[Closure, Side] | None] = []
        for node in self._tree.nodes:
            self._log.budget.spend(20)
            if node.variable is not None and node.at is not None:
                lower_sides.append(None)
                self._assume(node.variable, True, fmpq(node.at))
                continue
            closure = self._leaf(node)
            while lower_sides and (done := lower_sides[-1]) is not None:
                lower_sides.pop()
                closure = self._log.join(done, (closure, self._assumed.pop()[2]))
            if lower_sides:
                name, _, side = self._assumed.pop()
                lower_sides[-1] = (closure, side)
                self._assume(name, False, side.value + 1)
        return closure

    def _form(self, name: str) -> SparseVector:
        forms = self._tree.forms
        return self._log.numbered(forms[name]) if name in forms else {self._log.column_of[name]: UNIT}

    def _assume(self, name: str, is_upper: bool, value: fmpq) -> None:
        self._assumed.append((name, is_upper, self._log.assume(self._form(name), is_upper, value)))

    def _leaf(self, node: TreeNode) -> Closure:
        log, tightest = self._log, dict[tuple[str, bool], Side | None]()
        for name, is_upper, side in self._assumed:
            given = None if name in self._tree.forms else log.bound(2 * log.column_of[name] + is_upper)
            old = tightest.get((name, is_upper), given)
            tightest[name, is_upper] = side if old is None or (side.value < old.value) == is_upper else old

        def bound(side: int) -> Side | None:
            return tightest.get((self._names[side >> 1], bool(side & 1))) or log.bound(side)

        for name, _ in tightest:
            if name in self._tree.forms:
                ends = tightest.get((name, False)), tightest.get((name, True))
            else:
                ends = bound(2 * log.column_of[name]), bound(2 * log.column_of[name] + 1)
            if closure := log.refute_crossed(self._form(name), *ends):
                return closure
        parts: list[Part] = []
        for name, multiplier in (node.multipliers or {}).items():
            if weight := to_flint(multiplier):
                if name in self._tree.forms:
                    used, terms = tightest[name, weight < 0], self._form(name)
                else:
                    number = self._numbers[name]
                    if number not in self._rows:
                        self._rows[number] = log.numbered(log.problem.constraints[number].terms)
                    used, terms = log.row(2 * number + (weight < 0)), self._rows[number]
                assert used is not None
                parts.append((used, terms, weight))
        return log.refute(parts, bound) if node.value is None else log.bound_objective(parts, bound)
