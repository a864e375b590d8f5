"""`sublattice run`: one job with no server, under the same limits and supervision as on a worker."""

import signal
import sys
from argparse import Namespace
from typing import Any

from cli.exits import FAILED, INTERRUPTED, CommandError
from cli.files import upload_from
from cli.output import show_result
from cli.progress_bar import ProgressBar
from services.contracts.headline import headline
from services.contracts.replies import Limits
from services.contracts.upload import assemble
from services.jobs.admission import admit
from services.jobs.blobs import inflate
from services.jobs.leases import StoredAnswer
from services.jobs.settings import load_settings
from services.model.errors import InputError
from workers.run import Run
from workers.solver_process import Order, SolverProcess


def run(options: Namespace) -> int:
    kind, answer = run_here(assemble(upload_from(options)))
    code = show_result(kind, headline("succeeded", answer.summary), answer.result, lambda: answer.artifacts, options)
    return INTERRUPTED if answer.summary.get("stopped_by") == "cancel" else code


def run_here(document: Any) -> tuple[str, StoredAnswer]:
    """Ctrl-C cancels the job, which then gives its best answer so far."""
    admission = admit(document, load_settings())
    limits = Limits.model_validate(admission.fields["limits"])
    job = Run(admission.fields["kind"], admission.fields["warnings"], limits)
    interrupts: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _frame: interrupts.append(number))
    process = SolverProcess()
    with ProgressBar(limits.seconds) as bar:

        def watch(running: Run) -> Order:
            bar.show(running.elapsed, running.progress)
            return "cancel" if interrupts else "continue"

        process.run_job(job, {name: inflate(blob.data) for name, blob in admission.blobs.items()}, watch)
    process.close()
    if job.error is None and job.answer is not None:
        return job.kind, job.answer
    error = job.error or {}
    if error["code"] not in ("crashed", "internal-error"):
        raise InputError(error["message"], field=error["field"], line=error["line"])
    print(job.trace or "", end="", file=sys.stderr)
    raise CommandError(error["message"], FAILED)
