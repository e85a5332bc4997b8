"""A solver for Pyomo, with the protocol of those that `SolverFactory` makes."""

import math
import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults, TerminationCondition
from pyomo.repn import generate_standard_repn
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

from .. import __version__
from ..core.errors import InputError, warn
from ..program.model.wording import Names
from .scipy_milp import named_milp

_CONDITIONS = ("optimal", "maxTimeLimit", "infeasible", "unbounded", "error")  # by `milp`'s status
_LINEAR = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix}  # of what can be active
_OPTIONS = ("time_limit", "mip_rel_gap", "node_limit", "presolve")
# Keywords of Pyomo's other solvers, about their files and logs.
_UNUSED = {"keepfiles", "symbolic_solver_labels", "logfile", "solnfile", "report_timing"}
_UNUSED |= {"warmstart", "suffixes"}


@pyo.SolverFactory.register("cctugraph", doc="Exact flows with trucks, timetables and congruences")
class PyomoSolver:
    """``cctugraph.PyomoSolver().solve(model)`` solves a linear model as `milp` does.

    Attributes
    ----------
    options
        Those of `milp`: `time_limit`, `mip_rel_gap` (here 0 by default), `node_limit`, `presolve`.
    result
        What `milp` returned for the last model. A maximum is negated there, and the constant term
        left out.
    """

    name = "cctugraph"

    def __init__(self, options: dict[str, Any] | None = None, **others: Any) -> None:
        self.options = Bunch(**(options or {}), **others)
        self.result: Any = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, __version__.split(".")[:3]))

    def __enter__(self) -> "PyomoSolver":
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: dict[str, Any] | None = None,
        **others: Any,
    ) -> SolverResults:
        """Without `load_solutions`, ``model.solutions.load_from(results)`` sets the values.

        Raises `InputError`, with the component's name, for whatever is not linear.
        """
        started, given = time.monotonic(), dict(self.options) | (options or {})
        given |= {} if timelimit is None else {"time_limit": timelimit}
        if unknown := sorted((given.keys() - _OPTIONS) | (others.keys() - _UNUSED)):
            warn(f"PyomoSolver does not know, and ignores: {', '.join(unknown)}")
        read = _Reading(model)
        settings = {"mip_rel_gap": 0} | {name: given[name] for name in _OPTIONS if name in given}
        self.result = answer = read.solve(settings)
        if tee:
            print(answer.message)
        results = read.results(answer)
        results.solver.wallclock_time = time.monotonic() - started
        if answer.x is not None and load_solutions:
            StaleFlagManager.mark_all_as_stale()
            for variable, value in zip(read.variables, answer.x.tolist(), strict=False):
                variable.set_value(value, skip_validation=True)
            StaleFlagManager.mark_all_as_stale(delayed=True)
        elif answer.x is not None:
            read.attach(answer, results)
        return results


class _Reading:
    """The active part of a model. Fixed variables are constants."""

    def __init__(self, model: Any) -> None:
        if not model.is_constructed():
            raise InputError("an abstract model has no data: solve model.create_instance()")
        for kind in model.collect_ctypes(active=True) - _LINEAR:
            if issubclass(kind, ActiveComponent):
                for part in model.component_data_objects(kind, active=True):
                    what = f"{part.name} is of the type {kind.__name__}"
                    raise InputError(f"cctugraph solves linear models, and {what}")
        self.name, self.variables, self._column = model.name, list[Any](), dict[int, int]()
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError(
                f"{objectives[0].name} and {objectives[1].name} are both active objectives"
            )
        self.objective = objectives[0] if objectives else None
        self.sense = int(objectives[0].sense) if objectives else 1
        goal = objectives[0].expr if objectives else 0
        self._cost, self.constant = self._terms(goal, self.objective)
        self._rows = list(model.component_data_objects(pyo.Constraint, active=True))
        self._bodies = [self._terms(row.body, row) for row in self._rows]

    def _terms(self, expression: Any, owner: Any) -> tuple[list[tuple[int, float]], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"cctugraph solves linear models, and {owner.name} is not linear")
        for variable in form.linear_vars:
            if self._column.setdefault(id(variable), len(self.variables)) == len(self.variables):
                if not (variable.is_continuous() or variable.is_integer()):
                    raise InputError(f"the domain of {variable.name} is neither reals nor integers")
                self.variables.append(variable)
        columns = [self._column[id(variable)] for variable in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), float(form.constant)

    def solve(self, options: dict[str, Any]) -> Any:
        """A model without variables gets one that is 0."""
        variables, rows, n = self.variables, self._rows, max(len(self.variables), 1)
        entries = [self._cost, *(terms for terms, _ in self._bodies)]
        column, value = (
            np.array([term for terms in entries for term in terms], float).reshape(-1, 2).T
        )
        matrix = csr_array(
            (value, column.astype(int), np.cumsum([0, *map(len, entries)])), (len(entries), n)
        )
        constant = np.array([shift for _, shift in self._bodies])
        low, high = _ends(rows)
        return named_milp(
            self.sense * matrix[:1].toarray()[0],
            [variable.is_integer() for variable in variables] or 0,
            Bounds(*_ends(variables)) if variables else Bounds(0, 0),
            LinearConstraint(matrix[1:], low - constant, high - constant) if rows else None,
            options,
            Names([row.name for row in rows], [variable.name for variable in variables] or [0]),
        )

    def results(self, answer: Any) -> SolverResults:
        results, name = SolverResults(), _CONDITIONS[answer.status]
        if "unbounded or infeasible" in answer.message:
            name = "infeasibleOrUnbounded"
        elif "Node limit" in answer.message or "Solution limit" in answer.message:
            name = "maxEvaluations"
        solver, problem = results.solver, results.problem
        solver.name, solver.message = PyomoSolver.name, answer.message
        solver.termination_condition = condition = TerminationCondition[name]
        solver.status = TerminationCondition.to_solver_status(condition)
        problem.name, problem.sense = self.name, pyo.minimize if self.sense > 0 else pyo.maximize
        problem.number_of_variables = len(self.variables)
        problem.number_of_constraints = len(self._rows)
        problem.number_of_objectives = int(self.objective is not None)
        if answer.x is not None:
            bound = answer.fun if answer.mip_dual_bound is None else answer.mip_dual_bound
            ends = (self.sense * value + self.constant for value in (bound, answer.fun))
            problem.lower_bound, problem.upper_bound = sorted(ends)
        return results

    def attach(self, answer: Any, results: SolverResults) -> None:
        solution, symbols = Solution(), SymbolMap()
        solution.status = SolutionStatus.optimal if answer.success else SolutionStatus.feasible
        for variable, value in zip(self.variables, answer.x.tolist(), strict=False):
            symbols.addSymbol(variable, variable.name)
            solution.variable[variable.name] = {"Value": value}
        if self.objective is not None:
            symbols.addSymbol(self.objective, self.objective.name)
            solution.objective[self.objective.name] = {
                "Value": self.sense * answer.fun + self.constant
            }
        results.solution.insert(solution)
        results._smap = symbols


def _ends(items: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    lower = [-math.inf if (end := item.lb) is None else end for item in items]
    upper = [math.inf if (end := item.ub) is None else end for item in items]
    return np.array(lower, float), np.array(upper, float)
