"""`scipy.optimize.milp` on this solver. Callers match on SciPy's errors, so ours begin alike."""

import sys
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._model import Model
from ._numbers import Floats, Positions
from ._plugin import add_columns
from ._settings import Settings

_SETTINGS = {
    "presolve": "presolve",
    "node_limit": "node_limit",
    "time_limit": "time_limit",
    "mip_rel_gap": "gap",
}
_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully."),
    "time_limit": (1, "Time limit reached."),
    "node_limit": (1, "Iteration limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: dict[str, Any] | None = None,
) -> Any:
    """Minimises `c @ x`, with the arguments and the result of `scipy.optimize.milp`.

    It needs SciPy. Beside `disp`, `presolve`, `node_limit`, `time_limit` and `mip_rel_gap`, the
    options may be any keyword of `Model.solve`, such as `threads`, and `start` is a vector. The
    result also has `duals`, one for each row, if the options ask for them.
    """
    from scipy.optimize import OptimizeResult

    costs = _costs(c)
    kinds = _kinds(integrality, len(costs))
    model = Model()
    x = add_columns(model, *_bounds(bounds, len(costs)), kinds % 2)
    model.allow_zero(x[kinds >= 2])
    rows = []
    for block in _blocks(constraints):
        if block.A.shape[1] != len(costs):
            raise ValueError("The shape of `A` must be (len(b_l), len(c)).")
        rows.append(model.constrain((block.A @ x).within(block.lb, block.ub)))
    model.minimize(costs @ x)

    keywords = _keywords(options or {})
    if keywords.get("start") is not None:
        keywords["start"] = {x: keywords["start"]}
    solution = model.solve(**keywords)
    status, message = _ENDINGS.get(solution.status, (4, "The search did not finish."))
    found = solution.objective is not None and solution.status != "unbounded"
    result = OptimizeResult(
        status=status,
        success=status == 0,
        message=f"{message} (breakline: {solution.status})",
        x=solution.value(x) if found else None,
        fun=solution.objective if found else None,
        mip_node_count=solution.nodes if found else None,
        mip_dual_bound=solution.bound if found else None,
        mip_gap=(np.inf if solution.gap is None else solution.gap) if found else None,
    )
    if keywords.get("duals"):
        priced = solution._reduced_costs is not None
        result["duals"] = np.concatenate([[], *map(solution.dual, rows)]) if priced else None
    return result


def _dense(numbers: object, name: str) -> Any:
    if hasattr(numbers, "tocsr"):
        raise ValueError(f"`{name}` must be a dense array.")
    return np.atleast_1d(np.asarray(numbers))


def _costs(c: ArrayLike) -> Floats:
    costs: Floats = _dense(c, "c").astype(float)
    if costs.ndim == 1 and costs.size and np.isfinite(costs).all():
        return costs
    raise ValueError("`c` must be a one-dimensional array of finite numbers with some element.")


def _kinds(integrality: ArrayLike | None, count: int) -> Positions:
    kinds = _dense(0 if integrality is None else integrality, "integrality")
    if kinds.shape in ((1,), (count,)) and np.isin(kinds, range(4)).all():
        return np.broadcast_to(kinds.astype(np.int64), count)
    raise ValueError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")


def _bounds(bounds: Any, count: int) -> tuple[Floats, Floats]:
    from scipy.optimize import Bounds

    try:
        if not isinstance(bounds, Bounds):
            bounds = Bounds(*((0, np.inf) if bounds is None else bounds))
    except TypeError as cause:
        message = "`bounds` must be convertible into an instance of `scipy.optimize.Bounds`."
        raise ValueError(message) from cause
    try:
        lower, upper = (
            np.broadcast_to(side, count).astype(float) for side in (bounds.lb, bounds.ub)
        )
    except (TypeError, ValueError) as cause:
        message = "`bounds.lb` and `bounds.ub` must contain reals and have one for each cost."
        raise ValueError(message) from cause
    return lower, upper


def _blocks(constraints: Any) -> list[Any]:
    """A `LinearConstraint`, its three arguments, or a sequence of either."""
    from scipy.optimize import LinearConstraint

    def converted(block: Any) -> Any:
        return block if isinstance(block, LinearConstraint) else LinearConstraint(*block)

    if constraints is None or isinstance(constraints, LinearConstraint):
        return [] if constraints is None else [constraints]
    try:
        blocks = list(constraints)
        if len(blocks) == 3:
            try:
                return [LinearConstraint(*blocks)]
            except (TypeError, ValueError, np.exceptions.VisibleDeprecationWarning):
                pass  # three constraints, then
        blocks = [converted(block) for block in blocks]
        if len({block.A.shape[1] for block in blocks}) > 1:
            raise ValueError("the matrices differ in width")
        return blocks
    except (TypeError, ValueError) as cause:
        raise ValueError(
            "`constraints` (or each element within `constraints`) must be a "
            f"`scipy.optimize.LinearConstraint`, or the arguments of one: {cause}"
        ) from cause


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    keywords = {_SETTINGS.get(key, key): value for key, value in options.items()}
    log = sys.stdout if keywords.pop("disp", False) else None
    if "presolve" in keywords:
        keywords["presolve"] = bool(keywords["presolve"])
    unknown = keywords.keys() - Settings.__optional_keys__ - {"callback", "display", "log"}
    if unknown:
        warnings.warn(f"Unrecognized options detected: {unknown}.", RuntimeWarning, stacklevel=3)
    known = {key: value for key, value in keywords.items() if key not in unknown}
    return {"display": False, "log": log} | known
