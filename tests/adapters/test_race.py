"""HiGHS beside the exact search. The search is made to hang, so no test depends on a speed."""

import _thread
import threading
import time

import numpy as np
import pytest
import scipy.optimize

from cctugraph import Interrupted, milp, solve
from cctugraph.adapters import race
from cctugraph.core.errors import InputError
from cctugraph.program.highs import process
from cctugraph.program.model.solver import Model

BOXES = {"integrality": 1, "constraints": ([[1, 1, 0], [1, 0, -20]], [47, 0], [47, 0])}


@pytest.fixture
def hang(monkeypatch):
    """The exact search holds x, and goes on until it is stopped, or `until` says so."""

    def patch(x=None, until=lambda: False):
        def search(self, method, outcome, budget):
            outcome.x = None if x is None else np.array(x)
            while not until():
                time.sleep(0.005)
                budget.check()
            budget.deadline = 0
            budget.check()

        monkeypatch.setattr(Model, "solve", search)

    return patch


def reply(monkeypatch, *answer):
    monkeypatch.setattr(race, "run_highs", lambda *_: (*answer, 1))


def test_highs_answers_if_it_ends_first(hang):
    hang()
    answer = milp([1, 3, 0], **BOXES)
    assert (answer.status, answer.fun, answer.x.tolist()) == (0, 61, [40, 7, 2])
    assert "Solved by HiGHS, not exactly: it ended first" in answer.message
    assert (answer.result.method, answer.result.objective) == ("milp", 61)
    assert milp([1, 3, 0], bounds=(0, 9), **BOXES).result.status == "infeasible"


def test_a_late_refusal_takes_the_answer_of_scipys_build(monkeypatch):
    def late(*_):
        raise InputError("it is odd")

    monkeypatch.setattr(Model, "solve", late)
    monkeypatch.setattr(race, "_EARLY", 0)
    rng = np.random.default_rng(0)
    model = {"c": -rng.integers(9, 99, 14), "integrality": np.arange(14) > 1, "bounds": (0, 3)}
    model["constraints"] = rng.integers(9, 99, (3, 14)), 0, 700
    ours, theirs = milp(**model), scipy.optimize.milp(**model)
    assert "it is odd" in ours.message and ours.x.tolist() == theirs.x.tolist()
    assert (ours.mip_node_count, ours.mip_dual_bound) == (
        theirs.mip_node_count,
        theirs.mip_dual_bound,
    )


@pytest.mark.parametrize(
    ("own", "fun", "exact"), [(None, 101, False), ([0, 47, 0], 101, False), ([40, 7, 2], 61, True)]
)
def test_at_a_limit_the_better_solution_counts(own, fun, exact, hang, monkeypatch):
    hang(own)
    reply(monkeypatch, "kTimeLimit", np.array([20.0, 27, 1]), 50.0)
    answer = milp([1, 3, 0], **BOXES, options={"time_limit": 60})
    assert (answer.status, answer.fun, answer.mip_dual_bound) == (1, fun, 50)
    assert (answer.result is not None) == exact


def test_a_gap_that_highs_leaves_is_no_result(hang, monkeypatch):
    hang()
    reply(monkeypatch, "kOptimal", np.array([20.0, 27, 1]), 61.0)
    answer = milp([1, 3, 0], **BOXES, options={"mip_rel_gap": 0.5})
    assert answer.success and answer.result is None and answer.mip_gap > 0.3


def test_our_solution_refutes_highs(hang, monkeypatch):
    hang([40, 7, 2])
    reply(monkeypatch, "kInfeasible", None, np.inf)
    answer = milp([1, 3, 0], **BOXES)
    assert (answer.status, answer.fun) == (4, 61)


def test_a_flow_on_a_millionth_of_a_truck_does_not_stop_us(monkeypatch):
    inner, asked = Model.solve, []

    def slow(self, method, outcome, budget):
        while not asked:
            time.sleep(0.005)
        time.sleep(0.03)
        inner(self, method, outcome, budget)

    monkeypatch.setattr(Model, "solve", slow)
    monkeypatch.setattr(race, "_LEAST_TIME", 0)
    wrong = "kOptimal", np.array([1, 1e-7]), 0.0, 1
    monkeypatch.setattr(race, "run_highs", lambda *_: asked.append(1) or wrong)
    answer = milp([0, 50], integrality=1, bounds=([1, 0], 9), constraints=([[1, -1e7]], -np.inf, 0))
    assert answer.result.objective == 50


def test_without_a_process_we_answer_alone(monkeypatch):
    def broken(*_):
        raise process.HighsError("no process")

    monkeypatch.setattr(race, "run_highs", broken)
    monkeypatch.setattr(race, "HEAD_START", 0)
    assert "cctugraph, exact" in milp([1, 3, 0], **BOXES).message


def test_solve_does_not_end_empty(hang, monkeypatch):
    jobs, start = [], process.Beside.__init__
    monkeypatch.setattr(
        process.Beside, "__init__", lambda self, job, _: start(self, job, 0) or jobs.append(self)
    )
    hang(until=lambda: jobs[0].future.done())
    rule = {"gamma": [1, 0], "modulus": 20, "residue": 3}
    result = solve(None, None, A_eq=[[1, 1]], b_eq=[47], c=[1, 3], lower=0, time_limit=60, **rule)
    assert result.status == "limit" and result.x[0] % 20 == 3


def test_a_step_that_never_looks_at_the_clock_is_left_behind(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(Model, "solve", lambda *given: released.wait() and given[-1].check())
    try:
        answer = milp([1, 3, 0], **BOXES)
    finally:
        released.set()
    assert answer.fun == answer.result.objective == 61 and "it ended first" in answer.message


@pytest.mark.usefixtures("alone")
def test_ctrl_c_stops_the_search_and_keeps_its_solution(hang):
    signals = [lambda: time.sleep(0.05) or _thread.interrupt_main()]
    hang([20, 27, 1], until=lambda: signals and signals.pop()())
    with pytest.raises(Interrupted) as caught:
        milp([1, 3, 0], **BOXES)
    assert caught.value.result.objective == 101


def test_an_optimum_without_a_point_is_no_success(hang, monkeypatch):
    hang()
    monkeypatch.setattr(race, "_UNDECIDED_TIME", 0)
    reply(monkeypatch, "kOptimal", None, 61.0)
    assert milp([1, 3, 0], **BOXES).status == 4


@pytest.mark.parametrize("limit, given", [(1, 1.2), (60, 60.3)])
def test_highs_has_a_little_over_the_limit(limit, given, hang, monkeypatch):
    hang()
    asked = []
    answer = "kTimeLimit", None, 0.0, 1
    monkeypatch.setattr(race, "run_highs", lambda model, *_: asked.append(model) or answer)
    milp([1, 3, 0], **BOXES, options={"time_limit": limit})
    assert asked[0]["options"]["time_limit"] == pytest.approx(given)
