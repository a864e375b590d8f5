"""`milp`, with the signature and the result of `scipy.optimize.milp`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

from sublattice_client.numbers import python_number
from sublattice_client.plug_in.answer import Answer
from sublattice_client.plug_in.model import LinearModel
from sublattice_client.plug_in.settings import Settings
from sublattice_client.plug_in.solving import solve

__all__ = ["milp"]

_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}
_AT_TIME_LIMIT, _OTHERWISE = (1, "Time limit reached."), (4, "The search ended early.")
_INTEGER, _MAY_BE_ZERO = 1, 2  # the bits of SciPy's `integrality`


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimise `c @ x` on a Sublattice server.

    `options` takes SciPy's `disp`, `time_limit` and `mip_rel_gap`, a start as `x0`, and the options of every plug-in.
    The result has SciPy's fields, and the exact result as `sublattice`.
    """
    options = dict(options or {})
    if options.get("presolve"):
        del options["presolve"]
    start, verbose = options.pop("x0", None), bool(options.pop("disp", False))
    settings, model = Settings.of(options, verbose=verbose), LinearModel()
    costs = _costs(c)
    columns = zip(_integrality(integrality, len(costs)), *_bounds(bounds, len(costs)), strict=True)
    for index, (kind, lower, upper) in enumerate(columns):
        model.add_variable(f"x[{index}]", lower, upper, integer=bool(kind & _INTEGER), may_be_zero=kind >= _MAY_BE_ZERO)
    model.set_objective(enumerate(costs))
    _add_rows(model, _constraints(constraints))
    if start is not None:
        model.start_from(_vector(start, len(costs), "`x0` must hold a number, or nan, for each element of `c`."))
    return _result(solve(model, settings, duals=False))


def _result(answer: Answer) -> Any:
    stopped = _AT_TIME_LIMIT if answer.result["stopped_by"] == "time" else _OTHERWISE
    status, message = _ENDINGS.get(answer.ending, stopped)
    figures: dict[str, Any] = dict.fromkeys(("x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap"))
    if (values := answer.values) is not None and (value := answer.objective) is not None:
        bound = -math.inf if answer.bound is None else answer.bound
        gap = 0.0 if value == bound else (value - bound) / abs(value) if value else math.inf
        figures |= {"x": np.array(values), "fun": value, "mip_dual_bound": bound, "mip_gap": gap}
        figures["mip_node_count"] = answer.result.get("nodes", 0)
    message = f"{message} ({answer.message})"
    return OptimizeResult(status=status, success=status == 0, message=message, **figures, sublattice=answer.result)


def _vector(given: Any, size: int, complaint: str) -> list[Any]:
    """Integers stay integers, which a float would round."""
    try:
        array = np.broadcast_to(given, (size,))
        return list(python_number(array if array.dtype.kind in "iuf" else array.astype(float)))
    except (TypeError, ValueError) as error:
        raise ValueError(complaint) from error


def _costs(given: Any) -> list[Any]:
    if sparse.issparse(given):
        raise ValueError("`c` must be a dense array.")
    complaint = "`c` must be a one-dimensional array of finite numbers with at least one element."
    costs = _vector(given, np.size(given), complaint)
    if not costs or not all(map(math.isfinite, costs)):
        raise ValueError(complaint)
    return costs


def _integrality(given: Any, size: int) -> list[int]:
    if sparse.issparse(given):
        raise ValueError("`integrality` must be a dense array.")
    complaint = "`integrality` must contain integers 0-3 and be broadcastable to `c.shape`."
    kinds = _vector(0 if given is None else given, size, complaint)
    if not set(kinds) <= {0, 1, 2, 3}:
        raise ValueError(complaint)
    return list(map(int, kinds))


def _bounds(given: Any, size: int) -> tuple[list[Any], list[Any]]:
    try:
        bounds = Bounds(0, np.inf) if given is None else given if isinstance(given, Bounds) else Bounds(*given)
    except TypeError as error:
        raise ValueError("`bounds` must be convertible into an instance of `scipy.optimize.Bounds`.") from error
    complaint = "`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c.shape`."
    return _vector(bounds.lb, size, complaint), _vector(bounds.ub, size, complaint)


def _constraints(given: Any) -> list[Any]:
    """One constraint or several, each of which may be the arguments of a `LinearConstraint`."""
    if given is None or isinstance(given, LinearConstraint):
        return [] if given is None else [given]
    try:
        if len(given) == 3:
            with suppress(TypeError, ValueError):
                return [LinearConstraint(*given)]
        listed = [one if isinstance(one, LinearConstraint) else LinearConstraint(*one) for one in given]
        if len({one.A.shape[1] for one in listed}) > 1:
            raise ValueError("the constraints differ in their number of columns")
        return listed
    except (TypeError, ValueError) as error:
        raise ValueError(
            "`constraints` (or each element within `constraints`) must be convertible into an instance of "
            "`scipy.optimize.LinearConstraint`."
        ) from error


def _add_rows(model: LinearModel, constraints: list[Any]) -> None:
    for constraint in constraints:
        matrix = sparse.csr_array(constraint.A, copy=True)
        if matrix.shape != (np.size(constraint.lb), len(model.names)):
            raise ValueError("The shape of `A` must be (len(b_l), len(c)).")
        matrix.sum_duplicates()
        model.add_matrix(matrix, constraint.lb, constraint.ub)
