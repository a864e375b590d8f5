"""Running a job's contract, handler and check in this process."""

import json

from services.contracts.contract import contracts
from services.contracts.problem import read_problem
from services.formats.json_model import write_named
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.problem import Problem
from services.verify.report import Report


def run_job(kind, problem, budget=None, progress=None, **options):
    """The result as its JSON."""
    contract = contracts()[kind]
    chosen = contract.options.model_validate(options)
    model = problem if isinstance(problem, Problem) else read_problem(problem).problem
    contract.check(model, chosen)
    outcome = find_handler(kind)(model, chosen, budget or Budget(), progress or Progress())
    return json.loads(outcome.result.model_dump_json())


def as_submitted(problem):
    """A model after a trip through the JSON that results use."""
    document = write_named(problem) if isinstance(problem, Problem) else problem
    return read_problem(json.loads(json.dumps(document))).problem


def checked(check, problem, result):
    report = Report()
    with report.reading():
        check(problem, result, report)
    return report


def cancelled_after(work):
    """A budget that ends by counted work, so that a test stops at the same place on any machine."""
    budget = Budget()
    budget.cancelled = lambda: budget.work > work
    return budget
