"""These hold for PuLP 3 and 4, whose solvers report in different ways."""

import itertools
import random
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pulp
import pytest
from scipy.optimize import OptimizeResult

import cctugraph

pytestmark = pytest.mark.usefixtures("alone")
VERSION_4 = hasattr(pulp, "LpSolveStatus")


def solve(problem, solver=None):
    """The name of the status."""
    answer = problem.solve(solver or cctugraph.PulpSolver())
    if VERSION_4:
        return answer.status.name
    assert answer == problem.status
    return pulp.LpStatus[answer].replace(" ", "")


def trucks(sense=pulp.LpMinimize):
    """47 pallets go at 100 a truck of 20, or at 9 each."""
    problem = pulp.LpProblem("trucks", sense)
    x, parcels, q = (problem.add_variable(name, 0, None, pulp.LpInteger) for name in "xyz")
    problem += sense * (100 * q + 9 * parcels + 5)
    problem += x + parcels == 47, "need"
    problem += x <= 20 * q, "room"
    problem += parcels <= 10, "few"
    return problem, (x, parcels, q)


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_paying_for_each_truck_is_solved_exactly(sense, capsys):
    (problem, variables), solver = trucks(sense), cctugraph.PulpSolver(msg=True)
    assert solve(problem, solver) == "Optimal" and problem.valid()
    assert [v.value() for v in variables] == [40, 7, 2] and problem.objective.value() == sense * 268
    assert problem.get_constraint_by_name("few").slack == 3
    assert solver.result.result.method != "milp"
    assert capsys.readouterr().out == solver.result.message + "\n"
    if VERSION_4:
        assert problem.solve(solver).best_bound == sense * 268


def test_random_models_match_enumeration():
    engines = set()
    for seed in range(60):
        rng = random.Random(seed)
        problem = pulp.LpProblem("some", sense := rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
        x = [problem.add_variable(f"x{j}", -1, 3, pulp.LpInteger) for j in (10, 9, 2)]
        cost = rng.choices([-3, -1, 0.5, 2], k=3)
        problem += pulp.lpDot(cost, x)
        points = list(itertools.product(range(-1, 4), repeat=3))
        for _ in range(rng.randint(0, 2)):
            row, side = rng.choices([-1, 0, 1, 1, 1, 2, 3], k=3), rng.randint(-2, 6)
            holds = rng.choice([lambda a, b: a <= b, lambda a, b: a >= b, lambda a, b: a == b])
            problem += holds(pulp.lpDot(row, x), side)
            points = [point for point in points if holds(np.dot(row, point), side)]
        solver = cctugraph.PulpSolver()
        assert solve(problem, solver) == ("Optimal" if points else "Infeasible"), seed
        if points:
            assert tuple(v.value() for v in x) in points
            assert sense * problem.objective.value() == min(sense * np.dot(points, cost))
        engines.add(solver.result.result is None)
    assert engines == {True, False}


def test_continuous_variables_stay_continuous():
    problem, (_, _, q) = trucks()
    assert solve(problem, cctugraph.PulpSolver(mip=False)) == "Optimal"
    assert q.value() == pytest.approx(47 / 20)


def test_a_changed_problem_keeps_no_old_values():
    problem, variables = trucks()
    assert solve(problem) == "Optimal"
    variables[2].upBound = 1
    problem.resolve()
    assert [v.value() for v in variables] == [None] * 3 and solve(problem) == "Infeasible"


def test_no_objective_and_no_end():
    problem, solver = pulp.LpProblem("some"), cctugraph.PulpSolver()
    x, q = (problem.add_variable(name, None, None, pulp.LpInteger) for name in "xq")
    problem += x - 5 * q == 2
    assert solve(problem, solver) == "Optimal" and x.value() % 5 == 2
    assert solver.result.result is not None
    problem += x
    assert solve(problem) == "Unbounded"


def test_the_time_limit(monkeypatch):
    problem, variables = trucks()
    stopped = solve(problem, cctugraph.PulpSolver(timeLimit=0).copy())
    assert stopped == ("TimeLimit" if VERSION_4 else "NotSolved")
    assert VERSION_4 or problem.sol_status == pulp.LpSolutionNoSolutionFound
    found = OptimizeResult(status=1, x=np.array([47.0, 0, 3]), mip_dual_bound=-np.inf)
    monkeypatch.setattr("cctugraph.adapters.pulp_solver.named_milp", lambda *_, **__: found)
    answer = problem.solve(cctugraph.PulpSolver(timeLimit=1))
    assert [v.value() for v in variables] == [47, 0, 3]
    if VERSION_4:
        assert (answer.status.name, answer.has_solution) == ("TimeLimit", True)
    else:
        assert problem.sol_status == pulp.LpSolutionIntegerFeasible


def test_sos_is_refused():
    problem, (x, parcels, _) = trucks()
    if VERSION_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, parcels: 2})
    else:
        problem.sos1["one"] = {x: 1, parcels: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        solve(problem)


def test_pulp_and_networkx_are_optional():
    program = "import sys; sys.modules.update(pulp=None, networkx=None); from cctugraph import *"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_no_dual_of_another_solver_stays():
    problem, (x, _, _) = trucks()
    row = problem.get_constraint_by_name("need")
    row.pi = x.dj = 2.0
    solve(problem)
    assert all(np.isnan(value) if VERSION_4 else value is None for value in (row.pi, x.dj))


def test_a_decimal_side():
    problem, (x, parcels, _) = trucks()
    problem += x <= Decimal("39"), "most"
    assert solve(problem) == "Optimal" and parcels.value() == 8
    assert problem.get_constraint_by_name("most").slack == 0


@pytest.mark.filterwarnings("error::cctugraph.InputWarning")
def test_the_usual_keywords_and_a_stored_solver():
    solver = cctugraph.PulpSolver(9, threads=1, warmStart=True, gapAbs=1, options=["cuts off"])
    for twin in (solver.copy(), pulp.getSolverFromDict(solver.toDict())):
        assert twin.toDict() == solver.toDict() and solve(trucks()[0], twin) == "Optimal"
    with pytest.warns(cctugraph.InputWarning, match="ignores: timelimit"):
        cctugraph.PulpSolver(timelimit=1)
