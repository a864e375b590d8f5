"""Sets in isl's notation, in and out, with islpy as the judge."""

import random
import re

import islpy
import pytest

from services.formats.reader import read_bytes
from services.model.errors import InputError
from tests.projection.jobs import run_job
from tests.projection.models import isl_projection, model, random_system, real


@pytest.mark.parametrize(
    "text",
    [
        "{ [i, j] : exists k : i = 2k and 0 <= k <= j < 10 }",
        "[n, m] -> { S[i, j] : 0 <= i, j < n and i + j > m and exists (a, b : i = 3a + 5b and a >= 0 and b >= 0) }",
        "{ [i] : 2i mod 6 = 2 and -7 <= i <= floor(31/2) }",
        "{ [i, j] : j = floord(i, 4) + ceil(i/3) and (i % 2 = 1) && max(0, j - 3) <= i <= min(20, 2j) }",
        "{ [i, i + 1, 3, 0:4] : 0 <= i < 3 }",
        "[n] -> { : exists e = floor(n/3) : 3e = n - 1 and n > 0 }",
        "# a comment\n{ [i'] : exists (k : i' = 2k) and exists (k : i' = 3k + 1) }",
        "{ [i] : false }",
        "{ [i] }",
    ],
)
@pytest.mark.parametrize("form", ["pieces", "auxiliary"])
def test_a_set_comes_back_equal(text, form):
    assert islpy.Set(run_job("project", {"text": text}, form=form)["isl"]).is_equal(islpy.Set(text))


def test_a_relation_keeps_its_tuples():
    text = "[n] -> { A[i] -> B[j] : exists k : j = i + 2k and 0 <= k < n }"
    assert islpy.Map(run_job("project", {"text": text})["isl"]).is_equal(islpy.Map(text))


def test_what_isl_prints_is_read():
    generator = random.Random(1)
    for _ in range(40):
        problem, keep = random_system(generator, variables=(3, 4), rows=(2, 4), size=4, equations=0.3)
        expected = isl_projection(problem, keep)
        assert islpy.Set(run_job("project", {"text": str(expected)})["isl"]).is_equal(expected)


def test_names_that_isl_would_not_take_and_sets_that_it_cannot_say():
    problem = model({"x[1]": (0, 2), "mod": (0, 1), "r": real(0, "1/2")})
    assert islpy.Set(run_job("project", problem, keep=["x[1]", "mod"])["isl"]).count_val().to_python() == 6
    assert islpy.Set(run_job("project", problem, keep=["r"])["isl"]).is_equal(islpy.Set("{ rat: [r] : 0 <= 2r <= 1 }"))
    assert run_job("project", problem, keep=["r", "mod"])["isl"] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{ [i] : i < 0 or i > 3 }", "'or' makes a union"),
        ("{ [i] : i != 2 }", "'!=' makes a union"),
        ("{ [i] : i <= max(1, 2i) }", "'max' makes a union"),
        ("{ [i, j] :\n i * j = 4 }", "line 2: a product of two variables"),
        ("{ [i] : i < n }", "'n' is no parameter"),
        ("{ [i] : i mod 0 = 1 }", "must be a positive number"),
        ("{ [i] : i < 3", "expected '}'"),
    ],
)
def test_what_is_no_conjunction_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_bytes(text.encode())
