"""The spread bound and the search by sizes, each alone, and medium cuts against HiGHS."""

from dataclasses import replace

import igraph
import numpy as np
import pytest

from cctugraph import min_cut
from cctugraph.core.budget import Budget
from cctugraph.cuts import mincut
from cctugraph.cuts.engines import solver
from cctugraph.cuts.engines.search import sizes
from cctugraph.cuts.engines.search.spread_bound import spread_bounds
from cctugraph.network.maxflow import darts_of

import families
import peers
from families import hard, parts, tied
from harness import prepare
from oracles import assert_answer, grid, least_in_group, some_group


def small_graph(rng):
    """Sparse to complete, with ties or with capacities far apart; and the cut of every set."""
    n = int(rng.integers(3, 13))
    pairs = np.array(np.triu_indices(n, 1))
    is_ring = pairs[1] == pairs[0] + 1
    tail, head = pairs[:, is_ring | (rng.random(len(is_ring)) < rng.choice([0.1, 0.5, 1]))].copy()
    capacity = rng.integers(*[(1, 2), (1, 4), (100, 111), (1, 1000)][rng.integers(4)], len(tail))
    sets = grid([0] * n, [1] * n)[1:-1]
    return tail, head, capacity, sets, (sets[:, tail] != sets[:, head]) @ capacity


def floors_of(n, tail, head, capacity):
    degree = np.bincount(np.r_[tail, head], np.r_[capacity, capacity]).astype(np.int64)
    *_, floors = spread_bounds(darts_of(n, tail, head, capacity, capacity)[0], degree, Budget())
    return degree, floors


def test_the_spread_bound_is_close_on_a_hamming_graph():
    """There the first k words have the lightest cut of any k, by Lindsey's theorem."""
    cut = parts.hamming_cut(6, 2)
    floors = floors_of(cut.n, cut.tail, cut.head, 0 * cut.capacity + 100)[1]
    size = np.arange(1, cut.n // 2 + 1)[:, None]
    ratio = floors[size[:, 0]] / (100 * ((cut.tail < size) != (cut.head < size)).sum(axis=1))
    assert ratio.max() <= 1 and ratio[:24].min() > 0.6


def test_the_spread_bound_holds_for_every_set():
    close = 0
    for seed in range(150):
        tail, head, capacity, sets, cuts = small_graph(np.random.default_rng(seed))
        degree, floors = floors_of(sets.shape[1], tail, head, capacity)
        light = 2 * sets @ degree <= degree.sum()
        bounds = floors[sets.sum(axis=1)][light]
        assert (bounds <= cuts[light]).all() and (np.diff(floors) >= 0).all()
        close += (bounds > 0.4 * cuts[light]).any()
    assert close > 30


@pytest.mark.parametrize("largest, step", [(24, 10**6), (24, 1), (2, 10**6)])
def test_the_search_by_sizes_alone(monkeypatch, largest, step):
    """With no first solution and no other search. If it gives up, its bound must hold."""
    stopped = []

    def alone(graphs, step, method, best, outcome, budget, allowance):
        list(sizes.Sizes(best, budget).search(*graphs))
        stopped.append(None if best.proven else outcome.bound)

    monkeypatch.setattr(mincut, "solve_graphs", alone)
    monkeypatch.setattr(sizes, "_LARGEST_SIDE", largest)
    monkeypatch.setattr(sizes, "_STEP", step)
    proved = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        tail, head, capacity, sets, cuts = small_graph(rng)
        n, (moduli, residue, tuples) = sets.shape[1], some_group(rng)
        if rng.random() < 0.7:
            moduli, r = [int(rng.choice([2, 5, 12, 30]))], int(rng.integers(n))
            residue, tuples = [r], {(r % moduli[0],)}
        rows = rng.integers(*[(1, 2), (0, 2), (0, 30)][rng.integers(3)], (len(moduli), n))
        optimum = least_in_group(sets, cuts, rows, moduli, tuples)
        graph, rule = igraph.Graph(n, np.c_[tail, head]), {"modulus": moduli, "residue": residue}
        result = min_cut(graph, capacity=capacity, gamma=rows, **rule, method="search")
        if (bound := stopped.pop()) is None:
            assert_answer(result, optimum)
            proved += optimum is not None
        else:
            assert optimum is None or bound <= optimum
    assert proved > (70 if largest > 2 else 10)


def test_an_expander_is_decided_by_sizes(monkeypatch, events):
    """Six words are best as a triangle and its copy. They leave 42 edges, of 100 to 110 each."""
    monkeypatch.setattr(solver, "_LATE_START", 0)
    result = prepare(parts.hamming_cut(5, 12))()
    assert result.status == "optimal" and 4200 <= result.objective < 4400
    assert min(result.x.sum(), 243 - result.x.sum()) == 6 and events["size"]


def weighed(cut, m, r):
    return replace(cut, weight=np.random.default_rng(m).integers(0, m, cut.n), m=m, r=r)


@pytest.mark.parametrize(
    "cut",
    [
        hard.sized_cut(22, 8),
        parts.hamming_cut(3, 4),
        families.clusters(36, 3, 1),
        tied.unit_grid(100),
        weighed(tied.unit_grid(36), 31, 7),
        weighed(tied.unit_cycle(40), 101, 50),
        parts.counted_pit(100, 60),
    ],
)
def test_medium_cuts_agree_with_highs(cut, monkeypatch):
    status, value, _ = peers.highs(cut.model(), 60)
    assert status == "optimal"
    assert_answer(prepare(cut)(), value)
    monkeypatch.setattr(solver, "_HEAD_START", 0)
    monkeypatch.setattr(solver, "_LATE_START", 0)
    assert_answer(prepare(cut)(), value)
