"""The `verify` job."""

from importlib import import_module

from services.contracts.kinds.verify import Case, VerifyOptions, VerifyResult
from services.handlers import Outcome
from services.model.budget import Budget, Progress, Stopped
from services.verify.report import Report


def handle(case: Case, _options: VerifyOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    progress.report(stage="checking")
    report, stopped_by = Report(budget), None
    checker = import_module(f"services.verify.{case.kind.replace('-', '_')}")
    try:
        with report.reading():
            checker.check(case.problem, case.result, report)
    except Stopped as stop:
        stopped_by = stop.reason
        report.give_up("the remaining claims", "a limit came first")
    if case.result.get("status") == "unknown":
        report.skip("whatever else the result holds", "its status is unknown, so it answers nothing")
    partly = "partly-verified" if report.finished else "unknown"
    fields = {
        "status": "wrong" if report.wrong else partly if report.not_checked else "verified",
        "kind": case.kind,
        "valid": False if report.wrong else report.finished or None,
        "complete": not report.not_checked,
        "stopped_by": stopped_by,
        **{name: getattr(report, name) for name in ("checked", "not_checked", "wrong")},
    }
    return Outcome(VerifyResult.model_validate(fields))
