"""What a job kind accepts and returns. Each module in `kinds` holds one `CONTRACT`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, get_args

from services.contracts import kinds
from services.contracts.base import Input, Result
from services.contracts.problem import AnyProblem
from services.formats.reader import detect_format
from services.model.errors import InputError, quoted, unknown_name


@dataclass(frozen=True)
class Example:
    """A request that the demo, the dashboard and openapi.yaml all show."""

    title: str
    problem: Mapping[str, Any]
    options: Mapping[str, Any] = field(default_factory=dict)

    def request(self, kind: str) -> dict[str, Any]:
        return {"kind": kind, "problem": self.problem, **({"options": self.options} if self.options else {})}


def model_from_files(files: Mapping[str, str]) -> dict[str, Any]:
    for name in files:
        if name != "file":
            raise InputError(f"unexpected file {quoted(name)}; send the model as 'file'", field=name)
    return {"format": detect_format(files["file"]), "text": files["file"]}


@dataclass(frozen=True)
class Contract:
    """`read` turns the request's `problem` into what the handler takes, with warnings, unless that is a model.

    `check` then refuses options that do not fit it. Both run before the job is accepted, and raise
    `InputError`. `from_files` builds the `problem` from uploaded texts that are not JSON. A kind that `resumes`
    goes on from its checkpoints after a restart, and may spread. Any other begins again, with all of its time.
    """

    kind: str
    summary: str
    options: type[Input]
    result: type[Result]
    examples: Mapping[str, Example]
    problem: Any = AnyProblem
    read: Callable[[object, Any], tuple[Any, list[str]]] | None = None
    check: Callable[[Any, Any], None] = lambda _problem, _options: None
    from_files: Callable[[Mapping[str, str]], dict[str, Any]] = model_from_files
    resumes: bool = False

    @property
    def takes_models(self) -> bool:
        return set(get_args(AnyProblem)) <= set(get_args(self.problem))


@cache
def contracts() -> dict[str, Contract]:
    """All kinds by name, `solve` first."""
    found = [
        import_module(f"{kinds.__name__}.{module.name}").CONTRACT for module in pkgutil.iter_modules(kinds.__path__)
    ]
    return {contract.kind: contract for contract in sorted(found, key=lambda contract: contract.kind != "solve")}


def find_contract(kind: object) -> Contract:
    known = contracts()
    if isinstance(kind, str) and kind in known:
        return known[kind]
    problem = unknown_name("kind", kind, known) if isinstance(kind, str) else "a kind is required"
    raise InputError(f"{problem} (the kinds are {', '.join(known)})", field="kind")
