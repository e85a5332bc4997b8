"""`milp` against SciPy's, and SciPy's own tests of it."""

import inspect
import os
from collections import Counter

import numpy as np
import pytest
import scipy.optimize

from cctugraph import milp

from user_models import random_model

theirs = pytest.importorskip("scipy.optimize.tests.test_milp")

LEFT_OUT = {
    "test_result": "it pins HiGHS' status numbers in the message of models that we solve",
    "test_milp_options": "SciPy does not run it either",
    "test_milp_timeout_16545": "SciPy expects it to fail, and it depends on the machine's speed",
    "test_large_numbers_gh20116": "SciPy expects it to fail, and the model goes to HiGHS",
    "test_milp_6": "SciPy marks it as very slow, and the model goes to HiGHS",
    "test_mip_rel_gap_passdown": "the same model, three times",
}
pytestmark = pytest.mark.usefixtures("alone")
MODELS = int(os.environ.get("CCTUGRAPH_MODELS", 300))  # thousands take a minute or two


@pytest.mark.parametrize(
    "name", [name for name in vars(theirs) if name.startswith("test_") and name not in LEFT_OUT]
)
def test_scipys_own(name, monkeypatch):
    test = getattr(theirs, name)
    if inspect.signature(test).parameters or hasattr(test, "pytestmark"):
        pytest.skip("it needs SciPy's fixtures or marks")
    monkeypatch.setattr(theirs, "milp", milp)
    test()


def test_agreement_with_scipy():
    seen = Counter()
    for seed in range(MODELS):
        c, A, low, high, lower, upper = random_model(seed, boxed=seed % 3 == 0)
        rng = np.random.default_rng([seed, 1])
        if seed % 4 == 0:
            row = rng.choice([0.1, 0.25, 1, 3], len(A))
            c, A = c / 8, np.round(A * row[:, None], 6)
            low, high = np.round(low * row, 6), np.round(high * row + (seed % 8 == 0) / 20, 6)
        integer = np.ones(len(c), bool) if seed % 5 < 3 else rng.random(len(c)) < 0.5
        model = {"integrality": integer, "bounds": (lower, upper), "constraints": (A, low, high)}
        ours = milp(c, **model)
        seen[ours.status, ours.result and bool(ours.result.found)] += 1
        if ours.result is None:
            assert ("Passed to HiGHS" if ours.status == 4 else "Solved by HiGHS") in ours.message
            continue
        expected = scipy.optimize.milp(c, **model, options={"mip_rel_gap": 0, "time_limit": 20})
        assert ours.keys() == expected.keys() | {"result"}
        undecided = expected.status == 4 and ours.status in (2, 3)  # "unbounded or infeasible"
        assert ours.status == expected.status or undecided, seed
        if ours.success:
            assert ours.fun == pytest.approx(expected.fun, abs=1e-4) == c @ ours.x
            assert (low - 1e-9 <= A @ ours.x).all() and (A @ ours.x <= high + 1e-9).all()
            assert (ours.mip_dual_bound, ours.mip_gap, ours.x.dtype) == (ours.fun, 0, float)
        else:
            assert ours.x is ours.fun is ours.mip_gap is ours.mip_dual_bound is None
    assert all(seen[key] for key in ((0, True), (0, False), (0, None), (2, True), (3, True)))


@pytest.mark.parametrize(
    ("model", "fun", "reason"),
    [
        ({"constraints": ([[2, 2]], 0, 3), "integrality": 0}, -1.5, "continuous"),
        ({"bounds": (0, 1.5), "integrality": [1, 0]}, -2.5, "continuous"),
        ({"constraints": ([[1, 1], [1, -1]], [0, 0], [1, 0]), "integrality": 0}, -1, "continuous"),
        ({"bounds": (0, 0.3 / 0.1)}, -6, "tolerance"),
        ({"constraints": ([[1 / 3, 1 / 3]], 0, 1)}, -3, "digits"),
        ({"bounds": (2, 3), "integrality": 2}, -6, "semi-continuous"),
        ({"constraints": ([[2, 1], [1, 2]], 0, 3)}, -2, "not totally unimodular"),
    ],
)
def test_what_goes_to_highs(model, fun, reason):
    answer = milp([-1, -1], **{"integrality": 1} | model)
    assert answer.result is None and answer.fun == pytest.approx(fun) and reason in answer.message


def test_a_knapsack_goes_to_highs():
    sizes = np.arange(11, 21)
    answer = milp(-sizes - 5, integrality=1, bounds=(0, 1), constraints=([sizes], 0, 50))
    assert answer.result is None and "knapsack in row 0" in answer.message
    assert answer.fun == pytest.approx(-70)


def test_continuous_flows_with_whole_trucks_are_ours():
    rows = [([[1, 1, 0]], 47, 47), ([[0.05, 0, -1]], -np.inf, 0)]
    answer = milp([0, 6, 100.5], integrality=[0, 0, 1], constraints=rows)
    assert (answer.x.tolist(), answer.fun, answer.result.status) == ([40, 7, 2], 243, "optimal")


def test_options(capsys):
    options = {"disp": True, "node_limit": 5, "presolve": False, "mip_rel_gap": 0.1}
    assert milp(1, integrality=1, options=options).result and len(options) == 4
    assert "cctugraph" in capsys.readouterr().out
    stopped = milp([1, 1], constraints=([[1, 1]], 1, 2), options={"time_limit": 0})
    assert (stopped.status, stopped.success, stopped.x) == (1, False, None)
    with pytest.warns(RuntimeWarning, match="Unrecognized options"):
        assert milp(1, options={"mip_abs_gap": 1}).result is None


@pytest.mark.parametrize("costs, exact", [([-3 * 0.1, 0.1], True), ([-1, 1 / 3], False)])
def test_rounded_costs_make_nothing_unbounded(costs, exact):
    answer = milp(costs, integrality=1, constraints=([[3, -1]], 0, 0))
    assert (answer.status, answer.fun, answer.result is not None) == (0, 0, exact)
    assert milp([-1, 0.333], integrality=1, constraints=([[3, -1]], 0, 0)).result.ray is not None


def test_only_a_solved_model_is_called_solved():
    rows = [[1, 2], [2, 1]], -np.inf, 4.5
    assert "Solved by HiGHS" in milp([-1, -1], constraints=rows).message
    stopped = milp([-1, -1], integrality=[1, 0], constraints=rows, options={"time_limit": 0})
    assert stopped.status == 1 and "Solved" not in stopped.message
