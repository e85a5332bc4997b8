"""Samples for the kernels of timetables."""

import igraph

from ...timetables.api import periodic_timetable
from . import draw, sample


@sample
def timetables() -> None:
    graph = igraph.Graph.Full(4, directed=True)
    lower = draw(0, 59, graph.ecount())
    periodic_timetable(graph, period=60, lower=lower, upper=None, cost=draw(1, 9, 12), rng=0)
    periodic_timetable(graph, period=60, lower=16, upper=44, rng=0)
