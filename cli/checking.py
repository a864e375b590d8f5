"""`sublattice verify`: check a result here, whoever made it."""

from argparse import Namespace
from typing import Any

from cli.files import read_file, read_result
from cli.http import Remote, job_path
from cli.local import run_here
from cli.output import show_result
from services.contracts.upload import Upload, assemble
from services.formats.json_text import loads
from services.model.errors import InputError


def verify(options: Namespace) -> int:
    if options.request is not None and len(options.inputs) == 1:
        kind, result = read_result(options.inputs[0])
        problem = _problem(kind, [options.request])
    elif options.request is not None or len(options.inputs) > 3:
        raise InputError("give a job's id, or its problem and its result, or --request FILE and its result")
    elif len(options.inputs) == 1:
        remote, path = Remote(options.url, options.key), job_path(options.inputs[0])
        request, result = (loads(remote.call("GET", f"{path}/{part}").text) for part in ("request", "result"))
        kind, problem = request["kind"], request["problem"]
    else:
        kind, result = read_result(options.inputs[-1])
        problem = _problem(options.kind or kind, options.inputs[:-1])
    document = {"kind": "verify", "problem": problem, "options": {"kind": options.kind or kind, "result": result}}
    _, answer = run_here({**document, "limits": {"seconds": options.seconds}})
    return show_result("verify", answer.result, dict, options)


def _problem(kind: str, paths: list[str]) -> Any:
    names = ("file",) if len(paths) == 1 else ("lots", "accounts")
    files = {name: read_file(path) for name, path in zip(names, paths, strict=True)}
    return assemble(Upload(None, files, [("kind", kind)])).get("problem")
