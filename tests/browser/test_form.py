"""The form for a new job, which must lose no work."""

import json

import openpyxl
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from services.contracts.contract import contracts
from tests.browser.jobs import submitted
from tests.support import data
from tests.support.data import ROOT
from tests.support.processes import eventually
from tests.support.requests import HIKER, QUICK


@pytest.mark.parametrize("kind", contracts())
def test_every_example_runs_from_the_form_and_fits_a_narrow_screen(browser, cluster, kind):
    browser.resize(360)
    for entry in contracts()[kind].examples.values():
        browser.go(f"{cluster.url}/submit")
        Select(browser.one("#example")).select_by_visible_text(entry.title)
        if contracts()[kind].takes_models:
            browser.sees("Read as")  # the findings move the button, so a click must not meet their arrival
        assert not browser.overflows()
        job = submitted(browser, cluster)
        assert job["result"] == cluster.result(entry.request(kind))
        assert browser.one(".answer").text == job["headline"]
        browser.traces()
        browser.script("document.querySelectorAll('details').forEach(part => part.open = true)")
        browser.sees("curl '")
        assert not browser.overflows()
        assert not {"undefined", "NaN", "null", "[object"} & set(browser.text.replace(".", " ").split())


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
    eventually(lambda: [name.text for name in browser.all("fieldset strong")] == ["lots.csv", "accounts.csv"])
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


REQUESTS = [path for path in sorted((ROOT / "examples").glob("*.json")) if "kind" in json.loads(path.read_text())]


def choose(browser, path, picker="#file"):
    browser.one(picker).send_keys(str(path))


def test_a_file_that_is_edited_and_chosen_again_is_read_again(browser, cluster, tmp_path):
    browser.go(f"{cluster.url}/submit")
    for most in (3, 5):
        (tmp_path / "model.lp").write_text(f"Maximize\n x\nSubject To\n x <= {most}\nEnd\n")
        choose(browser, tmp_path / "model.lp")
        eventually(lambda most=most: f"<= {most}" in browser.one("#model").get_attribute("value"))
    assert submitted(browser, cluster)["result"]["objective"] == 5


def test_each_table_has_its_input_its_preview_and_its_columns(browser, cluster, tmp_path):
    (tmp_path / "a.csv").write_text("Ref;Gross;Open\nA-1;99;10,50\nA-2;99;oops\n")
    book = openpyxl.Workbook()
    book.active.append(["Payment", "Amount"])
    book.active.append(["P-1", 30.75])
    book.save(tmp_path / "b.xlsx")
    browser.go(f"{cluster.url}/submit")
    Select(browser.one("#kind")).select_by_value("reconcile")
    choose(browser, tmp_path / "a.csv", "#table-items")
    browser.sees("oops")
    choose(browser, tmp_path / "b.xlsx")
    browser.sees("30.75")
    assert "oops" in browser.text
    Select(browser.one("[name='items.amount']")).select_by_value("Open")
    (tmp_path / "a.csv").write_text("Ref;Gross;Open\nA-1;99;10,50\nA-2;99;20,25\n")
    browser.press("Submit")
    eventually(lambda: "oops" in browser.one("#trouble").text)
    choose(browser, tmp_path / "a.csv", "#table-items")
    browser.sees("20,25")
    assert submitted(browser, cluster)["result"]["matches"] == {"P-1": ["A-1", "A-2"]}


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.name)
def test_an_uploaded_request_runs_as_written(browser, cluster, path):
    browser.go(f"{cluster.url}/submit")
    choose(browser, path)
    browser.sees("Read as")
    assert submitted(browser, cluster)["result"] == cluster.result(json.loads(path.read_text()))


def test_an_examples_options_do_not_stay_on_another_model(browser, cluster):
    browser.go(f"{cluster.url}/submit")
    Select(browser.one("#example")).select_by_value("solve coins")
    browser.one("[name=gap]").send_keys("0.001")
    choose(browser, ROOT / "examples/hiker.lp")
    browser.sees("The text of hiker.lp")
    browser.sees("maximise")
    assert submitted(browser, cluster)["request"]["options"] == {"gap": 0.001}


def test_back_a_reload_and_editing_a_job_keep_the_form(browser, cluster):
    problem = {"A": [[1]], "b": [90071992547409931], "c": [0.1]}
    first = cluster.job(
        cluster.submit({**QUICK, "problem": problem, "labels": {"k": "v"}, "limits": {"seconds": 7}}), 60
    )
    browser.go(f"{cluster.url}/jobs/{first['id']}")
    browser.press("Edit and run again")
    browser.sees("Read as")
    Select(browser.one("[name=duals]")).select_by_value("true")
    again = submitted(browser, cluster)
    assert (again["labels"], again["limits"], again["result"]["objective"]) == (
        {"k": "v"},
        first["limits"],
        first["result"]["objective"],
    )
    for move in (browser.driver.back, browser.driver.refresh):
        move()
        assert "90071992547409931" in browser.one("#model").get_attribute("value")
        assert browser.one("[name=duals]").get_attribute("value") == "true"


def test_a_lost_reply_makes_no_second_job(browser, cluster):
    browser.go(f"{cluster.url}/submit")
    browser.one("#model").send_keys(json.dumps({**QUICK, "labels": {"lost": ""}}))
    browser.sees("Read as")
    browser.script("""const real = fetch;
        window.fetch = async (path, options) => {
          const reply = await real(path, options);
          if (path !== "v1/jobs") return reply;
          window.fetch = real;
          throw new TypeError("lost");
        }""")
    browser.press("Submit")
    browser.sees("The server cannot be reached.")
    job = submitted(browser, cluster)
    assert [one["id"] for one in cluster.http.get("/v1/jobs?label=lost").json()["jobs"]] == [job["id"]]


def test_rows_are_picked_from_the_model_and_errors_come_into_view(browser, cluster):
    browser.resize(400, 500)
    browser.go(f"{cluster.url}/submit")
    choose(browser, data.shared("cases/planning/lot-sizing-linear.lp"))
    browser.sees("Read as")
    Select(browser.one("#kind")).select_by_value("value-function")
    browser.one("[name=rows][type=search]").send_keys("capacity_1")
    browser.one("[name=rows][value=capacity_11]").click()
    browser.one("[name=rows][type=search]").send_keys(Keys.BACKSPACE * 10, "capacity_?")
    name, change = browser.all("input[name=at]")
    name.send_keys("capacity_x")
    change.send_keys("20", Keys.ENTER)
    eventually(lambda: "capacity_x" in browser.one("#trouble").text)
    assert browser.is_in_view("#trouble") and browser.one("[aria-invalid=true]").get_attribute("name") == "at"
    name.send_keys(Keys.BACKSPACE, "3")
    job = submitted(browser, cluster)
    assert job["request"]["options"] == {"rows": ["capacity_11", "capacity_?"], "at": [{"capacity_3": "20"}]}
    browser.sees("With capacity_3 changed by +20, the optimum is")
