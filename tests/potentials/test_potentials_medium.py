"""Potentials that are too large to enumerate, against HiGHS and against known optima."""

import math

import igraph
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cctugraph import AnyBut, AnyOf, min_cost_potential
from cctugraph.core.budget import OutOfTime
from cctugraph.potentials.search import tree

from oracles import assert_answer, incidence


def schedule(rng, n, width):
    """A graph and the other arguments of a feasible system, with the point that shows it."""
    head = np.r_[1:n, rng.integers(1, n, n)]
    tail, planted = rng.integers(0, head), rng.integers(0, width + 1, n)
    bound = planted[tail] - planted[head] + rng.integers(0, width // 2 + 2, len(tail))
    graph = igraph.Graph(n, np.c_[tail, head].tolist(), directed=True)
    data = {"bound": bound, "cost": rng.integers(-20, 21, n), "lower": 0, "upper": width}
    return graph, data, planted


def by_highs(graph, data, rows, moduli, spans):
    """The optimum with ``rows[i].x - moduli[i] * z[i]`` within ``spans[i]``, or None."""
    n, k, arcs = graph.vcount(), len(moduli), graph.ecount()
    matrix = np.block([[incidence(graph).T, np.zeros((arcs, k))], [rows, -np.diag(moduli)]])
    low, high = np.transpose(spans)
    most = np.abs(rows).sum(axis=1) * data["upper"] // moduli + 1
    result = milp(
        np.r_[data["cost"], np.zeros(k)],
        constraints=LinearConstraint(
            matrix, np.r_[np.full(arcs, -np.inf), low], np.r_[data["bound"], high]
        ),
        integrality=1,
        bounds=Bounds(np.r_[np.zeros(n), -most], np.r_[np.full(n, data["upper"]), most]),
        options={"mip_rel_gap": 0},
    )
    return None if result.x is None else round(result.fun)


@pytest.mark.parametrize("seed", range(12))
def test_one_large_modulus(seed):
    rng = np.random.default_rng(seed)
    graph, data, planted = schedule(rng, 60, [1, 4, 30, 2000][seed % 4])
    gamma, m = rng.integers(seed % 2, 2 + seed % 3, 60), [60, 360, 10007][seed % 3]
    first = int(gamma @ planted) % m
    last = first + 3 * (seed % 5 == 0)
    result = min_cost_potential(
        graph, **data, gamma=gamma, modulus=m, residue=range(first, last + 1)
    )
    assert_answer(result, by_highs(graph, data, gamma[None], [m], [(first, last)]))


@pytest.mark.parametrize("seed", range(8))
def test_groups_in_all_four_ways(seed):
    rng = np.random.default_rng(seed)
    graph, data, _ = schedule(rng, 50, [1, 8][seed // 4])
    moduli = [[4, 6], [3, 3, 3], [2, 10]][seed % 3]
    rows = rng.integers(1, 3, (len(moduli), 50)) * (rng.random((len(moduli), 50)) < 0.2)
    now = rows @ min_cost_potential(graph, **data).x % moduli
    other = (now + 1) % moduli
    far = [[(r, r) for r in tuple_] for tuple_ in (other, (now + 2) % moduli)]
    wrong_digit = [
        [
            (r + 1, r + m - 1) if i == j else (0, m - 1)
            for j, (r, m) in enumerate(zip(now, moduli, strict=True))
        ]
        for i in range(len(moduli))
    ]
    residue, boxes = [
        (other.tolist(), far[:1]),
        ([[r, r + 1] for r in other.tolist()], [[(r, r + 1) for r in other]]),
        (AnyOf([other, (now + 2) % moduli]), far),
        (AnyBut([now]), wrong_digit),
    ][seed % 4]
    optima = [by_highs(graph, data, rows, moduli, spans) for spans in boxes]
    result = min_cost_potential(graph, **data, gamma=rows, modulus=moduli, residue=residue)
    assert_answer(result, min((v for v in optima if v is not None), default=None))


@pytest.mark.parametrize("seed", range(2))
def test_a_huge_group(seed):
    """Each of 30 jobs, or the lag between two, keeps to a timetable of period 20."""
    rng = np.random.default_rng(seed)
    graph, data, planted = schedule(rng, 60, 100)
    rows = np.eye(30, 60, dtype=int) - seed % 2 * np.eye(30, 60, 30, dtype=int)
    residue = (rows @ planted % 20).tolist()
    result = min_cost_potential(graph, **data, gamma=rows, modulus=[20] * 30, residue=residue)
    assert_answer(result, by_highs(graph, data, rows, [20] * 30, [(r, r) for r in residue]))


@pytest.mark.parametrize(("moduli", "width"), [([360] * 3, 30), ([360] * 3, 2000), ([20] * 8, 30)])
def test_a_run_that_stops_at_the_root_holds_a_solution(moduli, width, monkeypatch):
    def stop(*_):
        raise OutOfTime

    monkeypatch.setattr(tree.Search, "_strongest", stop)
    rng = np.random.default_rng(width)
    graph, data, planted = schedule(rng, 60, width)
    rows = rng.integers(0, 2, (len(moduli), 60))
    residue = (rows @ planted % moduli).tolist()
    result = min_cost_potential(graph, **data, gamma=rows, modulus=moduli, residue=residue)
    assert result.status == "limit" and (rows @ result.x % moduli).tolist() == residue
    assert result.bound <= result.objective < data["cost"] @ planted


@pytest.mark.parametrize("m", [1440, 10**9 + 7, 10**30 + 57])
def test_two_jobs_with_one_lag(m):
    graph = igraph.Graph([(0, 1)], directed=True)
    result = min_cost_potential(graph, bound=-2, cost=1, lower=0, gamma=1, modulus=m, residue=1)
    assert_answer(result, m + 1)


@pytest.mark.parametrize("n", [2, 3])
def test_jobs_that_start_together_with_coprime_periods(n):
    periods = [1_000_000_007, 1_000_000_009, 998_244_353][:n]
    ring = igraph.Graph.Ring(n, directed=True)
    rules = {"gamma": np.eye(n, dtype=int), "modulus": periods, "residue": [0] * n}
    result = min_cost_potential(ring, bound=0, cost=1, lower=1, **rules, time_limit=60)
    assert_answer(result, n * math.prod(periods))
