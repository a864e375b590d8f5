"""The dashboard in Chromium, against real servers."""

import json
import subprocess

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from services.contracts.contract import contracts
from tests.support.browser import Browser
from tests.support.data import ROOT
from tests.support.processes import Cluster, clean_environment, eventually, kill
from tests.support.requests import HIKER, QUICK, UNBOUNDED_LINE, endless

MARKUP = "<img src=x onerror=alert(1)><a href='//example.invalid'>x</a>"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("downloads"))
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    """No test may leave a script error or a breach of the policy."""
    chromium.resize(1280)
    chromium.prefer("light")
    yield chromium
    assert chromium.faults() == []


def open_job(browser, cluster, request):
    job = cluster.job(cluster.submit(request), wait=60)
    browser.go(f"{cluster.url}/jobs/{job['id']}")
    browser.sees(job["id"])
    browser.sees("Details")
    return job


def example(kind, name):
    return contracts()[kind].examples[name].request(kind)


@pytest.mark.parametrize("kind", contracts())
def test_every_example_runs_from_the_form_and_fits_a_narrow_screen(browser, cluster, kind):
    browser.resize(360)
    for entry in contracts()[kind].examples.values():
        browser.go(f"{cluster.url}/submit")
        Select(browser.one("#example")).select_by_visible_text(entry.title)
        if kind != "allocate":
            browser.sees("Read as")  # the findings move the button, so a click must not meet their arrival
        assert not browser.overflows()
        browser.press("Submit")
        browser.sees("result.json")
        shown = cluster.job(browser.driver.current_url.rpartition("/")[2], wait=0)["result"]
        assert shown == cluster.result(entry.request(kind))
        browser.traces()
        browser.script("document.querySelectorAll('details').forEach(part => part.open = true)")
        assert not browser.overflows()
        assert not {"undefined", "NaN", "null", "[object"} & set(browser.text.replace(".", " ").split())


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
        (example("allocate", "block-trade"), "The worst deviation from the average price of 255.94 is 3/50", ""),
    ],
)
def test_each_kind_has_its_own_view(browser, cluster, request_, text, series):
    open_job(browser, cluster, request_)
    browser.sees(text)
    assert browser.traces()[series]


def test_a_running_job_shows_progress_and_can_be_cancelled(browser, cluster):
    job_id = cluster.submit(endless())
    browser.driver.get(f"{cluster.url}/jobs/{job_id}")
    browser.sees("is not proved optimal")
    browser.sees("Best value and bound over time")
    assert browser.all("progress")
    assert browser.traces()["best value"]
    browser.press("Cancel")
    browser.sees("The job was cancelled.")
    assert cluster.job(job_id)["state"] == "cancelled"


def test_downloads_curl_run_again_and_verify_keep_every_digit(browser, cluster):
    body = '{"kind": "reformulate", "problem": {"A": [[3, 7]], "b": [90071992547409931], "c": [1, 0.1]}}'
    job = cluster.http.post("/v1/jobs?wait=60", content=body).json()
    browser.driver.get(f"{cluster.url}/jobs/{job['id']}")
    browser.press("↓ model.lp")
    expected = cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/model.lp").text
    eventually(lambda: [path.read_text() for path in browser.downloads.glob("model.lp")] == [expected])
    browser.press("The same request with curl")
    environment = {**clean_environment(), "no_proxy": "*"}
    replied = subprocess.run(["sh", "-c", browser.one("pre").text], capture_output=True, check=True, env=environment)
    assert json.loads(replied.stdout)["result"] == job["result"]
    browser.press("Run again")
    eventually(lambda: job["id"] not in browser.driver.current_url)
    assert cluster.job(browser.driver.current_url.rpartition("/")[2], wait=60)["result"] == job["result"]
    browser.press("Verify")
    browser.sees("The result is right")


def test_an_error_points_to_its_line_or_its_field(browser, cluster):
    browser.go(f"{cluster.url}/submit")
    browser.press("Submit")
    browser.sees("Give a model first")
    model = browser.one("#model")
    model.send_keys("Maximize\n x\nSubject To\n x <= many\nEnd\n")
    browser.press("Go to line 4")
    selected = browser.script("const e = arguments[0]; return e.value.slice(e.selectionStart, e.selectionEnd)", model)
    assert selected == " x <= many"
    model.send_keys(" x <= 3")
    browser.sees("1 continuous")
    browser.one("[name=gap]").send_keys("7")
    browser.press("Submit")
    browser.sees("must be a share between 0 and 1")
    assert browser.one("[aria-invalid=true]").get_attribute("name") == "gap"


