"""True results pass, and a result with one number changed does not."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.contracts.base import wire_value
from services.contracts.contract import contracts
from services.contracts.kinds.verify import result_of
from services.formats.json_model import write_named
from services.model.budget import Budget
from services.model.errors import InputError
from services.model.problem import Variable
from services.verify.allocation_bound import beats
from tests.support import data, oracle
from tests.support.checking import forgeries, run, verdict
from tests.support.requests import QUICK
from tests.support.trades import random_trade


def job(kind, text, **options):
    return {"kind": kind, "problem": {"text": text.replace(";", "\n") + "\nEnd\n"}, "options": options}


def random_job(kind, seed, **options):
    generator = random.Random(seed)
    problem = oracle.random_problem(generator, continuous=seed % 3 == 0)
    if seed % 4 == 0:
        freed = {
            name: Variable(old.integer, generator.choice([None, old.lower]), None)
            for name, old in problem.variables.items()
        }
        problem = replace(problem, variables=freed)
    return {"kind": kind, "problem": wire_value(write_named(problem)), "options": options}


def trade_job(trade, **options):
    lots = [{"name": lot.name, "quantity": lot.quantity, "price": lot.price} for lot in trade.lots]
    accounts = [{"name": name, "quantity": quantity} for name, quantity in trade.accounts.items()]
    return {"kind": "allocate", "problem": wire_value({"lots": lots, "accounts": accounts}), "options": options}


def assert_passes(request, result):
    found = verdict(request, result)
    assert found["valid"], (request, found["wrong"])
    assert found["complete"] == (not found["not_checked"])
    assert found["complete"] or result.get("proof") != "certificate", (request, found["not_checked"])
    return found


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in contracts() if kind != "verify"])
def test_every_example_passes_and_its_kind_is_told_from_its_result(kind):
    for example in contracts()[kind].examples.values():
        result = run(example.request(kind))
        assert_passes(example.request(kind), result)
        assert result_of(result)[0] == kind


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
def test_every_solve_with_a_certificate_passes_completely(method):
    types = set()
    for seed in range(250):
        request = random_job("solve", seed, method=method)
        result = run(request)
        assert_passes(request, result)
        types.add((result["certificate"] or {}).get("type"))
    assert types >= {"tree", "farkas", "lattice", "ray"}


@pytest.mark.slow
def test_every_reformulation_passes_completely():
    for seed in range(300):
        request = random_job("reformulate", seed)
        assert assert_passes(request, run(request))["complete"]


@pytest.mark.parametrize("name", ["markshare_4_0.mps", "egout.mps", "enigma.mps", "flugpl.mps"])
def test_reformulations_of_real_models_pass_completely(name):
    request = {"kind": "reformulate", "problem": {"text": data.data_file(f"miplib/{name}").read_text()}}
    assert assert_passes(request, run(request))["complete"]


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["sum", "max"])
def test_every_allocation_passes_and_the_bound_is_no_higher_than_the_optimum(objective):
    tabled = 0
    for seed in range(40):
        trade = replace(random_trade(seed, 3 + seed % 9, 2 + seed % 5, largest=3 + seed), measure=objective)
        request = trade_job(trade, objective=objective)
        result = run(request)
        assert_passes(request, result)
        tabled += bool((result["certificate"] or {}).get("tabled"))
        assert beats(trade, trade.accounts, Fraction(result["objective"]) + Fraction(1, 10**12), Budget())
    assert tabled


TREE = "max; 2 x + 3 y; st; a: 5 x + 9 y <= 35; b: 11 x + 4 y <= 45; general; x y"
BANK = contracts()["allocate"].examples["block-trade"].request("allocate")
KRONECKER = contracts()["reformulate"].examples["kronecker"].request("reformulate")
LATTICE = job("reformulate", "max; x + y + z; st; a: 3 x + 7 y + 9 z = 22; b: x + 2 y <= 8; general; x y z")


@pytest.mark.parametrize(
    ("request_", "fields"),
    [
        (job("solve", TREE), ["solution", "objective", "bound", "gap", "certificate"]),
        (job("solve", "min; x; st; a: x + y >= 5; b: x + y <= 3; bounds; x free; y free"), ["certificate"]),
        (job("solve", "min; x; st; a: x + y = 1; b: x - y + 4 z = 2; general; x y z"), ["certificate"]),
        (job("solve", "max; x; st; a: 2 x - 3 y = 1; general; x y"), ["certificate", "solution"]),
        (job("solve", "min; 0 x; st; a: 3 x + 7 y + 9 z = 22; general; x y z", solutions="all"), ["solutions"]),
        (job("reformulate", "min; x; st; a: 6 x + 10 y = 7; general; x y"), ["certificate"]),
        (LATTICE, ["mapping", "problem"]),
        (KRONECKER, ["mapping", "kronecker"]),
        (BANK, ["allocation", "accounts", "objective", "bound", "average"]),
    ],
)
def test_one_changed_number_is_rejected(request_, fields):
    result = run(request_)
    assert_passes(request_, result)
    for field in fields:
        forged = list(forgeries(result, field, change=lambda value: value - 7))
        forged = [(path, copy) for path, copy in forged if not may_stay_true(result, path)]
        assert forged
        assert [path for path, copy in forged if verdict(request_, copy)["valid"]] == []


def may_stay_true(result, path):
    """A branch may state any bound that its children bear out, and a row of one term may be scaled."""
    if path[-1] == "value":
        return result["certificate"]["nodes"][path[-2]]["variable"] is not None
    return path[:2] == ("problem", "constraints") and len(result["problem"]["constraints"][path[2]]["terms"]) == 1


def test_a_rounding_certificate_holds_only_for_its_own_model():
    for text in ("st; a: 2 x + 4 y >= 1; bounds; 0.2 <= x <= {}", "st; a: 0.2 <= x + 2 y <= {}; bounds; x free"):
        empty, roomy = (job("solve", f"min; x; {text.format(end)}; general; x y") for end in (0.8, 1))
        result = run(empty)
        assert (result["certificate"]["type"], verdict(empty, result)["status"]) == ("rounding", "verified")
        assert "a value lies between" in verdict(roomy, result)["wrong"][0]


def test_a_tree_with_a_branch_cut_off_or_a_worse_optimum_is_rejected():
    request = job("solve", TREE)
    result = run(request)
    cut = {**result, "certificate": {**result["certificate"], "nodes": result["certificate"]["nodes"][:-1]}}
    worse = {**result, "solution": {"x": 1, "y": 3}, "objective": 11, "objective_approx": 11, "bound": 11}
    assert "a branch is missing" in verdict(request, cut)["wrong"][0]
    assert "may hold a better point" in verdict(request, worse)["wrong"][0]


@pytest.mark.parametrize(("factor", "cause"), [(2, "only a sublattice"), (0, "spans 1 of 2 dimensions")])
def test_a_basis_in_the_kernel_that_misses_points_is_rejected(factor, cause):
    request = job(
        "reformulate", "min; 0 x; st; a: 3 x + 7 y + 9 z = 22; bounds; x free; y free; z free; general; x y z"
    )
    result = run(request)
    for form in result["mapping"].values():
        form["terms"]["lambda1"] = factor * form["terms"].get("lambda1", 0)
    if not factor:
        del result["problem"]["variables"]["lambda1"]
    assert any(cause in fault for fault in verdict(request, result)["wrong"])


def test_a_worse_allocation_cannot_be_called_optimal():
    result = run(BANK)
    table, prices = result["allocation"], {lot["name"]: lot["price"] for lot in BANK["problem"]["lots"]}
    for account, given, taken in (("growth", "fill 2", "fill 4"), ("pension", "fill 4", "fill 2")):
        table[account][given] += 1
        table[account][taken] -= 1
    for name, entry in result["accounts"].items():
        average = Fraction(sum(prices[lot] * units for lot, units in table[name].items()), entry["quantity"])
        for field, value in (("average", average), ("deviation", abs(average - Fraction(result["average"])))):
            entry[field], entry[f"{field}_decimal"] = str(value), f"{float(value):.11f}"
    worst = max(Fraction(entry["deviation"]) for entry in result["accounts"].values())
    result.update(objective=str(worst), bound=str(worst), objective_approx=float(worst))
    assert verdict(BANK, result)["wrong"] == [
        "no allocation is better than bound: the certificate allows better totals"
    ]


def test_a_false_conflict_is_rejected():
    request = job("solve", "min; x; st; a: x + y >= 5; b: x + y <= 3; c: x <= 9; general; x y")
    result = run(request)
    assert (result["conflict"], assert_passes(request, result)["complete"]) == (["a", "b"], True)
    assert not verdict(request, {**result, "conflict": ["a", "b", "c"]})["valid"]
    assert not verdict(request, {**result, "conflict": ["a"]})["complete"]


def test_a_claim_without_a_certificate_is_listed_and_never_complete():
    request = {**QUICK, "options": {"method": "ortools"}}
    found = verdict(request, {**run(request), "proof": "numerical", "certificate": None})
    assert (found["valid"], found["complete"], found["status"]) == (True, False, "partly-verified")
    assert "no solution is better" in found["not_checked"][0]


def test_a_whole_job_is_taken_for_its_result():
    options = {"result": {"kind": "solve", "state": "succeeded", "result": run(QUICK)}}
    assert run({**QUICK, "kind": "verify", "options": options})["status"] == "verified"


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"kind": "solve", "result": {}}, "options.result.status"),
        ({"kind": "slove", "result": {}}, "options.kind"),
        ({"kind": "solve", "result": {"status": "optimal", "objective": "twelve"}}, "options.result.objective"),
    ],
)
def test_a_malformed_result_is_refused_by_name(options, field):
    with pytest.raises(InputError) as raised:
        run({**QUICK, "kind": "verify", "options": options})
    assert raised.value.field == field


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in contracts() if kind != "verify"])
def test_a_damaged_result_never_crashes_the_check(kind):
    request = next(iter(contracts()[kind].examples.values())).request(kind)
    text, generator, judged = json.dumps(run(request)), random.Random(0), 0
    for _ in range(60):
        result = place = json.loads(text)
        key = generator.choice(list(place))
        while isinstance(place[key], dict | list) and place[key] and generator.random() < 0.8:
            place = place[key]
            key = generator.choice(list(place) if isinstance(place, dict) else range(len(place)))
        place[key] = generator.choice([None, 0, -3, "1/3", "x", [], {}, {"x": 1}])
        try:
            judged += verdict(request, result)["status"] != "unknown"
        except InputError as error:
            assert error.field.startswith(("options", "problem"))
    assert judged


COINS = {"kind": "solve", "problem": {"A": [[3, 7, 9]], "b": [22]}}


@pytest.mark.parametrize(
    ("request_", "changes"),
    [
        (COINS, {"solutions": [], "complete": True}),
        (COINS, {"status": "unknown", "solution": None, "objective": None, "objective_approx": None, "bound": 99}),
        (QUICK, {"status": "feasible", "bound": None, "gap": None}),
        (QUICK, {"bound": None, "gap": 5}),
        (job("solve", "max; x; st; a: 2 x - 3 y = 1; general; x y"), {"bound": 5}),
        (LATTICE, {"status": "unknown"}),
        (LATTICE, {"proof": "certificate"}),
        (BANK, {"status": "unknown", "allocation": None, "objective": None, "bound": 1000}),
    ],
)
def test_a_field_that_the_status_does_not_explain_is_never_verified(request_, changes):
    assert verdict(request_, {**run(request_), **changes})["status"] != "verified"


def test_an_allocation_is_held_to_the_options_of_its_job():
    def status(result, **more):
        return run({"kind": "verify", "problem": request["problem"], "options": {"result": result, **more}})["status"]

    lots = [{"quantity": 10, "price": price} for price in (1, 3)]
    request = {
        "kind": "allocate",
        "problem": {"lots": lots, "accounts": [{"name": name, "quantity": 20} for name in "ab"]},
    }
    coarse = run({**request, "options": {"round_lot": 10, "pro_rata": True}})
    assert (status(coarse), status(coarse, options={"pro_rata": True})) == ("verified", "wrong")
    with pytest.raises(InputError, match="the lots total 20"):
        status({**coarse, "pro_rata": False})
