"""Most steps of a cut's proof are written unchecked, so here the checker reads many."""

from collections import Counter
from dataclasses import replace

import igraph
import numpy as np
import pytest
import small_problems

import cctugraph
from cctugraph.proof import api, contraction, paths


def clustered_cut(rng):
    """Random, in clusters or along a band; with ties, unlimited arcs and huge numbers."""
    n, directed, shape = int(rng.integers(4, 22)), bool(rng.integers(2)), rng.integers(3)
    tail = rng.integers(0, n, 4 * n)
    head = (rng.permutation(tail), tail // 5 * 5 + rng.integers(0, 5, 4 * n), tail + 1 + tail % 2)
    edges = np.r_[np.c_[tail, head[shape] % n], rng.integers(0, n, (n // 3, 2))]
    edges = np.r_[edges, edges[:, ::-1]] if directed and rng.random() < 0.6 else edges
    capacity = rng.integers(0, rng.choice([2, 5, 300]), len(edges)) + rng.integers(2)
    capacity = [c * (2**70 if n == 7 else 1) for c in capacity.tolist()]
    gamma = rng.integers(0, 4, n) * (rng.random(n) < rng.random())
    given = small_problems.congruence(rng, gamma.tolist())
    given |= {end: v for end, v in (("source", 0), ("target", n - 1)) if rng.random() < 0.5}
    given["capacity"] = small_problems.some_absent(rng, capacity, 0.02)
    return igraph.Graph(n, edges.tolist(), directed=directed), given


def even_cut(rng):
    """Two rings with nearly equal degrees, each tied to one end. Few vertices can move at once."""
    n, directed = 2 * int(rng.integers(5, 12)), bool(rng.integers(2))
    edges = [
        (v, (v + 2 * step) % n) for v in range(n) for step in (1, 2, -1, -2)[: 2 + 2 * directed]
    ]
    edges += [(v, v % 2)[:: 2 * (v % 2) - 1] for v in range(2, n)]
    edges += [(u, v | 1) for u, v in (2 * rng.integers(0, n // 2, (3, 2))).tolist()]
    capacity = small_problems.some_absent(rng, rng.integers(2, 4, len(edges)).tolist(), 0.02)
    given = {"gamma": rng.integers(1, 3, n), "modulus": 7, "residue": int(rng.integers(7))}
    given |= {end: v for end, v in (("source", 0), ("target", 1)) if rng.random() < 0.8}
    return igraph.Graph(n, edges, directed=directed), given | {"capacity": capacity}


@pytest.mark.parametrize("little_work", [False, True])
def test_each_finding_is_made_and_holds(little_work, monkeypatch):
    seen, refute = Counter(), contraction.Contraction.refute

    def counting(self, budget):
        found = self._found
        for inside in (False, True):
            mine = found.side == inside
            seen["fixed", inside] += found.fixed[mine].sum() > 1
            seen["merged", inside] += (found.offset[mine] >= 0).any()
            seen["parted", inside] += mine[self._cut.tail[found.parted]].any()
        seen["counted"] += bool(self._counts)
        refute(self, budget)

    monkeypatch.setattr(contraction.Contraction, "refute", counting)
    if little_work:
        monkeypatch.setattr(paths.Net, "allowance", 300)
    for seed in range(little_work, 300, 2):
        graph, given = (clustered_cut if seed % 3 else even_cut)(np.random.default_rng(seed))
        proof = cctugraph.min_cut(graph, **given, prove=True).proof
        assert proof.check()
        seen["divided"] += any(step[0] == "divide" for step in proof.steps)
    assert len(seen) == 8 and min(seen.values()) > 2


def test_a_worse_cut_is_called_a_bug(monkeypatch):
    with_proof, graph = api.with_proof, igraph.Graph.Lattice([5, 5], circular=False)

    def with_worse(result, model, budget):
        return with_proof(replace(result, x=1 * np.isin(np.arange(25), [1, 2])), model, budget)

    monkeypatch.setattr(api, "with_proof", with_worse)
    with pytest.raises(RuntimeError, match="bug in cctugraph"):
        cctugraph.min_cut(graph, gamma=1, modulus=5, residue=2, prove=True)


def test_capacities_beyond_the_checker_get_no_proof():
    with pytest.warns(cctugraph.InputWarning, match="4,096 bits"):
        result = cctugraph.min_cut(igraph.Graph.Ring(4), capacity=2**5000, prove=True)
    assert (result.objective, result.proof) == (2**5001, None)
