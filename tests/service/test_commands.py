import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys

import httpx
import psutil
import pytest

from cli.main import main
from cli.readable import describe
from services.contracts.contract import contracts
from services.formats.lp_writer import write_lp
from services.formats.reader import read_document
from tests.support import data, peers
from tests.support.checking import run as run_job
from tests.support.processes import SUBLATTICE, clean_environment, eventually, sublattice
from tests.support.requests import HIKER, QUICK, endless


@pytest.fixture
def folder(tmp_path):
    """A user's folder, with packages of the same names as ours."""
    for name in ("api", "services", "workers", "cli"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit('the wrong package was imported')")
    (tmp_path / "hiker.lp").write_text(HIKER["text"])
    return tmp_path


@pytest.fixture(scope="module")
def wheel_site(tmp_path_factory):
    """The built wheel, unpacked where it comes before the checkout."""
    work = tmp_path_factory.mktemp("wheel")
    shutil.copytree(
        data.ROOT, work / "source", ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "__pycache__")
    )
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", work, work / "source"],
        check=True,
        capture_output=True,
    )
    shutil.unpack_archive(next(work.glob("*.whl")), work / "site", "zip")
    for compiled in data.ROOT.glob("services/**/__pycache__/*.nb?"):  # or the server would compile for a minute
        source = compiled.parent.parent / f"{compiled.name.partition('.')[0]}.py"
        if source.exists():
            copy = work / "site" / compiled.relative_to(data.ROOT)
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(compiled, copy)
            shutil.copystat(source, work / "site" / source.relative_to(data.ROOT))
    return work / "site"


def start_server(folder, command, site=None):
    settings = clean_environment(port=0, workers=1, data_dir=folder / "my data")
    environment = {**settings, **({"PYTHONPATH": str(site)} if site else {})}
    server = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    printed = ""
    while "serving at" not in printed and (line := server.stdout.readline()):
        printed += line
    return server, printed, httpx.Client(base_url=re.search(r"http://\S+", printed)[0], timeout=220, trust_env=False)


def stop_server(server, how):
    family = psutil.Process(server.pid).children(recursive=True)
    server.send_signal(how)
    server.wait(60)
    assert len(family) >= 4
    eventually(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in family))


def test_serve_from_the_wheel_and_make_run_keep_jobs_and_leave_no_process(folder, wheel_site):
    server, printed, http = start_server(folder, [SUBLATTICE, "serve"], site=wheel_site)
    try:
        assert "http://127.0.0.1:" in printed
        job = http.post("/v1/jobs?wait=200", json=QUICK).json()
        assert all(http.get(path).is_success for path in ("/", "/assets/views/solve.js", "/libraries/plotly.js"))
        second = sublattice("serve", "--port", 0, "--data-dir", "my data", cwd=folder)
        assert (second.returncode, "another server is using it" in second.stderr) == (3, True)
    finally:
        stop_server(server, signal.SIGINT)
    assert server.returncode == 0
    server, printed, http = start_server(folder, ["make", "-C", data.ROOT, "--assume-old=.venv/server", "run", "ARGS="])
    try:
        assert "The optimum is 12." in printed
        assert http.get(f"/v1/jobs/{job['id']}/result").json() == job["result"]
    finally:
        stop_server(server, signal.SIGTERM)


def test_run_prints_what_the_server_returns(cluster, folder):
    printed = sublattice("run", "solve", "hiker.lp", "--json", cwd=folder)
    job_id = cluster.submit(QUICK)
    cluster.job(job_id, wait=60)
    assert (printed.returncode, printed.stdout) == (0, cluster.http.get(f"/v1/jobs/{job_id}/result").text)


def test_run_writes_a_solution_that_scip_accepts(folder):
    done = sublattice(
        "run", "--request", "-", "--out", "out", "--require", "infeasible", stdin=json.dumps(QUICK), cwd=folder
    )
    assert (done.returncode, done.stdout.split(" (")[0]) == (4, "optimal, objective 12")
    scip = peers.scip_model(folder / "hiker.lp")
    solution = scip.readSolFile(str(folder / "out" / "solution.sol"))
    assert scip.checkSol(solution, original=True)
    assert scip.getSolObjVal(solution) == 12


def test_ctrl_c_gives_the_best_answer_so_far(folder):
    (folder / "request.json").write_text(json.dumps(endless()))
    run = subprocess.Popen(
        [SUBLATTICE, "run", "--request", "request.json", "--json"], cwd=folder, stdout=subprocess.PIPE
    )
    eventually(lambda: any(child.cpu_times().user > 2.5 for child in psutil.Process(run.pid).children()))
    run.send_signal(signal.SIGINT)
    result = json.loads(run.communicate(timeout=60)[0])
    assert (run.returncode, result["status"], result["stopped_by"]) == (130, "feasible", "cancel")


def test_the_remote_commands(cluster, folder):
    def remote(*arguments):
        return sublattice(*arguments, cwd=folder, url=cluster.url)

    job_id = remote("submit", "solve", "hiker.lp", "--label", "from=cli", "-o", "gap=0").stdout.strip()
    assert "objective 12" in remote("result", job_id, "--wait").stdout
    assert json.loads(remote("status", job_id, "--json").stdout)["state"] == "succeeded"
    assert job_id in remote("jobs", "--label", "from=cli").stdout
    assert "cancelled" in remote("cancel", cluster.submit(endless())).stdout
    assert remote("status", "nothing").returncode == 2


