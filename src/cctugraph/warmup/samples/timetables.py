"""Samples for the kernels of timetables."""

import igraph
import numpy as np

from ...core.budget import Budget
from ...core.result import Outcome
from ...search.best import Best
from ...timetables.api import periodic_timetable
from ...timetables.ascent import ascend
from ...timetables.network import Network
from ...timetables.separation import Separator
from . import draw, sample


@sample
def timetables() -> None:
    graph = igraph.Graph.Full(4, directed=True)
    lower = draw(0, 59, graph.ecount())
    periodic_timetable(graph, period=60, lower=lower, upper=None, cost=draw(1, 9, 12), rng=0)
    periodic_timetable(graph, period=60, lower=16, upper=44, rng=0)
    (tail, head), budget = np.array(graph.get_edgelist()).T, Budget()
    network = Network.of(4, tail, head, lower, 0 * lower + 59, draw(1, 9, 12), 60)
    next(ascend(network, Separator(network, budget.rng, budget), Best(Outcome(""), 999), budget))
