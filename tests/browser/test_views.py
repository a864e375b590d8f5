"""The view of each kind of result, at real sizes."""

import random

import pytest
from selenium.webdriver import ActionChains

from tests.browser.jobs import example, open_job
from tests.support.processes import eventually
from tests.support.requests import HIKER, QUICK

MARKUP = "<img src=x onerror=alert(1)><a href='//example.invalid'>x</a>"


def test_the_staircase_lies_under_the_lp_line(browser, cluster):
    open_job(browser, cluster, example("value-function", "knapsack"))
    browser.sees("The optimum is 41. Changing capacity by +3 improves it by 3")
    traces = browser.traces()
    assert {(-1, 41), (2, 41), (3, 44)} <= set(traces["integer optimum"])
    assert traces["linear relaxation"][-1][1] >= traces["integer optimum"][-1][1]
    open_job(browser, cluster, example("value-function", "hiker"))
    assert browser.one("math mrow.floor mfrac").size["height"] > 20


def test_a_projection_is_drawn_as_its_lattice_points(browser, cluster):
    open_job(browser, cluster, example("project", "boxes"))
    totals = {6 * a + 9 * b + 20 * c for a in range(10) for b in range(7) for c in range(3)}
    traces = browser.traces()
    assert {t for t, _ in traces["in the set"] if t <= 50} == {t for t in totals if t <= 50}
    assert max(traces["not in the set"])[0] == 43
    open_job(browser, cluster, example("project", "holes"))
    points = {(n, x) for n in range(13) for x in range(7) for r in range(9) if 5 * r <= 5 * x + n and 40 * r > 19 * n}
    assert set(browser.traces()["in the set"]) == points


@pytest.mark.parametrize(
    ("request_", "text", "series"),
    [
        ({**QUICK, "options": {"method": "projection-branching"}}, "Branching tree", "branched"),
        (
            {**QUICK, "problem": {"A": [[6, 9], [7, 2]], "b": [40, 30], "op": "<=", "c": [-7, -9]}},
            "Branching tree",
            "pruned",
        ),
        (example("cuts", "fixed-charge"), "Add multiples of demand", "bound"),
        (example("lift", "flow"), "It is superadditive", "lifting function"),
        (example("allocate", "block-trade"), "The worst deviation from the average price of 255.94 is 0.06", ""),
    ],
)
def test_each_kind_has_its_own_view(browser, cluster, request_, text, series):
    open_job(browser, cluster, request_)
    browser.sees(text)
    assert browser.traces()[series]


def test_names_and_labels_stay_text(browser, cluster):
    problem = {
        "variables": {MARKUP: {"upper": 3}, "y": {}},
        "constraints": [{"name": MARKUP, "terms": {MARKUP: 1, "y": -2}, "op": "=", "rhs": 0}],
    }
    trade = {
        "lots": [{"quantity": 2, "price": 1}, {"quantity": 1, "price": 2}],
        "accounts": [{"name": MARKUP, "quantity": 1}, {"name": "b", "quantity": 2}],
    }
    for request in (
        {"kind": "project", "problem": problem, "options": {"keep": [MARKUP]}},
        {"kind": "value-function", "problem": problem},
        {"kind": "allocate", "problem": trade},
    ):
        open_job(browser, cluster, {**request, "labels": {"note": MARKUP}})
        browser.traces()
        assert MARKUP in browser.script("return document.querySelector('.chart').textContent")
        assert not browser.all("main img, main a[href*='example.invalid']:not([href^='./?']), .chart a")
    browser.driver.get(cluster.url)
    browser.sees(MARKUP)
    assert not browser.all("main img")


def test_a_set_far_from_the_origin_is_drawn_whole_and_can_be_zoomed(browser, cluster):
    open_job(browser, cluster, {"kind": "project", "problem": {"text": "{ [x, y] : x, y <= 90 and x + y >= 100 }"}})
    inside = {(x, y) for x in range(91) for y in range(91) if x + y >= 100}
    assert set(browser.traces()["in the set"]) == inside and len(inside) == 3321
    browser.press("Zoom in")
    eventually(lambda: browser.traces().get("not in the set"))
    traces = browser.traces()
    assert set(traces["in the set"]) < inside and inside.isdisjoint(traces["not in the set"])
    ActionChains(browser.driver).drag_and_drop_by_offset(browser.one(".nsewdrag"), -200, 0).perform()
    eventually(lambda: max(browser.traces()["in the set"]) > max(traces["in the set"]))


def test_regions_segments_and_sets_too_large_to_list(browser, cluster):
    open_job(browser, cluster, {"kind": "project", "problem": {"text": "{ rat: [x, y] : x, y >= 0 and 3x + y <= 1 }"}})
    assert set(browser.traces()["vertices"]) == {(0, 0), (1 / 3, 0), (0, 1)}
    assert browser.table("vertices")[1] == ["2", "1/3 ≈ 0.3333333333", "0"]
    mixed = {"A": [[1, 2]], "b": [3], "op": "<=", "type": ["integer", "continuous"]}
    open_job(browser, cluster, {"kind": "project", "problem": mixed, "options": {"keep": ["x1", "x2"]}})
    ends = {(x, round(y, 9)) for x, y in browser.traces()["in the set"] if x is not None}
    assert ends == {(x, y) for x in range(4) for y in (0, (3 - x) / 2)}
    open_job(browser, cluster, {"kind": "project", "problem": {"text": "{ [x, y] : 0 <= y <= x <= 1000000 }"}})
    browser.sees("Zoom in to see the exact points.")
    assert (1000000, 1000000) in [(round(x), round(y)) for x, y in browser.traces()["outlines of the pieces"][:-1]]


