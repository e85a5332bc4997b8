"""Pieces of at most ten lines: try each circuit."""

import itertools
from functools import lru_cache

import numpy as np

from ....groups.group import Group
from ....tu.pieces import Piece, Strand
from .routes import Choices, Route, best_two, cheapest_nonzero, in_series

_LONGEST_CIRCUIT = 6  # in a core


class ListedBlock:
    def __init__(self, piece: Piece, choices: Choices, group: Group) -> None:
        self._choices, self._group = choices, group
        matrix = piece.matrix
        self._circuits = _circuits(matrix.rows, matrix.columns, matrix.dense(np.int8).tobytes())

    def cycle(self, limit: float) -> Route | None:
        return cheapest_nonzero(
            route for circuit in self._circuits for route in self._along(circuit, limit)
        )

    def paths(self, demand: Strand, limit: float) -> list[Route]:
        rests = [[s for s in c if s != demand] for c in self._circuits if demand in c]
        rests.append([Strand(demand.line, -demand.sign)])
        return best_two(route for rest in rests for route in self._along(rest, limit))

    def _along(self, strands: list[Strand], limit: float) -> list[Route]:
        return in_series([self._choices.get(s, []) for s in strands], self._group, limit)


@lru_cache(maxsize=64)
def _circuits(rows: int, columns: int, entries: bytes) -> list[list[Strand]]:
    """In both directions."""
    table = np.frombuffer(entries, np.int8).reshape(rows, columns)
    x = np.array(list(itertools.product((-1, 0, 1), repeat=columns)), np.int64)
    return [
        [Strand(line, sign) for line, sign in enumerate(vector) if sign]
        for vector in np.hstack((x @ table.T, x)).tolist()
        if any(vector) and max(map(abs, vector)) == 1 and sum(map(abs, vector)) <= _LONGEST_CIRCUIT
    ]
