"""Costs with all their digits: exact optima, through solves that stay in int64."""

import itertools
import warnings
from dataclasses import replace
from fractions import Fraction
from functools import partial

import igraph
import numpy as np
import pytest

import cctugraph
from cctugraph.core import digits
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.kernels import interpreter

import families
import families.tu
from harness import prepare

COUNT = 12
TINY = Fraction(1, 10**19)
COSTS = {
    "random": lambda rng, n: rng.uniform(-9, 9, n),
    "repeated": lambda rng, n: rng.choice(rng.uniform(-9, 9, 3), n),
    "tenths": lambda rng, n: rng.integers(-9, 10, n) * 0.1,
    "sevenths": lambda rng, n: rng.integers(-9, 10, n) / 7,
    "roots": lambda rng, n: np.sqrt(rng.choice([1, 2, 8, 18, 4], n)) * rng.choice([-1, 1], n),
    "any size": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-25, 9, n),
    # Ties in the first 18 digits, which any rounding would decide wrongly half of the time.
    "near-ties": lambda rng, n: [int(a) + int(b) * TINY for a, b in rng.integers(-2, 3, (n, 2))],
    "neighbours": lambda rng, n: rng.choice([np.pi, -np.e], n) + rng.integers(-2, 3, n) * 2.0**-51,
}


def box(size, width):
    return np.array(list(itertools.product(range(width + 1), repeat=size)))


def flow(rng, draw):
    """Each kind gives the call, and how often each point pays each cost."""
    ends, width, cost = rng.integers(0, 3, (6, 2)), rng.integers(1, 4), draw(6)
    points, A = box(6, width), families.incidence(3, *ends.T)
    supply = A @ rng.choice(points)
    given = {"cost": cost, "capacity": width, "supply": supply}
    points = points[(points @ A.T == supply).all(axis=1)]
    graph = igraph.Graph(3, ends.tolist(), directed=True)
    return lambda **more: cctugraph.min_cost_flow(graph, **given, **more), cost, points, points


def potential(rng, draw):
    ends, bound, cost = rng.integers(0, 5, (5, 2)), rng.integers(0, 3, 5), draw(5)
    points = box(5, 3)
    points = points[(points[:, ends[:, 0]] - points[:, ends[:, 1]] <= bound).all(axis=1)]
    given = {"cost": cost, "bound": bound, "lower": 0, "upper": 3}
    graph = igraph.Graph(5, ends.tolist(), directed=True)
    return lambda **more: cctugraph.min_cost_potential(graph, **given, **more), cost, points, points


def cut(rng, draw):
    ends, cost, points = rng.integers(0, 6, (14, 2)), np.abs(draw(14)), box(6, 1)[1:-1]
    graph = igraph.Graph(6, ends.tolist(), directed=bool(rng.integers(2)))
    across = points[:, ends[:, 0]] - points[:, ends[:, 1]]
    paid = 1 * (across > 0 if graph.is_directed() else across != 0)
    return lambda **more: cctugraph.min_cut(graph, capacity=cost, **more), cost, points, paid


def program(rng, draw):
    A, b, cost, points = families.tu.R12, rng.integers(1, 5, 6), draw(6), box(6, 2)
    points = points[(points @ A.T <= b).all(axis=1)]
    given = {"c": cost, "lower": 0, "upper": 2}
    return lambda **more: cctugraph.solve(A, b, **given, **more), cost, points, points


