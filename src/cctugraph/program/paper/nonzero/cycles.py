"""Network matrices: circuits are cycles, and a route is an arc."""

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, from_ints
from ....cycles.walks import Walks
from ....groups.group import Group
from ....tu.network import Digraphs
from ....tu.pieces import Strand
from .routes import Choices, Route, joined


class NetworkBlock:
    def __init__(self, graphs: Digraphs, choices: Choices, group: Group, budget: Budget) -> None:
        self._group = group
        self._ends = np.concatenate((graphs.tree, graphs.arcs[:, ::-1]))
        self._routes = [route for routes in choices.values() for route in routes]
        flat = [v for strand, routes in budget.paced(choices.items()) for v in strand * len(routes)]
        line, sign = np.array(flat, np.int64).reshape(-1, 2).T
        self._walks = Walks(
            len(graphs.tree) + 1,
            self._ends[line, (1 - sign) // 2],
            self._ends[line, (1 + sign) // 2],
            from_ints([route.cost for route in self._routes]),
            from_ints([route.code for route in self._routes]),
            group,
            budget,
        )

    def cycle(self, limit: float) -> Route | None:
        cycle = self._walks.cycle(limit)
        return None if cycle is None else self._along(cycle[0])

    def paths(self, demand: Strand, limit: float) -> list[Route]:
        end, origin = self._ends[demand.line].tolist()[:: demand.sign]
        return [self._along(walk) for walk in self._walks.paths(origin, end, limit)]

    def _along(self, arcs: Array) -> Route:
        return joined((self._routes[arc] for arc in arcs.tolist()), self._group)
