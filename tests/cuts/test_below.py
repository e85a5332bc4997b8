"""`cuts_below` and its form on arrays, against enumeration."""

import itertools
import math
from fractions import Fraction

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cctugraph import AnyBut, InputError, cuts_below
from cctugraph.core.budget import Budget
from cctugraph.core.result import Outcome
from cctugraph.cuts.below_arrays import LightCuts
from cctugraph.groups.congruence import Target

from families import separation

PATH = igraph.Graph([(0, 1), (1, 2), (2, 3)])
ODD = {"modulus": 2, "residue": 1}


def proper_sets(n):
    return [x for x in itertools.product((0, 1), repeat=n) if 0 < sum(x) < n]


@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([1, 1, Fraction(1, 3), 10**20]))
def test_the_first_is_a_minimum_and_all_are_cuts(seed, directed, unit):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 9))
    edges = rng.integers(0, n, (rng.integers(0, 16), 2)).tolist()
    capacity = [None if c == 5 else c * unit for c in rng.integers(0, 6, len(edges)).tolist()]
    moduli = [[2], [5], [12], [2, 3], [1]][rng.integers(5)]
    gamma = rng.integers(-3, 9, (len(moduli), n))
    named = tuple(int(rng.integers(m)) for m in moduli)
    but = moduli != [1] and rng.random() < 0.3
    source, target = (int(v) % n if rng.random() < 0.3 else None for v in rng.permutation(9)[:2])
    target = None if source == target else target
    limit = math.inf if rng.random() < 0.2 else int(rng.integers(0, 9)) * unit
    weights = {}
    for x in proper_sets(n):
        ends = (source is None or x[source]) and (target is None or not x[target])
        if ends and (tuple(gamma @ x % moduli) == named) != but:
            cut = [x[u] > x[v] if directed else x[u] != x[v] for u, v in edges]
            crossing = list(itertools.compress(capacity, cut))
            if None not in crossing and sum(crossing) < limit:
                weights[x] = sum(crossing)
    cuts = cuts_below(
        igraph.Graph(n, edges, directed=directed),
        limit,
        gamma=gamma,
        modulus=moduli,
        residue=AnyBut([named]) if but else named,
        capacity=capacity,
        source=source,
        target=target,
    )
    found = [cut.objective for cut in cuts]
    assert found == sorted(weights[tuple(cut.x)] for cut in cuts)
    assert len({tuple(cut.x) for cut in cuts}) == len(cuts)
    assert found[:1] == sorted(weights.values())[:1]
    assert [cut.status for cut in cuts] == ["optimal", *["feasible"] * len(cuts)][: len(cuts)]


@given(st.integers(0, 2**32), st.sampled_from([0, 100]))
def test_several_residues_on_arrays(seed, growth):
    rng = np.random.default_rng(seed)
    n, m, modulus, limit = int(rng.integers(2, 9)), int(rng.integers(0, 14)), 5, 7
    (tail, head), gamma = rng.integers(0, n, (2, m)), rng.integers(-9, 9, n)
    residues = rng.permutation(modulus)[:3]
    along, against = rng.integers(0, 4, (2, 3, m)) + 5 * (rng.random((2, 1, m)) < 0.3)
    target = Target.of(modulus, [0])
    light = LightCuts(tail, head, gamma, target, residues, along, against, limit, Budget())
    cuts, sets = light.cheap(growth, overlap=2), np.array(proper_sets(n))
    for k, residue in enumerate(residues):
        step = sets[:, tail] - sets[:, head]
        weight = (step > 0) @ along[k] + (step < 0) @ against[k]
        kept = (sets @ gamma % modulus == residue) & (weight < limit)
        weights = dict(zip(map(tuple, sets[kept]), weight[kept], strict=True))
        own = cuts.row == k
        assert [weights[tuple(x)] for x in cuts.masks()[own]] == sorted(cuts.weight[own])
        listed = cuts.masks()[own] ^ cuts.outside[own, None]
        assert listed.sum(axis=0).max() <= 2
        least = light.lightest(k, outcome := Outcome(""))
        assert least == min(weights.values(), default=None)
        assert least is None or weights[tuple(outcome.x)] == least


def test_the_exact_search_keeps_to_its_allowance():
    tail, head = np.array(igraph.Graph.Lattice([20, 20]).get_edgelist()).T
    weight, gamma = np.random.default_rng(0).integers(5, 10, (1, 800)), np.ones(400, int)
    light = LightCuts(tail, head, gamma, Target.of(40, [0]), [20], weight, weight, 999, Budget())
    found = light.lightest(0, outcome := Outcome(""), allowance=1)
    assert outcome.status == "limit" and outcome.x.sum() % 40 == 20
    assert outcome.bound < found == weight[0] @ (outcome.x[tail] != outcome.x[head])


def test_every_odd_component_comes_at_once():
    triangles = igraph.disjoint_union([igraph.Graph.Ring(3)] * 40)
    cuts = cuts_below(triangles, 1, capacity=0.5, **ODD)
    assert sorted(min(cut.sets[0]) for cut in cuts) == list(range(0, 120, 3))
    assert {len(cut.sets[0]) for cut in cuts} == {3}


def test_a_matching_takes_about_the_rounds_of_a_gomory_hu_tree():
    ours, theirs = (
        separation.match(*separation.points(200), way)
        for way in (separation.by_cuts_below, separation.by_gomory_hu)
    )
    assert ours[0] == theirs[0] and 2 < len(ours[1]) <= 1.5 * len(theirs[1])


@pytest.mark.parametrize(
    ("capacity", "options", "least"),
    [
        ([-1e-17, 1, 1], {}, 0),
        ([0.1 + 0.2, 1, 1], {}, Fraction(3, 10)),
        ([0.1 + 0.2, 1, 1], {"tolerance": 0}, Fraction("0.30000000000000004")),
        ([0.3, 1, 1], {"tolerance": 0.25}, Fraction(1, 4)),
        ([Fraction(1, 3), 1e-17, 1], {}, Fraction(1, 3)),
        ([123456789012.5, math.inf, 1e300], {}, Fraction("123456789012.5")),
        (np.array([0.5, 1, 1], np.float32), {}, Fraction(1, 2)),
        ([7, 1, 9], {"tolerance": 5}, 7),
    ],
)
def test_only_floats_are_rounded(capacity, options, least):
    assert cuts_below(PATH, math.inf, capacity=capacity, **ODD, **options)[0].objective == least


def test_a_cut_at_the_limit_is_not_below_it():
    assert not cuts_below(PATH, 0.3, capacity=[0.3 - 1e-13, 0, 1], **ODD)
    assert cuts_below(PATH, 1e-12, capacity=[1e-13, 0, 1], **ODD)


def test_no_time_is_not_taken_for_no_cut():
    assert [cut.status for cut in cuts_below(PATH, 2, time_limit=0, **ODD)] == ["limit"]


@pytest.mark.parametrize(
    ("limit", "options", "message"),
    [
        (1, {"capacity": [1, -0.01, 1]}, r"edge 1 \(1 -- 2\): capacity -0.01 is negative"),
        (1, {"capacity": [1, math.nan, 1]}, "edge 1 .* not a finite number"),
        (math.nan, {}, "limit must be a number"),
        (1, {"tolerance": -1}, "tolerance must be"),
    ],
)
def test_bad_input(limit, options, message):
    with pytest.raises(InputError, match=message):
        cuts_below(PATH, limit, **ODD, **options)
