"""What the searches share."""

import itertools

import numpy as np
import pytest

from cctugraph.core.budget import Budget
from cctugraph.core.result import Outcome
from cctugraph.search import frontier
from cctugraph.search.best import Best
from cctugraph.search.frontier import Frontier, Node
from cctugraph.search.pseudo_costs import PseudoCosts
from cctugraph.search.turns import Worker, take_turns


@pytest.mark.parametrize("stored", [3, 10**6])
def test_the_frontier_loses_no_node_and_knows_its_least_bound(stored, monkeypatch):
    monkeypatch.setattr(frontier, "_MOST_STORED", stored)
    rng, nodes, waiting = np.random.default_rng(0), Frontier(), []
    for turn in range(300):
        bounds, dive = rng.integers(0, 50, rng.integers(1, 3)).tolist(), turn % 3 == 0
        nodes.push([Node(bound, 1, list) for bound in bounds], dive)
        waiting += bounds
        assert nodes.bound == min(waiting)
        taken = nodes.pop(99).bound
        if dive or stored > 3:
            assert taken == (bounds[0] if dive else min(waiting))
        waiting.remove(taken)
    rest = [node.bound for node in iter(lambda: nodes.pop(20), None)]
    assert sorted(rest) == sorted(bound for bound in waiting if bound <= 20)


def test_workers_get_their_shares_after_the_head_start():
    budget, best, spent = Budget(), Best(Outcome("search"), 5), [0, 0]

    def engine(i, step):
        for _ in itertools.count():
            budget.spend(step)
            spent[i] += step
            if spent[0] >= 10**6:
                best.raise_bound(6)
            yield

    workers = [Worker(engine(0, 1000)), Worker(engine(1, 500), lambda: 0.25, 200_000)]
    assert take_turns([*workers, Worker(iter(()))], best, budget) is workers[0]
    assert spent[1] == pytest.approx(200_000, rel=0.01)


def test_pseudo_costs_try_the_unknown_and_then_the_dearest():
    costs = PseudoCosts(4)
    for item, gain in ((0, 10), (1, 10**400)):
        for way in (0, 1, 0, 1):
            costs.enter(way, item, gain, 2)
    distances = np.array([[1, 1, 1, 10**500], [1, 1, 1, 1]], object)
    assert [i for i, _ in costs.shortlist(np.arange(4), distances, 1)] == [3, 1]
