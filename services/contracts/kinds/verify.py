"""`verify`: check a result against its problem, in exact arithmetic and without the engines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field, StrictStr, TypeAdapter

from services.contracts.base import Input, Result, validated
from services.contracts.changes import read_changed
from services.contracts.contract import Contract, Example, contracts, find_contract, model_from_files
from services.contracts.kinds.allocate import AllocateOptions, TradeProblem
from services.contracts.problem import AnyProblem
from services.formats.trade_csv import read_trade
from services.formats.vipr import looks_like_vipr
from services.model.errors import InputError


class VerifyOptions(Input):
    kind: StrictStr | None = Field(None, description="The kind of the job to check. By default, told from its result.")
    result: dict[str, Any] | StrictStr = Field(
        description="Its result, as the API or `--json` gave it. Or else the text of a proof in the VIPR format."
    )
    options: dict[str, Any] | None = Field(
        None, description="For `allocate`, the job's options. By default, those that the result states."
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
    if isinstance(document.get("result_kind"), str):
        return document["result_kind"], document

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
    told, given = result_of(options.result)
    try:
        contract = find_contract(options.kind or told)
    except InputError as error:
        raise InputError(error.message, field="options.kind") from None
    if contract.kind == "verify":
        raise InputError(
            "the result of verify is not checked again; run the same check once more", field="options.kind"
        )
    if "status" not in given:
        raise InputError("is required; send the job's result as the API gave it", field="options.result.status")
    result: Any = validated(TypeAdapter(contract.result), given, "options.result")
    if contract.kind == "allocate":
        if result.round_lot <= 0:
            raise InputError("must be positive", field="options.result.round_lot")
        stated = {"objective": result.measure, "round_lot": result.round_lot, "pro_rata": result.pro_rata}
        asked = validated(
            TypeAdapter(AllocateOptions), stated if options.options is None else options.options, "options.options"
        )
        problem, warnings = (contract.read or _read_model)(document, asked)
    else:
        problem, warnings = _read_model(document, None)
    return Case(contract.kind, problem, result.model_dump(mode="json")), warnings


def _from_files(files: Mapping[str, str]) -> dict[str, Any]:
    """A model, or else a trade."""
    try:
        return model_from_files(files)
    except InputError as error:
        try:
            return read_trade(files)
        except InputError:
            if "file" in files:
                raise error from None
            raise


_PARITY = {"A": [[6, 10]], "b": [7], "lower": None}


def _parity_result(multiplier: str) -> dict[str, Any]:
    certificate = {"type": "lattice", "text": "", "terms": {"x1": 3, "x2": 5}, "rhs": "7/2", "fixed": {}}
    claim = {
        "status": "infeasible",
        "proof": "certificate",
        "certificate": {**certificate, "multipliers": {"c1": multiplier}},
    }
    return {"kind": "solve", "result": claim}


CONTRACT = Contract(
    kind="verify",
    summary="Check a result against its problem, in exact arithmetic and without the engines.",
    options=VerifyOptions,
    result=VerifyResult,
    problem=AnyProblem | TradeProblem,
    read=_read,
    from_files=_from_files,
    examples={
        "certificate": Example("Why 6x + 10y = 7 has no integer solution", _PARITY, _parity_result("1/2")),
        "forged": Example("The same certificate with one number changed", _PARITY, _parity_result("1/3")),
    },
)
