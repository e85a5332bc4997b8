"""Maximum flows, each proved by its own cut."""

import igraph
import numpy as np
import pytest

from cctugraph.core.budget import Budget
from cctugraph.core.numbers import Limits, from_ints
from cctugraph.network import maxflow
from cctugraph.network.maxflow import maximum_flow

from families.shapes import evacuation


def assert_is_maximum(tail, head, capacity, excess, routing):
    flow, side, left = routing
    full = capacity.finite & (flow == capacity.values)
    assert (flow >= 0).all() and (~capacity.finite | (flow <= capacity.values)).all()
    stays = excess.astype(object)
    np.subtract.at(stays, tail, flow)
    np.add.at(stays, head, flow)
    assert (stays == left).all()
    assert (np.minimum(excess, 0) <= left).all() and (left <= np.maximum(excess, 0)).all()
    smallest = left > 0
    for _ in excess:
        smallest[head[smallest[tail] & ~full]] = True
        smallest[tail[smallest[head] & (flow > 0)]] = True
    assert (side == smallest).all() and (left[side] >= 0).all()


@pytest.mark.parametrize("scale", [1, 2**58, 10**30])
@pytest.mark.parametrize("method", [0, 1, 2, "short turns"])
def test_a_flow_fills_its_cut(scale, method, monkeypatch):
    if method == "short turns":
        monkeypatch.setattr(maxflow, "_FIRST_TURN", 0)
    else:
        monkeypatch.setattr(maxflow, "_METHODS", [maxflow._METHODS[method]])
    rng = np.random.default_rng(0)
    for _ in range(400 if scale == 1 else 60):
        n = int(rng.integers(1, 25))
        tail, head = rng.integers(0, n, (2, rng.integers(0, 4 * n)))
        finite = rng.random(len(tail)) < 0.8
        values = rng.integers(0, 6, len(tail))
        given = rng.integers(-9, 10, n) * (rng.random(n) < 0.5)
        room, excess = (
            from_ints([scale * v for v in array.tolist()]) for array in (values * finite, given)
        )
        problem = tail, head, Limits(room, finite), excess
        assert_is_maximum(*problem, maximum_flow(*problem, Budget()))


def test_a_long_thin_network_is_handed_over_to_push_relabel():
    flow, budget = evacuation(4000), Budget()
    tail, head, capacity = flow.tail[:-1], flow.head[:-1], flow.capacity[:-1]
    excess = np.zeros(flow.n, np.int64)
    excess[[0, -1]] = 1000, -1000
    routing = maximum_flow(tail, head, Limits.of(capacity), excess, budget)
    graph = igraph.Graph(np.c_[tail, head].tolist(), directed=True)
    assert 1000 - routing.left[0] == min(1000, graph.maxflow_value(0, 3999, capacity.tolist()))
    assert budget.events["flow handover"] == 1
