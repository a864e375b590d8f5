"""The stages in which a basis is reduced further. Each takes longer than the last, and leaves a smaller tree."""

from services.backends.reduction import bkz, tour_work
from services.exact.integer import Matrix
from services.lattice.deep_insertion import deeply_reduced
from services.model.budget import Budget, Progress

# The first stages make deep insertions, with so much work for each cube of the dimension. On market splits they
# end where BKZ with blocks of 24 does, in a fifth of its time.
_INSERTION_WORK = (0.03, 0.12)
# The others are BKZ with these blocks and tours. More tours gain little over a larger block.
_BLOCKS = (28, 30, 32, 34, 36, 38, 40)
_TOURS = 4

INSERTION_STAGES = len(_INSERTION_WORK)
STAGES = INSERTION_STAGES + len(_BLOCKS)


def stage_work(dimension: int, stage: int) -> float:
    block = _block(stage)
    return _INSERTION_WORK[stage] * dimension**3 if block is None else _TOURS * tour_work(dimension, block)


def run_stage(basis: Matrix, stage: int, budget: Budget, progress: Progress[object]) -> Matrix:
    if (block := _block(stage)) is None:
        progress.report(stage="deep insertion")
        return deeply_reduced(basis, stage_work(len(basis), stage), budget)
    progress.report(stage="reduction", block_size=block)
    return bkz(basis, block, _TOURS, budget)


def restored(mixed: Matrix, stage: int, budget: Budget) -> Matrix:
    """Bring a basis that was mixed back to about what a stage gave. Half the tours are enough for that."""
    basis = deeply_reduced(mixed, stage_work(len(mixed), min(stage, INSERTION_STAGES - 1)), budget)
    block = _block(stage)
    return basis if block is None else bkz(basis, block, _TOURS // 2, budget)


def _block(stage: int) -> int | None:
    return _BLOCKS[stage - INSERTION_STAGES] if stage >= INSERTION_STAGES else None
