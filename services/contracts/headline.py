"""A job in a sentence or two: what its result says, and what became of the job."""

from collections.abc import Mapping
from typing import Any

from services.formats.for_people import readable


def headline(state: str, summary: Mapping[str, Any], *, was_started: bool = True) -> str:
    """`summary` has the `sentence` of the result, unless there is no answer or the first release stored it."""
    sentence, limit = summary.get("sentence") or _from_status(summary), summary.get("stopped_by")
    if state == "queued":
        waiting = "The job's worker stopped, so it waits for another." if was_started else "The job waits for a worker."
        return f"{sentence} {waiting}" if sentence else waiting
    if state == "running":
        return f"{sentence} The job is still running." if sentence else "The job is running, and has no answer yet."
    if state == "failed":
        return "The job failed."
    if state == "cancelled" or limit == "cancel":
        return f"{sentence} The job was cancelled." if sentence else "The job was cancelled before it had an answer."
    if limit is not None:
        ending = f"The {limit} limit ended the work"
        return f"{sentence} {ending}." if sentence else f"{ending} before there was an answer."
    return sentence or "The job ended without an answer."


def _from_status(summary: Mapping[str, Any]) -> str | None:
    if summary.get("status", "unknown") == "unknown":
        return None
    objective = "" if summary.get("objective") is None else f", and its objective is {readable(summary['objective'])}"
    return f"The result's status is {summary['status']}{objective}."
