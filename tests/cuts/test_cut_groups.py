"""Cuts and submodular functions with several congruences, against enumeration."""

import itertools
import math

import igraph
import numpy as np
import pytest

from cctugraph import InputError, min_cut, minimize_submodular
from cctugraph.groups.allowed import AnyBut

from oracles import assert_answer, grid, incidence, least_in_group, random_cut_graph, some_group


def all_cuts(graph, source=None, target=None):
    sets = grid([0] * graph.vcount(), [1] * graph.vcount())[1:-1]
    for vertex, side in ((source, 1), (target, 0)):
        sets = sets if vertex is None else sets[sets[:, vertex] == side]
    leaving = sets @ incidence(graph)
    crossing = leaving > 0 if graph.is_directed() else leaving != 0
    return sets, crossing @ np.array(graph.es["capacity"], int)


def some_ends(rng, n):
    ends = rng.permutation(n)[:2].tolist() if n > 1 else [None, None]
    return {end: v for end, v in zip(("source", "target"), ends, strict=True) if rng.random() < 0.4}


def methods(moduli, tuples):
    return ["auto", "search", *["enumeration"] * (len(tuples) + 1 >= math.prod(moduli))]


@pytest.mark.usefixtures("proofs")
def test_cuts_in_any_group():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        graph, (moduli, residue, tuples) = random_cut_graph(rng, 10), some_group(rng)
        rows = rng.integers(-3, 7, (len(moduli), graph.vcount()))
        ends = some_ends(rng, graph.vcount())
        best = least_in_group(*all_cuts(graph, **ends), rows, moduli, tuples)
        for method in methods(moduli, tuples):
            result = min_cut(
                graph, gamma=rows, modulus=moduli, residue=residue, method=method, **ends
            )
            assert_answer(result, best)


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("moduli", [[6], [30], [2, 2], [3, 6]])
def test_the_enumeration_takes_one_forbidden_value(moduli):
    everything = set(itertools.product(*map(range, moduli)))
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph = random_cut_graph(rng, 11)
        ends = some_ends(rng, graph.vcount())
        rows = rng.integers(0, 30, (len(moduli), graph.vcount()))
        rows *= rng.random(graph.vcount()) < 0.5
        sets, values = all_cuts(graph, **ends)
        if len(sets):
            forbidden = tuple((rows @ sets[values.argmin()] % moduli).tolist())
            rule = {"gamma": rows, "modulus": moduli, "residue": AnyBut([forbidden])}
            best = least_in_group(sets, values, rows, moduli, everything - {forbidden})
            assert_answer(min_cut(graph, **rule, **ends, method="enumeration"), best)


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("moduli", [[20] * 6, [20] * 50, [10**30, 7]])
def test_nothing_is_sized_by_a_large_group(moduli):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        graph = random_cut_graph(rng, 8)
        rows = rng.integers(-1, 2, (len(moduli), graph.vcount()))
        sums = (rows @ rng.integers(0, 2, graph.vcount())).tolist()
        residue = [value % m for value, m in zip(sums, moduli, strict=True)]
        best = least_in_group(*all_cuts(graph), rows, moduli, {tuple(residue)})
        assert_answer(min_cut(graph, gamma=rows, modulus=moduli, residue=residue), best)


def test_submodular_functions_in_any_group():
    for seed in range(80):
        rng = np.random.default_rng(seed)
        n, (moduli, residue, tuples) = int(rng.integers(1, 7)), some_group(rng)
        rows, price = rng.integers(0, 6, (len(moduli), n)), rng.integers(-4, 3, n)
        sets = grid([0] * n, [1] * n)
        values = sets @ price + 3 * np.minimum(sets.sum(axis=1), 2)
        table = {
            frozenset(np.flatnonzero(x).tolist()): v for x, v in zip(sets, values, strict=True)
        }
        for method in methods(moduli, tuples):
            result = minimize_submodular(
                table.__getitem__, n, gamma=rows, modulus=moduli, residue=residue, method=method
            )
            assert_answer(result, least_in_group(sets, values, rows, moduli, tuples))


def test_the_enumeration_refuses_other_groups():
    rule = {"modulus": [2, 2], "residue": [1, 1], "method": "enumeration"}
    with pytest.raises(InputError, match=r'"enumeration" needs.*2 x 2'):
        min_cut(igraph.Graph.Ring(7), **rule)
    with pytest.raises(InputError, match=r'"enumeration" needs.*2 x 2'):
        minimize_submodular(len, 3, **rule)