def test_files_can_be_chosen_or_dropped(browser, cluster):
    browser.go(f"{cluster.url}/submit")
    browser.one("#file").send_keys(f"{ROOT / 'examples/accounts.csv'}\n{ROOT / 'examples/lots.csv'}")
    browser.sees("Lots from lots.csv, accounts from accounts.csv")
    browser.press("Submit")
    browser.sees("Allocation")
    browser.go(f"{cluster.url}/submit")
    drop = """const carried = new DataTransfer(); carried.items.add(new File([arguments[1]], "hiker.lp"));
        arguments[0].dispatchEvent(new DragEvent("drop", {dataTransfer: carried, bubbles: true}))"""
    browser.script(drop, browser.one(".drop"), HIKER["text"])
    browser.sees("2 integer")
    browser.press("Submit")
    browser.sees("The optimum is 12.")


def test_a_job_can_be_submitted_with_the_keyboard_alone(browser, cluster):
    def tab_to(condition):
        for _ in range(40):
            ActionChains(browser.driver).send_keys(Keys.TAB).perform()
            if browser.script(f"const e = document.activeElement; return {condition}"):
                return ActionChains(browser.driver)
        raise AssertionError(condition)

    browser.driver.get(cluster.url)
    browser.sees("Queued")
    tab_to("e.textContent === 'Submit'").send_keys(Keys.ENTER).perform()
    browser.sees("Start from an example")
    tab_to("e.id === 'example'").send_keys(Keys.DOWN).perform()
    tab_to("e.tagName === 'BUTTON' && e.textContent === 'Submit'").send_keys(Keys.ENTER).perform()
    browser.sees("The optimum is 12.")
    browser.driver.back()
    browser.sees("Start from an example")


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


def test_the_list_filters_pages_and_follows_new_jobs(browser, cluster):
    cluster.http.post("/v1/batches", json={"jobs": [{**QUICK, "labels": {"shelf": "a"}}] * 23})
    browser.driver.get(f"{cluster.url}/?label=shelf%3Da")
    eventually(lambda: len(browser.all("tbody tr")) == 20)
    browser.press("Older")
    eventually(lambda: len(browser.all("tbody tr")) == 3)
    browser.press("Newer")
    browser.sees(cluster.submit({**QUICK, "labels": {"shelf": "a"}})[-8:])
    Select(browser.one("[name=state]")).select_by_value("failed")
    browser.sees("No job matches these filters.")
    assert "state=failed" in browser.driver.current_url


def test_the_theme_follows_the_system_and_the_button(browser, cluster):
    def background():
        return browser.script("return getComputedStyle(document.body).backgroundColor")

    browser.driver.get(cluster.url)
    browser.sees("Queued")
    light = background()
    browser.prefer("dark")
    eventually(lambda: background() != light)
    browser.one("#theme").click()
    browser.driver.refresh()
    browser.sees("Queued")
    assert background() == light
    browser.script("localStorage.clear()")


def test_a_failed_and_a_missing_job_say_why(browser, cluster):
    open_job(browser, cluster, {"kind": "solve", "problem": UNBOUNDED_LINE, "options": {"method": "enumeration"}})
    browser.sees("nothing bounds")
    browser.driver.get(f"{cluster.url}/jobs/nothing")
    browser.sees("there is no job")


def test_keys_the_empty_state_and_an_outage(browser):
    with Cluster(workers=0, api_keys="ann:first-key") as keyed:
        browser.driver.get(keyed.url)
        browser.sees("This server needs an API key")
        browser.one("#key").send_keys("wrong", Keys.ENTER)
        browser.sees("That key is not known.")
        browser.one("#key").send_keys("first-key", Keys.ENTER)
        browser.sees("No jobs yet.")
        browser.sees("No worker is running")
        job = keyed.client("first-key").post("/v1/jobs", json=QUICK).json()
        browser.driver.get(f"{keyed.url}/jobs/{job['id']}")
        browser.sees("The job waits for a worker.")
        kill(keyed.api)
        browser.sees("The server cannot be reached.")
        keyed.start_api()
        keyed.start_worker()
        browser.sees("The optimum is 12.")
        assert "cannot be reached" not in browser.text
        browser.driver.get("about:blank")


def test_swagger_ui_is_served_locally(browser, cluster):
    browser.driver.get(f"{cluster.url}/docs")
    browser.sees("Submit many jobs")
    loaded = browser.script("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded
    assert all(name.startswith((cluster.url, "data:")) for name in loaded)
