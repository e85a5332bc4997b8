"""Samples for the kernels of timetables. They call the engines, so that no other thread runs."""

import igraph
import numpy as np

from ...core.budget import Budget
from ...core.result import Outcome
from ...rounding.tree import Tree
from ...search.best import Best
from ...timetables.annealing import Landscape, anneal
from ...timetables.api import periodic_timetable
from ...timetables.ascent import ascend
from ...timetables.cycle_model import CycleModel
from ...timetables.fusion import rated, settled
from ...timetables.network import Network
from ...timetables.propagation import find_timetable
from ...timetables.separation import Separator
from . import draw, sample


@sample
def timetables() -> None:
    periodic_timetable(igraph.Graph.Ring(3, directed=True), period=60, upper=30, lower=7, cost=1)
    (tail, head), budget = np.array(igraph.Graph.Full(4).get_edgelist()).T, Budget(rng=0)
    for period in (60, 1009):
        span = period * np.array([6, 7, 8, 8, 7, 8]) // 10
        network = Network.of(4, tail, head, draw(0, period - 1, 6), span, draw(1, 9, 6), period)
        *_, x = find_timetable(network, np.zeros(4, np.int64), budget)
        assert x is not None
        land = Landscape(network)
        settled(land, rated(network, anneal(land, x, 1.0, 1.0, 4, budget.rng, budget)), budget)
    separator, best = Separator(network, budget.rng, budget), Best(Outcome(""), 10**6)
    next(ascend(network, separator, best, budget))
    problem = CycleModel(network, separator, best, budget)
    model = problem.model()
    assert model is not None
    list(Tree(model, problem, best, budget).steps())
