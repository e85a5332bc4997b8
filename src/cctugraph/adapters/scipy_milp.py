"""`scipy.optimize.milp`'s interface."""

from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

from ..core.budget import Budget
from ..core.errors import InputError
from ..core.numbers import Array
from ..core.result import Result, Status
from ..program.api import solve_read
from ..program.model.floats import exact_program, require_clear_ray
from ..program.solver import ADVICE

_OPTIONS = {"disp", "presolve", "time_limit", "node_limit", "mip_rel_gap"}
_STATUSES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: dict[str, Any] | None = None,
) -> OptimizeResult:
    """`scipy.optimize.milp`, solved exactly if the model is totally unimodular with congruences.

    Any other model goes to SciPy's HiGHS. The result has one more field, `result`: our `Result`,
    or None if HiGHS solved the model. `message` says what was found, or why HiGHS was needed.
    Of the `options`, only `time_limit` and `disp` bear on an exact solution.

    Examples
    --------
    >>> import cctugraph
    >>> rows = [[1, 1, 0], [1, 0, -20]], [47, 0], [47, 0]  # sea + road = 47, and sea = 20 boxes
    >>> answer = cctugraph.milp([1, 3, 0], integrality=1, constraints=rows)
    >>> answer.x, answer.result.found
    (array([40.,  7.,  2.]), ('row 1 is a congruence modulo 20, with quotient column 2',))
    """
    options, budget = dict(options or {}), None
    try:
        if unknown := options.keys() - _OPTIONS:
            raise InputError(f"the option {unknown.pop()!r} is HiGHS' own")
        budget = Budget(options.get("time_limit"))
        answer = _answer(_solve(_arrays(c, integrality, bounds, constraints), budget))
    except InputError as reason:
        if budget is not None and options.get("time_limit") is not None:
            options["time_limit"] = max(0.0, budget.remaining)
        why = str(reason).removesuffix(ADVICE)
    else:
        if options.get("disp"):
            print(answer.message)
        return answer
    answer = optimize.milp(
        c, integrality=integrality, bounds=bounds, constraints=constraints, options=options
    )
    decided = answer.status in (0, 2, 3)
    how = "Solved by HiGHS, not exactly" if decided else "Passed to HiGHS, which is not exact"
    answer.update(result=None, message=f"{answer.message} {how}: {why}.")
    return answer


def _solve(arrays: tuple[Array, Any, Array, Array, Array], budget: Budget) -> Result:
    program = None
    with budget.guard():
        program, scale = exact_program(*arrays, budget)
    if budget.interrupted:
        raise KeyboardInterrupt
    if program is None:
        return Result(Status.LIMIT)
    result = solve_read(program, scale, True, "auto", budget, has_fallback=True)
    if result.ray is not None:
        require_clear_ray(arrays[0], result.ray)
    return result


def _arrays(
    c: Any, integrality: Any, bounds: Any, constraints: Any
) -> tuple[Array, Any, Array, Array, Array]:
    """Arguments that are wrong go to SciPy too, which raises its own errors."""
    try:
        cost = np.atleast_1d(c).astype(float)
        kind = np.broadcast_to(0 if integrality is None else integrality, cost.shape).astype(
            np.uint8
        )
        box = (0, np.inf) if bounds is None else bounds
        box = box if isinstance(box, Bounds) else Bounds(*box)
        rows = _constraints(constraints) or [LinearConstraint(np.empty((0, cost.size)))]
        A = sparse.vstack([sparse.csr_array(part.A, dtype=float) for part in rows], format="csr")
        lower, upper = (
            np.concatenate([*sides, np.broadcast_to(own, cost.shape).astype(float)])
            for sides, own in (([r.lb for r in rows], box.lb), ([r.ub for r in rows], box.ub))
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"its arguments were not understood ({error})") from None
    if cost.ndim != 1 or not cost.size or A.shape != (len(lower) - cost.size, cost.size):
        raise InputError("its arguments do not fit together")
    if kind.max() > 1:
        raise InputError("it has semi-continuous variables")
    A = A.copy()
    A.sum_duplicates()
    return cost, A, lower, upper, kind == 0


def _constraints(given: Any) -> list[LinearConstraint]:
    """One constraint, its three arguments, or a sequence of either."""
    if isinstance(given, LinearConstraint):
        return [given]
    if given and len(given) == 3:
        try:
            return [LinearConstraint(*given)]
        except (ValueError, TypeError):
            pass
    return [
        one if isinstance(one, LinearConstraint) else LinearConstraint(*one) for one in given or ()
    ]


def _answer(result: Result) -> OptimizeResult:
    status, message = _STATUSES[result.status]
    found = "".join(f"; {finding}" for finding in result.found)
    solver = "HiGHS, within cctugraph" if result.method == "milp" else "cctugraph, exact"
    answer = OptimizeResult(
        status=status, success=status == 0, message=f"{message} ({solver}{found})", result=result
    )
    answer.update(dict.fromkeys(("x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap")))
    if result.x is not None and result.objective is not None:
        fun, bound = (
            float(result.objective),
            -np.inf if result.bound is None else float(result.bound),
        )
        gap = 0.0 if fun == bound else (fun - bound) / abs(fun) if fun else np.inf
        answer.update(
            x=result.x.astype(float), fun=fun, mip_node_count=0, mip_dual_bound=bound, mip_gap=gap
        )
    return answer