@pytest.mark.parametrize(
    ("arguments", "settings", "code", "cause"),
    [
        (["run", "solve", "absent.lp"], {}, 2, "cannot read absent.lp"),
        (["run", "solve", "hiker.lp", "--method", "guess"], {}, 2, "options.method"),
        (["run", "solve", "hiker.lp"], {"default_seconds": "long"}, 2, "SUBLATTICE_DEFAULT_SECONDS"),
        (["worker"], {}, 2, "SUBLATTICE_REDIS_URL"),
        (["serve", "--host", "0.0.0.0"], {}, 2, "SUBLATTICE_API_KEYS"),
    ],
)
def test_mistakes_get_one_line_and_an_exit_code(folder, arguments, settings, code, cause):
    done = sublattice(*arguments, cwd=folder, **settings)
    assert (done.returncode, done.stderr.count("\n")) == (code, 1)
    assert cause in done.stderr


def test_verify_takes_files_a_request_or_a_job(cluster, folder):
    job = cluster.job(cluster.submit(QUICK), wait=60)
    (folder / "job.json").write_text(json.dumps(job))
    (folder / "request.json").write_text(json.dumps(QUICK))
    (folder / "forged.json").write_text(json.dumps({**job["result"], "solution": {"x1": 6, "x2": 0}}))
    for arguments in (["hiker.lp", "job.json"], ["--request", "request.json", "job.json"], [job["id"]]):
        done = sublattice("verify", *arguments, "--require", "verified", cwd=folder, url=cluster.url)
        assert (done.returncode, done.stdout.split(":")[0]) == (0, "verified")
    forged = sublattice("verify", "hiker.lp", "forged.json", cwd=folder)
    assert (forged.returncode, "violates row 'volume' by 21" in forged.stdout) == (1, True)
    unread = sublattice("verify", "hiker.lp", "forged.json", "--seconds", "1e-9", "--json", cwd=folder)
    assert (unread.returncode, json.loads(unread.stdout)["valid"]) == (1, None)


def test_another_solvers_solution_maps_back_to_the_original_variables(folder):
    original = "Maximize\n x + 2 y + z + w\nSubject To\n 3 x + 7 y + 9 z = 61\n 2 w + x <= 9\nGeneral\n x y z\nEnd\n"
    (folder / "model.lp").write_text(original)
    assert sublattice("run", "reformulate", "model.lp", "--out", "out", cwd=folder).returncode == 0
    scip = peers.scip_model(folder / "out/model.lp")
    scip.optimize()
    scip.writeBestSol(str(folder / "scip.sol"))
    peers.highs_optimum(folder / "out/model.mps", solution=folder / "highs.sol")
    for name in ("scip.sol", "highs.sol"):
        assert sublattice("map-back", "out/result.json", name, "--solution", "back.sol", cwd=folder).returncode == 0
        check = peers.scip_model(folder / "model.lp")
        solution = check.readSolFile(str(folder / "back.sol"))
        assert check.checkSol(solution, original=True)
        assert check.getSolObjVal(solution) == peers.scip_optimum(folder / "model.lp")
    wrong = sublattice("map-back", "out/result.json", "-", stdin='{"lambda1": 999}', cwd=folder)
    assert (wrong.returncode, "no solution of the reformulated model" in wrong.stderr) == (2, True)


def test_a_terminal_gets_a_progress_bar(folder):
    (folder / "request.json").write_text(json.dumps(endless(seconds=0.5)))
    reading, writing = pty.openpty()
    subprocess.run(
        [SUBLATTICE, "run", "--request", "request.json"],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=writing,
        check=True,
    )
    os.close(writing)
    with os.fdopen(reading, "rb", buffering=0) as terminal:
        assert re.search(rb"\[[#-]{20}\] +\d+\.\d s", terminal.read(4096))


@pytest.mark.parametrize("kind", contracts())
def test_every_result_and_every_empty_one_reads_as_text(kind):
    contract = contracts()[kind]
    for result in (
        *(run_job(example.request(kind)) for example in contract.examples.values()),
        contract.result(stopped_by="time").model_dump(mode="json"),
    ):
        text = "\n".join(describe(kind, "A headline.", result))
        assert text
        assert not re.search(r"None|\{'", text), text


def test_map_back_knows_the_variable_that_our_files_add(folder, capsys):
    problem = {
        "A": [[1, 3]],
        "b": [5],
        "c": [1, 1],
        "sense": "max",
        "upper": [4, None],
        "type": ["integer", "continuous"],
    }
    result = run_job({"kind": "reformulate", "problem": problem})
    written = write_lp(read_document(result["problem"]).problem)
    solved = run_job({"kind": "solve", "problem": {"text": written}})
    assert "objective_value" in solved["solution"]
    for name, document in (("result", result), ("solved", solved), ("other", {"mapping": {"x": 1}})):
        (folder / name).write_text(json.dumps(document))
    assert main(["map-back", str(folder / "result"), str(folder / "solved"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"objective": "13/3", "solution": {"x1": 4, "x2": "1/3"}}
    assert main(["map-back", str(folder / "other"), str(folder / "solved")]) == 2
