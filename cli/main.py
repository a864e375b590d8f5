"""The `sublattice` command's arguments. Each subcommand is imported only when it is used."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from cli.exits import BAD_INPUT, EXIT_CODES, INTERRUPTED, CommandError
from services.model.errors import InputError


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sublattice",
        description="A job service for integer programming.",
        epilog=EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"sublattice {version('sublattice')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, function: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(function=function)
        return added

    serve = command("serve", "serve:serve", "start Redis, the API and workers together")
    _listening(serve)
    _working(serve)
    serve.add_argument("--data-dir", help="where Redis keeps the jobs (default: ~/.local/share/sublattice)")
    serve.add_argument("--demo", action="store_true", help="submit a few examples and print their answers")
    api = command("api", "parts:api", "start the API alone, on SUBLATTICE_REDIS_URL")
    _listening(api)
    api.add_argument("--descriptor", type=int, help=argparse.SUPPRESS)
    worker = command("worker", "parts:worker", "start a worker alone, on SUBLATTICE_REDIS_URL")
    _working(worker)
    worker.add_argument("--kinds", help="the kinds of job that it takes, separated by commas (default: all)")
    backup = command("backup", "backup:backup", "copy all jobs to a new data folder, while the server runs")
    backup.add_argument("folder", metavar="FOLDER")
    backup.add_argument("--data-dir", help="that of the server, unless SUBLATTICE_REDIS_URL is set")
    health = command("health", "parts:health", "exit with 0 if the API or a worker on this host is healthy")
    health.add_argument("part", choices=["api", "worker"])

    run = command("run", "local:run", "run one job here, with no server")
    _describing(run)
    _showing_result(run)
    submit = command("submit", "remote:submit", "send a job to a server")
    _describing(submit)
    _showing_result(submit)
    submit.add_argument("--wait", action="store_true", help="follow the job, and show its result")
    submit.add_argument("--workers", help="how many worker slots the job may use at once")
    submit.add_argument("--label", action="append", default=[], metavar="NAME=VALUE")
    submit.add_argument("--priority", help="from -100 to 100; higher runs first")
    submit.add_argument("--webhook", metavar="URL", help="where to report the job's end")
    status = command("status", "remote:status", "show a job's state and progress")
    result = command("result", "remote:result", "show a job's result")
    _showing_result(result)
    result.add_argument("--wait", action="store_true", help="first wait for the job to end")
    cancel = command("cancel", "remote:cancel", "stop a job, keeping its best answer")
    jobs = command("jobs", "remote:jobs", "list jobs, newest first")
    for name in ("--state", "--kind", "--label", "--batch"):
        jobs.add_argument(name)
    jobs.add_argument("--limit", type=int, default=20)
    verify = command("verify", "checking:verify", "check a result here, in exact arithmetic")
    verify.add_argument("inputs", nargs="+", metavar="INPUT", help="PROBLEM RESULT, TABLE TABLE RESULT, or a job's id")
    verify.add_argument("--request", metavar="FILE", help="the job's JSON request, in place of PROBLEM")
    verify.add_argument("--kind", help="the job's kind (default: told from the result)")
    verify.add_argument("--seconds", help="the time limit")
    _showing_result(verify)
    back = command("map-back", "map_back:map_back", "turn a reformulated model's solution into the original's")
    back.add_argument("result", metavar="RESULT", help="the JSON result of the reformulate job")
    back.add_argument("values", metavar="SOLUTION", help="a solution file of SCIP, HiGHS or Gurobi, or JSON")
    back.add_argument("--json", action="store_true", help="print exact numbers as JSON")
    back.add_argument("--solution", metavar="FILE", help="write the solution there, in SCIP's format")
    for on_job in (status, result, cancel):
        on_job.add_argument("id")
    for brief in (status, cancel, jobs):
        brief.add_argument("--json", action="store_true", help="print the server's JSON")
    for remote in (submit, status, result, cancel, jobs, verify):
        remote.add_argument("--url", help="the server (default: SUBLATTICE_URL, or http://127.0.0.1:8000)")
        remote.add_argument("--key", help="the API key (default: SUBLATTICE_API_KEY)")
    return parser


def _listening(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", help="the port to listen on (default: 8000; 0 takes a free one)")


def _working(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", help="how many jobs run at once (default: one a core, at most 4)")


def _describing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", metavar="KIND", help="what to do, such as solve")
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="the problem, or - for standard input; or LOTS ACCOUNTS, or ITEMS TOTALS",
    )
    parser.add_argument("--request", metavar="FILE", help="a JSON request, with or without its problem")
    parser.add_argument(
        "-o", "--option", action="append", default=[], metavar="NAME=VALUE", help="one of the kind's options"
    )
    parser.add_argument("--method", help="short for --option method=METHOD")
    parser.add_argument("--seconds", help="the time limit")
    parser.add_argument("--memory-mb", help="the memory limit")
    parser.add_argument("--threads", help="how many threads the job may use")


def _showing_result(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the JSON that the API returns")
    parser.add_argument("--out", metavar="DIR", help="write result.json, the artifacts and solution.sol there")
    parser.add_argument("--solution", metavar="FILE", help="write the solution in SCIP's format")
    parser.add_argument("--require", metavar="STATUS", help="exit with 4 unless the result has this status")


def main(arguments: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a process that forks must have no other threads
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    module, _, function = options.function.partition(":")
    try:
        code: int = getattr(import_module(f"cli.{module}"), function)(options)
        sys.stdout.flush()
    except (InputError, CommandError) as error:
        print(f"sublattice: {error}", file=sys.stderr)
        return error.exit_code if isinstance(error, CommandError) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code


if __name__ == "__main__":
    sys.exit(main())
