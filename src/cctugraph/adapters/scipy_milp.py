"""`scipy.optimize.milp`'s interface."""

from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

from ..core.budget import Budget
from ..core.errors import InputError
from ..program.model.floats import Doubles
from ..program.model.wording import Names
from ..program.solver import ADVICE
from .race import INFEASIBLE, OPTIMAL, UNBOUNDED, Answer, Race

_OPTIONS = {"disp", "presolve", "time_limit", "node_limit", "mip_rel_gap"}
_MESSAGES = (
    "Optimization terminated successfully.",
    "Time limit reached.",
    "The problem is infeasible.",
    "The problem is unbounded.",
    "The problem was not decided.",
)
_HIGHS_MESSAGES = {
    "kUnboundedOrInfeasible": "The problem is unbounded or infeasible.",
    "kSolutionLimit": "Node limit reached.",
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: dict[str, Any] | None = None,
) -> OptimizeResult:
    """`scipy.optimize.milp`, solved exactly if it is a model of trucks, a timetable, or totally
    unimodular with congruences.

    SciPy's HiGHS runs beside the exact search, and answers if it ends first or the model is not
    ours. `message` says who decided and whether exactly, and what was found or why HiGHS was
    needed. The result has one more field, `result`: our `Result`, or None. An answer is exact if
    it has one whose method is not "milp".

    Examples
    --------
    >>> import cctugraph
    >>> rows = [[1, 1, 0], [1, 0, -20]], [47, 0], [47, 0]  # sea + road = 47, and sea = 20 boxes
    >>> answer = cctugraph.milp([1, 3, 0], integrality=1, constraints=rows)
    >>> answer.x, answer.result.found
    (array([40.,  7.,  2.]), ('row 1 is a congruence modulo 20, with quotient column 2',))
    """
    return named_milp(c, integrality, bounds, constraints, options)


def named_milp(
    c: Any,
    integrality: Any,
    bounds: Any,
    constraints: Any,
    options: dict[str, Any] | None,
    names: Names | None = None,
) -> OptimizeResult:
    """The same for the other adapters, whose rows and columns have names."""
    options = dict(options or {})
    try:
        if unknown := options.keys() - _OPTIONS:
            raise InputError(f"the option {unknown.pop()!r} is HiGHS' own")
        budget = Budget(options.get("time_limit"))
        model = _doubles(c, integrality, bounds, constraints)
        names = names or Names(*map(range, model.A.shape))
        answer = _as_scipys(Race(model, names, options, budget).run(), model)
    except InputError as reason:
        why = str(reason).removesuffix(ADVICE)
    else:
        if options.get("disp"):
            print(answer.message)
        return answer
    answer = optimize.milp(
        c, integrality=integrality, bounds=bounds, constraints=constraints, options=options
    )
    answer.update(result=None, message=f"{answer.message} {_by_highs(answer.status, why)}")
    return answer


def _by_highs(status: int, why: str) -> str:
    decided = status in (OPTIMAL, INFEASIBLE, UNBOUNDED)
    how = "Solved by HiGHS, not exactly" if decided else "Passed to HiGHS, which is not exact"
    return f"{how}: {why}."


def _doubles(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Doubles:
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
    if not np.isfinite(cost).all():
        raise InputError("a cost is out of range")
    if kind.max() > 1:
        raise InputError("it has semi-continuous variables")
    A = A.copy()
    A.sum_duplicates()
    return Doubles(cost, A, lower, upper, kind == 0)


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


def _as_scipys(answer: Answer, model: Doubles) -> OptimizeResult:
    status, result = answer.status, answer.result
    if result is None or answer.why:
        who = _by_highs(status, answer.why)
    else:
        solver = "HiGHS, within cctugraph" if result.method == "milp" else "cctugraph, exact"
        who = f"({'; '.join((solver, *result.found))})"
    message = f"{_HIGHS_MESSAGES.get(answer.highs_status, _MESSAGES[status])} {who}"
    whole = OptimizeResult(status=status, success=status == OPTIMAL, message=message, result=result)
    whole.update(dict.fromkeys(("x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap")))
    if answer.x is not None:
        x, fun = answer.x, float(model.c @ answer.x)
        if result is not None and result.x is not None and result.objective is not None:
            x, fun = result.x.astype(float), float(result.objective)
        bound = fun if result is not None and status == OPTIMAL else min(answer.bound, fun)
        gap = 0.0 if fun == bound else (fun - bound) / abs(fun) if fun else np.inf
        whole.update(x=x, fun=fun, mip_node_count=answer.nodes, mip_dual_bound=bound, mip_gap=gap)
    return whole
