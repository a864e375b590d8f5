"""Running a job in this process, verifying its result, and forging it."""

import copy
import json
from fractions import Fraction

from services.contracts.request import read_request
from services.formats.json_text import loads
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.numbers import to_wire


def run(request, seconds=60):
    """The result as a caller would get it."""
    read = read_request(loads(json.dumps(request)))
    outcome = find_handler(request["kind"])(read.problem, read.options, Budget(seconds), Progress())
    return json.loads(outcome.result.model_dump_json())


def verdict(request, result):
    return run(
        {"kind": "verify", "problem": request["problem"], "options": {"kind": request["kind"], "result": result}}
    )


def forgeries(result, *within, change=lambda value: value + 1):
    """Each path to an exact number below `within`, with a copy of the result in which only that is changed."""
    for path, value in _numbers(_at(result, within), within):
        forged = copy.deepcopy(result)
        as_text = isinstance(_at(result, path), str)
        _at(forged, path[:-1])[path[-1]] = (str if as_text else to_wire)(change(value))
        if forged != result:
            yield path, forged


def _at(document, path):
    for step in path:
        document = document[step]
    return document


def _numbers(value, path):
    if isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(member, (*path, key))
    elif type(value) is int or (isinstance(value, str) and value.replace("/", "").lstrip("-").isdigit()):
        yield path, Fraction(value)
