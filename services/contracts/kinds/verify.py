"""`verify`: check a result against its problem, in exact arithmetic and without the engines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field, StrictStr, TypeAdapter

from services.contracts.base import Input, Result, validated
from services.contracts.changes import read_changed
from services.contracts.contract import Contract, Example, contracts, find_contract
from services.contracts.kinds.allocate import TradeProblem
from services.contracts.kinds.balance import RosterProblem
from services.contracts.kinds.reconcile import LedgerProblem
from services.contracts.problem import AnyProblem, check_conditions
from services.contracts.tables import TableContract, problem_from_files
from services.formats.vipr import looks_like_vipr
from services.model.errors import InputError


class VerifyOptions(Input):
    kind: StrictStr | None = Field(None, description="The kind of the job to check. By default, told from its result.")
    result: dict[str, Any] | StrictStr = Field(
        description="Its result, as the API or `--json` gave it. Or else the text of a proof in the VIPR format."
    )
    options: dict[str, Any] | None = Field(
        None, description="For a kind that takes tables, the job's options. By default, those that the result states."
    )


class VerifyResult(Result):
    status: Literal["verified", "partly-verified", "wrong", "unknown"] = Field(
        "unknown", description="`verified` is valid and complete. `unknown` means that the check did not finish."
    )
    kind: str | None = Field(None, description="The kind of the job that was checked.")
    valid: bool | None = Field(None, description="Nothing that was checked is wrong. Null if the check did not finish.")
    complete: bool = Field(False, description="Every claim was checked.")
    checked: list[str] = Field([], description="The claims that were checked, right or wrong.")
    not_checked: list[str] = Field([], description="The other claims, each with the reason.")
    wrong: list[str] = Field([], description="The claims that failed, each with the cause.")


@dataclass(frozen=True)
class Case:
    """A problem as its kind reads it, and the JSON of a result with every field filled in."""

    kind: str
    problem: Any
    result: dict[str, Any]


def result_of(document: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    """The kind and the result in a saved reply, which is either a result or a job that holds one."""
    if isinstance(document.get("result"), Mapping) and isinstance(document.get("kind"), str):
        return document["kind"], document["result"]
    if isinstance(told := document.get("result_kind"), str) and told in contracts():
        return told, document

    def misfit(kind: str) -> tuple[int, int]:
        fields = contracts()[kind].result.model_fields.keys()
        return len(document.keys() - fields), len(fields - document.keys()) * ("partial" in document)

    return min(contracts(), key=misfit), document


def _read_model(document: object, _options: Any) -> tuple[Any, list[str]]:
    reading = read_changed(document)
    return reading.problem, reading.warnings


def _read(document: object, options: VerifyOptions) -> tuple[Case, list[str]]:
    if isinstance(options.result, str):
        if not looks_like_vipr(options.result):
            raise InputError("must be a JSON object, or a VIPR proof, which begins with VER", field="options.result")
        problem, warnings = _read_model(document, None)
        return Case("vipr", problem, {"text": options.result}), warnings
    contract, given = _checked_job(options.kind, options.result)
    result: Any = validated(TypeAdapter(contract.result), given, "options.result")
    if contract.read is None:
        problem, warnings = _read_model(document, None)
        check_conditions(contract.kind, problem)
    else:
        if contract.kind == "allocate" and result.round_lot <= 0:
            raise InputError("must be positive", field="options.result.round_lot")
        stated = stated_options(contract.kind, given) if options.options is None else options.options
        problem, warnings = contract.read(document, validated(TypeAdapter(contract.options), stated, "options.options"))
    return Case(contract.kind, problem, result.model_dump(mode="json")), warnings


def _checked_job(kind: str | None, document: Mapping[str, Any]) -> tuple[Contract, Mapping[str, Any]]:
    told, given = result_of(document)
    try:
        contract = find_contract(kind or told)
    except InputError as error:
        raise InputError(error.message, field="options.kind") from None
    if contract.kind == "verify":
        raise InputError(
            "the result of verify is not checked again; run the same check once more", field="options.kind"
        )
    if "status" not in given:
        raise InputError("is required; send the job's result as the API gave it", field="options.result.status")
    return contract, given


def stated_options(kind: str, result: Mapping[str, Any] | str) -> dict[str, Any]:
    """The options of its job that a result repeats. An allocation has the chief ones among its fields."""
    if isinstance(result, str) or not isinstance(contracts().get(kind), TableContract):
        return {}
    stated = dict(result["options"]) if isinstance(result.get("options"), Mapping) else {}
    own = {"objective": "measure", "round_lot": "round_lot", "pro_rata": "pro_rata"} if kind == "allocate" else {}
    return stated | {option: result[field] for option, field in own.items() if field in result}


def _from_files(files: Mapping[str, bytes], options: VerifyOptions) -> dict[str, Any]:
    """The files are read as the job that is checked read them."""
    if isinstance(options.result, str):
        return problem_from_files(find_contract("solve"), files, None)
    contract, given = _checked_job(options.kind, options.result)
    stated = stated_options(contract.kind, given) if options.options is None else options.options
    return problem_from_files(contract, files, stated)


_PARITY = {"A": [[6, 10]], "b": [7], "lower": None}


def _parity_result(multiplier: str) -> dict[str, Any]:
    certificate = {"type": "lattice", "text": "", "terms": {"x1": 3, "x2": 5}, "rhs": "7/2", "fixed": {}}
    claim = {
        "status": "infeasible",
        "proof": "certificate",
        "certificate": {**certificate, "multipliers": {"c1": multiplier}},
    }
    return {"kind": "solve", "result": claim}


CONTRACT = TableContract(
    kind="verify",
    summary="Check a result against its problem, in exact arithmetic and without the engines.",
    options=VerifyOptions,
    result=VerifyResult,
    problem=AnyProblem | TradeProblem | LedgerProblem | RosterProblem,
    read=_read,
    from_tables=_from_files,
    examples={
        "certificate": Example("Why 6x + 10y = 7 has no integer solution", _PARITY, _parity_result("1/2")),
        "forged": Example("The same certificate with one number changed", _PARITY, _parity_result("1/3")),
    },
)
