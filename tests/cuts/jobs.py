"""Running a job in this process, and checking its result as `verify` does."""

import json
from fractions import Fraction
from importlib import import_module

from services.contracts.request import read_request
from services.formats.json_model import write_named
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.problem import Constraint, Problem
from services.verify.report import Report


def outcome(kind, problem, seconds=60, **options):
    request = read_request({"kind": kind, "problem": _document(problem), "options": options})
    model = problem if isinstance(problem, Problem) else request.problem
    return find_handler(kind)(model, request.options, Budget(seconds), Progress())


def _document(problem):
    return write_named(problem) if isinstance(problem, Problem) else problem


def run(kind, problem, seconds=60, **options):
    return json.loads(outcome(kind, problem, seconds, **options).result.model_dump_json())


def checked(kind, problem, result):
    report = Report()
    import_module(f"services.verify.{kind}").check(problem, result, report)
    return report


def numbers(terms):
    return {name: Fraction(value) for name, value in terms.items()}


def as_row(entry):
    modulus = entry.get("modulus") and Fraction(entry["modulus"])
    return Constraint(entry.get("name", ""), numbers(entry["terms"]), entry["op"], Fraction(entry["rhs"]), modulus)
