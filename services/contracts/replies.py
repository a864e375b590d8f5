"""The schemas of replies that are not results: jobs, batches, counts and errors."""

from typing import Any, Literal

from pydantic import ConfigDict, Field

from services.contracts.base import Number, Output

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATES: tuple[State, ...] = ("queued", "running", "succeeded", "failed", "cancelled")
FINAL_STATES: tuple[State, ...] = ("succeeded", "failed", "cancelled")


class Limits(Output):
    seconds: float
    memory_mb: int
    threads: int
    workers: int = 1


class JobError(Output):
    code: str
    message: str
    field: str | None = None
    line: int | None = None


class Delivery(Output):
    at: str
    status: int | None = Field(description="The receiver's HTTP status, if it answered.")
    error: str | None


class WebhookState(Output):
    url: str
    state: Literal["waiting", "pending", "delivered", "failed"]
    secret: str | None = Field(description="The signing secret, if the server made one for this job.")
    deliveries: list[Delivery]


class Shares(Output):
    """The parts of a job that workers other than its own have taken."""

    running: int
    done: int


class Job(Output):
    """The state says what happened to the job. The result's `status` says what is true of the problem."""

    id: str
    kind: str
    state: State
    created_at: str
    started_at: str | None
    finished_at: str | None
    expires_at: str | None = Field(description="When the job will be removed. Set once it has ended.")
    attempt: int = Field(description="How many times a worker has started it.")
    priority: int
    limits: Limits
    labels: dict[str, str]
    batch: str | None
    warnings: list[str] = Field(description="What was noticed when the request was read.")
    headline: str = Field(description="The answer so far, and what became of the job, in plain words.")
    progress: dict[str, Any] = Field(description="The engine's latest figures, all approximate.")
    shares: Shares
    summary: dict[str, Any] = Field(description="The result's status, objective, proof and method, where it has them.")
    error: JobError | None
    artifacts: list[str]
    webhook: WebhookState | None


class JobList(Output):
    jobs: list[Job]
    next: str | None = Field(description="The cursor for the next page, if there may be one.")


class Batch(Output):
    id: str
    state: Literal["queued", "running", "succeeded", "failed", "cancelled"] = Field(
        description="Final once every job is: `failed` if any failed, else `cancelled` if any was, else `succeeded`."
    )
    total: int
    counts: dict[State, int]
    jobs: list[str] = Field(description="The jobs' ids, in the order of the requests.")


class BatchRow(Output):
    """One job. It also has `label.NAME` for a label, `rhs.NAME` and the like for a change, and `solution.NAME`."""

    model_config = ConfigDict(extra="allow")

    job: str
    kind: str
    state: State
    status: str | None
    objective: Number | None
    bound: Number | None
    gap: Number | None
    proof: str | None
    method: str | None
    stopped_by: str | None
    seconds: float | None = Field(description="How long its last attempt took.")
    error: str | None


class BatchTable(Output):
    id: str
    state: State
    columns: list[str] = Field(description="Every name that any row has.")
    rows: list[BatchRow] = Field(description="In the order of the requests. A running job shows its best so far.")


class StoredProblem(Output):
    id: str
    kind: str | None = Field(description="The kind of job whose tables it holds. Null for a model.")
    created_at: str
    expires_at: str = Field(description="When it will be removed. Each use in a request puts that off.")
    bytes: int = Field(description="The size of its JSON.")
    warnings: list[str] = Field(description="What was noticed when it was read.")


class StoredProblemList(Output):
    problems: list[StoredProblem]
    next: str | None = Field(description="The cursor for the next page, if there is one.")


class Minute(Output):
    at: str
    succeeded: int = 0
    failed: int = 0
    cancelled: int = 0


class Storage(Output):
    """In bytes."""

    own: int = Field(description="What the caller's jobs and stored problems take.")
    used: int = Field(description="What all callers' jobs and stored problems take.")
    limit: int = Field(description="No job is accepted that would take `used` past this.")


class Stats(Output):
    """Counts of the caller's own jobs, and the workers that all callers share."""

    jobs: dict[State, int]
    queue_depth: int
    workers: int = Field(description="Live worker processes.")
    slots: int = Field(description="How many jobs they can run at once.")
    storage: Storage
    throughput: list[Minute] = Field(description="Jobs ended in each minute of the last hour, oldest first.")


class PresolveReport(Output):
    """What presolve found. The sizes are those of the model that it leaves."""

    reductions: dict[str, int] = Field(
        description="How often each step was taken: `fixed_variables`, `singleton_rows`, `parallel_rows`, "
        "`defined_variables`, `implied_integers`, `scaled_rows`, `rounded_sides`, `tightened_bounds`, `redundant_rows`."
    )
    infeasible: bool = Field(description="Whether presolve alone shows that there is no solution.")
    rows: int
    columns: int
    nonzeros: int
    blocks: int = Field(description="Parts that share no variable, and are solved apart.")
    narrow_rows: int
    deviations: int = Field(description="Narrow rows that are targets, which may be missed at a cost.")
    delicacy: str | None = Field(description="What, if anything, makes a floating-point solver's word doubtful.")


class Inspection(Output):
    format: str
    name: str
    sense: Literal["min", "max"]
    has_objective: bool
    rows: int
    columns: int
    integers: int
    binaries: int
    continuous: int
    nonzeros: int
    equations: int
    congruences: int
    unbounded_integers: int
    conditions: dict[str, int] = Field({}, description="How many are `sos1`, `sos2`, `indicator` or `semicontinuous`.")
    badly_scaled: bool = Field(description="Whether the numbers strain floating-point solvers.")
    narrow_rows: int = Field(description="Rows that few integer points meet, which is where lattices gain.")
    presolve: PresolveReport | None = Field(description="Null if the model is too large to presolve at once.")
    variable_names: list[str] = Field(description="The first 200, or as many as `names` asks for.")
    row_names: list[str] = Field(description="Likewise.")
    warnings: list[str]


class SheetPreview(Output):
    title: str = Field(description="Empty for a CSV file.")
    headings: list[str]
    rows: int = Field(description="How many follow the header.")
    first_rows: list[list[str]]


class TablePreview(Output):
    sheets: list[SheetPreview] = Field(description="Those that hold a table.")


class KindExample(Output):
    name: str
    title: str
    request: dict[str, Any]


class Kind(Output):
    kind: str
    summary: str
    options: dict[str, Any] = Field(description="The JSON Schema of the options.")
    result: dict[str, Any] = Field(description="The JSON Schema of the result.")
    examples: list[KindExample]
    tables: dict[str, list[str]] = Field(description="The spreadsheets that it takes, with the roles of their columns.")


class KindList(Output):
    kinds: list[Kind]


class Health(Output):
    status: Literal["ok"] = "ok"


class ProblemDetails(Output):
    """An error, as in RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    code: str
    field: str | None = None
    line: int | None = None
    request_id: str
