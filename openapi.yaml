# Generated from the contracts by `make openapi`.
openapi: 3.1.0
info: {title: Sublattice, version: 0.1.0, description: 'Integer programming as jobs. Numbers are exact, and a result says
    how far it is proved.'}
security:
- key: []
- {}
paths:
  /v1/jobs:
    post:
      operationId: submitJob
      summary: Submit a job
      description: Any other query parameter or form field sets a limit (`seconds=60`), a label (`label=team=ops`), `priority`,
        `webhook`, or one of the kind's options (`method=lattice`).
      parameters:
      - name: wait
        in: query
        required: false
        description: Wait up to this many seconds, at most 300, and add `result` to a job that has ended.
        schema: {type: number, minimum: 0}
      - name: kind
        in: query
        required: false
        description: What to do with a raw file.
        schema:
          type: string
          enum: [solve, reformulate]
      - name: Idempotency-Key
        in: header
        required: false
        description: A repeat with this key gets the same id and stores nothing.
        schema: {type: string}
      requestBody:
        required: true
        description: Any of these may be gzipped.
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Request'}
            examples:
              solve-hiker:
                summary: A knapsack with two limits
                value:
                  kind: solve
                  problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                      \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
              solve-market-split:
                summary: A market split that stalls branching solvers
                value:
                  kind: solve
                  problem:
                    A:
                    - [17, 72, 97, 8, 32, 15, 63, 97, 57, 60, 83, 48, 26, 12, 62, 3, 49, 55, 77, 97, 98, 0, 89, 57, 34, 92,
                      29, 75, 13, 40, 3, 2, 3, 83, 69, 1, 48, 87, 27, 54, 92, 3, 67, 28, 97, 56, 63, 70, 29, 44]
                    - [29, 86, 28, 97, 58, 37, 2, 53, 71, 82, 12, 23, 80, 92, 37, 15, 95, 42, 92, 91, 64, 54, 64, 85, 24,
                      38, 36, 75, 63, 64, 50, 75, 4, 61, 31, 95, 51, 53, 85, 22, 46, 70, 89, 99, 86, 94, 47, 11, 56, 84]
                    - [65, 13, 99, 20, 66, 50, 47, 62, 93, 3, 60, 5, 39, 90, 78, 75, 74, 50, 82, 21, 21, 64, 29, 1, 98, 25,
                      69, 70, 29, 51, 65, 44, 73, 45, 58, 34, 84, 70, 77, 93, 0, 49, 94, 65, 16, 66, 99, 71, 26, 54]
                    - [7, 61, 46, 72, 70, 25, 64, 52, 62, 45, 53, 44, 0, 68, 69, 79, 78, 42, 58, 76, 3, 29, 81, 22, 70, 74,
                      23, 11, 70, 32, 4, 86, 9, 10, 2, 57, 1, 96, 96, 35, 31, 34, 14, 79, 23, 44, 37, 8, 21, 20]
                    - [32, 67, 21, 84, 34, 82, 91, 37, 58, 89, 41, 63, 60, 14, 3, 39, 49, 43, 53, 24, 33, 13, 32, 93, 65,
                      26, 77, 55, 2, 28, 2, 50, 18, 4, 92, 20, 57, 90, 64, 86, 54, 69, 28, 80, 88, 66, 57, 28, 67, 83]
                    - [3, 50, 86, 73, 41, 84, 80, 54, 7, 94, 38, 16, 27, 6, 39, 9, 9, 39, 38, 95, 20, 53, 72, 32, 16, 1, 71,
                      4, 75, 27, 72, 58, 21, 99, 90, 79, 65, 4, 48, 25, 44, 12, 26, 73, 86, 55, 75, 24, 63, 13]
                    b: [1299, 1450, 1449, 1066, 1378, 921]
                    op: '='
                    upper: 1
              solve-coins:
                summary: Every way to pay 22 with 3, 7 and 9
                value:
                  kind: solve
                  problem:
                    A:
                    - [3, 7, 9]
                    b: [22]
                  options: {solutions: all}
              reformulate-lattice:
                summary: A hard equality knapsack
                value:
                  kind: reformulate
                  problem:
                    A:
                    - [12223, 12224, 36674, 61119, 85569]
                    b: [89643482]
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: string, format: binary}
                kind:
                  type: string
                  enum: [solve, reformulate]
                request: {type: string, description: The JSON request without its problem.}
                lots: {type: string, format: binary}
                accounts: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        '200':
          description: 'With `wait`: the job ended in time.'
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobWithResult'}
        '202':
          description: Stored.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
          headers:
            Location:
              description: Where to poll.
              schema: {type: string}
        '400': {$ref: '#/components/responses/Error400'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
    get:
      operationId: listJobs
      summary: List jobs, newest first
      parameters:
      - name: state
        in: query
        required: false
        description: Only jobs in this state.
        schema:
          type: string
          enum: [queued, running, succeeded, failed, cancelled]
      - name: kind
        in: query
        required: false
        description: Only jobs of this kind.
        schema:
          type: string
          enum: [solve, reformulate]
      - name: label
        in: query
        required: false
        description: 'Only jobs with this label: `name=value`, or `name` alone. May be repeated.'
        schema: {type: string}
      - name: batch
        in: query
        required: false
        description: Only the jobs of this batch.
        schema: {type: string}
      - name: limit
        in: query
        required: false
        description: The size of a page, at most 1000.
        schema: {type: integer, minimum: 1, default: 50}
      - name: cursor
        in: query
        required: false
        description: The `next` of the page before.
        schema: {type: string}
      responses:
        '200':
          description: A page.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobList'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '422': {$ref: '#/components/responses/Error422'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}:
    get:
      operationId: getJob
      summary: Poll a job
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      - name: wait
        in: query
        required: false
        description: Wait up to this many seconds, at most 300, and add `result` to a job that has ended.
        schema: {type: number, minimum: 0}
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobWithResult'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '422': {$ref: '#/components/responses/Error422'}
        '503': {$ref: '#/components/responses/Error503'}
    delete:
      operationId: deleteJob
      summary: Stop and remove a job
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      responses:
        '204': {description: Removed.}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}/result:
    get:
      operationId: getResult
      summary: The answer, or the best so far
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      responses:
        '200':
          description: The result.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Result'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '409': {$ref: '#/components/responses/Error409'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}/request:
    get:
      operationId: getRequest
      summary: The job's input
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      responses:
        '200':
          description: The request as JSON, with its file as text.
          content:
            application/json:
              schema: {type: object}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}/artifacts/{name}:
    get:
      operationId: getArtifact
      summary: A file that the job made
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      - name: name
        in: path
        required: true
        description: One of its `artifacts`.
        schema: {type: string}
      responses:
        '200':
          description: The file.
          content:
            text/plain:
              schema: {type: string}
            text/csv:
              schema: {type: string}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}/events:
    get:
      operationId: streamEvents
      summary: Follow a job
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      - name: Last-Event-ID
        in: header
        required: false
        description: Start after this event.
        schema: {type: string}
      responses:
        '200':
          description: Events `state` and `progress`, until the final state.
          content:
            text/event-stream: {}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '422': {$ref: '#/components/responses/Error422'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      summary: Stop a job and keep its best answer
      parameters:
      - name: id
        in: path
        required: true
        description: The job's id.
        schema: {type: string}
      responses:
        '200':
          description: The job, in a final state.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/batches:
    post:
      operationId: submitBatch
      summary: Submit many jobs, all or none
      parameters:
      - name: Idempotency-Key
        in: header
        required: false
        description: A repeat with this key gets the same id and stores nothing.
        schema: {type: string}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/BatchRequest'}
            example:
              jobs:
              - kind: solve
                problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                    \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
      responses:
        '202':
          description: All are stored.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Batch'}
          headers:
            Location:
              description: Where to poll.
              schema: {type: string}
        '400': {$ref: '#/components/responses/Error400'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/batches/{id}:
    get:
      operationId: getBatch
      summary: Poll a batch
      parameters:
      - name: id
        in: path
        required: true
        description: The batch's id.
        schema: {type: string}
      responses:
        '200':
          description: The batch.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Batch'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/problems/inspect:
    post:
      operationId: inspectProblem
      summary: Read a model without running it
      requestBody:
        required: true
        description: Any of these may be gzipped.
        content:
          application/json:
            schema:
              anyOf:
              - {$ref: '#/components/schemas/Problem'}
              - {$ref: '#/components/schemas/Request'}
            examples:
              model:
                value: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                    \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        '200':
          description: Its sizes, structure and warnings.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Inspection'}
        '400': {$ref: '#/components/responses/Error400'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/kinds:
    get:
      operationId: listKinds
      summary: The job kinds, with their options and examples
      responses:
        '200':
          description: The kinds.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/KindList'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/stats:
    get:
      operationId: getStats
      summary: Counts of jobs and workers
      responses:
        '200':
          description: The counts.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Stats'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '503': {$ref: '#/components/responses/Error503'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      responses:
        '200':
          description: The text format.
          content:
            text/plain:
              schema: {type: string}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '503': {$ref: '#/components/responses/Error503'}
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the API runs
      security: []
      responses:
        '200':
          description: It does.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Health'}
        '403': {$ref: '#/components/responses/Error403'}
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether a job would be stored
      security: []
      responses:
        '200':
          description: It would.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Health'}
        '403': {$ref: '#/components/responses/Error403'}
        '503': {$ref: '#/components/responses/Error503'}
components:
  securitySchemes:
    key: {type: http, scheme: bearer}
  responses:
    Error400:
      description: The body is not well-formed.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error401:
      description: The server has API keys, and none of them was sent.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error403:
      description: The server has no API keys, and the Host or Origin is foreign.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error404:
      description: There is no such thing, or it belongs to another key.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error409:
      description: There is no result to give.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error413:
      description: The input is past a limit.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error415:
      description: The Content-Encoding is not supported.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error422:
      description: The input cannot be accepted. `field` or `line` says where.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error429:
      description: The key has too many queued jobs, or submits too fast. See Retry-After.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error503:
      description: Redis is down or full, or the server is busy. See Retry-After.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
  schemas:
    AffineForm:
      properties:
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        constant: {$ref: '#/components/schemas/Number'}
      required: [terms, constant]
      title: AffineForm
      type: object
    ApproximateSolution:
      description: A point that floating-point solvers accept, though the model is exactly infeasible there.
      properties:
        solution:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        violation: {$ref: '#/components/schemas/Number'}
        violation_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
        violates: {type: string}
      required: [solution, violation, violation_approx, violates]
      title: ApproximateSolution
      type: object
    Batch:
      properties:
        id: {type: string}
        state:
          description: 'Final once every job is: `failed` if any failed, else `cancelled` if any was, else `succeeded`.'
          enum: [queued, running, succeeded, failed, cancelled]
          type: string
        total: {type: integer}
        counts:
          additionalProperties: {type: integer}
          propertyNames:
            enum: [queued, running, succeeded, failed, cancelled]
          type: object
        jobs:
          description: The jobs' ids, in the order of the requests.
          items: {type: string}
          type: array
      required: [id, state, total, counts, jobs]
      title: Batch
      type: object
    BatchRequest:
      type: object
      required: [jobs]
      additionalProperties: false
      properties:
        jobs:
          type: array
          minItems: 1
          maxItems: 1000
          items: {$ref: '#/components/schemas/Request'}
    ConstraintEntry:
      additionalProperties: false
      description: A row. With `modulus` it is a congruence.
      properties:
        name:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        op:
          enum: [<=, '>=', '=']
          type: string
        rhs: {$ref: '#/components/schemas/Number'}
        modulus:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
      required: [terms, op, rhs]
      title: ConstraintEntry
      type: object
    Delivery:
      properties:
        at: {type: string}
        status:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          description: The receiver's HTTP status, if it answered.
        error:
          anyOf:
          - {type: string}
          - {type: 'null'}
      required: [at, status, error]
      title: Delivery
      type: object
    FarkasCertificate:
      description: The weighted sum of the rows cannot be met within the variables' bounds.
      properties:
        type: {const: farkas, type: string}
        multipliers:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
      required: [type, multipliers]
      title: FarkasCertificate
      type: object
    Health:
      properties:
        status: {const: ok, default: ok, type: string}
      title: Health
      type: object
    Inspection:
      properties:
        format: {type: string}
        name: {type: string}
        sense:
          enum: [min, max]
          type: string
        has_objective: {type: boolean}
        rows: {type: integer}
        columns: {type: integer}
        integers: {type: integer}
        binaries: {type: integer}
        continuous: {type: integer}
        nonzeros: {type: integer}
        equations: {type: integer}
        congruences: {type: integer}
        unbounded_integers: {type: integer}
        badly_scaled: {description: Whether the numbers strain floating-point solvers., type: boolean}
        narrow_rows: {description: 'Rows that few integer points meet, which is where lattices gain.', type: integer}
        variable_names:
          description: The first 200.
          items: {type: string}
          type: array
        row_names:
          description: The first 200.
          items: {type: string}
          type: array
        warnings:
          items: {type: string}
          type: array
      required: [format, name, sense, has_objective, rows, columns, integers, binaries, continuous, nonzeros, equations, congruences,
        unbounded_integers, badly_scaled, narrow_rows, variable_names, row_names, warnings]
      title: Inspection
      type: object
    Integer:
      description: A whole number; a string from 2^53 on.
      type: [integer, string]
    Job:
      description: The state says what happened to the job. The result's `status` says what is true of the problem.
      properties:
        id: {type: string}
        kind: {type: string}
        state:
          enum: [queued, running, succeeded, failed, cancelled]
          type: string
        created_at: {type: string}
        started_at:
          anyOf:
          - {type: string}
          - {type: 'null'}
        finished_at:
          anyOf:
          - {type: string}
          - {type: 'null'}
        expires_at:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: When the job will be removed. Set once it has ended.
        attempt: {description: How many times a worker has started it., type: integer}
        priority: {type: integer}
        limits: {$ref: '#/components/schemas/Limits'}
        labels:
          additionalProperties: {type: string}
          type: object
        batch:
          anyOf:
          - {type: string}
          - {type: 'null'}
        warnings:
          description: What was noticed when the request was read.
          items: {type: string}
          type: array
        progress: {additionalProperties: true, description: 'The engine''s latest figures, all approximate.', type: object}
        summary: {additionalProperties: true, description: 'The result''s status, objective, proof and method, where it has
            them.', type: object}
        error:
          anyOf:
          - {$ref: '#/components/schemas/JobError'}
          - {type: 'null'}
        artifacts:
          items: {type: string}
          type: array
        webhook:
          anyOf:
          - {$ref: '#/components/schemas/WebhookState'}
          - {type: 'null'}
      required: [id, kind, state, created_at, started_at, finished_at, expires_at, attempt, priority, limits, labels, batch,
        warnings, progress, summary, error, artifacts, webhook]
      title: Job
      type: object
    JobError:
      properties:
        code: {type: string}
        message: {type: string}
        field:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        line:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          default: null
      required: [code, message]
      title: JobError
      type: object
    JobList:
      properties:
        jobs:
          items: {$ref: '#/components/schemas/Job'}
          type: array
        next:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The cursor for the next page, if there may be one.
      required: [jobs, next]
      title: JobList
      type: object
    JobWithResult:
      allOf:
      - {$ref: '#/components/schemas/Job'}
      - type: object
        properties:
          result: {$ref: '#/components/schemas/Result'}
    Kind:
      properties:
        kind: {type: string}
        summary: {type: string}
        options: {additionalProperties: true, description: The JSON Schema of the options., type: object}
        examples:
          items: {$ref: '#/components/schemas/KindExample'}
          type: array
      required: [kind, summary, options, examples]
      title: Kind
      type: object
    KindExample:
      properties:
        name: {type: string}
        title: {type: string}
        request: {additionalProperties: true, type: object}
      required: [name, title, request]
      title: KindExample
      type: object
    KindList:
      properties:
        kinds:
          items: {$ref: '#/components/schemas/Kind'}
          type: array
      required: [kinds]
      title: KindList
      type: object
    LatticeCertificate:
      description: A weighted sum of equations and congruences whose left side is whole and whose right side is not.
      properties:
        type: {const: lattice, type: string}
        text: {type: string}
        multipliers:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        rhs: {$ref: '#/components/schemas/Number'}
        fixed:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
      required: [type, text, multipliers, terms, rhs, fixed]
      title: LatticeCertificate
      type: object
    Limits:
      properties:
        seconds: {type: number}
        memory_mb: {type: integer}
        threads: {type: integer}
      required: [seconds, memory_mb, threads]
      title: Limits
      type: object
    MatrixProblem:
      additionalProperties: false
      description: '`A x op b`, over variables x1..xn and rows c1..cm.'
      properties:
        A:
          items:
            items: {$ref: '#/components/schemas/Number'}
            type: array
          type: array
        b:
          items: {$ref: '#/components/schemas/Number'}
          type: array
        op:
          oneOf:
          - enum: [<=, '>=', '=']
            type: string
          - items:
              enum: [<=, '>=', '=']
              type: string
            type: array
        c:
          anyOf:
          - items: {$ref: '#/components/schemas/Number'}
            type: array
          - {type: 'null'}
        lower:
          oneOf:
          - anyOf:
            - {$ref: '#/components/schemas/Number'}
            - {type: 'null'}
          - items:
              anyOf:
              - {$ref: '#/components/schemas/Number'}
              - {type: 'null'}
            type: array
        upper:
          oneOf:
          - anyOf:
            - {$ref: '#/components/schemas/Number'}
            - {type: 'null'}
          - items:
              anyOf:
              - {$ref: '#/components/schemas/Number'}
              - {type: 'null'}
            type: array
        type:
          oneOf:
          - enum: [integer, binary, continuous]
            type: string
          - items:
              enum: [integer, binary, continuous]
              type: string
            type: array
        sense:
          enum: [min, max]
          type: string
        constant: {$ref: '#/components/schemas/Number'}
      required: [A, b]
      title: MatrixProblem
      type: object
    Minute:
      properties:
        at: {type: string}
        succeeded: {default: 0, type: integer}
        failed: {default: 0, type: integer}
        cancelled: {default: 0, type: integer}
      required: [at]
      title: Minute
      type: object
    NamedProblem:
      additionalProperties: false
      description: Variables and rows by name. With no objective the question is feasibility.
      properties:
        name: {type: string}
        sense:
          enum: [min, max]
          type: string
        objective:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
        constant: {$ref: '#/components/schemas/Number'}
        variables:
          additionalProperties: {$ref: '#/components/schemas/VariableEntry'}
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
        constraints:
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
      required: [variables]
      title: NamedProblem
      type: object
    Number:
      description: 'An exact number. In: a JSON number, or a string such as ''23/3'', ''0.1'' or ''1e30''. Out: an integer
        when whole and below 2^53 in size, otherwise ''p'' or ''p/q''.'
      type: [number, string]
    Problem:
      oneOf:
      - {$ref: '#/components/schemas/TextProblem'}
      - {$ref: '#/components/schemas/NamedProblem'}
      - {$ref: '#/components/schemas/MatrixProblem'}
    ProblemDetails:
      description: An error, as in RFC 9457.
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        code: {type: string}
        field:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        line:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          default: null
        request_id: {type: string}
      required: [type, title, status, detail, code, request_id]
      title: ProblemDetails
      type: object
    RayCertificate:
      description: Any whole multiple of `ray` can be added to the solution, and each step improves the objective.
      properties:
        type: {const: ray, type: string}
        ray:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
      required: [type, ray]
      title: RayCertificate
      type: object
    ReformulateOptions:
      additionalProperties: false
      properties:
        method: {const: lattice, default: lattice, type: string}
      title: ReformulateOptions
      type: object
    ReformulateRequest:
      additionalProperties: false
      description: Rewrite a model in variables that any solver finds easier.
      properties:
        kind: {const: reformulate, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/ReformulateOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null}
        labels:
          default: {}
          maxProperties: 32
          patternProperties:
            ^[^=]+$: {maxLength: 500, type: string}
          propertyNames: {maxLength: 100, minLength: 1}
          type: object
        priority: {default: 0, description: Higher runs first., maximum: 100, minimum: -100, type: integer}
        webhook:
          anyOf:
          - {$ref: '#/components/schemas/Webhook'}
          - {type: string}
          - {type: 'null'}
          default: null
      required: [kind, problem]
      title: ReformulateRequest
      type: object
    ReformulateResult:
      description: The artifacts `model.lp` and `model.mps` hold the new model.
      properties:
        partial: {default: false, description: True while the job may still improve on this answer., type: boolean}
        stopped_by:
          anyOf:
          - enum: [time, memory, size, cancel]
            type: string
          - {type: 'null'}
          default: null
          description: The limit that ended the work early, if one did.
        warnings:
          default: []
          items: {type: string}
          type: array
        status:
          default: unknown
          enum: [reformulated, infeasible, unknown]
          type: string
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        problem:
          anyOf:
          - {$ref: '#/components/schemas/NamedProblem'}
          - {type: 'null'}
          default: null
        mapping:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/AffineForm'}
            type: object
          - {type: 'null'}
          default: null
          description: Each old variable in terms of the new ones.
        file_names:
          additionalProperties: {type: string}
          default: {}
          description: The new variables that have another name in the files.
          type: object
        proof:
          anyOf:
          - {const: certificate, type: string}
          - {type: 'null'}
          default: null
        certificate:
          anyOf:
          - discriminator:
              mapping: {farkas: '#/components/schemas/FarkasCertificate', lattice: '#/components/schemas/LatticeCertificate',
                ray: '#/components/schemas/RayCertificate', rounding: '#/components/schemas/RoundingCertificate', tree: '#/components/schemas/TreeCertificate'}
              propertyName: type
            oneOf:
            - {$ref: '#/components/schemas/FarkasCertificate'}
            - {$ref: '#/components/schemas/RoundingCertificate'}
            - {$ref: '#/components/schemas/RayCertificate'}
            - {$ref: '#/components/schemas/TreeCertificate'}
            - {$ref: '#/components/schemas/LatticeCertificate'}
          - {type: 'null'}
          default: null
          description: Why the equations have no integer solution.
      title: ReformulateResult
      type: object
    Request:
      oneOf:
      - {$ref: '#/components/schemas/SolveRequest'}
      - {$ref: '#/components/schemas/ReformulateRequest'}
      discriminator:
        propertyName: kind
        mapping: {solve: '#/components/schemas/SolveRequest', reformulate: '#/components/schemas/ReformulateRequest'}
    RequestedLimits:
      additionalProperties: false
      description: What is left out takes the server's default. What is above the server's cap is lowered to it.
      properties:
        seconds:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          default: null
        memory_mb:
          anyOf:
          - {exclusiveMinimum: 0, type: integer}
          - {type: 'null'}
          default: null
        threads:
          anyOf:
          - {exclusiveMinimum: 0, type: integer}
          - {type: 'null'}
          default: null
      title: RequestedLimits
      type: object
    Result:
      description: The result of the job's kind.
      anyOf:
      - {$ref: '#/components/schemas/SolveResult'}
      - {$ref: '#/components/schemas/ReformulateResult'}
    RoundingCertificate:
      description: No value that this variable or all-integer row can take lies between its two sides.
      properties:
        type: {const: rounding, type: string}
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
        row:
          anyOf:
          - {type: string}
          - {type: 'null'}
      required: [type, variable, row]
      title: RoundingCertificate
      type: object
    SolveOptions:
      additionalProperties: false
      properties:
        method:
          default: auto
          description: '`auto` reads the model''s structure and chooses.'
          enum: [auto, ortools, lattice, enumeration, branch-and-bound, projection, projection-branching, cutting-plane, branch-and-cut,
            gomory-young, integral-basis, group-augmentation]
          type: string
        backend:
          default: scip
          description: The OR-Tools solver, where one is used.
          enum: [scip, highs, cp-sat]
          type: string
        start:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: A feasible point. Variables left out are zero.
        gap: {$ref: '#/components/schemas/Number', default: '0', description: Stop once the relative gap is at most this.}
        solutions:
          anyOf:
          - {maximum: 100000, minimum: 1, type: integer}
          - {const: all}
          - {type: 'null'}
          default: null
          description: List the best N, or `all` optimal solutions.
      title: SolveOptions
      type: object
    SolveRequest:
      additionalProperties: false
      description: Find the optimum, or prove that there is none.
      properties:
        kind: {const: solve, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/SolveOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null}
        labels:
          default: {}
          maxProperties: 32
          patternProperties:
            ^[^=]+$: {maxLength: 500, type: string}
          propertyNames: {maxLength: 100, minLength: 1}
          type: object
        priority: {default: 0, description: Higher runs first., maximum: 100, minimum: -100, type: integer}
        webhook:
          anyOf:
          - {$ref: '#/components/schemas/Webhook'}
          - {type: string}
          - {type: 'null'}
          default: null
      required: [kind, problem]
      title: SolveRequest
      type: object
    SolveResult:
      additionalProperties: true
      description: Some methods add fields of their own, such as their tree.
      properties:
        partial: {default: false, description: True while the job may still improve on this answer., type: boolean}
        stopped_by:
          anyOf:
          - enum: [time, memory, size, cancel]
            type: string
          - {type: 'null'}
          default: null
          description: The limit that ended the work early, if one did.
        warnings:
          default: []
          items: {type: string}
          type: array
        status:
          default: unknown
          enum: [optimal, feasible, infeasible, unbounded, unknown]
          type: string
        objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
        objective_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
        gap:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
        proof:
          anyOf:
          - enum: [certificate, exact, numerical]
            type: string
          - {type: 'null'}
          default: null
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The method that ran.
        reason: {default: '', description: Why `auto` chose it., type: string}
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
        solutions:
          anyOf:
          - items:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: array
          - {type: 'null'}
          default: null
        complete:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: Whether `solutions` holds all that were asked for.
        conflict:
          anyOf:
          - items: {type: string}
            type: array
          - {type: 'null'}
          default: null
          description: Rows that cannot hold together, though any fewer can.
        approximate_solution:
          anyOf:
          - {$ref: '#/components/schemas/ApproximateSolution'}
          - {type: 'null'}
          default: null
        certificate:
          anyOf:
          - discriminator:
              mapping: {farkas: '#/components/schemas/FarkasCertificate', lattice: '#/components/schemas/LatticeCertificate',
                ray: '#/components/schemas/RayCertificate', rounding: '#/components/schemas/RoundingCertificate', tree: '#/components/schemas/TreeCertificate'}
              propertyName: type
            oneOf:
            - {$ref: '#/components/schemas/FarkasCertificate'}
            - {$ref: '#/components/schemas/RoundingCertificate'}
            - {$ref: '#/components/schemas/RayCertificate'}
            - {$ref: '#/components/schemas/TreeCertificate'}
            - {$ref: '#/components/schemas/LatticeCertificate'}
          - {type: 'null'}
          default: null
      title: SolveResult
      type: object
    Stats:
      description: Counts of the caller's own jobs, and the workers that all callers share.
      properties:
        jobs:
          additionalProperties: {type: integer}
          propertyNames:
            enum: [queued, running, succeeded, failed, cancelled]
          type: object
        queue_depth: {type: integer}
        workers: {description: Live worker processes., type: integer}
        slots: {description: How many jobs they can run at once., type: integer}
        throughput:
          description: Jobs ended in each minute of the last hour, oldest first.
          items: {$ref: '#/components/schemas/Minute'}
          type: array
      required: [jobs, queue_depth, workers, slots, throughput]
      title: Stats
      type: object
    TextProblem:
      additionalProperties: false
      description: An MPS or CPLEX LP file. Its content decides the format.
      properties:
        format:
          enum: [lp, mps]
          type: string
        text: {type: string}
      required: [text]
      title: TextProblem
      type: object
    TreeCertificate:
      description: A branch-and-bound tree in preorder, none of whose leaves holds a better solution.
      properties:
        type: {const: tree, type: string}
        nodes:
          items: {$ref: '#/components/schemas/TreeCertificateNode'}
          type: array
        forms:
          additionalProperties:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          type: object
        quotients:
          additionalProperties: {type: string}
          type: object
      required: [type, nodes, forms, quotients]
      title: TreeCertificate
      type: object
    TreeCertificateNode:
      description: A branch into `variable <= at` and `variable >= at + 1`, or a leaf with its multipliers.
      properties:
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
        at:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
        multipliers:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
      required: [value, variable, at, multipliers]
      title: TreeCertificateNode
      type: object
    VariableEntry:
      additionalProperties: false
      description: An integer from 0 upwards, unless it says otherwise. null means no bound.
      properties:
        type:
          enum: [integer, binary, continuous]
          type: string
        lower:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        upper:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
      title: VariableEntry
      type: object
    Webhook:
      additionalProperties: false
      description: Where to report the job's end. A plain string is the URL.
      properties:
        url: {maxLength: 2000, type: string}
        secret:
          anyOf:
          - {maxLength: 200, type: string}
          - {type: 'null'}
          default: null
      required: [url]
      title: Webhook
      type: object
    WebhookState:
      properties:
        url: {type: string}
        state:
          enum: [waiting, pending, delivered, failed]
          type: string
        secret:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The signing secret, if the server made one for this job.
        deliveries:
          items: {$ref: '#/components/schemas/Delivery'}
          type: array
      required: [url, state, secret, deliveries]
      title: WebhookState
      type: object
