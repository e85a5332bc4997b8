"""Samples for the kernels of flows."""

import igraph
import numpy as np

from ...cuts.api import min_cut
from ...flow.api import min_cost_flow
from ...flow.exact_api import exact_length_circulation, exact_matching
from . import Data, congruences, draw, grid, sample


def _flow(side: int, capacity: int) -> Data:
    graph = grid(side)
    supply = np.zeros(graph.vcount(), int)
    supply[0], supply[-1] = capacity, -capacity
    cost = draw(1, 9, graph.ecount())
    return {"graph": graph, "cost": cost, "capacity": capacity, "supply": supply}


@sample
def flows() -> None:
    for data in (_flow(3, 1), _flow(4, 30)):
        for congruence in congruences(len(data["cost"])):
            min_cost_flow(**data, **congruence)


@sample
def whole_loads() -> None:
    data = _flow(4, 30)
    for load in (4, 20):
        min_cost_flow(**data, multiple_of=np.where(draw(0, 3, len(data["cost"])), 1, load))


@sample
def maximum_flows() -> None:
    graph = grid(4) + [(15, 0)]  # noqa: RUF005 (this adds an edge)
    cost = [0] * (graph.ecount() - 1) + [-1]
    for congruence in congruences(len(cost)):
        min_cost_flow(graph, cost=cost, capacity=draw(1, 9, len(cost)), **congruence)
    # Two long rails with narrow rungs, on which the pseudoflow hands over to push-relabel.
    rails, rungs = [(v, v + 2) for v in range(1598)], [(v, v + 3) for v in range(0, 1597, 8)]
    capacity = [999] * len(rails) + [1] * len(rungs)
    min_cut(igraph.Graph(rails + rungs, directed=True), capacity=capacity, source=0, target=1599)


@sample
def determinants() -> None:
    data = _flow(3, 1)
    for residue in range(3):
        gamma = draw(0, 2, len(data["cost"]))
        min_cost_flow(**data, gamma=gamma, modulus=3, residue=residue, method="determinant", rng=0)


@sample
def exact_lengths() -> None:
    for method in ("auto", "pfaffian"):
        given: Data = {"method": method, "rng": 0}
        exact_length_circulation(grid(2), capacity=1, length=draw(1, 4, 8), target=9, **given)
        exact_matching(igraph.Graph.Full(6), length=draw(0, 4, 15), target=6, **given)
