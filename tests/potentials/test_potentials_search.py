"""The search for potentials, with each of its rare paths forced on small systems."""

import math
import os
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.core.errors import TooLargeError
from cctugraph.core.numbers import compact, dot, from_ints, times
from cctugraph.core.result import Outcome
from cctugraph.cuts.engines.solver import pinning_size
from cctugraph.groups import knapsack
from cctugraph.groups.allowed import read_congruence
from cctugraph.groups.congruence import Target
from cctugraph.network.balance import outflow
from cctugraph.potentials import differences, layers, solver
from cctugraph.potentials.differences import Differences
from cctugraph.potentials.search import knapsack_bound, relaxation, tree, wander
from cctugraph.potentials.solver import solve_differences
from cctugraph.search import frontier

from counting import CountingBudget
from oracles import some_group, some_residues

ROUNDS = int(os.environ.get("POTENTIAL_ROUNDS", "1"))  # raise it for a long run


def random_system(rng, moduli, residue):
    """Vertex 0 is the root. Bounds are often absent, and both costs and slacks have many ties."""
    n, width = [(3, 30), (4, 10), (5, 4), (7, 2), (10, 1)][rng.integers(5)]
    everyone, planted = np.arange(1, n), np.r_[0, rng.integers(0, width + 1, n - 1)]
    tail, head = rng.integers(1, n, (2, rng.integers(0, 3 * n)))
    bound = planted[tail] - planted[head] + rng.integers(0, width // 2 + 2, len(tail))
    loose = rng.random((2, n - 1)) < (rng.choice([0, 0.3, 0.6]) if n <= 5 else 0)
    up, down = everyone[~loose[0]], everyone[~loose[1]]
    tail, head = np.r_[tail, up, 0 * down], np.r_[head, 0 * up, down]
    bound = np.r_[bound, 0 * up + width, 0 * down]
    flow = rng.integers(0, rng.choice([2, 4, 30]), len(tail))  # so that the cost has a minimum
    cost = (np.bincount(head, flow, n) - np.bincount(tail, flow, n)).astype(np.int64)
    kinds = [cost, 3 * cost, *rng.integers(-1, 2, (2, n)), *rng.integers(0, 40, (2, n))]
    kinds += [np.full(n, rng.integers(1, 6)), np.arange(n) == 1]
    rows = [kinds[rng.integers(len(kinds))].astype(np.int64) for _ in moduli]
    gamma, target = read_congruence(rows, moduli, residue, lambda row, _: row)
    return Differences(tail, head, bound, cost, gamma, target, 0), np.array(rows)


def single(rng, factor=1):
    m = int(rng.choice([2, 3, 4, 7, 9, 12, 17, 24]))
    residues = some_residues(rng, m)
    system, rows = random_system(rng, [m], [residues])
    if factor > 1:  # costs without a common divisor
        small = -outflow(len(system.cost), system.tail, system.head, np.ones_like(system.tail))
        system = replace(system, cost=times(system.cost, factor) + small.astype(object))
    return system, least(system, rows, [m], {(r % m,) for r in residues})


def several(rng):
    moduli, residue, tuples = some_group(rng)
    system, rows = random_system(rng, moduli, residue)
    return system, least(system, rows, moduli, tuples)


def least(system, rows, moduli, tuples):
    """By enumeration. Some optimum is within |G| - |R| of any optimum of the relaxation."""
    centre, radius = system.relax(Budget())[1], math.prod(moduli) - len(tuples)
    tail, head, bound = system.tail, system.head, system.bound
    points = np.zeros((1, 1), np.int16)
    for v in range(1, len(centre)):
        low = max([centre[v] - radius, *-bound[(tail == 0) & (head == v)]])
        high = min([centre[v] + radius, *bound[(tail == v) & (head == 0)]])
        values = np.arange(low, high + 1, dtype=np.int16)
        points = np.vstack((points.repeat(len(values), 1), np.tile(values, points.shape[1])))
        new = np.maximum(tail, head) == v
        points = points[:, (points[tail[new]] - points[head[new]] <= bound[new, None]).all(0)]
    allowed = np.zeros(moduli, bool)
    allowed[tuple(np.transpose(list(tuples)))] = True
    values = system.cost @ points[:, allowed[tuple(rows @ points % np.c_[moduli])]]
    return int(values.min()) if len(values) else None


def solved(system, method="search", budget=None):
    """The value of a solution that has been checked, and the paths taken."""
    outcome, budget = Outcome(method), budget or Budget()
    solve_differences(system, method, outcome, budget)
    return value_of(system, outcome.x), budget.events


def value_of(system, x):
    if x is None:
        return None
    x = x.astype(object)
    assert x[0] == 0 and (x[system.tail] - x[system.head] <= system.bound).all()
    assert system.target.group.dot(system.gamma, x) in system.target
    return int(system.cost.astype(object) @ x)


def idle_knapsack(patch):
    patch.setattr(knapsack_bound, "_WORK", 0)
    patch.setattr(knapsack_bound, "_WORK_A_STEP", 0)
    patch.setattr(tree, "_PATIENCE", 10**9)
    patch.setattr(tree, "offer_free_stretches", lambda *_: 0)


def everything_rare(patch):
    patch.setattr(tree, "_FEW_VERTICES", 0)
    patch.setattr(frontier, "_MOST_STORED", 0)
    patch.setattr(relaxation, "_PATIENCE", 0)
    patch.setattr(knapsack, "_MOST_SEEDS", 0)
    patch.setattr(knapsack_bound, "_LARGEST_ORDER", 0)
    patch.setattr(knapsack_bound, "_SHORT", 0)


def early_walk(patch):
    patch.setattr(wander, "_FIRST_WORK", 0)
    patch.setattr(wander, "_DRAWS", 200)


def leaps(patch):
    patch.setattr(relaxation, "_WALK", 0)
    patch.setattr(relaxation, "_WALK_AN_ARC", 0)


def early_cuts(patch):
    patch.setattr(solver, "_HEAD_START", -(10**5))
    patch.setattr(layers, "_FEW_LAYERS", 0)
    patch.setattr(layers, "_MOST_LAYERS", 12)


@pytest.mark.parametrize(
    ("draw", "count", "patches", "paths"),
    [
        (single, 600, [], "quotient,gap,blocked,free stretches"),
        (single, 400, [everything_rare], "quotient,floating,blocked"),
        (single, 300, [idle_knapsack, everything_rare], "potential contraction,cheapest"),
        (single, 200, [idle_knapsack, leaps], "leap"),
        (single, 200, [idle_knapsack, early_cuts], "layers,too many layers"),
        (several, 400, [], "quotient,blocked"),
        (several, 200, [everything_rare], "potential contraction,gap"),
        (several, 100, [idle_knapsack, early_cuts], "layers"),
        (several, 100, [early_walk], "wandering"),
    ],
)
def test_the_search_agrees_with_enumeration(draw, count, patches, paths, monkeypatch):
    monkeypatch.setattr(solver, "_HEAD_START", 10**18)
    for patch in patches:
        patch(monkeypatch)
    taken = Counter()
    for seed in range(count * ROUNDS):
        system, best = draw(np.random.default_rng([seed, count, len(patches)]))
        value, events = solved(system, "auto")
        assert value == best, seed
        taken += events
    assert set(paths.split(",")) <= set(taken)


def test_enumeration_refuses_long_moves(monkeypatch):
    monkeypatch.setattr(layers, "_MOST_LAYERS", 0)
    one = np.ones(1, np.int64)
    system = Differences(0 * one, one, 0 * one, np.r_[0, 1], np.r_[0, 1], Target.of(5, [3]), 0)
    with pytest.raises(TooLargeError, match="more layers"):
        solved(system, "enumeration")


def test_enumeration_in_groups():
    agreed = 0
    for seed in range(150 * ROUNDS):
        system, best = several(np.random.default_rng(seed))
        if pinning_size(system.target) is not None:
            assert solved(system, "enumeration")[0] == best, seed
            agreed += 1
    assert agreed > 10


def test_closures_by_maximum_flow(monkeypatch):
    monkeypatch.setattr(differences, "_FEW_ARCS", 0)
    taken = Counter()
    for seed in range(150 * ROUNDS):
        rng, n, m = np.random.default_rng(seed), 10, 2 + seed % 11
        tail, head = np.sort(rng.integers(1, n, (2, 25)), axis=0)
        everyone, floor = np.arange(1, n), np.r_[0, rng.integers(-3, 4, n - 1)]
        tail, head = np.r_[tail, everyone, 0 * everyone], np.r_[head, 0 * everyone, everyone]
        slack = np.r_[rng.random(25) < 0.2, everyone > 0, everyone < 0]
        rows, bound = rng.integers(0, 4, (1, n)), floor[tail] - floor[head] + slack
        cost = rng.integers(-9, 10, n)
        system = Differences(tail, head, bound, cost, rows[0], Target.of(m, [1]), 0)
        value, events = solved(system)
        assert value == least(system, rows, [m], {(1,)}), seed
        taken += events
    assert taken["closure"] == 150 * ROUNDS and not taken["potential node"]


@pytest.mark.parametrize("factor", [2**40, 2**61, 10**30])
def test_numbers_of_any_size(factor, monkeypatch):
    """Multiplying gamma, the modulus and the residue changes nothing; nor does a huge offset."""
    everything_rare(monkeypatch)
    leaps(monkeypatch)
    for seed in range(40 * ROUNDS):
        system, best = single(np.random.default_rng(seed), factor)
        target, offset = system.target, from_ints([0] + [factor] * (len(system.cost) - 1))
        target = target.minus(-target.group.dot(system.gamma, offset))
        bound = compact(system.bound + offset[system.tail] - offset[system.head].astype(object))
        cost = compact(system.cost)
        larger = Target.of(target.modulus * factor, [r * factor for r in target])
        huge = replace(
            system, bound=bound, cost=cost, gamma=times(system.gamma, factor), target=larger
        )
        expected = None if best is None else best + dot(cost, offset)
        assert solved(huge)[0] == expected, seed


def test_a_stopped_search_brackets_the_optimum(monkeypatch):
    idle_knapsack(monkeypatch)
    raised = held = 0
    for seed in range(60 * ROUNDS):
        system, best = single(np.random.default_rng(seed))
        relaxed = dot(system.cost, system.relax(Budget())[1])
        for looks in (1, 3, 5, 9, 15, 24, 40) if best is not None else ():
            outcome = Outcome("search")
            with suppress(OutOfTime):
                solve_differences(system, "auto", outcome, CountingBudget(looks))
                break
            assert relaxed <= outcome.bound <= best
            assert outcome.x is None or value_of(system, outcome.x) >= best
            raised, held = raised + (outcome.bound > relaxed), held + (outcome.x is not None)
    assert raised and held