def cases(kind, costs, count):
    """Calls with a congruence, and their optima by enumeration."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        call, cost, points, paid = kind(rng, lambda n: COSTS[costs](rng, n))
        m = int(rng.integers(1, 6))
        given = {"gamma": rng.integers(0, m, points.shape[1]), "modulus": m, "residue": m // 2}
        exact = [Fraction(str(value)) for value in cost]
        scale = np.lcm.reduce(np.array([value.denominator for value in exact], object))
        values = paid[points @ given["gamma"] % m == m // 2] @ np.array(
            [int(value * scale) for value in exact], object
        )
        yield partial(call, **given), Fraction(min(values), scale) if len(values) else None


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("kind", [flow, potential, cut, program])
def test_against_enumeration(kind, costs):
    with warnings.catch_warnings():
        if costs in ("roots", "any size", "neighbours"):
            warnings.simplefilter("ignore", cctugraph.InputWarning)
        else:
            warnings.simplefilter("error", cctugraph.InputWarning)
        for call, optimum in cases(kind, costs, COUNT):
            result = call()
            assert result.objective == result.bound == optimum
            assert result.status == ("infeasible" if optimum is None else "optimal")


@pytest.mark.filterwarnings("ignore::cctugraph.InputWarning")
@pytest.mark.parametrize("kind", [flow, potential, cut, program])
def test_a_stopped_run_brackets_the_optimum(kind, monkeypatch):
    def check(budget):
        if next(countdown) <= 0:
            raise OutOfTime

    monkeypatch.setattr(Budget, "check", check)
    held = 0
    for call, optimum in cases(kind, "random", 5):
        for looks in (2, 4, 8, 16, 32) if optimum is not None else ():
            countdown = itertools.count(looks, -1)
            result = call()
            assert result.bound is None or result.bound <= optimum
            assert result.status == "limit" or result.objective == optimum
            held += result.status == "limit" and result.bound is not None
    assert held


@pytest.mark.parametrize("longest", [digits._LONGEST, (2**61, 2**42, 2**34)])
@pytest.mark.parametrize("family", ["flow_random", "schedule", "clusters"])
def test_no_kernel_leaves_int64(family, longest, monkeypatch):
    instance = families.FAMILIES[family](120)
    name = "capacity" if family == "clusters" else "cost"
    cost = getattr(instance, name)
    cost = cost * np.random.default_rng(0).uniform(0.8, 1.2, len(cost))
    solve = prepare(replace(instance, **{name: cost}))
    with monkeypatch.context() as patch:
        patch.setattr(digits, "_SHORT_SCALE", 10**99)
        expected = solve().objective
    monkeypatch.setattr(digits, "_LONGEST", longest)
    monkeypatch.delattr(interpreter, "on_python_integers")
    assert solve().objective == expected is not None


def test_without_a_congruence_the_duals_prove_the_exact_optimum():
    instance = families.flow_random(60)
    cost = instance.cost * np.random.default_rng(0).random(len(instance.cost))
    result = prepare(replace(instance, cost=cost, m=1))()
    assert result.certificate.bound == result.objective


@pytest.mark.filterwarnings("ignore::cctugraph.InputWarning")
@pytest.mark.parametrize("last", [-1, 0, 1])
def test_the_last_digit_decides_whether_a_cycle_is_unbounded(last):
    a, b = Fraction(str(np.pi)), Fraction(str(np.e))
    ring = igraph.Graph.Ring(3, directed=True)
    result = cctugraph.min_cost_circulation(ring, cost=[a, b, -a - b + last * TINY])
    assert result.status == ("unbounded" if last < 0 else "optimal")


def test_a_proof_that_needs_python_integers_says_how_to_round():
    """Each of 20 stages has two arcs in series, beside one that is cheaper in the 19th decimal."""
    pairs = np.random.default_rng(0).uniform(1, 2, (20, 2)).tolist()
    pairs = [[Fraction(str(value)) for value in pair] for pair in pairs]
    cost = [value for a, b in pairs for value in (a, b, a + b - TINY)]
    arcs = [arc for v in range(0, 40, 2) for arc in ((v, v + 1), (v + 1, v + 2), (v, v + 2))]
    stages, supply = igraph.Graph(arcs, directed=True), [1, *[0] * 39, -1]
    with pytest.warns(cctugraph.InputWarning, match="round them to 12 decimals"):
        result = cctugraph.min_cost_flow(stages, cost=cost, supply=supply)
    assert result.objective == sum(cost[2::3])
    with warnings.catch_warnings(action="error"):
        cctugraph.min_cost_flow(stages, cost=[round(value, 12) for value in cost], supply=supply)
