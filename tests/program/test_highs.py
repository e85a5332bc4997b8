"""HiGHS: large numbers, its process, and what a stopped run holds."""

import errno
import io
import os
import sys

import numpy as np
import pytest

from cctugraph import InputError, solve
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.core.check import package
from cctugraph.core.result import Outcome
from cctugraph.program import attempts
from cctugraph.program.highs import milp, process
from cctugraph.program.problem import read_program

from families import tu
from harness import matrix_arguments
from oracles import assert_answer, grid, least

KNAPSACK = {"A": [[2, 3]], "b": [12], "c": [-2, -1], "lower": 0, "upper": 9}
KNAPSACK |= {"gamma": [1, 0], "modulus": 3, "residue": 1}
OPTIMUM = -9


@pytest.fixture
def no_idle_process():
    process._stop_idle()
    yield
    process._stop_idle()


def test_the_only_solution_at_a_modulus_near_a_billion():
    rule = {"gamma": [879129412, 21680064, 58090217], "modulus": 999999937, "residue": 193690831}
    A, b = [[-3, 0, 0], [1, 3, -3]], [4, 2]
    result = solve(A, b, c=[-1, 1, -1], lower=-3, upper=3, method="milp", **rule)
    assert result.x.tolist() == [-1, -2, 2]


@pytest.mark.parametrize("m", [10**6 + 3, 999999937, 2**31, 10**12 + 39])
def test_large_moduli_and_entries_agree_with_enumeration(m):
    for seed in range(10):
        rng = np.random.default_rng([seed, m])
        top, points = 10 ** int(rng.choice([1, 9])), grid([-3] * 3, [3] * 3)
        A, c, gamma = rng.integers(-top, top, (2, 3)), rng.integers(-5, 6, 3), rng.integers(0, m, 3)
        b = A @ rng.choice(points) - rng.integers(0, 2, 2)
        residues = (rng.choice(points, rng.choice([1, 4])) @ gamma).tolist()
        points = points[(points @ A.T <= b).all(axis=1)]
        rule = {"gamma": gamma, "modulus": m, "residue": residues}
        result = solve(A, b, c=c, lower=-3, upper=3, method="milp", **rule)
        assert_answer(result, least(points, points @ c, gamma, m, residues))


@pytest.mark.usefixtures("no_idle_process")
def test_a_path_object_and_a_noisy_start(tmp_path, monkeypatch):
    noise = "import os\nprint('hello', flush=True)\nos.write(1, b'\\x80')\nprint('late', end='')\n"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path, tmp_path])
    assert_answer(solve(**KNAPSACK, method="milp"), OPTIMUM)


@pytest.mark.usefixtures("no_idle_process")
def test_a_process_that_died_while_idle_is_replaced():
    solve(**KNAPSACK, method="milp")
    (worker,) = process._idle[os.getpid()]
    worker._process.kill()
    worker._process.wait()
    assert_answer(solve(**KNAPSACK, method="milp"), OPTIMUM)
    assert worker not in process._idle[os.getpid()]


@pytest.mark.usefixtures("no_idle_process")
def test_a_process_that_cannot_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no python"))
    with pytest.raises(InputError, match="HiGHS process"):
        solve(**KNAPSACK, method="milp")


def test_a_run_stopped_at_its_first_point_holds_a_bound(monkeypatch):
    def stopped(model, improved, budget):
        improved(np.array([1.0, 0.0]))
        raise OutOfTime

    monkeypatch.setattr(milp, "run_highs", stopped)
    result = solve(**KNAPSACK, method="milp")
    assert result.status == "limit" and result.bound <= OPTIMUM < result.objective


def test_auto_takes_no_proof_that_its_own_solution_refutes(monkeypatch):
    model = tu.program(tu.scramble(tu.three_sums(4, 100, 2), 2), 20, seed=2, twists=8)
    asked = []

    def wrong(*_):
        asked.append(True)
        return "kInfeasible" if len(asked) % 2 else "kOptimal", None, 0.0

    def search_until_found(relaxed):
        work = 0
        while relaxed.outcome.x is None:
            assert not attempts._search(relaxed, work := work + 10**5)
        return attempts.NOT_MINE

    monkeypatch.setattr(milp, "run_highs", wrong)
    monkeypatch.setattr(attempts, "_GENEROUS_SHARE", 1)
    monkeypatch.setitem(attempts.ATTEMPTS, "auto", (search_until_found, attempts._last_resort))
    result = solve(**matrix_arguments(model))
    assert (result.objective, result.method) == (-333, "search") and len(asked) > 1


def test_a_bound_above_the_solution_is_a_fault_and_not_clamped():
    model = read_program(**KNAPSACK)[0].model()
    with pytest.raises(RuntimeError, match="above its own solution"):
        package(model, Outcome("search", x=np.array([1, 0]), bound=-1), Budget())


def test_a_worker_whose_pipe_fails_as_on_windows_is_replaced():
    class Closed(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    solve(**KNAPSACK, method="milp")
    worker = process._idle[os.getpid()][-1]
    with worker._models:
        worker._models = Closed()
        assert solve(**KNAPSACK, method="milp").objective == OPTIMUM
    assert worker not in process._idle[os.getpid()]
