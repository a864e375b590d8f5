import gzip
import math
from fractions import Fraction

import pytest

from services.formats.reader import read_bytes, read_text
from services.model.budget import Budget
from services.model.errors import InputError, UnsupportedError
from services.solve.solver import solve
from tests.support import data

LP = """\\ a comment
Maximize
 value: 2 x + 0.1 größe + 7
Subject To
 weight: 5 x + 9007199254740993 größe <= 35
 volume: 11 x - 4 größe >= -45
Bounds
 größe <= 4
General
 x
End
"""
MPS = """NAME sample
OBJSENSE
 MAX
ROWS
 N value
 L weight
 G volume
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x value 2 weight 5
 x volume 11
 MARKER 'MARKER' 'INTEND'
 größe value 0.1 weight 9007199254740993
 größe volume -4
RHS
 rhs weight 35 volume -45
 rhs value -7
BOUNDS
 PL bound x
 UP bound größe 4
ENDATA
"""
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no last newline": lambda text: text.strip().encode(),
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def test_both_formats_keep_every_digit():
    problem = read_text(LP).problem
    assert problem == read_text(MPS).problem
    assert (problem.sense, problem.constant, problem.objective["größe"]) == ("max", 7, Fraction(1, 10))
    assert problem.constraints[0].terms["größe"] == 2**53 + 1


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_file_was_saved_makes_no_difference(text, way):
    assert read_bytes(SAVED_AS[way](text)).problem == read_text(text).problem


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_every_truncation_is_refused_with_a_line(text):
    for length in range(len(text.strip())):
        with pytest.raises(InputError) as refusal:
            read_text(text[:length])
        assert 1 <= refusal.value.line <= text[:length].count("\n") + 1


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LP.replace("<= 35", "<= many"), 5, "many"),
        (LP.replace("<= 4", "<= 1e999999999"), 8, "exponent"),
        (MPS.replace("x volume 11", "x volumen 11"), 11, "did you mean 'volume'"),
        (MPS.replace("volume -4\n", "volume -4,5\n"), 14, "decimal point"),
        (MPS.replace(" PL ", " XX "), 19, "XX"),
        ("name,price\n", 1, "MPS file starts with"),
    ],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_text(text)
    assert refusal.value.line == line


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (LP.replace("End", "SOS\n s1: S1:: x:1 größe:2\nEnd"), "SOS"),
        (LP.replace("End", "Semi-continuous\n größe\nEnd"), "semi"),
        (LP.replace("+ 7", "+ [ x ^ 2 ] / 2"), "quadratic"),
        (LP.replace("volume:", "volume: x = 1 ->"), "indicator"),
        (MPS.replace(" UP ", " SC "), "semi"),
        (MPS.replace("ENDATA", "QUADOBJ\n x x 2\nENDATA"), "quadratic"),
        (MPS.replace("ENDATA", "INDICATORS\n IF weight x 1\nENDATA"), "indicator"),
    ],
)
def test_other_classes_of_model_are_refused_by_name(text, name):
    with pytest.raises(UnsupportedError, match=f"(?i){name}"):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "name", "bounds"),
    [(MPS.replace(" PL bound x\n", ""), "x", (0, 1)), (MPS.replace("größe 4", "größe -4"), "größe", (None, -4))],
)
def test_an_ambiguous_reading_comes_with_a_warning(text, name, bounds):
    reading = read_text(text)
    variable = reading.problem.variables[name]
    assert (variable.lower, variable.upper) == bounds
    assert name in reading.warnings[0]


def test_the_public_files_read_as_the_peers_read_them():
    compared = 0
    for entry in data.manifest():
        facts = entry["facts"]
        if not entry["path"].startswith("formats/") or "highs" not in facts:
            continue
        if facts.get("refuse"):
            with pytest.raises(UnsupportedError):
                data.model(entry["path"])
        elif facts["readers_agree"] and facts["highs"]["read"]:
            compare_with_peer(entry["path"], facts["highs"])
            compared += 1
    assert compared >= 17


def compare_with_peer(path, peer):
    problem = data.model(path)
    ours = (problem.sense, len(problem.variables), len(problem.integers), float(problem.constant))
    assert ours == (peer["sense"][:3], peer["columns"], peer["integers"], pytest.approx(peer["objective_constant"])), (
        path
    )
    for name, sides in peer.get("bounds", {}).items():
        variable = problem.variables[name]
        for side, theirs in zip((variable.lower, variable.upper), sides, strict=True):
            assert side is None if theirs is None or math.isinf(float(theirs)) else float(side) == theirs, (path, name)
    if peer["status"] == "optimal":
        assert float(solve(problem, budget=Budget(60)).objective) == pytest.approx(
            peer["optimum"], rel=1e-6, abs=1e-6
        ), path
