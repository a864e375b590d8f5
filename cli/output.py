"""Showing and saving a result."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cli.exits import FAILED, OTHER_STATUS, SUCCESS
from cli.files import write_file
from cli.readable import describe
from cli.text import printable
from services.formats.solution_writer import files_of_result


def show_result(
    kind: str, headline: str, text: bytes, artifacts: Callable[[], Mapping[str, bytes]], options: Namespace
) -> int:
    """Print first, so that a file that cannot be written does not cost the answer."""
    result = json.loads(text)
    if options.json:
        sys.stdout.buffer.write(text + b"\n")
    else:
        print("\n".join(printable(line) for line in describe(kind, headline, result)))
    solution = (
        solution_file(result["solution"], result.get("objective")) if result.get("solution") is not None else None
    )
    if options.out:
        files = {"result.json": text + b"\n", **artifacts(), **({"solution.sol": solution} if solution else {})}
        for name, data in files.items():
            write_file(Path(options.out) / Path(name).name, data)
    if options.solution and solution:
        write_file(Path(options.solution), solution)
    elif options.solution:
        print(f"sublattice: there is no solution to write to {options.solution}", file=sys.stderr)
    if kind == "verify" and not result["valid"]:
        return FAILED
    if options.require in (None, result["status"]):
        return SUCCESS
    print(f"sublattice: the status is {result['status']!r}, and {options.require!r} was required", file=sys.stderr)
    return OTHER_STATUS


def solution_file(solution: Mapping[str, Any], objective: Any) -> bytes:
    return files_of_result({"solution": solution, "objective": objective})["solution.sol"].encode()
