"""A depth-first dive through part of the tree, as the compiled code holds it.

A *side* is twice a column, plus one for its upper bound. All costs are in the scaled units of the program.
"""

from services.compiled.records import Codes, Floats, Indices, Record
from services.relaxation.simplex.state import Program

# Why a bound is on the trail, where no side of a row implies it.
DECISION, BY_BOUND = -1, -2
# What the dive does next: evaluate the node, go on with its linear program, branch as chosen, or leave it.
ENTER, RESUME, BRANCH, LEAVE = range(4)
# Why it hands back to Python: it has used its work or its depth, it has ended, it has closed a node and logs
# those, or floats cannot decide a node.
YIELDED, FINISHED, CLOSED, UNDECIDED = range(4)


class Trail(Record):
    """The changes to integers' bounds on the way to the present node. A stamp is never given twice.

    `reasons` holds the side of the row that implied each. The first `propagated` have woken their rows.
    """

    length: int
    room: int
    propagated: int
    last_stamp: int
    sides: Indices
    before: Floats
    after: Floats
    reasons: Indices
    stamps: Indices
    # Which rows are propagated, which wait for that, and in what order.
    propagates: Codes
    waiting: Codes
    queue: Indices


class Stack(Record):
    """For each branch on the way to the present node: the node that branched, and its basis.

    `sides` and `values` are the bound that leads on. The other child is still to come if it is `pending`.
    """

    depth: int
    room: int
    marks: Indices
    sides: Indices
    values: Floats
    pending: Codes
    bounds: Floats
    objectives: Floats
    points: Floats
    generations: Indices
    factor_counts: Indices
    places: Codes
    bases: Indices
    weights: Floats


class Dive(Record):
    """A node is closed once its objective is proved to be above `cutoff`.

    Its linear optimum may tie with the cutoff from `doubtful` on. `bound` is proved of the present node, and
    `ending` says how its linear program ended. `gains` and `trials` are the pseudocosts, for each side. With
    `logs`, every step is one that a proof can show, and the program's multipliers close a node that is `CLOSED`.
    """

    program: Program
    trail: Trail
    stack: Stack
    integer: Codes
    cutoff: float
    doubtful: float
    logs: int
    phase: int
    ending: int
    of_objective: int
    bound: float
    last_pivot: int
    nodes: int
    learned_at: int
    next_side: int
    next_value: float
    gains: Floats
    trials: Floats
    total_gain: float
    total_trials: float
    probing_allowance: float
    # Working space for branching.
    fractional: Indices
    scores: Floats
    saved_values: Floats
    saved_reduced: Floats
