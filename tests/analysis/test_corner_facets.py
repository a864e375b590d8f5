"""The facets of corner polyhedra, and cones solved by their normal form."""

import itertools
import random
from fractions import Fraction

import pytest
from flint import fmpz_mat

from services.analysis.corner.facets import group_facets
from services.contracts.kinds.corner import CONTRACT
from services.groups.irreducibles.congruences import Congruences
from services.model.budget import Budget
from services.model.errors import InputError
from services.solve.solver import solve
from tests.analysis.test_corner import run
from tests.cuts.jobs import as_row
from tests.projection.jobs import as_submitted
from tests.projection.models import FREE, model, paper_model
from tests.support import data


def facets_of(residues, rhs, modulus):
    group = Congruences([(residue,) for residue in residues], (rhs,), (modulus,), [None] * len(residues))
    return {tuple(Fraction(factor, side) for factor in factors) for *factors, side in group_facets(group, Budget())}


def test_the_facets_of_table_4_1():
    published = data.example("group-table-4-1")["expected"]["facets_ge_1_over_residues_3_6_5_10_7"]
    assert facets_of([3, 6, 5, 10, 7], 1, 11) == {tuple(map(Fraction, facet)) for facet in published}
    assert len(facets_of(range(1, 11), 1, 11)) == 18


def test_facets_against_all_planes_through_solutions():
    generator = random.Random(1)
    for _ in range(12):
        modulus = generator.choice([5, 7])
        residues, rhs = generator.sample(range(1, modulus), 3), generator.randrange(1, modulus)
        points = [
            point
            for point in itertools.product(range(modulus), repeat=3)
            if sum(map(int.__mul__, point, residues)) % modulus == rhs and sum(point) < modulus
        ]
        planes = set()
        for three in itertools.combinations(points, 3):
            if (matrix := fmpz_mat(three)).det():
                planes.add(tuple(Fraction(str(entry)) for entry in matrix.solve(fmpz_mat([[1]] * 3)).entries()))
        valid = {
            plane
            for plane in planes
            if min(plane) > 0 and all(sum(map(Fraction.__mul__, plane, point)) >= 1 for point in points)
        }
        assert facets_of(residues, rhs, modulus) == valid


def test_the_hikers_facet():
    (facet,) = run(as_submitted(CONTRACT.examples["hiker"].problem), facets=True)["facets"]
    assert (facet["corrections"], facet["at_least"]) == ({"u1": 1, "u2": 1}, 2)


def small_cone(generator, size):
    """Its costs are a positive sum of its rows, so that the apex is the linear optimum."""
    names = [f"x{number}" for number in range(size)]
    while not (matrix := fmpz_mat([[generator.randint(-4, 4) for _ in names] for _ in names])).det():
        pass
    rows = [dict(zip(names, map(int, line), strict=True)) for line in matrix.tolist()]
    weights = [generator.randint(1, 5) for _ in names]
    costs = {name: sum(weight * row[name] for weight, row in zip(weights, rows, strict=True)) for name in names}
    return model(dict.fromkeys(names, FREE), *((row, ">=", generator.randint(-9, 9)) for row in rows), objective=costs)


def test_with_its_facets_a_cone_is_a_linear_program():
    generator, added = random.Random(2), 0
    for _ in range(20):
        cone = small_cone(generator, generator.randint(2, 3))
        result = run(cone, facets=True)
        hull = cone.with_rows(*(as_row(facet["constraint"]) for facet in result["facets"])).relaxed()
        assert solve(hull, explain=False).objective == Fraction(result["objective"])
        added += len(result["facets"])
    assert added > 20


def test_the_normal_form_solves_the_papers_cone():
    expected, result = data.example("cone-example")["expected"], run(paper_model("cone-example"), method="normal-form")
    assert (result["method"], result["objective"]) == ("normal-form", expected["value"])
    assert list(result["solution"].values()) == expected["x"]


def test_the_normal_form_against_shortest_paths():
    generator, corrected = random.Random(3), 0
    for _ in range(40):
        cone = small_cone(generator, generator.randint(1, 4))
        result = run(cone, method="normal-form")
        assert (result["status"], result["objective"]) == ("optimal", run(cone)["objective"])
        corrected += result["objective"] != result["lp_bound"]
    assert corrected > 20


def test_a_mixed_cone_has_no_normal_form_and_no_facets():
    cone = paper_model("cone-mixed", [True, False, True])
    with pytest.raises(InputError, match="this cone has no normal form"):
        run(cone, method="normal-form")
    result = run(cone, facets=True)
    assert result["facets"] is None and "some corrections are real" in result["warnings"][-1]
