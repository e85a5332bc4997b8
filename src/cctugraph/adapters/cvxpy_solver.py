"""A solver for CVXPY. It takes the matrices that CVXPY makes for SciPy."""

from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.scipy_conif import SCIPY
from scipy.optimize import Bounds, LinearConstraint

from ..core.errors import warn
from ..program.model.wording import Names
from .scipy_milp import named_milp

_STATUSES = keys.OPTIMAL, keys.USER_LIMIT, keys.INFEASIBLE, keys.UNBOUNDED  # by `milp`'s status
_OPTIONS = ("time_limit", "mip_rel_gap", "node_limit", "presolve")


class CvxpySolver(SCIPY):
    """``problem.solve(solver=cctugraph.CvxpySolver())`` solves a linear problem as `milp` does.

    The options of `milp` may be given here or to `solve`: `time_limit`, `mip_rel_gap` (here 0 by
    default), `node_limit` and `presolve`. No dual values are set.

    Attributes
    ----------
    result
        What `milp` returned for the last problem; also ``problem.solver_stats.extra_stats``. A
        maximum is negated there, and the constant term left out.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options
        self.result: Any = None

    def name(self) -> str:
        return "CCTUGRAPH"

    def cite(self, data: Any) -> str:
        return ""

    def can_solve(self, problem_form: Any) -> bool:
        if not super().can_solve(problem_form):
            raise SolverError("cctugraph solves linear problems, and this one is not linear")
        return True

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Any:
        given = self.options | solver_opts
        if unknown := sorted(given.keys() - {*_OPTIONS, "use_quad_obj"}):
            warn(f"CvxpySolver does not know, and ignores: {', '.join(unknown)}")
        n, binary = len(data[keys.C]), data[keys.BOOL_IDX]
        lower, upper = (
            np.full(n, absent) if data.get(key) is None else np.array(data[key], float)
            for key, absent in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
        )
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        sides = (keys.A, data[keys.B], data[keys.B]), (keys.G, -np.inf, data[keys.H])
        self.result = named_milp(
            data[keys.C],
            np.isin(np.arange(n), binary + data[keys.INT_IDX]),
            Bounds(lower, upper),
            [LinearConstraint(data[key], *ends) for key, *ends in sides if data[key] is not None],
            {"mip_rel_gap": 0} | {name: given[name] for name in _OPTIONS if name in given},
            _names(data[keys.PARAM_PROB]),
        )
        if verbose:
            print(self.result.message)
        return self.result

    def invert(self, solution: Any, inverse_data: Any) -> Solution:
        stats = {keys.EXTRA_STATS: solution}
        if solution.status in (0, 1) and solution.x is not None:
            value, x = (
                solution.fun + inverse_data[keys.OFFSET],
                {inverse_data[self.VAR_ID]: solution.x},
            )
            return Solution(_STATUSES[solution.status], value, x, {}, stats)
        if solution.status in (2, 3):
            return failure_solution(_STATUSES[solution.status], stats)
        if "unbounded or infeasible" in solution.message:
            return failure_solution(keys.INFEASIBLE_OR_UNBOUNDED, stats)
        raise SolverError(f"cctugraph ended without a solution: {solution.message}")


def _names(problem: Any) -> Names:
    """A constraint goes by its label, or else by its `id`. Entries are in column-major order."""
    columns = []
    for variable in sorted(problem.variables, key=lambda each: problem.var_id_to_col[each.id]):
        columns += _entries(variable.name(), variable.shape)
    rows = []
    for row in problem.constraints:
        rows += _entries(getattr(row, "label", None) or f"#{row.id}", row.shape)
    return Names(rows, columns)


def _entries(name: str, shape: tuple[int, ...]) -> list[str]:
    places = (", ".join(map(str, place[::-1])) for place in np.ndindex(shape[::-1]))
    return [f"{name}[{place}]" if place else name for place in places]
