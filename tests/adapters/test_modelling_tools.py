"""PuLP, Pyomo and CVXPY on generated models, and the protocols of the last two."""

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy.optimize import OptimizeResult

from cctugraph import CvxpySolver, InputError, InputWarning, PulpSolver, PyomoSolver
from cctugraph.adapters import cvxpy_solver, pyomo_solver

from families import everyday
from user_models import assert_as_highs, bundle_model, timetable_model, truck_model

pytestmark = pytest.mark.usefixtures("alone")
CONSTANT = 7.5


def ends(*values):
    return [float(value) if np.isfinite(value) else None for value in values]


def by_pulp(c, integer, lower, upper, rows, sense):
    problem, kinds = pulp.LpProblem("some", sense), (pulp.LpContinuous, pulp.LpInteger)
    x = [
        problem.add_variable(f"x{j}", *ends(lower[j], upper[j]), kinds[int(integer[j])])
        for j in range(len(c))
    ]
    problem += pulp.lpDot((sense * c).tolist(), x) + pulp.lpSum(x) * 0 + CONSTANT
    for row, low, high in rows:
        value, (low, high) = pulp.lpDot(row.tolist(), x), ends(low, high)
        if low == high and low is not None:
            problem += value == low
        if low != high and low is not None:
            problem += value >= low
        if low != high and high is not None:
            problem += value <= high
    problem.solve(solver := PulpSolver())
    return solver.result.status, [v.value() for v in x], problem.objective.value()


def by_pyomo(c, integer, lower, upper, rows, sense):
    model, domains = pyo.ConcreteModel(), (pyo.Reals, pyo.Integers)
    model.x = pyo.Var(
        range(len(c)),
        within=lambda _, j: domains[int(integer[j])],
        bounds=lambda _, j: tuple(ends(lower[j], upper[j])),
    )
    model.rows = pyo.ConstraintList()

    def dot(row):
        return sum(float(row[j]) * model.x[j] for j in np.flatnonzero(row))

    for row, low, high in rows:
        if row.any() and ends(low, high) != [None, None]:
            low, high = ends(low + 3, high + 3)
            model.rows.add((low, dot(row) + 3, high))
    model.goal = pyo.Objective(expr=dot(sense * c) + CONSTANT, sense=sense)
    results = PyomoSolver().solve(model)
    status = {"optimal": 0, "infeasible": 2, "unbounded": 3, "infeasibleOrUnbounded": 4}
    if status := status[str(results.solver.termination_condition)]:
        return status, None, None
    assert results.problem.lower_bound == pytest.approx(results.problem.upper_bound, abs=1e-4)
    return status, [v.value for v in model.x.values()], results.problem.upper_bound


def by_cvxpy(c, integer, lower, upper, rows, sense):
    x = cp.hstack([cp.Variable(integer=bool(whole)) for whole in integer])
    A, low, high = map(np.array, zip(*rows, strict=True))
    A, low, high = np.r_[A, np.eye(len(c))], np.r_[low, lower], np.r_[high, upper]
    above, below = np.isfinite(high), np.isfinite(low)
    goal = (cp.Minimize if sense > 0 else cp.Maximize)(sense * c @ x + CONSTANT)
    problem = cp.Problem(goal, [A[above] @ x <= high[above], A[below] @ x >= low[below]])
    value = problem.solve(solver=CvxpySolver())
    names = cp.OPTIMAL, None, cp.INFEASIBLE, cp.UNBOUNDED, "infeasible_or_unbounded"
    return names.index(problem.status), x.value, value


