"""Files in the manner of each solver and modelling library."""

from fractions import Fraction
from pathlib import Path

import pytest

from services.formats.lp_writer import write_lp
from services.formats.mps_writer import write_mps
from services.formats.reader import read_text
from services.model.problem import Constraint, Indicator, OrderedSet, Problem, Semicontinuous, Variable
from tests.support.checking import run, verdict

CASES = Path(__file__).parent / "cases"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("hyphen-in-brackets.lp", 50),
        ("date-in-brackets.lp", 20),
        ("lazy-level.lp", 21),
        ("late-column.mps", 6),
        ("star-comment.mps", 6),
        ("bound-1e20.lp", None),
        ("pyomo-piecewise.lp", 221),
        ("constant-after-reformulate.lp", 131),
    ],
)
def test_a_case_gives_its_answer(name, optimum):
    request = {"kind": "solve", "problem": {"text": (CASES / name).read_text()}}
    result = run(request)
    assert (result["status"], result["objective"]) == ("unbounded" if optimum is None else "optimal", optimum)
    assert verdict(request, result)["status"] == "verified"


def with_name(name, head=""):
    return (
        f"{head}Maximize\n 5 {name} + y\nSubject To\n {name} + y <= 9\n cap{name}: y >= 1\n"
        f"Bounds\n {name} <= 4\nGenerals\n {name}\nEnd"
    )


@pytest.mark.parametrize(
    ("name", "head"),
    [
        *((name, "") for name in ("s[New-York]", "t[08:30]", "x[a+b,c*d^2]", "x[a<=b]", "x[1][-2]", "x[y[1-2]]")),
        *((name, "") for name in ("p[New York]", "x(New-York)#0", "x(c:d)", "x_('e:f',_2)", "x{a-b}", "~r_2")),
        *((name, "") for name in ("New-York", "a+b")),
        *((name, GUROBI) for name in ("New-York", "a+b", "2x", "3e", "a*b", "x[-1", "a<b")),
    ],
)
def test_a_name_is_read_whole(name, head):
    problem = read_text(with_name(name, head)).problem
    assert problem.objective == {name: 5, "y": 1}
    assert problem.variables == {name: Variable(True, 0, 4), "y": Variable(False)}
    assert [row.name for row in problem.constraints] == ["c1", f"cap{name}"]


def test_a_subtraction_stays_one_and_a_doubtful_one_is_warned_of():
    tight = read_text("max\n x[1]-x[2]+2y(1)-y(2)\nst\n x[1]-x[2]<=1\nend")
    assert (tight.problem.objective, tight.warnings) == ({"x[1]": 1, "x[2]": -1, "y(1)": 2, "y(2)": -1}, [])
    assert "'New-York'" in read_text("max\n 5 New-York + Boston\nst\n New-York + Boston <= 1\nend").warnings[0]


def test_a_line_that_was_added_to_gurobis_file_without_blanks():
    text = GUROBI + "Maximize\n x + y\nSubject To\n c: {}\nEnd"
    assert read_text(text.format("x+2y<=3")).problem.constraints[0].terms == {"x": 1, "y": 2}
    assert "could be sums" in read_text(text.format("x+2y <= 3")).warnings[0]


TAIL = "Bounds\n x <= 5\n y <= 6\n 2 <= s <= 8\nBinaries\n z\n"
LP_WAYS = {
    "gurobi": (
        f"{GUROBI}Minimize\n x + y + s + z\nSubject To\n on: z = 1 -> x + y <= 3\n"
        f"{TAIL}Semi-continuous\n s\nSOS\n set:  S2 :: y:2 s:3 x:1\nEnd"
    ),
    "cplex": (
        "Minimize\n obj: x + y + s + z\nSubject To\n on: z = 1 -> x + y =< 3\n"
        f"{TAIL}Semi-Continuous\n s\n SOS\n set: S2 ::  x : 1  y : 2\n   s : 3\nEnd"
    ),
    "pyomo": (
        "min\no:\n+1 x\n+1 y\n+1 s\n+1 z\ns.t.\non:\nz = 1 ->\n+1 x\n+1 y\n"
        f"<= 3\n{TAIL}semis\n s\nSOS\n\nset: S2::\n  x:-1\n  y:2\n  s:3\n\nend"
    ),
    "jump": (
        "minimize\nobj: 1 x + 1 y + 1 s + 1 z\nsubject to\non:  z = 1 -> 1 x + 1 y <= 3\n"
        f"set: S2:: x:1.0 y:2.0 s:3.0\n{TAIL}semi\ns\nEnd"
    ),
    "general": (
        f"min\n x + y + s + z\nst\n{TAIL}semi\n s\nSOS\nset: S2::\n x: 1\n"
        " y: 2\n s: 3\nGeneral Constraints\n on: z = 1 -> x + y <= 3\nEnd"
    ),
}
MPS = """NAME
ROWS
 N  cost
 L  on
LAZYCONS 2
COLUMNS
    x  cost  1  on  1
    y  cost  1  on  1
    s  cost  1
    z  cost  1
RHS
    rhs  on  3 * a remark of three
BOUNDS
 UP bnd  x  5
 UP bnd  y  6
 SC bnd  s  8
 LO bnd  s  2
 BV bnd  z
{}
INDICATORS
 IF on  z  1
ENDATA"""
MPS_WAYS = {
    "cplex": MPS.format("SOS\n S2 set\n    y  2\n    x  1\n    s  3"),
    "coin": MPS.format("SOS\n S2 SOS set 1\n    set x 1\n    set y 2\n    set s 3"),
    "colons": MPS.format("SETS\n S2 set\n    x:1\n    y:2\n    s:3"),
    "markers": MPS.format("")
    .replace("COLUMNS\n", "COLUMNS\n S2 set 'MARKER' 'SOSORG'\n")
    .replace("    z  cost", "    end 'MARKER' 'SOSEND'\n    z  cost"),
}


