"""Every code block of the docs is run and prints the output that follows it, and every link leads somewhere."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from services.jobs.settings import Settings
from tests.support.data import ROOT, SHARED, shared
from tests.support.processes import clean_environment

PAGES = [ROOT / "README.md", ROOT / "client/README.md", *sorted((ROOT / "docs").glob("*.md"))]
# `make run` serves for ever, and has a test of its own. `make test` is what runs this.
PRELUDE = f"""set -e
curl() {{ command curl --fail-with-body "$@"; }}
make() {{ command make -C '{ROOT}' --dry-run "$@" >/dev/null; }}
pip() {{ (cd '{ROOT}' && command pip "$@" --quiet --dry-run --no-deps --no-build-isolation --no-index); }}
"""


def agrees(shown, printed):
    """Three dots stand for any text, and blanks do not count."""
    parts = [re.escape("".join(part.split())) for part in shown.split("...")]
    return re.fullmatch(".*".join(parts), "".join(printed.split())) is not None


def test_an_output_that_differs_is_noticed():
    assert agrees("optimal, objective 12\n...\nx2  2", "optimal, objective 12\nx1 3\nx2 2\n")
    assert not any(agrees(shown, "objective 12\nx1 3") for shown in ("objective 13 ...", "objective 12", "x1 3 ..."))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_code_blocks_work(cluster, tmp_path, page):
    folder = tmp_path / "checkout"
    folder.mkdir()
    (folder / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "shared").symlink_to(SHARED)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**clean_environment(url=cluster.url), "PATH": path, "no_proxy": "*"}
    text = page.read_text().replace("http://127.0.0.1:8000", cluster.url)
    printed = ""
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if "../shared" in code:
            shared("data")
        if language == "json":
            route = "/v1/jobs" if "kind" in json.loads(code) else "/v1/problems/inspect"
            assert cluster.http.post(route, content=code).is_success, code
        elif language == "output":
            assert agrees(code, printed), f"{code}\nis not what was printed:\n{printed[:3000]}"
        elif language != "text":
            command = {"sh": ["bash", "-c", PRELUDE + code], "python": [sys.executable, "-c", code]}[language]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
            assert done.returncode == 0, f"{code}\n{done.stdout[-1000:]}\n{done.stderr[-1000:]}"
            assert '"state": "failed"' not in done.stdout, f"{code}\n{done.stdout[:2000]}"
            printed = done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


def test_every_setting_is_documented():
    text = (ROOT / "docs/operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in text] == []


def test_the_modules_of_the_papers_exist():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/papers.md").read_text())
    assert len(named) > 30 and [name for name in named if not (ROOT / "services" / name).exists()] == []
