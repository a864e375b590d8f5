"""`sublattice verify`: check a result here, whoever made it."""

from argparse import Namespace

from cli.files import read_problem_files, read_result
from cli.http import Remote, job_path
from cli.local import run_here
from cli.output import show_result
from services.contracts.headline import headline
from services.contracts.kinds.verify import stated_options
from services.contracts.upload import Upload, assemble
from services.formats.json_text import dumps, loads
from services.model.errors import InputError


def verify(options: Namespace) -> int:
    *problem_paths, last = options.inputs
    if len(problem_paths) > (2 if options.request is None else 0):
        raise InputError("give a job's id, or its problem and its result, or --request FILE and its result")
    if problem_paths or options.request is not None:
        kind, result = read_result(last)
        kind = options.kind or kind
        files = read_problem_files(problem_paths or [options.request], kind)
        stated = stated_options(kind, result) if problem_paths else {}
        request = assemble(Upload(dumps({"options": stated}).encode() if stated else None, files, [("kind", kind)]))
    elif not last.isalnum():
        raise InputError(f"give the problem too, as in 'sublattice verify model.lp {last}'")
    else:
        remote = Remote(options.url, options.key)
        request, result = (loads(remote.call("GET", f"{job_path(last)}/{part}").text) for part in ("request", "result"))
    asked = {"kind": request["kind"], "result": result}
    if not problem_paths:
        asked["options"] = request.get("options") or {}
    limits = {"seconds": options.seconds}
    _, answer = run_here({"kind": "verify", "problem": request.get("problem"), "options": asked, "limits": limits})
    return show_result("verify", headline("succeeded", answer.summary), answer.result, dict, options)
