"""The option `proof`, for the kinds whose engines know only whether they may trust a back end."""

from typing import Any, TypeVar

from services.contracts.base import Proof, Result

AnyResult = TypeVar("AnyResult", bound=Result)


def held_to(required: Proof, result: AnyResult) -> AnyResult:
    """The result without a claim that lacks the certificate that was asked for. Its bounds are proved, and stay."""
    fields: dict[str, Any] = dict(result)
    if required != "certificate" or fields["proof"] in (None, "certificate"):
        return result
    warning = f"an exact search shows the status {fields['status']!r}, but leaves no certificate; ask for proof 'exact'"
    status = "feasible" if fields["status"] in ("optimal", "unbounded") else "unknown"
    return result.model_copy(update={"status": status, "proof": None, "warnings": [*result.warnings, warning]})
