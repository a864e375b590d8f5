"""The commands that talk to a server."""

import sys
from argparse import Namespace
from datetime import UTC, datetime
from typing import Any

from cli.exits import FAILED, NO_RESULT, SUCCESS, CommandError
from cli.files import upload_from
from cli.http import Remote, job_path
from cli.output import show_result
from cli.progress_bar import ProgressBar, figures
from cli.text import printable, table
from services.contracts.headline import headline

_POLL_SECONDS = 0.5


def submit(options: Namespace) -> int:
    remote, upload = Remote(options.url, options.key), upload_from(options)
    files = {**upload.files, **({} if upload.request is None else {"request": upload.request})}
    response = remote.call("POST", "/v1/jobs", params=list(upload.fields), files=files)
    job = response.json()
    if not (options.wait or options.out or options.solution or options.require):
        print(response.text.strip() if options.json else job["id"])
        return SUCCESS
    print(f"job {job['id']}", file=sys.stderr)
    return _show(remote, _follow(remote, job), options)


def result(options: Namespace) -> int:
    remote = Remote(options.url, options.key)
    job = remote.call("GET", job_path(options.id)).json()
    return _show(remote, _follow(remote, job) if options.wait else job, options)


def _follow(remote: Remote, job: dict[str, Any]) -> dict[str, Any]:
    with ProgressBar(job["limits"]["seconds"]) as bar:
        while job["finished_at"] is None:
            started = job["started_at"] if job["state"] == "running" else None
            elapsed = (datetime.now(UTC) - datetime.fromisoformat(started)).total_seconds() if started else 0.0
            bar.show(elapsed, job["progress"] if started else {"stage": "queued"})
            job = remote.call("GET", job_path(job["id"]), params={"wait": _POLL_SECONDS}).json()
    return job


def _show(remote: Remote, job: dict[str, Any], options: Namespace) -> int:
    if job["error"]:
        raise CommandError(f"the job failed: {job['error']['message']}", FAILED)
    path = job_path(job["id"])

    def artifacts() -> dict[str, bytes]:
        return {name: remote.call("GET", f"{path}/artifacts/{name}").content for name in job["artifacts"]}

    text = remote.call("GET", f"{path}/result").content.strip()
    code = show_result(job["kind"], _headline(job), text, artifacts, options)
    return code if job["state"] == "succeeded" else NO_RESULT


def status(options: Namespace) -> int:
    return _show_job("GET", job_path(options.id), options)


def cancel(options: Namespace) -> int:
    return _show_job("POST", f"{job_path(options.id)}/cancel", options)


def _show_job(method: str, path: str, options: Namespace) -> int:
    response = Remote(options.url, options.key).call(method, path)
    job = response.json()
    print(
        response.text.strip() if options.json else printable(f"{job['kind']} {job['id']}: {job['state']}  {_news(job)}")
    )
    return FAILED if job["state"] == "failed" else SUCCESS


def jobs(options: Namespace) -> int:
    filters = {
        name: value for name in ("state", "kind", "label", "batch", "limit") if (value := getattr(options, name))
    }
    response = Remote(options.url, options.key).call("GET", "/v1/jobs", params=filters)
    rows = [
        [job["id"], job["kind"], job["state"], job["created_at"][:19], _news(job)] for job in response.json()["jobs"]
    ]
    print(
        response.text.strip()
        if options.json
        else "\n".join(table(["id", "kind", "state", "created", ""], rows, len(rows)))
    )
    return SUCCESS


def _news(job: dict[str, Any]) -> str:
    if job["error"]:
        return str(job["error"]["message"])
    running = figures(job["progress"]) if job["state"] == "running" else ""
    return f"{_headline(job)} {running}".strip()


def _headline(job: dict[str, Any]) -> str:
    """A server of the first release writes none."""
    return str(job.get("headline") or headline(job["state"], job["summary"], was_started=job["attempt"] > 0))
