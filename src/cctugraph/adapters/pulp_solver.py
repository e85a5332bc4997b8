"""A solver for PuLP 3 and 4, through `milp`."""

import itertools
import math
from typing import Any

import numpy as np
import pulp
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

from ..core.errors import warn
from ..program.model.wording import Names
from .scipy_milp import named_milp

# PuLP's status for each of `milp`. A limit has its own status only from PuLP 4 on.
_LIMIT = 1
_STATUS_NAMES = ("Optimal", "TimeLimit", "Infeasible", "Unbounded", "Undefined")
# Keywords of PuLP's other solvers. They tune a search, or let it stop before the optimum.
_UNUSED = {"threads", "warmStart", "gapAbs", "maxNodes", "maxMemory", "presolve", "cuts", "strong"}
_UNUSED |= {"options", "keepFiles", "logPath", "path", "timeMode"}


class PulpSolver(pulp.LpSolver):
    """``problem.solve(cctugraph.PulpSolver())`` solves as `milp` does, in the problem's names.

    No duals or reduced costs are set.

    Parameters
    ----------
    timeLimit : float, optional
        Seconds.
    mip : bool
        False makes every variable continuous.
    msg : bool
        Print what was found, and which engine solved the model.
    gapRel : float
        The relative gap at which HiGHS may stop.
    **others
        The keywords of PuLP's other solvers, such as `threads`, `warmStart`, `gapAbs` and
        `options`, are kept and have no effect. An unknown one gets a warning.

    Attributes
    ----------
    result
        What `milp` returned for the last problem, with the columns in the order of
        ``problem.variables()``. A maximum is negated there, and the constant term left out.
    """

    name = "CCTUGRAPH"

    def __init__(
        self,
        timeLimit: float | None = None,
        *,
        mip: bool = True,
        msg: bool = False,
        gapRel: float | None = None,
        **others: Any,
    ) -> None:
        if unknown := sorted(others.keys() - _UNUSED):
            warn(f"PulpSolver does not know, and ignores: {', '.join(unknown)}")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, gapRel=gapRel, **others)
        self.result: Any = None

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        settings = {"mip": self.mip, "msg": self.msg, "options": self.options} | self.optionsDict
        return type(self)(self.timeLimit, **settings)

    def actualSolve(self, lp: Any) -> Any:
        started = pulp.apis.core.clocks() if _is_version_4() else None
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("cctugraph does not solve models with SOS constraints")
        lp.checkDuplicateVars()
        variables = lp.variables()
        rows = list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
        column = {variable.name: j for j, variable in enumerate(variables)}
        matrix = _matrix(rows, column)
        unnamed = itertools.count(1)  # as PuLP numbers them
        self.result = result = named_milp(
            lp.sense * _matrix([lp.objective], column).toarray()[0],
            integrality=[int(self.mip and v.cat == pulp.LpInteger) for v in variables],
            bounds=_bounds(variables),
            constraints=LinearConstraint(matrix, *_sides(rows)) if rows else None,
            options=self._options(),
            names=Names([row.name or f"_C{next(unnamed)}" for row in rows], list(column)),
        )
        if self.msg:
            print(result.message)
        _assign(variables, rows, matrix, result.x)
        return self._report(lp, started)

    def actualResolve(self, lp: Any, **_: Any) -> Any:
        return self.solve(lp)

    def _options(self) -> dict[str, float]:
        options = {"mip_rel_gap": self.optionsDict.get("gapRel", 0)}
        return options if self.timeLimit is None else options | {"time_limit": self.timeLimit}

    def _report(self, lp: Any, started: Any) -> Any:
        status, solved = self.result.status, self.result.x is not None
        if _is_version_4():
            bound = self.result.mip_dual_bound
            if bound is not None:
                constant = 0 if lp.objective is None else float(lp.objective.constant)
                bound = lp.sense * bound + constant if math.isfinite(bound) else None
            reason = pulp.LpSolveStatus[_STATUS_NAMES[status]]
            return self.buildStats(lp, reason, solved, start=started, best_bound=bound)
        if status == _LIMIT and solved:  # as PuLP's own solvers say it
            lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
        else:
            name = "NotSolved" if status == _LIMIT else _STATUS_NAMES[status]
            undecided = name in ("NotSolved", "Undefined")  # PuLP's default is "No Solution Exists"
            detail = pulp.LpSolutionNoSolutionFound if undecided else None
            lp.assignStatus(getattr(pulp, f"LpStatus{name}"), detail)
        return lp.status


# For `getSolver` and `getSolverFromDict`. PuLP 3 has no function that adds a solver.
if hasattr(pulp.apis, "addSolver"):
    pulp.apis.addSolver(PulpSolver)
else:
    pulp.apis._all_solvers.append(PulpSolver)


def _is_version_4() -> bool:
    return hasattr(pulp, "LpSolveStatus")


def _matrix(expressions: list[Any], column: dict[str, int]) -> csr_array:
    starts, columns, entries = [0], [], []
    for expression in expressions:
        for variable, entry in () if expression is None else expression.items():
            if entry:
                columns.append(column[variable.name])
                entries.append(entry)
        starts.append(len(columns))
    parts = np.array(entries, float), np.array(columns, np.int32), np.array(starts, np.int32)
    return csr_array(parts, (len(expressions), len(column)))


def _bounds(variables: list[Any]) -> Bounds:
    return Bounds(
        [-math.inf if v.lowBound is None else float(v.lowBound) for v in variables],
        [math.inf if v.upBound is None else float(v.upBound) for v in variables],
    )


def _sides(rows: list[Any]) -> tuple[list[float], list[float]]:
    return (
        [-math.inf if row.sense == pulp.LpConstraintLE else -float(row.constant) for row in rows],
        [math.inf if row.sense == pulp.LpConstraintGE else -float(row.constant) for row in rows],
    )


def _assign(variables: list[Any], rows: list[Any], matrix: csr_array, x: Any) -> None:
    """No value of an earlier solve stays. A slack is the side minus the row."""
    for j, variable in enumerate(variables):
        variable.varValue = None if x is None else float(x[j])
        _forget(variable, "dj")
    activity = None if x is None else matrix @ x
    for i, row in enumerate(rows):
        _forget(row, "pi")
        if activity is None:
            _forget(row, "slack")
        else:
            row.slack = -float(row.constant) - float(activity[i])


def _forget(item: Any, name: str) -> None:
    setattr(item, name, None)
    if getattr(item, name) is not None:  # PuLP 4 cannot unset a value
        setattr(item, name, math.nan)