@pytest.mark.parametrize("text", [*LP_WAYS.values(), *MPS_WAYS.values()], ids=[*LP_WAYS, *MPS_WAYS])
def test_conditions_are_read_in_every_spelling(text):
    variables = {
        "x": Variable(False, 0, 5),
        "y": Variable(False, 0, 6),
        "s": Variable(False, 2, 8),
        "z": Variable(True, 0, 1),
    }
    conditions = (
        Semicontinuous("s"),
        Indicator("z", 1, Constraint("on", {"x": 1, "y": 1}, "<=", 3)),
        OrderedSet("set", 2, ("x", "y", "s")),
    )
    reading = read_text(text)
    assert (reading.problem, reading.warnings) == (
        Problem(variables, [], dict.fromkeys("xysz", 1), conditions=conditions),
        [],
    )


@pytest.mark.parametrize(("arrow", "rows"), [("<->", [(1, "<=", 5), (0, ">=", 6)]), ("<-", [(0, ">=", 6)])])
def test_an_equivalence_over_integers_is_two_indicators(arrow, rows):
    problem = read_text(f"min\n x\nst\n z = 1 {arrow} 2 x <= 5\n x <-1\nbin\n z\ngen\n x\nend").problem
    assert [(one.value, one.row.op, one.row.rhs) for one in problem.conditions] == rows
    assert problem.constraints[0].upper == -1


def test_cplex_may_put_blanks_in_the_names_of_an_mps_file():
    text = MPS_WAYS["cplex"].replace(" x ", " ship[New York] ").replace(" * a remark of three", "")
    assert read_text(text).problem.conditions[-1].members == ("ship[New York]", "y", "s")


@pytest.mark.parametrize(
    ("side", "read", "warning"),
    [("1e20", None, "as infinite"), ("2e20", 2 * 10**20, "as it stands"), ("9e19", 9 * 10**19, ""), ("1e30", None, "")],
)
def test_1e20_is_infinite_and_what_is_beyond_it_is_warned_of(side, read, warning):
    for text in (
        f"min\n x\nst\nbounds\n -{side} <= x <= {side}\nend",
        f"ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n LO b x -{side}\n UP b x {side}\nENDATA",
    ):
        reading = read_text(text)
        assert reading.problem.variables["x"] == Variable(False, read and -read, read)
        assert [warning in one for one in reading.warnings] == [True] * bool(warning)
    rows = read_text(f"min\n x\nst\n x <= {side}\nend").problem.constraints
    assert [row.rhs for row in rows] == [read] * bool(read)


def test_an_equation_keeps_1e20_and_our_files_keep_it_finite():
    assert read_text("min\n x\nst\n x = 1e20\nend").problem.constraints[0].rhs == 10**20
    for write in (write_lp, write_mps):
        reading = read_text(write(Problem({"x": Variable(False, Fraction(0), Fraction(10**20))})))
        assert [row.rhs / row.terms["x"] for row in reading.problem.constraints] == [10**20]
        assert not reading.warnings


@pytest.mark.parametrize("write", [write_lp, write_mps])
def test_a_constant_is_written_as_the_cost_of_a_fixed_variable(write):
    problem = read_text(write(read_text("max\n x + 7\nst\n x <= 1\nend").problem)).problem
    assert (problem.constant, problem.objective["objective_constant"]) == (0, 7)
    assert problem.variables["objective_constant"] == Variable(False, 1, 1)


def test_glpk_keeps_the_constant_in_a_comment_or_with_its_own_sign():
    lp = "Maximize\n o: + x\n\\* constant term = -5 *\\\n\nSubject To\n c: + x - ~r_1 = 1\nEnd"
    mps = "* Non-zeros:  1\n* Format:     Free MPS\n*\nNAME\nROWS\n N o\nCOLUMNS\n x o 1\nRHS\n RHS1 o -5\nENDATA"
    for reading in map(read_text, (lp, mps)):
        assert (reading.problem.constant, "GLPK" in reading.warnings[0]) == (-5, True)
