import math

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cctugraph import InputError, min_cost_potential, min_tree_cuts

from oracles import (
    assert_answer,
    grid,
    incidence,
    least,
    random_differences,
    seeds,
)


def methods(m):
    return ["auto", "search", *["enumeration"] * (m not in (6, 12, 30))]


def test_far_moves_with_absent_bounds():
    result = min_cost_potential(
        igraph.Graph(4, [(0, 2), (1, 3), (1, 0)], directed=True),
        bound=[100000, -308000, -200000],
        cost=[0, -1, 3, 1],
        lower=[-100000, None, None, 0],
        upper=[0, None, -100000, 100000],
        gamma=[-1, 0, 0, 1],
        modulus=5000,
        residue=2500,
    )
    assert_answer(result, -292000)


def test_long_moves():
    m, one = 10**9 + 7, igraph.Graph([(0, 1)], directed=True)
    result = min_cost_potential(one, bound=0, cost=1, lower=0, gamma=[5, 0], modulus=m, residue=1)
    assert result.objective == 2 * pow(5, -1, m)
    result = min_cost_potential(one, bound=9, cost=0, gamma=[5, 1], modulus=m, residue=1)
    assert result.status == "optimal"


@pytest.mark.usefixtures("proofs")
@given(seeds)
def test_free_potentials_and_rays(seed):
    rng = np.random.default_rng(seed)
    system, m = random_differences(rng), int(rng.integers(1, 7))
    opened = rng.random((2, system.vcount())) < rng.choice([0.5, 1])

    def solve(far):
        lower, upper = (
            [way * far if o else v for o, v in zip(row, system.vs[name], strict=True)]
            for way, row, name in zip((-1, 1), opened, ("lower", "upper"), strict=True)
        )
        return min_cost_potential(
            system, gamma="gamma", lower=lower, upper=upper, modulus=m, residue=1
        )

    free, near, far = solve(math.inf), solve(60), solve(120)
    if near.objective == far.objective:
        assert_answer(free, near.objective)
    else:
        assert free.status == "unbounded" and free.ray @ system.vs["cost"] < 0
        assert (free.ray @ incidence(system) <= 0).all() and free.ray @ system.vs["gamma"] % m == 0


def test_a_negative_cycle_is_the_certificate():
    graph = igraph.Graph([(0, 1), (1, 2), (2, 0), (0, 2)], directed=True)
    proof = min_cost_potential(
        graph, bound=[1, -3, 1, 5], gamma=1, modulus=2, residue=0
    ).certificate
    assert (proof.kind, proof.support) == ("negative-cycle", [0, 1, 2])


@pytest.mark.usefixtures("proofs")
@given(seeds, st.integers(2, 6))
def test_tree_cuts(seed, m):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 5))
    links = [rng.permutation([rng.integers(v), v]).tolist() for v in range(1, n)]
    tree, cost = igraph.Graph(n, links, directed=True), rng.integers(-3, 6, n - 1)
    arcs, gamma = links + rng.integers(0, n, (2, 2)).tolist(), rng.integers(0, m, n)
    bound = rng.integers(-(seed % 5 == 0), 3, len(arcs))
    points = grid([0] * n, [m + 6] * n)
    leaving = points @ incidence(tree)
    spread = points @ incidence(igraph.Graph(n, arcs, directed=True))
    allowed = (leaving >= 0).all(axis=1) & (spread <= bound).all(axis=1)
    best = least(points[allowed], leaving[allowed] @ cost, gamma, m, [1])
    for method in methods(m):
        result = min_tree_cuts(
            tree, arcs, bound=bound, cost=cost, gamma=gamma, modulus=m, residue=1, method=method
        )
        assert_answer(result, best)
        if best is not None:
            assert result.sets == sorted(result.sets, key=len, reverse=True)
            assert [sum(v in s for s in result.sets) for v in range(n)] == result.x.tolist()
            assert best == sum(
                c
                for s in result.sets
                for (v, w), c in zip(links, cost, strict=True)
                if v in s and w not in s
            )


def test_tree_cuts_can_be_unbounded_and_need_a_tree():
    rule = {"bound": [], "cost": -1, "gamma": 1, "modulus": 3, "residue": 1}
    result = min_tree_cuts(igraph.Graph([(0, 1)], directed=True), [], **rule)
    assert result.status == "unbounded" and result.ray.tolist() == [3, 0]
    with pytest.raises(InputError, match="not a tree"):
        min_tree_cuts(igraph.Graph.Ring(3, directed=True), [], **rule)