@pytest.mark.parametrize("through", [by_pulp, by_pyomo, by_cvxpy])
def test_generated_models_agree_with_highs(through, events):
    for seed in range(9):
        generate = (truck_model, bundle_model, timetable_model)[seed % 3]
        model, sense = generate(seed // 3 * 3 + 3), 1 - 2 * (seed % 4 > 1)
        rows = list(zip(*model["constraints"], strict=True))
        status, x, value = through(model["c"], model["integrality"], *model["bounds"], rows, sense)
        if status == 0:  # a variable that stands nowhere gets no value
            x = np.where(np.isnan(x := np.array(x, float)), np.clip(0, *model["bounds"]), x)
        assert_as_highs(model, status, x)
        assert status or value == pytest.approx(sense * model["c"] @ x + CONSTANT, abs=1e-4)
    assert events["trucks in a model"] >= 4 and events["timetable in a model"]


def test_pulp_reports_in_its_names():
    problem, solver = everyday.freight(20, budget=True), PulpSolver()
    problem.solve(solver)
    assert "row co2 is left aside" in solver.result.message
    assert "column trucks_p0_d0 counts trucks of 33" in solver.result.message
    assert solver.result.result.by_name() == {v.name: v.value() for v in problem.variables()}


def pyomo_trucks():
    model = pyo.ConcreteModel()
    model.loaded, model.parcels, model.trucks = (
        pyo.Var(within=kind) for kind in (pyo.NonNegativeReals,) * 2 + (pyo.NonNegativeIntegers,)
    )
    model.need = pyo.Constraint(expr=model.loaded + model.parcels == 47)
    model.room = pyo.Constraint(expr=model.loaded <= 20 * model.trucks)
    model.cost = pyo.Objective(expr=100 * model.trucks + 9 * model.parcels + 5)
    return model


def test_pyomos_protocol(capsys):
    model = pyomo_trucks()
    with pyo.SolverFactory("cctugraph") as solver:
        results = solver.solve(model, load_solutions=False, tee=True)
    assert pyo.check_optimal_termination(results) and model.trucks.value is None
    assert "column trucks" in capsys.readouterr().out and solver.available()
    model.solutions.load_from(results)
    assert pyo.value(model.cost) == 268 and solver.result.result.by_name()["trucks"] == 2
    model.trucks.fix(1)
    assert solver.solve(model).problem.upper_bound == 348 == pyo.value(model.cost)
    model.loaded.fix(20)
    model.parcels.fix(3)
    assert solver.solve(model).solver.termination_condition == "infeasible"
    model.need.deactivate()
    model.cost.deactivate()
    with pytest.warns(InputWarning, match="ignores: threads"):
        assert pyo.check_optimal_termination(solver.solve(model, options={"threads": 2}))


def test_pyomo_refuses_by_name():
    model = pyomo_trucks()
    model.area = pyo.Constraint(expr=model.loaded * model.parcels <= 9)
    with pytest.raises(InputError, match="area is not linear"):
        PyomoSolver().solve(model)
    model.area.deactivate()
    model.pair = pyo.Var([1, 2], bounds=(0, 1))
    model.either = pyo.SOSConstraint(var=model.pair, sos=1)
    with pytest.raises(InputError, match="either is of the type SOSConstraint"):
        PyomoSolver().solve(model)


def cvxpy_trucks():
    loaded, parcels = cp.Variable(nonneg=True, name="loaded"), cp.Variable(bounds=[0, 99])
    trucks = cp.Variable((1, 3), boolean=True, name="trucks")
    rows = [loaded + parcels == 47, loaded <= 20 * cp.sum(trucks)]
    return cp.Problem(cp.Minimize(trucks[0] @ [101, 102, 100] + 9 * parcels), rows), trucks


def test_cvxpys_protocol():
    (problem, trucks), solver = cvxpy_trucks(), CvxpySolver()
    assert problem.solve(solver=solver) == 264 and trucks.value.tolist() == [[1, 0, 1]]
    named = problem.solver_stats.extra_stats.result.by_name()
    assert (named["trucks[0, 1]"], named["trucks[0, 2]"], named["loaded"]) == (0, 1, 40)
    with pytest.raises(cp.SolverError, match="not linear"):
        cp.Problem(cp.Minimize(cp.sum_squares(trucks))).solve(solver=solver)


def test_limits(monkeypatch):
    model, (problem, trucks) = pyomo_trucks(), cvxpy_trucks()
    results = PyomoSolver().solve(model, timelimit=0)
    assert results.solver.termination_condition == "maxTimeLimit" and model.trucks.value is None
    with pytest.raises(cp.SolverError, match="Time limit"):
        problem.solve(solver=CvxpySolver(), time_limit=0)

    def stopped(c, *_):
        return OptimizeResult(status=1, x=0 * c + 1, fun=c.sum(), mip_dual_bound=9, message="")

    for adapter in (pyomo_solver, cvxpy_solver):
        monkeypatch.setattr(adapter, "named_milp", stopped)
    results = PyomoSolver().solve(model, timelimit=1)
    assert (results.problem.lower_bound, results.problem.upper_bound) == (14, pyo.value(model.cost))
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=CvxpySolver(time_limit=1))
    assert problem.status == cp.USER_LIMIT and trucks.value.sum() == 3
