"""The pages as they change: live updates, the list, keys, outages and the page of the API."""

import json
import re
import subprocess
from contextlib import ExitStack

import psutil
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.browser.jobs import open_job
from tests.support.data import ROOT
from tests.support.processes import Cluster, clean_environment, eventually, kill
from tests.support.requests import HIKER, QUICK, UNBOUNDED_LINE, endless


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
    assert browser.downloaded("model.lp") == expected
    browser.press("The same request with curl")
    environment = {**clean_environment(), "no_proxy": "*"}
    replied = subprocess.run(["sh", "-c", browser.one("pre").text], capture_output=True, check=True, env=environment)
    assert json.loads(replied.stdout)["result"] == job["result"]
    browser.press("Run again")
    eventually(lambda: job["id"] not in browser.driver.current_url)
    assert cluster.job(browser.driver.current_url.rpartition("/")[2], wait=60)["result"] == job["result"]
    browser.press("Verify")
    browser.sees("The result is right")
    browser.one(".card .muted a").click()
    browser.sees("equivalent model")


def test_the_list_filters_pages_and_follows_new_jobs(browser, cluster):
    cluster.http.post("/v1/batches", json={"jobs": [{**QUICK, "labels": {"shelf": "a"}}] * 23})
    browser.driver.get(f"{cluster.url}/?label=shelf%3Da")
    eventually(lambda: len(browser.all("tbody tr")) == 20)
    browser.press("Older")
    eventually(lambda: len(browser.all("tbody tr")) == 3)
    browser.driver.refresh()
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
        assert browser.script("return sessionStorage.getItem('sublattice-key')") is None
        browser.one("#key").send_keys("first-key", Keys.ENTER)
        browser.sees("No jobs yet.")
        browser.sees("No worker is running")
        browser.sees("of 1 GB")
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


def test_live_updates_keep_what_the_user_has_done(browser, cluster):
    job_id = cluster.submit(endless())
    browser.go(f"{cluster.url}/jobs/{job_id}")
    search, cancel = browser.one("[data-table=variables] input"), browser.one("main button")
    browser.press("The same request with curl")
    search.send_keys("x17")
    elapsed = browser.one(".facts dd").text
    eventually(lambda: browser.one(".facts dd").text != elapsed)
    assert browser.driver.switch_to.active_element == search
    ActionChains(browser.driver).click_and_hold(cancel).pause(0.9).release().perform()
    browser.sees("The job was cancelled.")
    assert [row[0] for row in browser.table("variables")] == ["x17"] and search.get_attribute("value") == "x17"
    assert browser.one("pre").is_displayed()
    assert browser.one(".answer").text == cluster.job(job_id)["headline"]
    assert any("scip" in method or "enumeration" in method for method, _ in browser.table("methods"))


def test_a_hung_server_is_reported_in_view_and_the_notice_clears(browser, cluster):
    browser.resize(400, 300)
    browser.go(f"{cluster.url}/")
    browser.sees("Queued")
    browser.script("scrollTo(0, 5000)")
    with ExitStack() as stack:
        for process in psutil.Process(cluster.api.pid).children():
            process.suspend()
            stack.callback(process.resume)
        browser.sees("The server is not answering.")
        assert browser.is_in_view("#connection")
    eventually(lambda: "not answering" not in browser.text)


def test_on_a_phone_a_row_shows_its_label_and_its_age(browser, cluster):
    labels = {"site": "north", "note": "x" * 190}
    job_id = cluster.job(cluster.submit({**QUICK, "labels": labels}), wait=60)["id"]
    for width in (1280, 360):
        browser.resize(width)
        browser.go(f"{cluster.url}/")
        browser.sees(job_id[-8:])
        assert "site=north" in browser.one("tbody tr").text and "just now" in browser.one("tbody tr").text
        assert browser.script("const e = document.querySelector('.scroll'); return e.scrollWidth <= e.clientWidth")
    browser.one("[name=label]").send_keys("site=north")
    eventually(lambda: len(browser.all("tbody tr")) == 1)


def test_a_batch_is_a_table_and_a_chart(browser, cluster):
    stored = cluster.http.post("/v1/problems", json=HIKER).json()["id"]
    jobs = [{"kind": "solve", "problem": {"ref": stored, "changes": {"rhs": {"weight": most}}}} for most in (0, 35, 37)]
    browser.go(f"{cluster.url}/submit")
    browser.one("#model").send_keys(json.dumps({"jobs": jobs}))
    browser.press("Submit")
    browser.sees("3 jobs: 3 succeeded.")
    eventually(lambda: browser.traces()["optimal"] == [(0, 0), (35, 12), (37, 13)])
    browser.one("[name=variables]").send_keys("x2", Keys.ENTER)
    browser.sees("solution.x2")
    browser.driver.refresh()
    browser.sees("solution.x2")
    assert [(row[1], row[-1]) for row in browser.table("results")][:2] == [("0", "0"), ("35", "2")]


def test_the_dashboard_works_behind_a_path_prefix(browser):
    with Cluster(workers=0, path_prefix="/tools/solver") as behind:
        browser.driver.get(f"{behind.url}/tools/solver/submit")
        Select(browser.one("#example")).select_by_value("solve hiker")
        browser.sees("Read as")
        browser.press("Submit")
        browser.sees("The job waits for a worker.")
        browser.driver.refresh()
        browser.press("The same request with curl")
        browser.sees(f"{behind.url}/tools/solver/v1/jobs")
        assert browser.driver.current_url.startswith(f"{behind.url}/tools/solver/jobs/")
        browser.driver.get("about:blank")


def test_the_page_of_the_api_uploads_a_file_turns_dark_and_leads_back(browser, cluster):
    browser.prefer("dark")
    browser.driver.get(f"{cluster.url}/docs")
    browser.one("[id$=submitJob] button").click()
    Select(browser.one("[id$=submitJob] .body-param-content-type select")).select_by_value("multipart/form-data")
    browser.one("[data-property-name=file] input[type=file]").send_keys(str(ROOT / "examples/hiker.lp"))
    browser.one("[data-param-name=wait] input").send_keys("60")
    eventually(lambda: browser.one("[data-param-name=wait] input").get_attribute("value") == "60")
    browser.one("[id$=submitJob] button.execute").click()
    browser.sees("The optimum is 12.")
    colour = browser.script("return getComputedStyle(document.querySelector('.info .title')).color")
    assert min(map(int, re.findall(r"\d+", colour))) > 180
    browser.one(".brand").click()
    browser.sees("Queued")
