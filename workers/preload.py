"""Loading every engine once, before any fork, so that no job waits for an import or a compiler."""

import gc
import pkgutil
from importlib import import_module

from services.analysis.projection import spreading_points
from services.contracts.contract import contracts
from services.cuts import loop
from services.groups.irreducibles import kernels
from services.groups.primal import augmentation
from services.handlers import find_handler
from services.jobs.freezing import build
from services.lattice import deep_insertion
from services.lattice.enumeration import estimate, tree
from services.projection.pieces import nest
from services.projection.polyhedra import simplex
from services.relaxation import dense_primal
from services.solve import methods
from services.solve.branch_and_cut import search as branch_and_cut

_COMPILED = (
    tree,
    estimate,
    deep_insertion,
    loop,
    branch_and_cut,
    kernels,
    augmentation,
    simplex,
    nest,
    dense_primal,
    spreading_points,
)
# The collector runs after so many new objects. At Python's 700 it takes a fifth of a job that lists solutions.
_COLLECTION_THRESHOLD = 50_000


def preload() -> None:
    for kind in contracts():
        find_handler(kind)
    for module in pkgutil.iter_modules(methods.__path__):
        import_module(f"{methods.__name__}.{module.name}")
    for compiled in _COMPILED:
        compiled.warm_up()
    build()
    gc.set_threshold(_COLLECTION_THRESHOLD)
    gc.freeze()  # keeps the collector from copying these pages into every child


if __name__ == "__main__":
    preload()
