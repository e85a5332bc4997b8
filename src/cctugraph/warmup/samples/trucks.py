"""Samples for the kernels of trucks."""

from ...flow.api import min_cost_flow
from . import draw, grid, sample


@sample
def trucks() -> None:
    graph = grid(3)
    supply = [35, -4, -6, -3, -7, -2, -5, -1, -7]
    min_cost_flow(graph, supply=supply, cost=1, load=5, fare=draw(10, 30, graph.ecount()))
