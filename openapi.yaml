# Generated from the contracts by `make openapi`.
openapi: 3.1.0
info: {title: Sublattice, version: 0.1.0, description: 'Integer programming as jobs. Numbers are exact, and a result says
    how far it is proved.'}
servers:
- {url: .}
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
      - name: numbers
        in: query
        required: false
        description: With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string.
        schema:
          type: string
          enum: [exact, float]
      - name: kind
        in: query
        required: false
        description: What to do with a raw file.
        schema:
          type: string
          enum: [solve, allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, value-function,
            verify]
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
              allocate-block-trade:
                summary: Four fills for four accounts
                value:
                  kind: allocate
                  problem:
                    lots:
                    - {name: fill 1, quantity: 2, price: 250}
                    - {name: fill 2, quantity: 37, price: 254}
                    - {name: fill 3, quantity: 41, price: 256}
                    - {name: fill 4, quantity: 20, price: 260}
                    accounts:
                    - {name: growth, quantity: 40}
                    - {name: income, quantity: 33}
                    - {name: pension, quantity: 7}
                    - {name: trust, quantity: 20}
                  options: {objective: max}
              balance-teams:
                summary: Twelve players in three teams
                value:
                  kind: balance
                  problem:
                    items:
                    - name: player 1
                      values: {rating: 82, age: 24, position: back}
                    - name: player 2
                      values: {rating: 67, age: 31, position: wing}
                    - name: player 3
                      values: {rating: 74, age: 19, position: back}
                    - name: player 4
                      values: {rating: 91, age: 27, position: centre}
                    - name: player 5
                      values: {rating: 58, age: 35, position: back}
                    - name: player 6
                      values: {rating: 77, age: 22, position: wing}
                    - name: player 7
                      values: {rating: 85, age: 29, position: back}
                    - name: player 8
                      values: {rating: 63, age: 26, position: centre}
                    - name: player 9
                      values: {rating: 70, age: 33, position: back}
                    - name: player 10
                      values: {rating: 88, age: 21, position: wing}
                    - name: player 11
                      values: {rating: 61, age: 28, position: back}
                    - name: player 12
                      values: {rating: 79, age: 25, position: centre}
                  options: {groups: 3}
              corner-cone:
                summary: An integer program over a cone, with its normal form
                value:
                  kind: corner
                  problem:
                    A:
                    - [8, -12, -2]
                    - [4, -1, -2]
                    - [-12, 4, 6]
                    b: [3, 2, 13]
                    op: '>='
                    c: [-1, 1, 1]
                    lower: null
                  options:
                    order: [c3, c2, c1]
              corner-hiker:
                summary: Gomory's group relaxation solves a knapsack
                value:
                  kind: corner
                  problem:
                    A:
                    - [5, 9]
                    - [11, 4]
                    - [1, 1]
                    b: [35, 45, 5]
                    op: <=
                    c: [2, 3]
                    sense: max
              corner-coins:
                summary: The fewest coins for a huge sum, by a group of order 99,991
                value:
                  kind: corner
                  problem:
                    A:
                    - [99991, 70001, 31337, 1009, 17]
                    b: [123456789012]
                    c: [1, 1, 1, 1, 1]
              cuts-fixed-charge:
                summary: Flow covers for four plants with fixed costs
                value:
                  kind: cuts
                  problem: {format: lp, text: "Minimize\n cost: 2 x1 + 3 x2 + x3 + 2 x4 + 30 y1 + 12 y2 + 45 y3 + 20 y4\n\
                      Subject To\n demand: x1 + x2 + x3 + x4 >= 17\n open1: x1 - 10 y1 <= 0\n open2: x2 - 6 y2 <= 0\n open3:\
                      \ x3 - 14 y3 <= 0\n open4: x4 - 8 y4 <= 0\nBinaries\n y1 y2 y3 y4\nEnd\n"}
              cuts-hiker:
                summary: Chvatal-Gomory cuts, round by round
                value:
                  kind: cuts
                  problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                      \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
                  options:
                    families: [chvatal-gomory]
              cuts-point:
                summary: Cut off one fractional point
                value:
                  kind: cuts
                  problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                      \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
                  options:
                    point: {x1: 5/2, x2: 5/2}
              irreducibles-congruence:
                summary: 3 x1 + 7 x2 + 9 x3 = 22 (mod 4)
                value:
                  kind: irreducibles
                  problem:
                    variables:
                      x1: {}
                      x2: {}
                      x3: {}
                    constraints:
                    - terms: {x1: 3, x2: 7, x3: 9}
                      op: '='
                      rhs: 22
                      modulus: 4
              irreducibles-magic-squares:
                summary: Five squares that add up to every magic square
                value:
                  kind: irreducibles
                  problem:
                    A:
                    - [1, 1, 1, -1, -1, -1, 0, 0, 0]
                    - [1, 1, 1, 0, 0, 0, -1, -1, -1]
                    - [0, 1, 1, -1, 0, 0, -1, 0, 0]
                    - [1, 0, 1, 0, -1, 0, 0, -1, 0]
                    - [1, 1, 0, 0, 0, -1, 0, 0, -1]
                    - [0, 1, 1, 0, -1, 0, 0, 0, -1]
                    - [1, 1, 0, 0, -1, 0, -1, 0, 0]
                    b: [0, 0, 0, 0, 0, 0, 0]
              irreducibles-master:
                summary: Count the master table of modulus 27
                value:
                  kind: irreducibles
                  problem:
                    variables:
                      x1: {}
                      x2: {}
                      x3: {}
                      x4: {}
                      x5: {}
                      x6: {}
                      x7: {}
                      x8: {}
                      x9: {}
                      x10: {}
                      x11: {}
                      x12: {}
                      x13: {}
                      x14: {}
                      x15: {}
                      x16: {}
                      x17: {}
                      x18: {}
                      x19: {}
                      x20: {}
                      x21: {}
                      x22: {}
                      x23: {}
                      x24: {}
                      x25: {}
                      x26: {}
                    constraints:
                    - terms: {x1: 1, x2: 2, x3: 3, x4: 4, x5: 5, x6: 6, x7: 7, x8: 8, x9: 9, x10: 10, x11: 11, x12: 12, x13: 13,
                        x14: 14, x15: 15, x16: 16, x17: 17, x18: 18, x19: 19, x20: 20, x21: 21, x22: 22, x23: 23, x24: 24,
                        x25: 25, x26: 26}
                      op: '='
                      rhs: 0
                      modulus: 27
                  options: {counts_only: true, every_rhs: true}
              lift-cover:
                summary: A knapsack cover, lifted to a facet
                value:
                  kind: lift
                  problem:
                    A:
                    - [11, 6, 6, 5, 5, 4, 1]
                    b: [19]
                    op: <=
                    upper: 1
                  options:
                    inequality:
                      terms: {x3: 1, x4: 1, x5: 1, x6: 1}
                      op: <=
                      rhs: 3
                    fixed: {x1: 0, x2: 0, x7: 0}
              lift-flow:
                summary: Two arcs of a flow set, lifted at once
                value:
                  kind: lift
                  problem: {format: lp, text: "Minimize\n 0 s\nSubject To\n node: 5 y1 + 5 y2 + 5 y3 + x4 - x5 - s <= 4\n\
                      \ open4: x4 - 6 y4 <= 0\n open5: x5 - 8 y5 <= 0\nBinaries\n y1 y2 y3 y4 y5\nEnd\n"}
                  options:
                    inequality:
                      terms: {y1: 3, y2: 3, y3: 3, s: -1}
                      op: <=
                      rhs: 6
                    fixed: {x4: 0, y4: 0, x5: 8, y5: 1}
                    method: simultaneous
              lift-impossible:
                summary: Two points that no coefficient satisfies
                value:
                  kind: lift
                  problem:
                    A:
                    - [12, -7]
                    - [5, 4]
                    b: [35, 25]
                    op: <=
                  options:
                    inequality:
                      terms: {x2: 1}
                      op: <=
                      rhs: 3
                    fixed: {x1: 2}
              project-boxes:
                summary: Which totals can boxes of 6, 9 and 20 make?
                value:
                  kind: project
                  problem:
                    variables:
                      t: {}
                      a: {}
                      b: {}
                      c: {}
                    constraints:
                    - terms: {t: -1, a: 6, b: 9, c: 20}
                      op: '='
                      rhs: 0
                  options:
                    keep: [t]
                    points:
                    - {t: 43}
                    - {t: 44}
              project-holes:
                summary: A shadow with holes that the linear relaxation misses
                value:
                  kind: project
                  problem:
                    variables:
                      n: {upper: 12}
                      x: {upper: 6}
                      r: {lower: null}
                    constraints:
                    - terms: {r: 5, x: -5, n: -1}
                      op: <=
                      rhs: 0
                    - terms: {r: 40, n: -19}
                      op: '>='
                      rhs: 1
                  options:
                    keep: [n, x]
                    points:
                    - {n: 3, x: 1}
              project-auxiliary:
                summary: The auxiliary form, with its congruence cuts
                value:
                  kind: project
                  problem:
                    A:
                    - [2, 1]
                    - [-5, -2]
                    - [-1, 1]
                    b: [13, -30, 5]
                    op: '>='
                    lower: null
                  options:
                    keep: [x2]
                    form: auxiliary
                    textbook: true
                    cuts: true
                    trace: true
              reconcile-payments:
                summary: Three payments against seven invoices and a credit
                value:
                  kind: reconcile
                  problem:
                    items:
                    - {name: INV-1, amount: '1200.50', customer: Alder}
                    - {name: INV-2, amount: '310.25', customer: Alder}
                    - {name: INV-3, amount: '89.99', customer: Alder}
                    - {name: CN-1, amount: '-45.00', customer: Alder}
                    - {name: INV-4, amount: '500', customer: Birch}
                    - {name: INV-5, amount: '300', customer: Birch}
                    - {name: INV-6, amount: '200', customer: Birch}
                    - {name: INV-7, amount: '740.10', customer: Cedar}
                    totals:
                    - {name: PAY-1, amount: '1465.75', customer: Alder}
                    - {name: PAY-2, amount: '500', customer: Birch}
                    - {name: PAY-3, amount: '700', customer: Cedar}
                  options:
                    same: [customer]
              reformulate-lattice:
                summary: A hard equality knapsack
                value:
                  kind: reformulate
                  problem:
                    A:
                    - [12223, 12224, 36674, 61119, 85569]
                    b: [89643482]
              reformulate-kronecker:
                summary: Three accounts that share four lots
                value:
                  kind: reformulate
                  problem:
                    kronecker:
                      A:
                      - [1, 16]
                      - [1, 57]
                      - [1, 23]
                      - [1, 66]
                      B:
                      - [1, 1, 1]
                      C:
                      - [3, 105]
                      - [4, 135]
                      - [4, 146]
                      D:
                      - [3, 2, 4, 2]
                  options: {method: kronecker}
              reformulate-group:
                summary: Group relaxations close the hiker's gap
                value:
                  kind: reformulate
                  problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                      \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
                  options: {method: aggregated, rounds: 10}
              value-function-knapsack:
                summary: What is one more unit of capacity worth?
                value:
                  kind: value-function
                  problem:
                    sense: max
                    objective: {tent: 10, stove: 13, rope: 18, camera: 31, map: 7, boots: 15}
                    variables:
                      tent: {type: binary}
                      stove: {type: binary}
                      rope: {type: binary}
                      camera: {type: binary}
                      map: {type: binary}
                      boots: {type: binary}
                    constraints:
                    - name: capacity
                      terms: {tent: 11, stove: 15, rope: 20, camera: 35, map: 10, boots: 33}
                      op: <=
                      rhs: 47
                  options:
                    range: [-20, 40]
              value-function-plants:
                summary: The cost of demand, with plants to start
                value:
                  kind: value-function
                  problem: {format: lp, text: "Minimize\n cost: 3 old + 2 new + 20 run_old + 45 run_new + 7 bought\nSubject\
                      \ To\n demand: old + new + bought >= 20\n old_plant: old - 12 run_old <= 0\n new_plant: new - 25 run_new\
                      \ <= 0\nBinary\n run_old run_new\nEnd\n"}
                  options:
                    rows: [demand]
                    range: [-20, 25]
              value-function-hiker:
                summary: A closed form in two limits at once
                value:
                  kind: value-function
                  problem: {format: lp, text: "Maximize\n value: 2 x1 + 3 x2\nSubject To\n weight: 5 x1 + 9 x2 <= 35\n volume:\
                      \ 11 x1 + 4 x2 <= 45\nGeneral\n x1 x2\nEnd\n"}
                  options:
                    range: [-20, 40]
                    at:
                    - {weight: 10, volume: 5}
                    - {weight: 1000, volume: 800}
              verify-certificate:
                summary: Why 6x + 10y = 7 has no integer solution
                value:
                  kind: verify
                  problem:
                    A:
                    - [6, 10]
                    b: [7]
                    lower: null
                  options:
                    kind: solve
                    result:
                      status: infeasible
                      proof: certificate
                      certificate:
                        type: lattice
                        text: ''
                        terms: {x1: 3, x2: 5}
                        rhs: 7/2
                        fixed: {}
                        multipliers: {c1: 1/2}
              verify-forged:
                summary: The same certificate with one number changed
                value:
                  kind: verify
                  problem:
                    A:
                    - [6, 10]
                    b: [7]
                    lower: null
                  options:
                    kind: solve
                    result:
                      status: infeasible
                      proof: certificate
                      certificate:
                        type: lattice
                        text: ''
                        terms: {x1: 3, x2: 5}
                        rhs: 7/2
                        fixed: {}
                        multipliers: {c1: 1/3}
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: string, format: binary}
                kind:
                  type: string
                  enum: [solve, allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, value-function,
                    verify]
                request:
                  type: string
                  description: The JSON request without its problem.
                  examples: ['{}']
                lots: {type: string, format: binary}
                accounts: {type: string, format: binary}
                items: {type: string, format: binary}
                totals: {type: string, format: binary}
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
        '408': {$ref: '#/components/responses/Error408'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
        '507': {$ref: '#/components/responses/Error507'}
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
          enum: [solve, allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, value-function,
            verify]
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
      - name: numbers
        in: query
        required: false
        description: With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string.
        schema:
          type: string
          enum: [exact, float]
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
      - name: numbers
        in: query
        required: false
        description: With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string.
        schema:
          type: string
          enum: [exact, float]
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
      - name: numbers
        in: query
        required: false
        description: With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string.
        schema:
          type: string
          enum: [exact, float]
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
        '422': {$ref: '#/components/responses/Error422'}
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
        '204': {description: 'To `Accept: text/event-stream`: the job has no more events.'}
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
        '408': {$ref: '#/components/responses/Error408'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
        '507': {$ref: '#/components/responses/Error507'}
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
  /v1/batches/{id}/results:
    get:
      operationId: getBatchResults
      summary: A batch's results as one table
      parameters:
      - name: id
        in: path
        required: true
        description: The batch's id.
        schema: {type: string}
      - name: format
        in: query
        required: false
        description: By default, as `Accept` says.
        schema:
          type: string
          enum: [json, csv]
      - name: variable
        in: query
        required: false
        description: Add this variable's values. In a name, `*` stands for any text. May be repeated.
        schema:
          type: array
          items: {type: string}
      - name: numbers
        in: query
        required: false
        description: With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string.
        schema:
          type: string
          enum: [exact, float]
      responses:
        '200':
          description: A row for each job.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BatchTable'}
            text/csv:
              schema: {type: string}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '413': {$ref: '#/components/responses/Error413'}
        '422': {$ref: '#/components/responses/Error422'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/problems:
    post:
      operationId: storeProblem
      summary: Store a problem, for jobs to refer to
      parameters:
      - name: kind
        in: query
        required: false
        description: For tables, the kind of job that reads them.
        schema:
          type: string
          enum: [solve, allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, value-function,
            verify]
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
            schema:
              anyOf:
              - {$ref: '#/components/schemas/AnyProblem'}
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
                kind:
                  type: string
                  enum: [solve, allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, value-function,
                    verify]
                lots: {type: string, format: binary}
                accounts: {type: string, format: binary}
                items: {type: string, format: binary}
                totals: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        '201':
          description: 'Stored. A request''s `problem` may now be `{"ref": ID}`.'
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StoredProblem'}
          headers:
            Location:
              description: Where to poll.
              schema: {type: string}
        '400': {$ref: '#/components/responses/Error400'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '408': {$ref: '#/components/responses/Error408'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
        '507': {$ref: '#/components/responses/Error507'}
    get:
      operationId: listProblems
      summary: List stored problems, newest first
      parameters:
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
              schema: {$ref: '#/components/schemas/StoredProblemList'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '422': {$ref: '#/components/responses/Error422'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/problems/{id}:
    get:
      operationId: getProblem
      summary: A stored problem
      parameters:
      - name: id
        in: path
        required: true
        description: The problem's id.
        schema: {type: string}
      responses:
        '200':
          description: The problem.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StoredProblemWithText'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '409': {$ref: '#/components/responses/Error409'}
        '503': {$ref: '#/components/responses/Error503'}
    delete:
      operationId: deleteProblem
      summary: Remove a stored problem
      parameters:
      - name: id
        in: path
        required: true
        description: The problem's id.
        schema: {type: string}
      responses:
        '204': {description: Removed. Its jobs keep what they need.}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '404': {$ref: '#/components/responses/Error404'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/problems/inspect:
    post:
      operationId: inspectProblem
      summary: Read a model without running it
      parameters:
      - name: names
        in: query
        required: false
        description: How many variables and rows to name.
        schema: {type: integer, minimum: 0, default: 200}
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
        '408': {$ref: '#/components/responses/Error408'}
        '413': {$ref: '#/components/responses/Error413'}
        '415': {$ref: '#/components/responses/Error415'}
        '422': {$ref: '#/components/responses/Error422'}
        '429': {$ref: '#/components/responses/Error429'}
        '503': {$ref: '#/components/responses/Error503'}
  /v1/tables/inspect:
    post:
      operationId: inspectTable
      summary: Show the headings and first rows of a CSV file or workbook
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        '200':
          description: Each table in it.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TablePreview'}
        '400': {$ref: '#/components/responses/Error400'}
        '401': {$ref: '#/components/responses/Error401'}
        '403': {$ref: '#/components/responses/Error403'}
        '408': {$ref: '#/components/responses/Error408'}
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
    Error408:
      description: The body stalled, or came too slowly.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
    Error409:
      description: There is no result to give, or a later version stored this.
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
    Error507:
      description: The server stores as much as it may. Delete some jobs or problems.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/ProblemDetails'}
  schemas:
    AccountEntry:
      additionalProperties: false
      properties:
        name: {maxLength: 1000, minLength: 1, type: string}
        quantity: {$ref: '#/components/schemas/Number'}
        symbol:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
        side:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
      required: [name, quantity]
      title: AccountEntry
      type: object
    AccountOutcome:
      description: '`deviation` is the distance from the overall average. An account that gets nothing has none.'
      properties:
        quantity: {$ref: '#/components/schemas/Number'}
        average:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        average_decimal:
          anyOf:
          - {type: string}
          - {type: 'null'}
        deviation:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        deviation_decimal:
          anyOf:
          - {type: string}
          - {type: 'null'}
      required: [quantity, average, average_decimal, deviation, deviation_decimal]
      title: AccountOutcome
      type: object
    AffineForm:
      properties:
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        constant: {$ref: '#/components/schemas/Number'}
      required: [terms, constant]
      title: AffineForm
      type: object
    AllocateOptions:
      additionalProperties: false
      properties:
        columns:
          additionalProperties: {maxLength: 1000, minLength: 1, type: string}
          default: {}
          description: The heading for a role, such as `name`, or for `table.role`.
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
        decimal:
          anyOf:
          - enum: [., ',']
            type: string
          - {type: 'null'}
          default: null
          description: The decimal mark, where a file does not show it.
        dates:
          anyOf:
          - enum: [dmy, mdy]
            type: string
          - {type: 'null'}
          default: null
          description: The order in a date, where a file does not show it.
        sheets:
          default: []
          description: The titles of a workbook's sheets, one for each table.
          items: {type: string}
          maxItems: 2
          type: array
        objective:
          default: sum
          description: Minimise the sum of the accounts' deviations, or the worst.
          enum: [sum, max]
          type: string
        round_lot: {$ref: '#/components/schemas/Number', default: '1', description: Every quantity given out is a multiple
            of this.}
        pro_rata: {default: false, description: Scale the accounts down if the order was only partly filled., type: boolean}
        method:
          default: auto
          description: '`kronecker` goes straight to the reformulated MIP.'
          enum: [auto, kronecker]
          type: string
        proof:
          default: numerical
          description: The least that must back a claim of optimal, infeasible or unbounded. Short of it the status is `feasible`
            or `unknown`, with a bound that is itself proved.
          enum: [certificate, exact, numerical]
          type: string
      title: AllocateOptions
      type: object
    AllocateRequest:
      additionalProperties: false
      description: Split lots among accounts so that all pay nearly the same average price.
      properties:
        kind: {const: allocate, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TradeProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/AllocateOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: AllocateRequest
      type: object
    AllocateResult:
      description: 'The artifact `allocation.csv` holds the same table.


        With several symbols or sides, each has its own averages in `trades`. `allocation` then joins their tables, and

        `objective` and `bound` are the sum or the largest of theirs.'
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
          enum: [optimal, feasible, unknown]
          type: string
        symbol:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        side:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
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
        average:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The average price of all lots.
        average_decimal:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        accounts:
          additionalProperties: {$ref: '#/components/schemas/AccountOutcome'}
          default: {}
          type: object
        allocation:
          anyOf:
          - additionalProperties:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: object
          - {type: 'null'}
          default: null
          description: Account to lot to quantity.
        certificate:
          anyOf:
          - {$ref: '#/components/schemas/TotalsCertificate'}
          - {type: 'null'}
          default: null
        measure:
          default: sum
          description: The option `objective`.
          enum: [sum, max]
          type: string
        round_lot: {$ref: '#/components/schemas/Number', default: '1'}
        pro_rata: {default: false, type: boolean}
        trades:
          default: []
          description: Empty unless there are several.
          items: {$ref: '#/components/schemas/TradeOutcome'}
          type: array
        options:
          anyOf:
          - {$ref: '#/components/schemas/AllocateOptions'}
          - {type: 'null'}
          default: null
          description: Those of the job, which `verify` needs.
        result_kind:
          type: string
          enum: [allocate]
          description: The kind of its job.
      title: AllocateResult
      type: object
      required: [result_kind]
    AnyProblem:
      description: The problem of a job of any kind.
      anyOf:
      - {$ref: '#/components/schemas/TextProblem'}
      - {$ref: '#/components/schemas/NamedProblem'}
      - {$ref: '#/components/schemas/MatrixProblem'}
      - {$ref: '#/components/schemas/KroneckerProblem'}
      - {$ref: '#/components/schemas/ProblemReference'}
      - {$ref: '#/components/schemas/ChangedProblem'}
      - {$ref: '#/components/schemas/TradeProblem'}
      - {$ref: '#/components/schemas/RosterProblem'}
      - {$ref: '#/components/schemas/LedgerProblem'}
    ApproximateSolution:
      description: A point that floating-point solvers accept, though the model is exactly infeasible there.
      properties:
        solution:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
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
        violation: {$ref: '#/components/schemas/Number'}
        violation_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
        violates: {type: string}
      required: [solution, violation, violation_approx, violates]
      title: ApproximateSolution
      type: object
    BalanceOptions:
      additionalProperties: false
      properties:
        columns:
          additionalProperties: {maxLength: 1000, minLength: 1, type: string}
          default: {}
          description: The heading for a role, such as `name`, or for `table.role`.
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
        decimal:
          anyOf:
          - enum: [., ',']
            type: string
          - {type: 'null'}
          default: null
          description: The decimal mark, where a file does not show it.
        dates:
          anyOf:
          - enum: [dmy, mdy]
            type: string
          - {type: 'null'}
          default: null
          description: The order in a date, where a file does not show it.
        sheets:
          default: []
          description: The titles of a workbook's sheets, one for each table.
          items: {type: string}
          maxItems: 2
          type: array
        groups:
          default: 2
          description: How many groups of nearly equal size, or a list of their sizes.
          oneOf:
          - {maximum: 1000, minimum: 2, type: integer}
          - items: {minimum: 1, type: integer}
            maxItems: 1000
            minItems: 2
            type: array
        objective:
          default: max
          description: Minimise the worst deviation, or the sum of all.
          enum: [max, sum]
          type: string
        weights:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: By column; 1 unless given. 0 leaves a column out.
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
        counted:
          default: []
          description: Columns of numbers that are codes, to be balanced as counts.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        seed: {default: 0, description: Another seed gives another split that is about as good., exclusiveMaximum: 9007199254740992,
          minimum: 0, type: integer}
        effort: {default: 1, description: The search ends after about four seconds for each unit., maximum: 10000, minimum: 1,
          type: integer}
        proof:
          default: numerical
          description: The least that must back `optimal`.
          enum: [numerical, exact]
          type: string
      title: BalanceOptions
      type: object
    BalanceRequest:
      additionalProperties: false
      description: Split rows into groups with equal means, such as trial arms, teams or territories.
      properties:
        kind: {const: balance, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/RosterProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/BalanceOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: BalanceRequest
      type: object
    BalanceResult:
      description: The artifact `groups.csv` has each item's group.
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
          enum: [optimal, feasible, unknown]
          type: string
        objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: 'The imbalance: the worst deviation, or their sum, in spreads.'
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
        random_objective_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: The median imbalance of random splits.
        assignment:
          additionalProperties: {type: integer}
          default: {}
          description: Each item's group, from 1.
          type: object
        groups:
          default: []
          items: {$ref: '#/components/schemas/GroupFigures'}
          type: array
        means:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: Those of all items.
          type: object
        spreads:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: Each numeric column's standard deviation, to six digits.
          type: object
        options:
          anyOf:
          - {$ref: '#/components/schemas/BalanceOptions'}
          - {type: 'null'}
          default: null
          description: Those of the job, which `verify` needs.
        result_kind:
          type: string
          enum: [balance]
          description: The kind of its job.
      title: BalanceResult
      type: object
      required: [result_kind]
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
    BatchRow:
      additionalProperties: true
      description: One job. It also has `label.NAME` for a label, `rhs.NAME` and the like for a change, and `solution.NAME`.
      properties:
        job: {type: string}
        kind: {type: string}
        state:
          enum: [queued, running, succeeded, failed, cancelled]
          type: string
        status:
          anyOf:
          - {type: string}
          - {type: 'null'}
        objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        gap:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
        proof:
          anyOf:
          - {type: string}
          - {type: 'null'}
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
        stopped_by:
          anyOf:
          - {type: string}
          - {type: 'null'}
        seconds:
          anyOf:
          - {type: number}
          - {type: 'null'}
          description: How long its last attempt took.
        error:
          anyOf:
          - {type: string}
          - {type: 'null'}
      required: [job, kind, state, status, objective, bound, gap, proof, method, stopped_by, seconds, error]
      title: BatchRow
      type: object
    BatchTable:
      properties:
        id: {type: string}
        state:
          enum: [queued, running, succeeded, failed, cancelled]
          type: string
        columns:
          description: Every name that any row has.
          items: {type: string}
          type: array
        rows:
          description: In the order of the requests. A running job shows its best so far.
          items: {$ref: '#/components/schemas/BatchRow'}
          type: array
      required: [id, state, columns, rows]
      title: BatchTable
      type: object
    BoundEvidence:
      description: The weighted sum of the rows implies the bound, within those that are stated or come earlier.
      properties:
        variable: {type: string}
        side:
          enum: [lower, upper]
          type: string
        value: {$ref: '#/components/schemas/Number'}
        multipliers:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
      required: [variable, side, value, multipliers]
      title: BoundEvidence
      type: object
    ChangedProblem:
      additionalProperties: false
      description: A model in any form, with changes. A job keeps its `ref` in this way, and so outlives the stored problem.
      properties:
        base: {type: object}
        changes: {$ref: '#/components/schemas/Changes'}
      required: [base, changes]
      title: ChangedProblem
      type: object
    Changes:
      additionalProperties: false
      description: New values by row or variable name. A bound of null is no bound, and a row with two sides keeps its width.
      properties:
        rhs:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        objective:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        lower:
          additionalProperties:
            anyOf:
            - {$ref: '#/components/schemas/Number'}
            - {type: 'null'}
          type: object
        upper:
          additionalProperties:
            anyOf:
            - {$ref: '#/components/schemas/Number'}
            - {type: 'null'}
          type: object
      title: Changes
      type: object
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
    CornerClass:
      properties:
        residues:
          description: Those of the formula's congruences' left sides with no corrections.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        corrections:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          description: The best that are not 0, or null if none fit.
        cost:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: What they add to the objective.
      required: [residues, corrections, cost]
      title: CornerClass
      type: object
    CornerCorrection:
      description: 'One side of the cone, written as `terms = rhs + correction`: a row or bound of the model times `scale`.'
      properties:
        name: {description: 'The correction''s symbol: u1, u2 and so on. Its right-hand side is b1, b2, ...', type: string}
        row:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The row that is tight, if it is one.
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The variable that is at a bound, if it is one.
        side:
          description: The correction is at least 0, or is 0 for `equal`. A `free` variable rests at 0 with no bound.
          enum: [lower, upper, equal, free]
          type: string
        scale: {$ref: '#/components/schemas/Integer', description: 'It clears fractions, and is negative for an upper side.'}
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The scaled left side.
          type: object
        rhs: {$ref: '#/components/schemas/Number', description: The scaled right-hand side.}
        cost: {$ref: '#/components/schemas/Number', description: What one unit of the correction adds to the objective.}
        integer: {description: Whether `rhs + correction` has to be an integer., type: boolean}
        below:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: 'Its domain: some optimum has every correction from 0 to just under this. null without a `group`.'
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The correction at `solution`.
      required: [name, row, variable, side, scale, terms, rhs, cost, integer, below]
      title: CornerCorrection
      type: object
    CornerFacet:
      description: The sum of these multiples of the corrections is at least `at_least`, at every point of the cone.
      properties:
        corrections:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The factors that are not 0.
          type: object
        at_least: {$ref: '#/components/schemas/Number', description: The right side.}
        constraint: {$ref: '#/components/schemas/ConstraintEntry', description: 'The same in the model''s variables, as a
            cut.'}
      required: [corrections, at_least, constraint]
      title: CornerFacet
      type: object
    CornerFormula:
      description: The optimum and solution of the cone for any right-hand sides b1, b2, ... of `corrections`.
      properties:
        solution:
          additionalProperties:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          description: Each variable is the sum, over the corrections listed, of this factor times `rhs + correction`.
          type: object
        congruences:
          description: A correction's name stands for `rhs + correction`.
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
        classes:
          anyOf:
          - items: {$ref: '#/components/schemas/CornerClass'}
            type: array
          - {type: 'null'}
          description: 'For a small group: the best corrections for every whole b.'
        text: {description: 'The objective, the congruences, the domains and the solution.', type: string}
        latex: {description: 'The same, typeset.', type: string}
      required: [solution, congruences, classes, text, latex]
      title: CornerFormula
      type: object
    CornerGroup:
      properties:
        order: {$ref: '#/components/schemas/Integer', description: 'The number of elements: the determinant of the basis,
            in an integer model.'}
        factors:
          description: It is the sum of cyclic groups of these orders; each divides the next.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
      required: [order, factors]
      title: CornerGroup
      type: object
    CornerNormalForm:
      description: The Modified Hermite Normal Form of the cone's `A x >= b`, as a minimisation of `c x`.
      properties:
        variables:
          description: The columns of A, and the rows of E.
          items: {type: string}
          type: array
        order:
          description: The corrections of the rows of TAE.
          items: {type: string}
          type: array
        T:
          description: The permutation of the rows, which are those of `corrections`.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
        E:
          description: The unimodular change of variables, x = E x'.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
        TAE:
          description: Positive on the diagonal, negative just right of it, zero beyond.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
        Tb:
          description: The right-hand sides in that order.
          items: {$ref: '#/components/schemas/Number'}
          type: array
        costs:
          description: 'cE: positive in its first entry, and zero in the rest.'
          items: {$ref: '#/components/schemas/Number'}
          type: array
        domains:
          description: In that order, how many values each correction needs.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        reduced: {description: Whether each entry left of the diagonal is also above minus the diagonal., type: boolean}
      required: [variables, order, T, E, TAE, Tb, costs, domains, reduced]
      title: CornerNormalForm
      type: object
    CornerOptions:
      additionalProperties: false
      properties:
        order:
          default: []
          description: Rows to put first in the normal form, which fixes its permutation T.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        proof:
          default: numerical
          description: The least that must back a claim of optimal, infeasible or unbounded. Short of it the status is `feasible`
            or `unknown`, with a bound that is itself proved.
          enum: [certificate, exact, numerical]
          type: string
        method:
          default: auto
          description: '`normal-form` solves the cone by its Modified Hermite Normal Form, if it has one.'
          enum: [auto, normal-form]
          type: string
        facets: {default: false, description: List the facets of the corner polyhedron., type: boolean}
      title: CornerOptions
      type: object
    CornerRequest:
      additionalProperties: false
      description: Solve a model over the cone at its linear optimum, as a formula of the right-hand side.
      properties:
        kind: {const: corner, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/CornerOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: CornerRequest
      type: object
    CornerResult:
      description: '`status`, `objective` and `solution` are those of the cone, which is the model itself if `is_cone`.'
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
          description: If the cone is infeasible, so is the model.
          enum: [optimal, feasible, infeasible, unbounded, unknown]
          type: string
        objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The value of `solution`.
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: No point of the model is better. At `optimal`, it is `objective`.
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The cone's best point. It breaks the model's other constraints unless `solves_original`.
        solves_original: {default: false, description: Whether `solution` is an optimum of the whole model., type: boolean}
        violated:
          default: []
          description: The first of the model's conditions that `solution` breaks.
          items: {type: string}
          type: array
        lp_bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The optimum of the linear relaxation.
        lp_solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The apex of the cone.
        is_cone: {default: false, description: Whether the cone has all of the model's constraints., type: boolean}
        proof:
          anyOf:
          - enum: [exact, numerical]
            type: string
          - {type: 'null'}
          default: null
          description: What backs `status`.
        method:
          anyOf:
          - enum: [shortest-path, lattice, mixed-integer, normal-form]
            type: string
          - {type: 'null'}
          default: null
          description: How the corrections were found.
        group:
          anyOf:
          - {$ref: '#/components/schemas/CornerGroup'}
          - {type: 'null'}
          default: null
          description: The group that the integer corrections generate.
        corrections:
          default: []
          description: The sides of the cone.
          items: {$ref: '#/components/schemas/CornerCorrection'}
          type: array
        congruences:
          default: []
          description: On the corrections. Together with `integer`, they say that the integer variables are whole.
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
        normal_form:
          anyOf:
          - {$ref: '#/components/schemas/CornerNormalForm'}
          - {type: 'null'}
          default: null
          description: For an integer cone with positive dual values.
        normal_form_omitted:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: Why `normal_form` is null, if it is.
        facets:
          anyOf:
          - items: {$ref: '#/components/schemas/CornerFacet'}
            type: array
          - {type: 'null'}
          default: null
          description: With the cone's sides, they bound the hull of its points.
        formula:
          anyOf:
          - {$ref: '#/components/schemas/CornerFormula'}
          - {type: 'null'}
          default: null
          description: null, with a warning, if it would be too long.
        result_kind:
          type: string
          enum: [corner]
          description: The kind of its job.
      title: CornerResult
      type: object
      required: [result_kind]
    CorrectionDomain:
      description: The auxiliary takes the one value from 0 to just under `below` that meets its congruence.
      properties:
        auxiliary: {type: string}
        below: {$ref: '#/components/schemas/Number'}
        integer: {type: boolean}
      required: [auxiliary, below, integer]
      title: CorrectionDomain
      type: object
    CostValueFunction:
      properties:
        cost: {$ref: '#/components/schemas/Number', description: The variable's present coefficient in the objective.}
        range:
          anyOf:
          - items:
              anyOf:
              - {$ref: '#/components/schemas/Number'}
              - {type: 'null'}
            type: array
          - {type: 'null'}
          default: null
          description: The least and greatest change of it at which `solution` stays optimal, each null for no limit. null
            as a whole if it is not known.
        steps:
          default: []
          description: The optimum at every change, and not on a grid. Each slope is the variable's value there.
          items: {$ref: '#/components/schemas/ValueStep'}
          type: array
        complete: {default: false, description: Whether the steps are all there., type: boolean}
      required: [cost]
      title: CostValueFunction
      type: object
    CutCase:
      description: The binary `variable` is at `value`, and no earlier case holds. The last case has no variable.
      properties:
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The binary that is tried.
        value: {$ref: '#/components/schemas/Integer', default: 0, description: Its value in this case.}
        rows:
          default: []
          description: The rows to propagate, in order.
          items: {type: string}
          type: array
      title: CutCase
      type: object
    CutDerivation:
      description: 'How to derive the cut from the model and from inequalities with lower numbers. See docs/cuts.md.


        The rules `probing` and `bound` use `cases`. The others weigh rows, measure every variable and row from one of

        its bounds, and apply a function to the coefficients. `scale` times the outcome implies the cut.'
      properties:
        rule:
          description: The kind of step.
          enum: [rounding, chvatal, corner, cover, integer-cover, knapsack, probing, bound]
          type: string
        text: {default: '', description: The derivation in one line., type: string}
        multipliers:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: The weight of each row in the sum.
          type: object
        upper:
          default: []
          description: Variables with two bounds that are measured from the upper one.
          items: {type: string}
          type: array
        upper_rows:
          default: []
          description: Likewise for rows with two sides.
          items: {type: string}
          type: array
        whole_rows:
          default: []
          description: Rows whose slack is counted in whole steps.
          items: {type: string}
          type: array
        divisor:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: For the two rounding rules, what the sum is divided by.
        pivot:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: For `integer-cover`, the integer that the cover only partly uses.
        weights:
          additionalProperties: {$ref: '#/components/schemas/Integer'}
          default: {}
          description: For `knapsack`, the left side over the measured variables.
          type: object
        limit:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
          default: null
          description: For `knapsack`, the right side.
        function:
          default: []
          description: For `corner`, a subadditive function at 0, 1/n, 2/n and so on.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        scale: {$ref: '#/components/schemas/Number', default: '1', description: The positive factor between the outcome and
            the cut.}
        cases:
          default: []
          description: 'For `probing` and `bound`: in each, the bounds conflict or imply the cut.'
          items: {$ref: '#/components/schemas/CutCase'}
          type: array
        with_quotients:
          anyOf:
          - {$ref: '#/components/schemas/AffineForm'}
          - {type: 'null'}
          default: null
          description: The cut as `form <= 0` before the quotients of congruences were substituted out.
      required: [rule]
      title: CutDerivation
      type: object
    CutRound:
      properties:
        round: {description: Counted from 1., type: integer}
        added: {description: How many cuts joined the relaxation., type: integer}
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The best bound proved by the end of this round.
        bound_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          description: The same as a float.
      required: [round, added, bound, bound_approx]
      title: CutRound
      type: object
    CutsOptions:
      additionalProperties: false
      properties:
        families:
          anyOf:
          - items:
              enum: [tightening, implied-bound, clique, lifted-cover, reverse-cover, continuous-knapsack, inflow, outflow,
                flow-cover, lifted-flow-cover, reverse-flow-cover, integer-flow-cover, lifted-integer-flow-cover, reverse-integer-flow-cover,
                mir, zero-half, chvatal-gomory, gomory, lift-and-project, reduce-and-split, corner, congruence]
              type: string
            minItems: 1
            type: array
          - {type: 'null'}
          default: null
          description: All but `corner`, unless given.
        rank: {default: 1, description: The highest rank of the congruence cuts., maximum: 10, minimum: 1, type: integer}
        rounds:
          anyOf:
          - {maximum: 10000, minimum: 0, type: integer}
          - {type: 'null'}
          default: null
          description: At most so many. By default, until progress stalls or a set effort is spent.
        point:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: Separate this point instead of running rounds. Variables left out are zero.
      title: CutsOptions
      type: object
    CutsRequest:
      additionalProperties: false
      description: Strengthen a model with cuts that are valid in exact arithmetic.
      properties:
        kind: {const: cuts, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/CutsOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: CutsRequest
      type: object
    CutsResult:
      description: 'The artifacts `model.lp` and `model.mps` hold the model with `cuts` added.


        Multipliers speak of the model as a minimisation. A positive one takes a row''s lower side.'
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
          description: '`unchanged` means that no cut was kept.'
          enum: [strengthened, unchanged, infeasible, unknown]
          type: string
        ending:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: 'Why the rounds ended: `integral`, `no-cuts`, `stalled`, `rounds`, `effort`, `infeasible`, `unbounded`
            (the relaxation is) or `numerical` (floats cannot solve it).'
        lp_bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The bound of the linear relaxation before any cut.
        lp_bound_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: The same as a float.
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: No feasible point is better than this.
        bound_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: The same as a float.
        proof:
          anyOf:
          - {const: certificate, type: string}
          - {type: 'null'}
          default: null
          description: Given where `multipliers` prove the bound.
        rounds:
          default: []
          description: The bound after each round.
          items: {$ref: '#/components/schemas/CutRound'}
          type: array
        families:
          additionalProperties: {type: integer}
          default: {}
          description: How many of `cuts` each family gave.
          type: object
        cuts:
          default: []
          description: The rows that the stronger model gains.
          items: {$ref: '#/components/schemas/DerivedCut'}
          type: array
        lemmas:
          default: []
          description: Valid inequalities that only serve to derive others.
          items: {$ref: '#/components/schemas/DerivedCut'}
          type: array
        scenario_cuts:
          default: []
          description: Congruence cuts, each valid in its scenario only.
          items: {$ref: '#/components/schemas/ScenarioCut'}
          type: array
        lp_multipliers:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The weights of rows that prove `lp_bound`.
        multipliers:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: Those that prove `bound`, or infeasibility.
        point:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The point that was given.
        file_names:
          additionalProperties: {type: string}
          default: {}
          description: The variables that have another name in the files.
          type: object
        result_kind:
          type: string
          enum: [cuts]
          description: The kind of its job.
      title: CutsResult
      type: object
      required: [result_kind]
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
    DerivedCut:
      description: The row `terms <= rhs`, which every feasible point satisfies.
      properties:
        name: {description: Its name as a row of the stronger model., type: string}
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The left side.
          type: object
        op: {const: <=, default: <=, description: Always the same., type: string}
        rhs: {$ref: '#/components/schemas/Number', description: The right side.}
        family:
          description: The separator that found it.
          enum: [tightening, implied-bound, clique, lifted-cover, reverse-cover, continuous-knapsack, inflow, outflow, flow-cover,
            lifted-flow-cover, reverse-flow-cover, integer-flow-cover, lifted-integer-flow-cover, reverse-integer-flow-cover,
            mir, zero-half, chvatal-gomory, gomory, lift-and-project, reduce-and-split, corner, congruence]
          type: string
        number: {description: 'Its place in the order of derivation, over `cuts` and `lemmas` together.', type: integer}
        round: {description: The round in which it was found., type: integer}
        source_rows:
          description: The rows and earlier cuts that its derivation uses.
          items: {type: string}
          type: array
        violation: {$ref: '#/components/schemas/Number', description: 'Left side less right side: exactly at `point`, or else
            to six digits at the floating-point optimum of its round, for information only.'}
        derivation: {$ref: '#/components/schemas/CutDerivation', description: 'The steps, which `verify` replays.'}
      required: [name, terms, rhs, family, number, round, source_rows, violation, derivation]
      title: DerivedCut
      type: object
    EventualEndings:
      properties:
        up:
          default: unknown
          description: What the model becomes as the right-hand side grows.
          enum: [priced, infeasible, unbounded, unknown]
          type: string
        down:
          default: unknown
          description: And as it falls.
          enum: [priced, infeasible, unbounded, unknown]
          type: string
      title: EventualEndings
      type: object
    EventualPrices:
      description: Change of objective over change of right-hand side, for large changes. They equal the LP's.
      properties:
        up:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: As the right-hand side grows. `endings` says why one is null.
        down:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: As it falls.
      title: EventualPrices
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
    FormulaNode:
      description: '`when` is its first argument if the others hold. If not, it drops out of the `min` or `max` around it.'
      properties:
        op:
          description: '`nonnegative` and `integer` are conditions on their argument.'
          enum: [number, change, sum, times, floor, ceil, min, max, when, nonnegative, integer]
          type: string
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The `number`, or the factor of `times`.
        row:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The row of a `change`.
        arguments:
          default: []
          description: The operands.
          items: {$ref: '#/components/schemas/FormulaNode'}
          type: array
      required: [op]
      title: FormulaNode
      type: object
    GroupArc:
      properties:
        name: {description: The variable that holds its flow., type: string}
        member: {description: 'A place in `members`, counted from 0.', type: integer}
        node:
          description: The element of the group that it leaves.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        times: {$ref: '#/components/schemas/Integer', description: How many units of the member it stands for.}
      required: [name, member, node, times]
      title: GroupArc
      type: object
    GroupClass:
      properties:
        members:
          description: Places in `members`, counted from 0.
          items: {type: integer}
          type: array
        multipliers:
          description: The weight of each in the class's sum.
          items: {type: integer}
          type: array
        link: {description: The row that ties the sum to the new variables., type: string}
      required: [members, multipliers, link]
      title: GroupClass
      type: object
    GroupFigures:
      properties:
        size: {type: integer}
        means:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: For each numeric column.
          type: object
        counts:
          additionalProperties:
            additionalProperties: {type: integer}
            type: object
          description: For each text column, how many have each value.
          type: object
      required: [size, means, counts]
      title: GroupFigures
      type: object
    GroupMember:
      description: 'A nonnegative integer: the steps that a variable or an all-integer row is from one of its sides.'
      properties:
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The variable, unless it is a row.
        row:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The row, whose step is the greatest common divisor of its coefficients.
        side:
          description: The side from which it counts.
          enum: [lower, upper]
          type: string
        upper:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
          description: Its greatest value.
        residues:
          description: Its coefficient in each congruence.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
      required: [variable, row, side, upper, residues]
      title: GroupMember
      type: object
    GroupRelaxation:
      description: Congruences that every feasible point satisfies, and what their extended formulation added.
      properties:
        moduli:
          description: One for each congruence.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        rhs:
          description: One for each congruence.
          items: {$ref: '#/components/schemas/Integer'}
          type: array
        members:
          description: The terms with a nonzero residue.
          items: {$ref: '#/components/schemas/GroupMember'}
          type: array
        held:
          description: More terms, which can only be zero, such as an equation's slack.
          items: {$ref: '#/components/schemas/GroupMember'}
          type: array
        replaces:
          description: The model's congruences that the new rows make needless.
          items: {type: string}
          type: array
        variables:
          description: All the new variables.
          items: {type: string}
          type: array
        rows:
          description: All the new rows.
          items: {type: string}
          type: array
        classes:
          description: The sums of members that the new variables express.
          items: {$ref: '#/components/schemas/GroupClass'}
          type: array
        inhomogeneous:
          description: The variables of which one is 1, each for an irreducible solution.
          items: {type: string}
          type: array
        homogeneous:
          description: Those for homogeneous solutions; in `bounded-path`, for whole cycles.
          items: {type: string}
          type: array
        arcs:
          description: The variables of the two path methods.
          items: {$ref: '#/components/schemas/GroupArc'}
          type: array
        strengthening:
          description: The inequalities that `advanced` adds.
          items: {$ref: '#/components/schemas/GroupStrengthening'}
          type: array
        exclusive:
          default: []
          description: The GUB rows, of whose variables at most one is taken.
          items: {type: string}
          type: array
        empty: {description: 'It has no solution, and its only row is 0 = 1.', type: boolean}
      required: [moduli, rhs, members, held, replaces, variables, rows, classes, inhomogeneous, homogeneous, arcs, strengthening,
        empty]
      title: GroupRelaxation
      type: object
    GroupRound:
      properties:
        round: {description: 0 is the model before any relaxation., type: integer}
        columns: {description: The variables of the model after this round., type: integer}
        rows: {description: Its rows., type: integer}
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: Its linear bound, rounded to the safe side.
        bound_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          description: The same as a float.
        modulus:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          description: That of this round's relaxation.
        added: {description: 'The variables that this round added, before any earlier ones were removed.', type: integer}
      required: [round, columns, rows, bound, bound_approx, modulus, added]
      title: GroupRound
      type: object
    GroupStrengthening:
      properties:
        row: {description: The added inequality., type: string}
        link: {description: 'A place in `classes`, counted from 0.', type: integer}
        function:
          description: The subadditive function, on 0, 1, ... modulo its length, that gives it.
          items: {type: integer}
          type: array
      required: [row, link, function]
      title: GroupStrengthening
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
        conditions:
          additionalProperties: {type: integer}
          default: {}
          description: How many are `sos1`, `sos2`, `indicator` or `semicontinuous`.
          type: object
        badly_scaled: {description: Whether the numbers strain floating-point solvers., type: boolean}
        narrow_rows: {description: 'Rows that few integer points meet, which is where lattices gain.', type: integer}
        presolve:
          anyOf:
          - {$ref: '#/components/schemas/PresolveReport'}
          - {type: 'null'}
          description: Null if the model is too large to presolve at once.
        variable_names:
          description: The first 200, or as many as `names` asks for.
          items: {type: string}
          type: array
        row_names:
          description: Likewise.
          items: {type: string}
          type: array
        warnings:
          items: {type: string}
          type: array
      required: [format, name, sense, has_objective, rows, columns, integers, binaries, continuous, nonzeros, equations, congruences,
        unbounded_integers, badly_scaled, narrow_rows, presolve, variable_names, row_names, warnings]
      title: Inspection
      type: object
    Integer:
      description: A whole number; a string from 2^53 on.
      type: [integer, string]
    IrreducibleCounts:
      properties:
        homogeneous: {$ref: '#/components/schemas/Integer', description: How many homogeneous irreducible solutions there
            are.}
        inhomogeneous: {$ref: '#/components/schemas/Integer', description: 'How many inhomogeneous ones. With none, there
            is no solution.'}
      required: [homogeneous, inhomogeneous]
      title: IrreducibleCounts
      type: object
    IrreduciblesOptions:
      additionalProperties: false
      properties:
        counts_only: {default: false, description: 'Return the counts, and no vectors.', type: boolean}
        aggregate: {default: false, description: 'Let variables with equal columns count as one, their sum.', type: boolean}
        every_rhs: {default: false, description: 'For congruences alone: the inhomogeneous solutions of every nonzero right-hand
            side.', type: boolean}
        signed:
          default: []
          description: Variables that keep their sign within a sum, as in a Graver basis. Their range must hold 0.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        method:
          default: auto
          description: All give the same vectors. `subgroups` takes congruences alone, one prime at a time, and `knapsack-master`
            a single one.
          enum: [auto, subgroups, knapsack-master, completion]
          type: string
      title: IrreduciblesOptions
      type: object
    IrreduciblesRequest:
      additionalProperties: false
      description: List the few solutions of which all others are sums.
      properties:
        kind: {const: irreducibles, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/IrreduciblesOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: IrreduciblesRequest
      type: object
    IrreduciblesResult:
      description: Every solution is one of `inhomogeneous`, plus some of `homogeneous`, plus whole multiples of `free`.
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
          description: '`infeasible` is complete too, with no inhomogeneous solution.'
          enum: [complete, infeasible, unknown]
          type: string
        proof:
          anyOf:
          - {const: exact, type: string}
          - {type: 'null'}
          default: null
          description: The lists rest on an exhaustive exact search.
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: '`master-table`, `walk`, `subgroups`, `knapsack-master` or `completion`.'
        variables:
          default: []
          description: What each place of a vector stands for.
          items: {type: string}
          type: array
        classes:
          anyOf:
          - items:
              items: {type: string}
              type: array
            type: array
          - {type: 'null'}
          default: null
          description: With `aggregate`, the variables summed in each place.
        signed:
          default: []
          description: The option, repeated.
          items: {type: string}
          type: array
        every_rhs: {default: false, description: 'The option, repeated.', type: boolean}
        counts:
          anyOf:
          - {$ref: '#/components/schemas/IrreducibleCounts'}
          - {type: 'null'}
          default: null
          description: The lengths of the two lists.
        homogeneous:
          anyOf:
          - items:
              items:
                description: A whole number; a string from 2^53 on.
                type: [integer, string]
              type: array
            type: array
          - {type: 'null'}
          default: null
          description: The Hilbert basis for right-hand sides of zero.
        inhomogeneous:
          anyOf:
          - items:
              items:
                description: A whole number; a string from 2^53 on.
                type: [integer, string]
              type: array
            type: array
          - {type: 'null'}
          default: null
          description: The solutions from which no homogeneous one can be taken. Only zero, if that is the side.
        free:
          anyOf:
          - items:
              items:
                description: A whole number; a string from 2^53 on.
                type: [integer, string]
              type: array
            type: array
          - {type: 'null'}
          default: null
          description: A basis of the moves that are possible in both directions.
        indecomposable:
          anyOf:
          - items:
              items:
                description: A whole number; a string from 2^53 on.
                type: [integer, string]
              type: array
            type: array
          - {type: 'null'}
          default: null
          description: 'For one inequality that zero satisfies: its nonzero solutions that are no sum of two others.'
        estimate:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: 'If the job was refused for its size: the figure that its warning gives.'
        result_kind:
          type: string
          enum: [irreducibles]
          description: The kind of its job.
      title: IrreduciblesResult
      type: object
      required: [result_kind]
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
        headline: {description: 'The answer so far, and what became of the job, in plain words.', type: string}
        progress: {additionalProperties: true, description: 'The engine''s latest figures, all approximate.', type: object}
        shares: {$ref: '#/components/schemas/Shares'}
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
        warnings, headline, progress, shares, summary, error, artifacts, webhook]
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
        result: {additionalProperties: true, description: The JSON Schema of the result., type: object}
        examples:
          items: {$ref: '#/components/schemas/KindExample'}
          type: array
        tables:
          additionalProperties:
            items: {type: string}
            type: array
          description: The spreadsheets that it takes, with the roles of their columns.
          type: object
      required: [kind, summary, options, result, examples, tables]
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
    KroneckerFactors:
      description: X is `particular_solution` plus the sum of lambda_k beta[q]' alpha[p], where (p, q) is the k-th of `order`.
      properties:
        cells:
          description: The variable in each row and column of X.
          items:
            items: {type: string}
            type: array
          type: array
        alpha:
          description: A reduced basis of the x with xA = 0.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
        beta:
          description: A reduced basis of the y with By = 0.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
        order:
          description: Counted from 1.
          items:
            maxItems: 2
            minItems: 2
            prefixItems:
            - {type: integer}
            - {type: integer}
            type: array
          type: array
        particular_solution:
          description: One integer X that meets the equations, whatever the bounds.
          items:
            items: {$ref: '#/components/schemas/Integer'}
            type: array
          type: array
      required: [cells, alpha, beta, order, particular_solution]
      title: KroneckerFactors
      type: object
    KroneckerProblem:
      additionalProperties: false
      description: XA = C and BX = D, over nonnegative integers x1_1, x1_2, ... by row and column of X.
      properties:
        kronecker: {$ref: '#/components/schemas/MatrixEquations'}
      required: [kronecker]
      title: KroneckerProblem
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
    LedgerEntry:
      additionalProperties: true
      description: Any other field is a column that the option `same` may name.
      properties:
        name:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
          description: item1, item2, ... or total1, total2, ... unless given.
        amount: {$ref: '#/components/schemas/Number', description: Negative for a credit.}
        date:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: As in 2024-03-31. Only a window needs it.
      required: [amount]
      title: LedgerEntry
      type: object
    LedgerProblem:
      additionalProperties: false
      description: Items, and the totals that they may add up to.
      properties:
        items:
          items: {$ref: '#/components/schemas/LedgerEntry'}
          maxItems: 100000
          type: array
        totals:
          items: {$ref: '#/components/schemas/LedgerEntry'}
          maxItems: 100000
          minItems: 1
          type: array
        notes:
          default: []
          description: Shown as warnings. The CSV reader lists the rows it left out here.
          items: {type: string}
          type: array
      required: [items, totals]
      title: LedgerProblem
      type: object
    LiftCell:
      properties:
        constraints:
          description: On the arguments.
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
        value: {$ref: '#/components/schemas/AffineForm', description: 'The function there, in terms of the arguments.'}
      required: [constraints, value]
      title: LiftCell
      type: object
    LiftFunction:
      description: 'The least slack of the starting inequality when the lifted variables use u of the linking rows.


        Where pieces meet, the lower value holds. Where there is no piece, the set has no point.'
      properties:
        argument: {$ref: '#/components/schemas/AffineForm', description: u in terms of the lifted variables.}
        rows:
          description: The rows that link the lifted variables to the others.
          items: {type: string}
          type: array
        pieces:
          description: In order of u.
          items: {$ref: '#/components/schemas/LiftPiece'}
          type: array
        assumed_bounds:
          additionalProperties:
            maxItems: 2
            minItems: 2
            prefixItems:
            - {$ref: '#/components/schemas/Number'}
            - {$ref: '#/components/schemas/Number'}
            type: array
          default: {}
          description: Bounds that the set implies, which stood in for missing ones.
          type: object
        domain:
          anyOf:
          - enum: [nonnegative, nonpositive, all]
            type: string
          - {type: 'null'}
          default: null
          description: The values of u that the blocks can take, on which superadditivity is decided.
        superadditive:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: null where it could not be decided.
        not_superadditive_at:
          anyOf:
          - maxItems: 2
            minItems: 2
            prefixItems:
            - {$ref: '#/components/schemas/Number'}
            - {$ref: '#/components/schemas/Number'}
            type: array
          - {type: 'null'}
          default: null
          description: u and v at which the function's values sum to more than its value at u + v.
        superadditive_lower_bound:
          anyOf:
          - items: {$ref: '#/components/schemas/LiftPiece'}
            type: array
          - {type: 'null'}
          default: null
          description: A superadditive function that is nowhere above it.
      required: [argument, rows, pieces]
      title: LiftFunction
      type: object
    LiftJointFunction:
      description: The same function where it has several arguments. Where pieces meet, the lowest value holds.
      properties:
        arguments:
          additionalProperties: {$ref: '#/components/schemas/AffineForm'}
          description: Each in terms of the lifted variables.
          type: object
        integer:
          description: The arguments that take whole values only.
          items: {type: string}
          type: array
        pieces:
          description: They cover the arguments' ranges, wherever the set has a point.
          items: {$ref: '#/components/schemas/LiftCell'}
          type: array
      required: [arguments, integer, pieces]
      title: LiftJointFunction
      type: object
    LiftObstacle:
      description: No coefficients for `block` extend `inequality` to all of `points` and `rays` of the set.
      properties:
        inequality: {$ref: '#/components/schemas/ConstraintEntry', description: The inequality as far as it was lifted.}
        block:
          description: The variables that cannot be lifted into it.
          items: {type: string}
          type: array
        rays:
          default: []
          description: Directions in which the set is endless.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          type: array
        at_least:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: For one variable, what its smaller values demand.
        at_most:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: For one variable, what its larger values demand.
      required: [inequality, block]
      title: LiftObstacle
      type: object
    LiftOptions:
      additionalProperties: false
      properties:
        inequality: {$ref: '#/components/schemas/ConstraintEntry', description: A row with `<=` or `>=` that holds at the
            fixed values.}
        fixed:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The variables that are fixed, and their values.
          minProperties: 1
          type: object
        order:
          anyOf:
          - items:
              anyOf:
              - items: {type: string}
                type: array
              - {type: string}
            minItems: 1
            type: array
          - {type: 'null'}
          default: null
          description: The variables to lift, each a name or a block of names. Those left out stay fixed. By default all,
            in the order of `fixed`, with a continuous variable and the integer that bounds it as one block.
        method:
          default: sequential
          description: '`simultaneous` lifts every block from one superadditive function.'
          enum: [sequential, simultaneous]
          type: string
      required: [inequality, fixed]
      title: LiftOptions
      type: object
    LiftPiece:
      description: The line `intercept + slope * u`, from `from` to `to` inclusive. null means no end.
      properties:
        from:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The least u.
        to:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The greatest u.
        slope: {$ref: '#/components/schemas/Number', description: The change of the value for each unit of u.}
        intercept: {$ref: '#/components/schemas/Number', description: The line's value where u is 0.}
      required: [from, to, slope, intercept]
      title: LiftPiece
      type: object
    LiftRequest:
      additionalProperties: false
      description: Extend an inequality that holds with some variables fixed to the whole set.
      properties:
        kind: {const: lift, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options: {$ref: '#/components/schemas/LiftOptions'}
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      required: [kind, problem, options]
      title: LiftRequest
      type: object
    LiftResult:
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
          description: '`invalid`: the inequality fails at the fixed values. `empty`: no point has them.'
          enum: [lifted, impossible, invalid, empty, unknown]
          type: string
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The method that gave the inequalities.
        proof:
          anyOf:
          - {const: exact, type: string}
          - {type: 'null'}
          default: null
          description: The status rests on exact searches.
        inequality:
          anyOf:
          - {$ref: '#/components/schemas/ConstraintEntry'}
          - {type: 'null'}
          default: null
          description: The starting inequality.
        fixed:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: The option, repeated.
          type: object
        order:
          default: []
          description: The blocks, in the order of lifting.
          items:
            items: {type: string}
            type: array
          type: array
        still_fixed:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          default: {}
          description: The inequalities hold only at these values.
          type: object
        inequalities:
          default: []
          description: One for each run of extreme choices.
          items: {$ref: '#/components/schemas/LiftedInequality'}
          type: array
        lifting_function:
          anyOf:
          - {$ref: '#/components/schemas/LiftFunction'}
          - {type: 'null'}
          default: null
          description: That of the starting inequality, where it has one argument.
        joint_function:
          anyOf:
          - {$ref: '#/components/schemas/LiftJointFunction'}
          - {type: 'null'}
          default: null
          description: Given where `lifting_function` cannot be.
        dimension:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          default: null
          description: That of the set.
        points:
          default: []
          description: The points that show `invalid` or `impossible`.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          type: array
        obstacle:
          anyOf:
          - {$ref: '#/components/schemas/LiftObstacle'}
          - {type: 'null'}
          default: null
          description: For `impossible`, where the lifting failed.
        result_kind:
          type: string
          enum: [lift]
          description: The kind of its job.
      title: LiftResult
      type: object
      required: [result_kind]
    LiftStep:
      description: The left side gained each coefficient times the variable's distance above its fixed value.
      properties:
        block:
          description: The variables lifted in this step.
          items: {type: string}
          type: array
        coefficients:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The choice that was followed.
          type: object
        extreme:
          description: Every extreme choice of coefficients at this step.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          type: array
        function_after:
          anyOf:
          - items: {$ref: '#/components/schemas/LiftPiece'}
            type: array
          - {type: 'null'}
          default: null
          description: The lifting function for the next block.
      required: [block, coefficients, extreme]
      title: LiftStep
      type: object
    LiftedInequality:
      properties:
        name: {description: A name for it as a row., type: string}
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The left side.
          type: object
        op: {const: <=, default: <=, description: Always the same., type: string}
        rhs: {$ref: '#/components/schemas/Number', description: The right side.}
        steps:
          description: One for each block, in order.
          items: {$ref: '#/components/schemas/LiftStep'}
          type: array
        facet:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: null where the set is too large to decide.
        tight_points:
          anyOf:
          - items:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: array
          - {type: 'null'}
          default: null
          description: Affinely independent points of the set that span the inequality's face.
        certificate:
          anyOf:
          - {$ref: '#/components/schemas/TreeCertificate'}
          - {type: 'null'}
          default: null
          description: A tree that minimises its slack over the set.
      required: [name, terms, rhs, steps]
      title: LiftedInequality
      type: object
    Limits:
      properties:
        seconds: {type: number}
        memory_mb: {type: integer}
        threads: {type: integer}
        workers: {default: 1, type: integer}
      required: [seconds, memory_mb, threads]
      title: Limits
      type: object
    LotEntry:
      additionalProperties: false
      properties:
        name:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
          description: lot1, lot2, ... unless given.
        quantity: {$ref: '#/components/schemas/Number'}
        price: {$ref: '#/components/schemas/Number'}
        symbol:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
        side:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
          description: BUY, SELL and the like, or FIX's code for one.
      required: [quantity, price]
      title: LotEntry
      type: object
    LoweringEvidence:
      description: The bounds that were proved in order to write sets, indicators and semicontinuous variables as rows.
      properties:
        bounds:
          items: {$ref: '#/components/schemas/BoundEvidence'}
          type: array
        cutoff:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The row `cutoff` keeps the objective at this or better.
        only:
          anyOf:
          - items: {type: string}
            type: array
          - {type: 'null'}
          default: null
          description: The constraints that take part, if not all do.
      required: [bounds]
      title: LoweringEvidence
      type: object
    MatchFigures:
      properties:
        amount: {$ref: '#/components/schemas/Number', description: The total's own.}
        difference: {$ref: '#/components/schemas/Number', description: The total less the sum of its items.}
      required: [amount, difference]
      title: MatchFigures
      type: object
    MatrixEquations:
      additionalProperties: false
      properties:
        A:
          items:
            items: {$ref: '#/components/schemas/Number'}
            type: array
          type: array
        B:
          items:
            items: {$ref: '#/components/schemas/Number'}
            type: array
          type: array
        C:
          items:
            items: {$ref: '#/components/schemas/Number'}
            type: array
          type: array
        D:
          items:
            items: {$ref: '#/components/schemas/Number'}
            type: array
          type: array
      required: [A, B, C, D]
      title: MatrixEquations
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
          - enum: [integer, binary, continuous, semicontinuous, semi-integer]
            type: string
          - items:
              enum: [integer, binary, continuous, semicontinuous, semi-integer]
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
          items: {$ref: '#/components/schemas/RowEntry'}
          type: array
        sos:
          items: {$ref: '#/components/schemas/OrderedSetEntry'}
          type: array
      required: [variables]
      title: NamedProblem
      type: object
    Number:
      description: 'An exact number. In: a JSON number, or a string such as ''23/3'', ''0.1'' or ''1e30''. Out: an integer
        when whole and below 2^53 in size, otherwise ''p'' or ''p/q''.'
      type: [number, string]
    OrderedSetEntry:
      additionalProperties: false
      description: At most one (`type` 1) of the variables is nonzero, or at most two (2) that are neighbours by `weights`.
      properties:
        name:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
        type:
          enum: [1, 2]
          type: integer
        weights:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
      required: [type, weights]
      title: OrderedSetEntry
      type: object
    PolytopeCertificate:
      properties:
        type: {const: polytope, default: polytope, type: string}
        witnesses:
          description: For each vertex a point of the model, without its zeros.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          type: array
        facets:
          items: {$ref: '#/components/schemas/ProjectedFacet'}
          type: array
      required: [witnesses, facets]
      title: PolytopeCertificate
      type: object
    PresolveReport:
      description: What presolve found. The sizes are those of the model that it leaves.
      properties:
        reductions:
          additionalProperties: {type: integer}
          description: 'How often each step was taken: `fixed_variables`, `singleton_rows`, `parallel_rows`, `defined_variables`,
            `implied_integers`, `scaled_rows`, `rounded_sides`, `tightened_bounds`, `redundant_rows`.'
          type: object
        infeasible: {description: Whether presolve alone shows that there is no solution., type: boolean}
        rows: {type: integer}
        columns: {type: integer}
        nonzeros: {type: integer}
        blocks: {description: 'Parts that share no variable, and are solved apart.', type: integer}
        narrow_rows: {type: integer}
        deviations: {description: 'Narrow rows that are targets, which may be missed at a cost.', type: integer}
        delicacy:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: What, if anything, makes a floating-point solver's word doubtful.
      required: [reductions, infeasible, rows, columns, nonzeros, blocks, narrow_rows, deviations, delicacy]
      title: PresolveReport
      type: object
    PrimalImprovement:
      additionalProperties: true
      properties:
        objective: {$ref: '#/components/schemas/Number'}
        changes:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The new values of the variables that moved.
          type: object
      required: [objective, changes]
      title: PrimalImprovement
      type: object
    Problem:
      oneOf:
      - {$ref: '#/components/schemas/TextProblem'}
      - {$ref: '#/components/schemas/NamedProblem'}
      - {$ref: '#/components/schemas/MatrixProblem'}
      - {$ref: '#/components/schemas/KroneckerProblem'}
      - {$ref: '#/components/schemas/ProblemReference'}
      - {$ref: '#/components/schemas/ChangedProblem'}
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
    ProblemReference:
      additionalProperties: false
      description: A stored problem.
      properties:
        ref: {maxLength: 100, minLength: 1, type: string}
        changes:
          anyOf:
          - {$ref: '#/components/schemas/Changes'}
          - {type: 'null'}
      required: [ref]
      title: ProblemReference
      type: object
    ProjectOptions:
      additionalProperties: false
      properties:
        keep:
          anyOf:
          - items: {maxLength: 1000, minLength: 1, type: string}
            type: array
          - {type: 'null'}
          default: null
          description: The variables to keep. With none, the answer says if the model is feasible. It may be left out only
            for a set in isl's notation, whose parameters and tuple are then kept.
        method:
          default: auto
          description: How the pieces are found. All give the same set.
          enum: [auto, elimination, hull, cover, scan]
          type: string
        count: {default: false, description: Count the points of the projection. The kept must be integers., type: boolean}
        form:
          default: pieces
          description: A union of systems in the kept variables, or one model with bounded auxiliaries.
          enum: [pieces, auxiliary]
          type: string
        points:
          default: []
          description: Values of all the kept variables, to test for membership.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          maxItems: 10000
          type: array
        trace: {default: false, description: List the steps., type: boolean}
        cuts: {default: false, description: List the congruence cuts that the elimination derives., type: boolean}
        order:
          default: []
          description: Variables to eliminate first, for `auxiliary` and `cuts`.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        textbook: {default: false, description: 'For `auxiliary` and `cuts`: correct every lower bound, and neither round
            nor prune.', type: boolean}
      title: ProjectOptions
      type: object
    ProjectRequest:
      additionalProperties: false
      description: Find the values that some variables can take, whatever the others are.
      properties:
        kind: {const: project, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/ProjectOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: ProjectRequest
      type: object
    ProjectResult:
      description: The set is the union of `pieces` if that is not null, and otherwise the kept values of `problem`.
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
          description: '`infeasible` if the set was found empty, and `unknown` if a limit came first.'
          enum: [projected, infeasible, unknown]
          type: string
        keep:
          default: []
          items: {type: string}
          type: array
        integer:
          default: []
          description: The kept variables that are integers.
          items: {type: string}
          type: array
        form:
          anyOf:
          - enum: [pieces, auxiliary]
            type: string
          - {type: 'null'}
          default: null
        pieces:
          anyOf:
          - items: {$ref: '#/components/schemas/ProjectedPiece'}
            type: array
          - {type: 'null'}
          default: null
          description: They may overlap. None of them is empty.
        method:
          anyOf:
          - enum: [elimination, hull, cover, scan]
            type: string
          - {type: 'null'}
          default: null
          description: The one that ended.
        vertices:
          anyOf:
          - items:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: array
          - {type: 'null'}
          default: null
          description: For a bounded projection of a linear program. Those of a polygon go round it anticlockwise.
        certificate:
          anyOf:
          - {$ref: '#/components/schemas/PolytopeCertificate'}
          - {type: 'null'}
          default: null
          description: That the piece and `vertices` are the set.
        count:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
          default: null
          description: If it was asked for, and the set is finite.
        inner:
          anyOf:
          - items: {$ref: '#/components/schemas/ProjectedPiece'}
            type: array
          - {type: 'null'}
          default: null
          description: 'After a limit, an approximation from inside: every point of these belongs.'
        outer:
          anyOf:
          - {$ref: '#/components/schemas/ProjectedPiece'}
          - {type: 'null'}
          default: null
          description: 'After a limit, an approximation from outside: no point beyond this belongs.'
        problem:
          anyOf:
          - {$ref: '#/components/schemas/NamedProblem'}
          - {type: 'null'}
          default: null
          description: The auxiliary form or, after a limit, the exact projection so far. It has no objective.
        auxiliaries:
          default: []
          description: The bounded variables that `problem` adds.
          items: {type: string}
          type: array
        remaining:
          default: []
          description: The variables of `problem` that a limit left uneliminated.
          items: {type: string}
          type: array
        text: {default: '', type: string}
        latex: {default: '', type: string}
        isl:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The set in isl's notation, unless it mixes integers and reals.
        largest_missing:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
          default: null
          description: If one integer is kept and takes all larger values.
        points:
          default: []
          items: {$ref: '#/components/schemas/ProjectedPoint'}
          type: array
        cuts:
          anyOf:
          - items: {$ref: '#/components/schemas/ProjectedCut'}
            type: array
          - {type: 'null'}
          default: null
        trace:
          anyOf:
          - items: {$ref: '#/components/schemas/ProjectionStep'}
            type: array
          - {type: 'null'}
          default: null
        proof:
          anyOf:
          - {const: exact, type: string}
          - {type: 'null'}
          default: null
        result_kind:
          type: string
          enum: [project]
          description: The kind of its job.
      title: ProjectResult
      type: object
      required: [result_kind]
    ProjectedCut:
      properties:
        inequality: {$ref: '#/components/schemas/ConstraintEntry'}
        rank: {type: integer}
        eliminates: {type: string}
        congruence:
          anyOf:
          - {$ref: '#/components/schemas/ConstraintEntry'}
          - {type: 'null'}
          description: null if this cut needed no correction of its own.
        domain:
          anyOf:
          - {$ref: '#/components/schemas/CorrectionDomain'}
          - {type: 'null'}
        text: {type: string}
      required: [inequality, rank, eliminates, congruence, domain, text]
      title: ProjectedCut
      type: object
    ProjectedFacet:
      properties:
        constraint: {description: Its name in the piece., type: string}
        side:
          enum: [lower, upper]
          type: string
        multipliers:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: Weights of the model's rows that bound its terms from below, or for `upper`, their negation.
          type: object
      required: [constraint, side, multipliers]
      title: ProjectedFacet
      type: object
    ProjectedPiece:
      properties:
        constraints:
          description: Inequalities, equations and congruences in the kept variables, bounds included. Integer variables stay
            integers. No constraints means every point.
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
        witness:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: A point of the whole model that lies in this piece.
      required: [constraints]
      title: ProjectedPiece
      type: object
    ProjectedPoint:
      properties:
        point:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          type: object
        belongs:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: null if a limit came first.
        witness:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The point with values for the other variables.
      required: [point]
      title: ProjectedPoint
      type: object
    ProjectionStep:
      properties:
        action: {type: string}
        variable:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The variable eliminated, if the step is about one of the model's.
        remaining: {description: The variables still to go., type: integer}
        rows: {type: integer}
        text:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The system, unless it is long.
      required: [action, variable, remaining, rows, text]
      title: ProjectionStep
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
    ReconcileOptions:
      additionalProperties: false
      properties:
        columns:
          additionalProperties: {maxLength: 1000, minLength: 1, type: string}
          default: {}
          description: The heading for a role, such as `name`, or for `table.role`.
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
        decimal:
          anyOf:
          - enum: [., ',']
            type: string
          - {type: 'null'}
          default: null
          description: The decimal mark, where a file does not show it.
        dates:
          anyOf:
          - enum: [dmy, mdy]
            type: string
          - {type: 'null'}
          default: null
          description: The order in a date, where a file does not show it.
        sheets:
          default: []
          description: The titles of a workbook's sheets, one for each table.
          items: {type: string}
          maxItems: 2
          type: array
        tolerance: {$ref: '#/components/schemas/Number', default: '0', description: 'A match may miss its total by this amount,
            either way.'}
        fewest: {default: false, description: 'Among the ways to match the most totals, use the fewest items.', type: boolean}
        same:
          default: []
          description: Columns in which a total and its items must agree, such as the customer.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        days_before:
          anyOf:
          - {maximum: 100000, minimum: 0, type: integer}
          - {type: 'null'}
          default: null
          description: An item's date is at most this long before its total's.
        days_after:
          anyOf:
          - {maximum: 100000, minimum: 0, type: integer}
          - {type: 'null'}
          default: null
          description: It is at most this long after it. With `days_before`, 0 unless given.
        proof:
          default: numerical
          description: The least that must back `optimal`.
          enum: [numerical, exact]
          type: string
      title: ReconcileOptions
      type: object
    ReconcileRequest:
      additionalProperties: false
      description: Find which invoices each payment settles, and whether any others would do.
      properties:
        kind: {const: reconcile, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/LedgerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/ReconcileOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: ReconcileRequest
      type: object
    ReconcileResult:
      description: The artifact `matches.csv` has a row for each item, and for each total that is left.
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
          description: '`optimal` if no more totals can be matched, nor with `fewest` fewer items be used.'
          enum: [optimal, feasible, unknown]
          type: string
        objective:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          default: null
          description: How many totals are matched.
        bound:
          anyOf:
          - {type: integer}
          - {type: 'null'}
          default: null
          description: No more than so many can be.
        proof:
          anyOf:
          - enum: [certificate, exact, numerical]
            type: string
          - {type: 'null'}
          default: null
        matches:
          additionalProperties:
            items: {type: string}
            type: array
          default: {}
          description: Each matched total's items.
          type: object
        unique:
          additionalProperties:
            anyOf:
            - {type: boolean}
            - {type: 'null'}
          default: {}
          description: Whether no other set of items, matched or not, would do for this total. Null if undecided.
          type: object
        rivals:
          additionalProperties:
            items: {type: string}
            type: array
          default: {}
          description: Another set, for each match that is not unique.
          type: object
        figures:
          additionalProperties: {$ref: '#/components/schemas/MatchFigures'}
          default: {}
          type: object
        unmatched_items:
          default: []
          items: {type: string}
          type: array
        unmatched_totals:
          default: []
          items: {type: string}
          type: array
        impossible:
          default: []
          description: The unmatched totals that no set of items adds up to.
          items: {type: string}
          type: array
        options:
          anyOf:
          - {$ref: '#/components/schemas/ReconcileOptions'}
          - {type: 'null'}
          default: null
          description: Those of the job, which `verify` needs.
        result_kind:
          type: string
          enum: [reconcile]
          description: The kind of its job.
      title: ReconcileResult
      type: object
      required: [result_kind]
    ReformulateOptions:
      additionalProperties: false
      description: All but `method` belong to the methods that extend a group relaxation.
      properties:
        method:
          default: lattice
          description: The last five extend the model's congruences, or `row`, or else a row of the optimal tableau.
          enum: [lattice, kronecker, disaggregated, aggregated, advanced, path, bounded-path]
          type: string
        row:
          anyOf:
          - oneOf:
            - {maxLength: 1000, minLength: 1, type: string}
            - items: {maxLength: 1000, minLength: 1, type: string}
              type: array
          - {type: 'null'}
          default: null
          description: The row to relax, or several that form one group.
        modulus:
          anyOf:
          - oneOf:
            - {$ref: '#/components/schemas/Integer'}
            - items: {$ref: '#/components/schemas/Integer'}
              type: array
          - {type: 'null'}
          default: null
          description: One for each of `row`. A congruence keeps its own unless a divisor of that is given.
        rounds:
          anyOf:
          - {maximum: 10000, minimum: 0, type: integer}
          - {type: 'null'}
          default: null
          description: 'Run the dual scheme: at most so many relaxations, each at the last optimum.'
        start:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: A feasible point, whose bounds guide the rounds. Variables left out are zero.
        max_multiplier:
          anyOf:
          - {maximum: 6, minimum: 1, type: integer}
          - {type: 'null'}
          default: null
          description: 'For `advanced`: the largest multiple of a column that joins its class. Default 2.'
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
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/ReformulateOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
          description: '`unknown` means that a limit came first.'
          enum: [reformulated, infeasible, unknown]
          type: string
        method:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The method that ran.
        problem:
          anyOf:
          - {$ref: '#/components/schemas/NamedProblem'}
          - {type: 'null'}
          default: null
          description: The new model.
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
        kronecker:
          anyOf:
          - {$ref: '#/components/schemas/KroneckerFactors'}
          - {type: 'null'}
          default: null
          description: For method `kronecker`, the two bases and their order.
        relaxations:
          default: []
          description: The group relaxations that the new model extends.
          items: {$ref: '#/components/schemas/GroupRelaxation'}
          type: array
        splits:
          additionalProperties:
            maxItems: 2
            minItems: 2
            prefixItems:
            - {type: string}
            - {type: string}
            type: array
          default: {}
          description: 'For a free x with a residue: a new integer n >= 0, and the new row x + n >= 0.'
          type: object
        rounds:
          default: []
          description: Given where the relaxations were chosen at a linear optimum.
          items: {$ref: '#/components/schemas/GroupRound'}
          type: array
        ending:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: 'Why the rounds ended: `rounds`, `integral`, `no-relaxation`, `infeasible`, `unbounded` (the relaxation
            is) or `numerical` (floats cannot solve it).'
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The last round's. No feasible point is better.
        bound_approx:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: The same as a float.
        multipliers:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: Weights of the new model's rows that prove `bound`, or infeasibility, as in `cuts`.
        start:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The option `start` as a point of the new model.
        estimate:
          anyOf:
          - {type: number}
          - {type: 'null'}
          default: null
          description: About how many variables it would take, if that was too many.
        proof:
          anyOf:
          - enum: [certificate, exact]
            type: string
          - {type: 'null'}
          default: null
          description: What backs the status `infeasible`.
        certificate:
          anyOf:
          - discriminator:
              mapping: {farkas: '#/components/schemas/FarkasCertificate', lattice: '#/components/schemas/LatticeCertificate',
                ray: '#/components/schemas/RayCertificate', rounding: '#/components/schemas/RoundingCertificate', tree: '#/components/schemas/TreeCertificate',
                vipr: '#/components/schemas/ViprCertificate'}
              propertyName: type
            oneOf:
            - {$ref: '#/components/schemas/FarkasCertificate'}
            - {$ref: '#/components/schemas/RoundingCertificate'}
            - {$ref: '#/components/schemas/RayCertificate'}
            - {$ref: '#/components/schemas/TreeCertificate'}
            - {$ref: '#/components/schemas/LatticeCertificate'}
            - {$ref: '#/components/schemas/ViprCertificate'}
          - {type: 'null'}
          default: null
          description: Why the equations have no integer solution.
        result_kind:
          type: string
          enum: [reformulate]
          description: The kind of its job.
      title: ReformulateResult
      type: object
      required: [result_kind]
    Repair:
      description: The least total change of right-hand sides that makes the model feasible.
      properties:
        changes:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: What to add to the right-hand side of each row that changes.
          type: object
        total: {$ref: '#/components/schemas/Number', description: The sum of their sizes.}
        bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: No smaller total will do.
        proof:
          anyOf:
          - enum: [certificate, exact, numerical]
            type: string
          - {type: 'null'}
          description: What backs the claim that `total` is the least. null if it may not be.
        solution:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The best plan found for the model with these changes.
          type: object
        objective: {$ref: '#/components/schemas/Number'}
      required: [changes, total, bound, proof, solution, objective]
      title: Repair
      type: object
    Request:
      oneOf:
      - {$ref: '#/components/schemas/SolveRequest'}
      - {$ref: '#/components/schemas/AllocateRequest'}
      - {$ref: '#/components/schemas/BalanceRequest'}
      - {$ref: '#/components/schemas/CornerRequest'}
      - {$ref: '#/components/schemas/CutsRequest'}
      - {$ref: '#/components/schemas/IrreduciblesRequest'}
      - {$ref: '#/components/schemas/LiftRequest'}
      - {$ref: '#/components/schemas/ProjectRequest'}
      - {$ref: '#/components/schemas/ReconcileRequest'}
      - {$ref: '#/components/schemas/ReformulateRequest'}
      - {$ref: '#/components/schemas/ValueFunctionRequest'}
      - {$ref: '#/components/schemas/VerifyRequest'}
      discriminator:
        propertyName: kind
        mapping: {solve: '#/components/schemas/SolveRequest', allocate: '#/components/schemas/AllocateRequest', balance: '#/components/schemas/BalanceRequest',
          corner: '#/components/schemas/CornerRequest', cuts: '#/components/schemas/CutsRequest', irreducibles: '#/components/schemas/IrreduciblesRequest',
          lift: '#/components/schemas/LiftRequest', project: '#/components/schemas/ProjectRequest', reconcile: '#/components/schemas/ReconcileRequest',
          reformulate: '#/components/schemas/ReformulateRequest', value-function: '#/components/schemas/ValueFunctionRequest',
          verify: '#/components/schemas/VerifyRequest'}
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
        workers:
          anyOf:
          - {exclusiveMinimum: 0, type: integer}
          - {type: 'null'}
          default: null
          description: How many worker slots the job may use at once.
      title: RequestedLimits
      type: object
    Result:
      description: The result of the job's kind.
      oneOf:
      - {$ref: '#/components/schemas/SolveResult'}
      - {$ref: '#/components/schemas/AllocateResult'}
      - {$ref: '#/components/schemas/BalanceResult'}
      - {$ref: '#/components/schemas/CornerResult'}
      - {$ref: '#/components/schemas/CutsResult'}
      - {$ref: '#/components/schemas/IrreduciblesResult'}
      - {$ref: '#/components/schemas/LiftResult'}
      - {$ref: '#/components/schemas/ProjectResult'}
      - {$ref: '#/components/schemas/ReconcileResult'}
      - {$ref: '#/components/schemas/ReformulateResult'}
      - {$ref: '#/components/schemas/ValueFunctionResult'}
      - {$ref: '#/components/schemas/VerifyResult'}
      discriminator:
        propertyName: result_kind
        mapping: {solve: '#/components/schemas/SolveResult', allocate: '#/components/schemas/AllocateResult', balance: '#/components/schemas/BalanceResult',
          corner: '#/components/schemas/CornerResult', cuts: '#/components/schemas/CutsResult', irreducibles: '#/components/schemas/IrreduciblesResult',
          lift: '#/components/schemas/LiftResult', project: '#/components/schemas/ProjectResult', reconcile: '#/components/schemas/ReconcileResult',
          reformulate: '#/components/schemas/ReformulateResult', value-function: '#/components/schemas/ValueFunctionResult',
          verify: '#/components/schemas/VerifyResult'}
    RosterEntry:
      additionalProperties: false
      properties:
        name:
          anyOf:
          - {maxLength: 1000, minLength: 1, type: string}
          - {type: 'null'}
          default: null
          description: item1, item2, ... unless given.
        values:
          additionalProperties:
            type: [number, string, boolean, 'null']
          description: 'By column: a number, or text. null or nothing is a missing value.'
          propertyNames: {maxLength: 1000, minLength: 1}
          type: object
      required: [values]
      title: RosterEntry
      type: object
    RosterProblem:
      additionalProperties: false
      description: Items, each with a value in each column.
      properties:
        items:
          items: {$ref: '#/components/schemas/RosterEntry'}
          maxItems: 100000
          minItems: 2
          type: array
        notes:
          default: []
          description: Shown as warnings. The CSV reader lists what it left out here.
          items: {type: string}
          type: array
      required: [items]
      title: RosterProblem
      type: object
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
    RowEntry:
      additionalProperties: false
      description: A row. With `modulus` it is a congruence, and with `if` an indicator constraint.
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
        if:
          anyOf:
          - {$ref: '#/components/schemas/SwitchEntry'}
          - {type: 'null'}
      required: [terms, op, rhs]
      title: RowEntry
      type: object
    RowFigures:
      properties:
        activity: {$ref: '#/components/schemas/Number', description: The value of the row's left side.}
        slack: {$ref: '#/components/schemas/Number', description: Its distance from the nearest side.}
        dual: {$ref: '#/components/schemas/Number', description: The rate at which the objective changes with the right-hand
            side.}
      required: [activity, slack, dual]
      title: RowFigures
      type: object
    RowValueFunction:
      properties:
        op:
          description: The row's relation.
          enum: [<=, '>=', '=']
          type: string
        rhs: {$ref: '#/components/schemas/Number', description: The row's present right-hand side.}
        step:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The spacing of the row's grid.
        range:
          anyOf:
          - items: {$ref: '#/components/schemas/Number'}
            type: array
          - {type: 'null'}
          default: null
          description: The first and last change on it.
        steps:
          default: []
          description: In order. With `bounds`, they cover the range.
          items: {$ref: '#/components/schemas/ValueStep'}
          type: array
        bounds:
          default: []
          description: What is known where a limit came first.
          items: {$ref: '#/components/schemas/ValueBounds'}
          type: array
        lp_steps:
          default: []
          description: The value of the linear relaxation over the range.
          items: {$ref: '#/components/schemas/ValueSegment'}
          type: array
        lp_dual:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The marginal price in the linear relaxation, if it has one.
        summarised: {default: false, description: Whether the next four fields are known. They need an optimum., type: boolean}
        on_grid: {default: true, description: Whether the next three hold only among the multiples of `step`., type: boolean}
        free_tightening:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: How far the row can tighten with the same optimum, whatever the range. null if that has no end, or
            the row is two-sided.
        tightens_freely: {default: false, description: Whether no tightening at all changes the optimum., type: boolean}
        next_improvement:
          anyOf:
          - {$ref: '#/components/schemas/ValueImprovement'}
          - {type: 'null'}
          default: null
          description: The smallest change that improves the optimum, whatever the range. null if none does.
        improves_gradually: {default: false, description: 'Whether every smaller change than that helps too, if less.', type: boolean}
        eventual_prices:
          $ref: '#/components/schemas/EventualPrices'
          default: {up: null, down: null}
          description: The prices for large changes.
        endings:
          $ref: '#/components/schemas/EventualEndings'
          default: {up: unknown, down: unknown}
          description: Whether each direction has such a price.
        periods:
          $ref: '#/components/schemas/ValuePeriods'
          default: {up: null, down: null, omitted: null}
          description: How the optimum repeats for large changes.
      required: [op, rhs]
      title: RowValueFunction
      type: object
    ScenarioCut:
      description: A row that holds only at the feasible points that satisfy `scenario`. It is never added to the model.
      properties:
        name: {default: '', description: By which a cut of the next rank has it among its parts., type: string}
        rank: {default: 1, description: One more than the highest rank among its parts. The model's rows have 0., type: integer}
        terms:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The left side.
          type: object
        op: {const: '>=', default: '>=', description: Always the same., type: string}
        rhs: {$ref: '#/components/schemas/Number', description: The right side.}
        family: {const: congruence, default: congruence, description: Always the same., type: string}
        scenario:
          description: The congruences under which it holds.
          items: {$ref: '#/components/schemas/ConstraintEntry'}
          type: array
        source_rows:
          description: The rows among its parts.
          items: {type: string}
          type: array
        variable: {description: The integer whose coefficient gives the modulus., type: string}
        parts:
          description: The cut is their sum, made stronger by `correction`.
          items: {$ref: '#/components/schemas/ScenarioPart'}
          type: array
        correction: {$ref: '#/components/schemas/Number', description: 'In the scenario, the slack of the first part modulo
            `period`.'}
        period: {$ref: '#/components/schemas/Number', description: The step between the values that this slack can take.}
        violation: {$ref: '#/components/schemas/Number', description: 'At `point`, or else near the first optimum, for information
            only.'}
        text: {description: The cut and its scenario in one line., type: string}
      required: [terms, rhs, scenario, source_rows, variable, parts, correction, period, violation, text]
      title: ScenarioCut
      type: object
    ScenarioNode:
      properties:
        label: {type: string}
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: Its linear bound.
        status: {type: string}
        scenario:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: The auxiliaries that it fixes.
          type: object
        eliminates:
          anyOf:
          - {type: string}
          - {type: 'null'}
        children:
          items: {$ref: '#/components/schemas/ScenarioNode'}
          type: array
        omitted: {description: How many more children it has., type: integer}
      required: [label, value, status, scenario, eliminates, children, omitted]
      title: ScenarioNode
      type: object
    ScenarioPart:
      properties:
        row:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: null stands for the bound of `variable`.
        weight: {$ref: '#/components/schemas/Number', description: A positive one takes the lower side.}
      required: [row, weight]
      title: ScenarioPart
      type: object
    Shares:
      description: The parts of a job that workers other than its own have taken.
      properties:
        running: {type: integer}
        done: {type: integer}
      required: [running, done]
      title: Shares
      type: object
    SheetPreview:
      properties:
        title: {description: Empty for a CSV file., type: string}
        headings:
          items: {type: string}
          type: array
        rows: {description: How many follow the header., type: integer}
        first_rows:
          items:
            items: {type: string}
            type: array
          type: array
      required: [title, headings, rows, first_rows]
      title: SheetPreview
      type: object
    SolveOptions:
      additionalProperties: false
      properties:
        method:
          default: auto
          description: '`auto` presolves, and runs every method that suits the model.'
          enum: [auto, ortools, lattice, kronecker, enumeration, branch-and-bound, projection, projection-branching, cutting-plane,
            branch-and-cut, gomory-young, integral-basis, group-augmentation, dynamic-programming]
          type: string
        backend:
          anyOf:
          - enum: [scip, highs, cp-sat]
            type: string
          - {type: 'null'}
          default: null
          description: 'The solver for `ortools`, `lattice` and `kronecker`: SCIP unless given, and HiGHS for the last. For
            `auto`, the only one that it may use.'
        start:
          anyOf:
          - oneOf:
            - additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            - {maxLength: 100, type: string}
          - {type: 'null'}
          default: null
          description: A plan to start from, or the id of an earlier job that has one. If it is not feasible with the variables
            left out at zero, it is completed or repaired, or else ignored with a warning.
        gap: {$ref: '#/components/schemas/Number', default: '0', description: Stop once the relative gap is at most this.}
        solutions:
          anyOf:
          - {maximum: 100000, minimum: 1, type: integer}
          - {const: all}
          - {const: count}
          - {type: 'null'}
          default: null
          description: List the best N or `all` optimal solutions, or `count` the optimal ones.
        proof:
          default: numerical
          description: The least that must back a claim of optimal, infeasible or unbounded. Short of it the status is `feasible`
            or `unknown`, with a bound that is itself proved.
          enum: [certificate, exact, numerical]
          type: string
        duals: {default: false, description: 'Add `rows` and `reduced_costs`, with the integers fixed.', type: boolean}
        tolerance: {$ref: '#/components/schemas/Number', default: '0', description: 'Each row may be missed by this times
            the size of its side, or times 1 if that is more.'}
        conflict:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: 'If the model is infeasible: true spends all the time that is left on making `conflict` minimal, and
            false leaves it out. By default it gets a few seconds.'
        repair: {default: false, description: 'If the model is infeasible, add the least `repair`.', type: boolean}
        log: {default: false, description: 'Keep what the back ends print, as the artifact `backend.log`.', type: boolean}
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
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/SolveOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      description: Some methods add counts of their own, such as `nodes`. The artifacts `solution.csv` and `.sol` hold the
        plan.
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
          description: The method asked for. For `auto`, the one that proved the answer, or else found its point.
        backend:
          anyOf:
          - enum: [scip, highs, cp-sat]
            type: string
          - {type: 'null'}
          default: null
          description: The solver that it used, if any.
        reason: {default: '', description: How that method came to win., type: string}
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
        solutions:
          anyOf:
          - items:
              additionalProperties:
                description: 'An exact number. In: a JSON number, or a string such as ''23/3'', ''0.1'' or ''1e30''. Out:
                  an integer when whole and below 2^53 in size, otherwise ''p'' or ''p/q''.'
                type: [number, string]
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
        more:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: Whether the best N leave any solution out. Null if that is unknown.
        count:
          anyOf:
          - {$ref: '#/components/schemas/Integer'}
          - {type: 'null'}
          default: null
          description: How many solutions `all` would list.
        conflict:
          anyOf:
          - items: {type: string}
            type: array
          - {type: 'null'}
          default: null
          description: Rows that cannot hold together within the variables' bounds.
        conflict_minimal:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: Whether any fewer of them can. If false, a limit came first.
        conflict_bounds:
          anyOf:
          - additionalProperties:
              items:
                enum: [lower, upper]
                type: string
              type: array
            type: object
          - {type: 'null'}
          default: null
          description: The bounds that take part. The rows cannot hold within these alone.
        conflict_proof:
          anyOf:
          - enum: [certificate, exact, numerical]
            type: string
          - {type: 'null'}
          default: null
          description: What backs the claim that they cannot hold together.
        conflict_witnesses:
          anyOf:
          - additionalProperties:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: object
          - {type: 'null'}
          default: null
          description: For each row of `conflict`, values that satisfy its other rows.
        approximate_solution:
          anyOf:
          - {$ref: '#/components/schemas/ApproximateSolution'}
          - {type: 'null'}
          default: null
        certificate:
          anyOf:
          - discriminator:
              mapping: {farkas: '#/components/schemas/FarkasCertificate', lattice: '#/components/schemas/LatticeCertificate',
                ray: '#/components/schemas/RayCertificate', rounding: '#/components/schemas/RoundingCertificate', tree: '#/components/schemas/TreeCertificate',
                vipr: '#/components/schemas/ViprCertificate'}
              propertyName: type
            oneOf:
            - {$ref: '#/components/schemas/FarkasCertificate'}
            - {$ref: '#/components/schemas/RoundingCertificate'}
            - {$ref: '#/components/schemas/RayCertificate'}
            - {$ref: '#/components/schemas/TreeCertificate'}
            - {$ref: '#/components/schemas/LatticeCertificate'}
            - {$ref: '#/components/schemas/ViprCertificate'}
          - {type: 'null'}
          default: null
        tolerance:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: As asked. Every claim is then about the rows widened by it.
        rows:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/RowFigures'}
            type: object
          - {type: 'null'}
          default: null
          description: 'With `duals`: each row at the plan, with the integers fixed.'
        reduced_costs:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: 'With `duals`: each variable''s cost, less its rows at their duals.'
        repair:
          anyOf:
          - {$ref: '#/components/schemas/Repair'}
          - {type: 'null'}
          default: null
          description: With `repair`, if the model is infeasible.
        lowering:
          anyOf:
          - {$ref: '#/components/schemas/LoweringEvidence'}
          - {type: 'null'}
          default: null
          description: 'For a model with conditions: the rows of which `certificate` speaks.'
        tree:
          anyOf:
          - {$ref: '#/components/schemas/ScenarioNode'}
          - {type: 'null'}
          default: null
          description: The first nodes of a projection method's tree.
        congruence_cuts:
          anyOf:
          - items: {$ref: '#/components/schemas/ProjectedCut'}
            type: array
          - {type: 'null'}
          default: null
          description: The first cuts of method `projection`.
        projected:
          anyOf:
          - {$ref: '#/components/schemas/NamedProblem'}
          - {type: 'null'}
          default: null
          description: The model that method `projection` leaves, with the same optimum.
        start_objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: Where a primal method began.
        improvements:
          anyOf:
          - items: {$ref: '#/components/schemas/PrimalImprovement'}
            type: array
          - {type: 'null'}
          default: null
          description: The steps of a primal method.
        result_kind:
          type: string
          enum: [solve]
          description: The kind of its job.
      title: SolveResult
      type: object
      required: [result_kind]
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
        storage: {$ref: '#/components/schemas/Storage'}
        throughput:
          description: Jobs ended in each minute of the last hour, oldest first.
          items: {$ref: '#/components/schemas/Minute'}
          type: array
      required: [jobs, queue_depth, workers, slots, storage, throughput]
      title: Stats
      type: object
    Storage:
      description: In bytes.
      properties:
        own: {description: What the caller's jobs and stored problems take., type: integer}
        used: {description: What all callers' jobs and stored problems take., type: integer}
        limit: {description: No job is accepted that would take `used` past this., type: integer}
      required: [own, used, limit]
      title: Storage
      type: object
    StoredProblem:
      properties:
        id: {type: string}
        kind:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The kind of job whose tables it holds. Null for a model.
        created_at: {type: string}
        expires_at: {description: When it will be removed. Each use in a request puts that off., type: string}
        bytes: {description: The size of its JSON., type: integer}
        warnings:
          description: What was noticed when it was read.
          items: {type: string}
          type: array
      required: [id, kind, created_at, expires_at, bytes, warnings]
      title: StoredProblem
      type: object
    StoredProblemList:
      properties:
        problems:
          items: {$ref: '#/components/schemas/StoredProblem'}
          type: array
        next:
          anyOf:
          - {type: string}
          - {type: 'null'}
          description: The cursor for the next page, if there is one.
      required: [problems, next]
      title: StoredProblemList
      type: object
    StoredProblemWithText:
      allOf:
      - {$ref: '#/components/schemas/StoredProblem'}
      - type: object
        required: [problem]
        properties:
          problem: {$ref: '#/components/schemas/AnyProblem'}
    SwitchEntry:
      additionalProperties: false
      description: The row has to hold only where this binary variable has this value, which is 1 unless given.
      properties:
        variable: {type: string}
        value:
          enum: [0, 1]
          type: integer
      required: [variable]
      title: SwitchEntry
      type: object
    TablePreview:
      properties:
        sheets:
          description: Those that hold a table.
          items: {$ref: '#/components/schemas/SheetPreview'}
          type: array
      required: [sheets]
      title: TablePreview
      type: object
    TextProblem:
      additionalProperties: false
      description: An MPS or CPLEX LP file, or a set in isl's notation. Its content decides the format.
      properties:
        format:
          enum: [lp, mps, isl]
          type: string
        text: {type: string}
      required: [text]
      title: TextProblem
      type: object
    TotalsCertificate:
      description: 'No choice of the accounts'' totals does better than `bound`.


        Totals lie on the grid of the prices, between those of the cheapest and the dearest units, and add up to

        the value of the lots. Those of the `tabled` accounts must also be sums of that many units.'
      properties:
        type: {const: totals, default: totals, type: string}
        tabled:
          items: {type: string}
          type: array
      required: [tabled]
      title: TotalsCertificate
      type: object
    TradeOutcome:
      description: The allocation of one symbol and side.
      properties:
        status:
          default: unknown
          enum: [optimal, feasible, unknown]
          type: string
        symbol:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        side:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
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
        average:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The average price of all lots.
        average_decimal:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
        accounts:
          additionalProperties: {$ref: '#/components/schemas/AccountOutcome'}
          default: {}
          type: object
        allocation:
          anyOf:
          - additionalProperties:
              additionalProperties: {$ref: '#/components/schemas/Number'}
              type: object
            type: object
          - {type: 'null'}
          default: null
          description: Account to lot to quantity.
        certificate:
          anyOf:
          - {$ref: '#/components/schemas/TotalsCertificate'}
          - {type: 'null'}
          default: null
      title: TradeOutcome
      type: object
    TradeProblem:
      additionalProperties: false
      description: Lots bought at different prices, and the accounts that ordered them. Each symbol and side is a trade apart.
      properties:
        lots:
          items: {$ref: '#/components/schemas/LotEntry'}
          minItems: 1
          type: array
        accounts:
          items: {$ref: '#/components/schemas/AccountEntry'}
          maxItems: 10000
          minItems: 1
          type: array
        notes:
          default: []
          description: Shown as warnings. The CSV reader lists the rows it left out here.
          items: {type: string}
          type: array
      required: [lots, accounts]
      title: TradeProblem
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
    ValueAtChanges:
      properties:
        changes:
          additionalProperties: {$ref: '#/components/schemas/Number'}
          description: As asked.
          type: object
        status:
          default: unknown
          description: That of the changed model.
          enum: [optimal, feasible, infeasible, unbounded, unknown]
          type: string
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: Its optimum, or null if it has none or a limit came first.
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: It attains the value.
        source:
          anyOf:
          - enum: [formula, solve]
            type: string
          - {type: 'null'}
          default: null
          description: Where the value comes from.
      required: [changes]
      title: ValueAtChanges
      type: object
    ValueBounds:
      description: Changes that a limit left open. Each bound is its value at `from` plus its slope times `d - from`.
      properties:
        from: {$ref: '#/components/schemas/Number', description: The first change.}
        to: {$ref: '#/components/schemas/Number', description: The last change.}
        lower:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The optimum, if there is one, is at least this. null if unknown.
        lower_slope: {$ref: '#/components/schemas/Number', description: The slope of `lower`.}
        upper:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The optimum, if there is one, is at most this. null if unknown.
        upper_slope: {$ref: '#/components/schemas/Number', description: The slope of `upper`.}
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: As in a step; it attains the worse of the two bounds.
        end_solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: As in a step.
      required: [from, to, lower, lower_slope, upper, upper_slope]
      title: ValueBounds
      type: object
    ValueFormula:
      description: The optimum for any rational changes of `rows`. Where no scenario applies, the model is infeasible.
      properties:
        rows:
          description: The rows whose changes it takes.
          items: {type: string}
          type: array
        scenarios: {description: How many arguments the root of `tree` has., type: integer}
        depth: {description: 'How deep the roundings nest: at most the number of variables.', type: integer}
        tree: {$ref: '#/components/schemas/FormulaNode', description: The best over the scenarios of the worst of each one's
            terms.}
        text: {description: '`d[name]` is the change of a row.', type: string}
        latex: {description: 'The same, typeset.', type: string}
      required: [rows, scenarios, depth, tree, text, latex]
      title: ValueFormula
      type: object
    ValueFunctionOptions:
      additionalProperties: false
      properties:
        rows:
          anyOf:
          - items: {maxLength: 1000, minLength: 1, type: string}
            type: array
          - {type: 'null'}
          default: null
          description: The rows to move, one at a time, by name or by a pattern such as `capacity_*`. By default every row,
            or with `at` or `costs`, those that `at` names.
        range:
          anyOf:
          - items: {$ref: '#/components/schemas/Number'}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          default: null
          description: The least and greatest change of a right-hand side. By default ten steps each way.
        step:
          anyOf:
          - description: 'An exact number. In: a JSON number, or a string such as ''23/3'', ''0.1'' or ''1e30''. Out: an integer
              when whole and below 2^53 in size, otherwise ''p'' or ''p/q''.'
            type: [number, string]
          - {const: auto}
          - {type: 'null'}
          default: null
          description: Changes are multiples of this, by default of 1. If it is given, the summaries keep to it too. `auto`
            fits the step and the range to each row's own numbers.
        costs:
          default: []
          description: The variables whose costs to move, one at a time, by name or pattern.
          items: {maxLength: 1000, minLength: 1, type: string}
          type: array
        at:
          default: []
          description: Changes of several rows at once, at which to give the optimum.
          items:
            additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          maxItems: 10000
          type: array
        formula: {default: true, description: Look for the closed form and the periods., type: boolean}
        proof:
          default: numerical
          description: The least that must back a claim of optimal, infeasible or unbounded. Short of it the status is `feasible`
            or `unknown`, with a bound that is itself proved.
          enum: [certificate, exact, numerical]
          type: string
      title: ValueFunctionOptions
      type: object
    ValueFunctionRequest:
      additionalProperties: false
      description: Find what more or less of a right-hand side is worth in an integer model.
      properties:
        kind: {const: value-function, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options:
          anyOf:
          - {$ref: '#/components/schemas/ValueFunctionOptions'}
          - {type: 'null'}
          default: null
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      title: ValueFunctionRequest
      type: object
    ValueFunctionResult:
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
          description: That of the model as it stands.
          enum: [optimal, feasible, infeasible, unbounded, unknown]
          type: string
        objective:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: Its optimum, or the best value found if `feasible`.
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: It attains the objective.
        lp_bound:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The optimum of its linear relaxation.
        proof:
          anyOf:
          - enum: [exact, numerical]
            type: string
          - {type: 'null'}
          default: null
          description: The weakest of the proofs behind the values.
        range:
          anyOf:
          - items: {$ref: '#/components/schemas/Number'}
            type: array
          - {type: 'null'}
          default: null
          description: The first and last change on the grid, if the rows have one in common.
        step:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          default: null
          description: The spacing of that grid.
        rows:
          additionalProperties: {$ref: '#/components/schemas/RowValueFunction'}
          default: {}
          description: Each row's value function, the others staying put.
          type: object
        costs:
          additionalProperties: {$ref: '#/components/schemas/CostValueFunction'}
          default: {}
          description: The same for each cost that was asked about.
          type: object
        values:
          default: []
          description: The optimum for each entry of `at`; null if there is none.
          items:
            anyOf:
            - {$ref: '#/components/schemas/Number'}
            - {type: 'null'}
          type: array
        at:
          default: []
          description: The same, each with its status and a solution.
          items: {$ref: '#/components/schemas/ValueAtChanges'}
          type: array
        formula:
          anyOf:
          - {$ref: '#/components/schemas/ValueFormula'}
          - {type: 'null'}
          default: null
          description: The closed form.
        lp_formula:
          anyOf:
          - {$ref: '#/components/schemas/ValueFormula'}
          - {type: 'null'}
          default: null
          description: 'That of the linear relaxation: it has no roundings.'
        formula_omitted:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: Why `formula` is null, if it is.
        solves: {default: 0, description: How many integer programs were solved., type: integer}
        result_kind:
          type: string
          enum: [value-function]
          description: The kind of its job.
      title: ValueFunctionResult
      type: object
      required: [result_kind]
    ValueImprovement:
      properties:
        change: {$ref: '#/components/schemas/Number', description: 'What to add to the right-hand side: negative for a `>=`
            row.'}
        gain: {$ref: '#/components/schemas/Number', description: How much better the optimum then is. Always positive.}
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: It attains the better optimum.
      required: [change, gain]
      title: ValueImprovement
      type: object
    ValuePeriod:
      description: Up, `v(d + p) = v(d) + q` for all d >= `from`. Down, `v(d - p) = v(d) - q` for all d <= `from`.
      properties:
        p: {$ref: '#/components/schemas/Number', description: 'The least period, a multiple of `step`.'}
        q: {$ref: '#/components/schemas/Number', description: The change of the optimum over one period; q / p is the eventual
            price.}
        from:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The change from which it holds; null if it always does.
      required: [p, q, from]
      title: ValuePeriod
      type: object
    ValuePeriods:
      properties:
        up:
          anyOf:
          - {$ref: '#/components/schemas/ValuePeriod'}
          - {type: 'null'}
          default: null
          description: null if that direction has no price, or the period is omitted.
        down:
          anyOf:
          - {$ref: '#/components/schemas/ValuePeriod'}
          - {type: 'null'}
          default: null
          description: Likewise.
        omitted:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: Why the periods are left out, if they are.
      title: ValuePeriods
      type: object
    ValueSegment:
      description: The optimum at a change d from `from` to `to`, both included, is `value + slope * (d - from)`.
      properties:
        from: {$ref: '#/components/schemas/Number', description: The first change.}
        to: {$ref: '#/components/schemas/Number', description: The last change.}
        status:
          description: That of the model at these changes.
          enum: [optimal, infeasible, unbounded]
          type: string
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The optimum at `from`, or null if there is none.
        slope: {$ref: '#/components/schemas/Number', description: 0 in a pure integer model.}
      required: [from, to, status, value, slope]
      title: ValueSegment
      type: object
    ValueStep:
      description: The optimum at a change d from `from` to `to`, both included, is `value + slope * (d - from)`.
      properties:
        from: {$ref: '#/components/schemas/Number', description: The first change.}
        to: {$ref: '#/components/schemas/Number', description: The last change.}
        status:
          description: That of the model at these changes.
          enum: [optimal, infeasible, unbounded]
          type: string
        value:
          anyOf:
          - {$ref: '#/components/schemas/Number'}
          - {type: 'null'}
          description: The optimum at `from`, or null if there is none.
        slope: {$ref: '#/components/schemas/Number', description: 0 in a pure integer model.}
        solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: It attains `value` at `from`, and throughout if `end_solution` is null.
        end_solution:
          anyOf:
          - additionalProperties: {$ref: '#/components/schemas/Number'}
            type: object
          - {type: 'null'}
          default: null
          description: The solution at `to`. It has the same integers, and the points between serve the rest.
      required: [from, to, status, value, slope]
      title: ValueStep
      type: object
    VariableEntry:
      additionalProperties: false
      description: 'An integer from 0 upwards, unless it says otherwise. null means no bound.


        A semicontinuous or semi-integer variable is zero, or else within its bounds.'
      properties:
        type:
          enum: [integer, binary, continuous, semicontinuous, semi-integer]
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
    VerifyOptions:
      additionalProperties: false
      properties:
        kind:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The kind of the job to check. By default, told from its result.
        result:
          anyOf:
          - {additionalProperties: true, type: object}
          - {type: string}
          description: Its result, as the API or `--json` gave it. Or else the text of a proof in the VIPR format.
        options:
          anyOf:
          - {additionalProperties: true, type: object}
          - {type: 'null'}
          default: null
          description: For a kind that takes tables, the job's options. By default, those that the result states.
      required: [result]
      title: VerifyOptions
      type: object
    VerifyRequest:
      additionalProperties: false
      description: Check a result against its problem, in exact arithmetic and without the engines.
      properties:
        kind: {const: verify, type: string}
        problem:
          anyOf:
          - {$ref: '#/components/schemas/TextProblem'}
          - {$ref: '#/components/schemas/NamedProblem'}
          - {$ref: '#/components/schemas/MatrixProblem'}
          - {$ref: '#/components/schemas/KroneckerProblem'}
          - {$ref: '#/components/schemas/TradeProblem'}
          - {$ref: '#/components/schemas/LedgerProblem'}
          - {$ref: '#/components/schemas/RosterProblem'}
          - {$ref: '#/components/schemas/ProblemReference'}
          - {$ref: '#/components/schemas/ChangedProblem'}
        options: {$ref: '#/components/schemas/VerifyOptions'}
        limits:
          $ref: '#/components/schemas/RequestedLimits'
          default: {seconds: null, memory_mb: null, threads: null, workers: null}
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
      required: [kind, problem, options]
      title: VerifyRequest
      type: object
    VerifyResult:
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
          description: '`verified` is valid and complete. `unknown` means that the check did not finish.'
          enum: [verified, partly-verified, wrong, unknown]
          type: string
        kind:
          anyOf:
          - {type: string}
          - {type: 'null'}
          default: null
          description: The kind of the job that was checked.
        valid:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          default: null
          description: Nothing that was checked is wrong. Null if the check did not finish.
        complete: {default: false, description: Every claim was checked., type: boolean}
        checked:
          default: []
          description: The claims that were checked, right or wrong.
          items: {type: string}
          type: array
        not_checked:
          default: []
          description: The other claims, each with the reason.
          items: {type: string}
          type: array
        wrong:
          default: []
          description: The claims that failed, each with the cause.
          items: {type: string}
          type: array
        result_kind:
          type: string
          enum: [verify]
          description: The kind of its job.
      title: VerifyResult
      type: object
      required: [result_kind]
    ViprCertificate:
      description: A proof in the VIPR format. The artifact `proof.vipr` is the same as plain text.
      properties:
        type: {const: vipr, type: string}
        steps: {type: integer}
        size: {description: The bytes of the text., type: integer}
        data: {description: 'The text, compressed with gzip and then encoded in base64.', type: string}
      required: [type, steps, size, data]
      title: ViprCertificate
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
