import bz2
import gzip
import io
import lzma
import math
import zipfile
from fractions import Fraction

import pytest

from services.formats.reader import read_bytes, read_text
from services.formats.text import unpacks_within
from services.model.budget import Budget
from services.model.errors import InputError, TooLargeError, UnsupportedError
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
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped({"folder/": "", "folder/model": text, "__MACOSX/folder/._model": "fork"}),
    "zip sent with gzip": lambda text: gzip.compress(zipped({"model.gz": gzip.compress(text.encode())})),
}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("way", ["bzip2", "xz", "zip", "zip sent with gzip"])
def test_every_archive_is_held_to_the_limit_and_must_be_whole(way, monkeypatch):
    packed = SAVED_AS[way](LP + "\n" * 5000)
    assert not unpacks_within(packed, 2000)
    with pytest.raises(InputError, match="truncated"):
        read_bytes(packed[:-30])
    monkeypatch.setattr("services.formats.text.MAX_UNPACKED_BYTES", 4000)
    with pytest.raises(TooLargeError, match="unpacks to more"):
        read_bytes(packed)


def test_a_zip_of_two_models_is_refused():
    with pytest.raises(InputError, match="holds 2, among them 'a' and 'b'"):
        read_bytes(zipped({"a": LP, "b": MPS}))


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
        (LP.replace("General", "Genral"), 9, "'Genral'; did you mean 'General'"),
        (LP.replace("General", "Binary\n x\nGenral"), 11, "'Genral'"),
        (LP.replace("Bounds", "Bonds"), 7, "'Bonds'; did you mean 'Bounds'"),
        (LP.replace("Bounds", "Bonds\n -5 <= x <= 9"), 7, "'Bonds'"),
        (LP.replace("Bounds", "Limits"), 7, "after 'Limits', but the line ends"),
        (LP.replace("Subject To", "Subjet To"), 4, "'Subjet To'"),
        (LP.replace("<= 35", "<="), 5, "right-hand side is missing after '<='"),
        (LP.replace("<= 35", "<=").replace("volume:", ""), 5, "right-hand side is missing"),
        (LP.replace(">= -45", ">="), 6, "right-hand side is missing"),
        (LP.replace("<= 35", ""), 5, "after 'größe', but the line ends"),
        (LP.replace("<= 4", "<=\n 0 <= x <= 9"), 8, "right-hand side is missing"),
        (LP.replace("5 x +", "5 (x + y) +"), 5, "parentheses"),
        (LP.replace("5 x +", "5 x[a +"), 5, "not closed"),
        (LP.replace("volume:", "volume: x = 1 ->"), 6, "'x', which must be binary"),
        (LP.replace("End", "SOS\n s: S1:: x:1 x:2\nEnd"), 12, "twice"),
        (MPS.replace("ENDATA", "SOS\n S1 s\n y 1\nENDATA"), 23, "unknown column 'y'"),
        (MPS.replace("ENDATA", "INDICATORS\n IF weight x 1\nENDATA"), 22, "must be binary"),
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
        (LP.replace("+ 7", "+ [ x ^ 2 ] / 2"), "quadratic"),
        (LP.replace("<= 35", "+ [ x * größe ] <= 35"), "quadratic"),
        (MPS.replace("ENDATA", "QUADOBJ\n x x 2\nENDATA"), "quadratic"),
        (LP.replace("Maximize", "Maximize multi-objectives"), "multiple objectives"),
        (LP.replace("Subject To", "Minimize\n x\nSubject To"), "multiple objectives"),
        (MPS.replace(" N value", " N value 1 1 0 0"), "multiple objectives"),
        (LP.replace("End", "General Constraints\n g: x = ABS ( größe )\nEnd"), "general constraints"),
        (LP.replace("End", "Pwl\n p: größe = x 0 (0, 0) (1, 2) 1\nEnd"), "piecewise"),
        (LP.replace("End", "Scenario 0\nBounds\n x <= 1\nEnd"), "scenarios"),
        (MPS.replace("ENDATA", "SCENARIOS 1\n NAME 0\nENDATA"), "scenarios"),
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
        if "quadratic" in facts.get("refuse", ()):
            with pytest.raises(UnsupportedError):
                data.model(entry["path"])
        elif facts.get("refuse"):
            problem = data.model(entry["path"])
            assert problem.conditions
            if len(problem.variables) < 100:
                assert float(solve(problem).objective) == pytest.approx(facts["scip"]["optimum"])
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