def test_a_table_is_searched_sorted_and_downloaded_with_its_zeros_and_every_digit(browser, cluster):
    values = {"=cmd": "77530867.56", **{f"x{number}": number % 7 for number in range(300)}}
    variables = {name: {"type": "continuous", "lower": value, "upper": value} for name, value in values.items()}
    open_job(browser, cluster, {"kind": "solve", "problem": {"variables": variables}})
    browser.sees("The model has a solution.")
    assert browser.table("variables")[:2] == [["=cmd", "77530867.56"], ["x0", "0"]]
    browser.press("↓ CSV")
    saved = browser.downloaded("variables.csv").splitlines()
    assert (saved[1], len(saved)) == ('"\'=cmd",77530867.56', 302)
    browser.one("[data-table=variables] input").send_keys("x29")
    browser.press("Value")
    assert browser.table("variables")[:3] == [["x294", "0"], ["x29", "1"], ["x295", "1"]]


def test_a_wide_allocation_keeps_its_names_in_view_and_in_order(browser, cluster):
    lots = [{"name": str(100 - number), "quantity": 3, "price": 10 + number % 4} for number in range(70)]
    accounts = [{"name": name, "quantity": 70} for name in ("30", "4", "12")]
    open_job(browser, cluster, {"kind": "allocate", "problem": {"lots": lots, "accounts": accounts}})
    assert [row[0] for row in browser.table("allocation")] == ["30", "4", "12"]
    assert browser.table("allocation", "thead")[0][4:] == [lot["name"] for lot in lots]
    browser.script("document.querySelector('[data-table=allocation] .scroll').scrollLeft = 5000")
    assert browser.is_in_view("[data-table=allocation] td")


def test_long_formulas_open_and_a_derivation_stays_in_view(browser, cluster):
    generator = random.Random(1)
    weights = [generator.randint(20, 90) for _ in range(40)]
    problem = {"A": [weights], "b": [1003], "op": "<=", "c": [-weight - 9 for weight in weights], "upper": 1}
    browser.resize(400)
    open_job(browser, cluster, {"kind": "cuts", "problem": problem, "options": {"families": ["gomory"], "rounds": 1}})
    more = browser.one("[data-table=cuts] .formula button")
    terms, left = len(browser.all("[data-table=cuts] tr:first-child msub")), int(more.text.split()[1])
    more.click()
    assert len(browser.all("[data-table=cuts] tr:first-child msub")) == terms + left
    assert browser.is_in_view("[data-table=cuts] summary", scroll=True)
    open_job(browser, cluster, {"kind": "reformulate", "problem": {"A": [weights], "b": [1003]}})
    browser.press("Show more (20 left)")
    assert len(browser.all(".card:nth-of-type(1) + live-part > .card:first-child .line")) == 40


PLANT = {"A": [[1, 1], [2, 3]], "b": [9, 20], "op": [">=", "<="], "upper": [5, 8], "c": [1, 1]}


@pytest.mark.parametrize(
    ("request_", "name", "rows"),
    [
        ({"kind": "solve", "problem": PLANT, "options": {"repair": True}}, "changes", [["c1", "-1"]]),
        ({"kind": "solve", "problem": PLANT}, "conflict", [["c1", "row"], ["c2", "row"], ["x1", "upper bound"]]),
        (
            {
                "kind": "solve",
                "problem": {**PLANT, "b": [2.5, 20], "type": "continuous", "c": [1, 2]},
                "options": {"duals": True},
            },
            "rows",
            [["c1", "2.5", "0", "1"], ["c2", "5", "15", "0"]],
        ),
        (
            {"kind": "value-function", "problem": HIKER, "options": {"costs": ["x1"]}},
            "costs",
            [["x1", "2", "-0.5", "+4"]],
        ),
        (
            example("reconcile", "payments"),
            "totals left",
            [["PAY-3", "No set of items adds up to it."]],
        ),
    ],
)
def test_a_planners_tables(browser, cluster, request_, name, rows):
    open_job(browser, cluster, request_)
    assert browser.table(name) == rows


def test_groups_shares_and_a_proof(browser, cluster):
    open_job(browser, cluster, example("balance", "teams"))
    assert browser.table("groups")[0] == ["size", "12", "4", "4", "4"] and len(browser.table("assignment")) == 12
    job = open_job(browser, cluster, {**QUICK, "options": {"proof": "certificate"}, "limits": {"workers": 2}})
    browser.sees("Shares done by other workers")
    browser.press("↓ proof.vipr")
    assert browser.downloaded("proof.vipr") == cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/proof.vipr").text
