"""Which of the known rows stand in the linear program."""

import numpy as np

from ..core.numbers import Array
from .linear import CUT, LinearProgram
from .model import Box, Model
from .rows import NO_ROWS, Rows

_LEAST_DEPTH = 1e-5  # a row's distance from the point, for it to count as violated
_MOST_KEPT = 100_000  # entries of the rows that wait outside


class Pool:
    """A row enters when it is violated, and leaves when it has been idle for a while."""

    def __init__(self, model: Model, program: LinearProgram) -> None:
        self._model, self._program = model, program
        self._waiting, self._idle = NO_ROWS, np.zeros(0, np.int64)
        self._marks = np.random.default_rng(0).random(model.columns)  # tell equal rows from others

    def enter(self, found: Rows, point: Array, box: Box, most: int) -> int:
        """Add the deepest of the violated rows, new or waiting. Returns how many.

        They lose the columns that `box` fixes, so it must hold all later boxes.
        """
        rows = Rows.join(self._waiting, found)
        violated = rows.shortfall(point) > 1e-4 + 1e-9 * np.abs(rows.side)
        waiting, rows = violated[: len(self._waiting.side)].copy(), rows.only(violated)
        rows = rows.without(box.lower == box.upper, box.lower).divided()
        depth = rows.shortfall(point) / np.sqrt(
            np.maximum(rows.sums(rows.value.astype(float) ** 2), 1)
        )
        marks = rows.sums(rows.value * self._marks[rows.column]) + rows.side
        order = np.unique(marks, return_index=True)[1]
        order = order[np.argsort(-depth[order], kind="stable")[:most]]
        chosen = np.zeros(len(depth), bool)
        chosen[order[depth[order] > _LEAST_DEPTH]] = True
        if count := int(chosen.sum()):
            self._program.add(rows.only(chosen), np.full(count, CUT))
            waiting[waiting] = chosen[: waiting.sum()]
            self._waiting = self._waiting.only(~waiting) if waiting.any() else self._waiting
        return count

    def age(self, point: Array, box: Box, patience: int = 1) -> None:
        """Note which rows the last optimum does not lean on, and put aside those long idle."""
        program, kind = self._program, self._program.kind
        idle = np.concatenate((self._idle, np.zeros(len(kind) - len(self._idle), np.int64)))
        self._idle = np.where((np.abs(program.duals) > 1e-9) | (kind < CUT), 0, idle + 1)
        if (stale := self._idle > patience).sum() * 20 <= len(stale):
            return
        inside = (point > box.lower + 1e-4) & (point < box.upper - 1e-4)
        stale &= np.where(
            kind == CUT,
            program.rows.shortfall(point) < -1e-4,
            inside[self._model.columns + np.maximum(kind, -1)],
        )
        if stale.any():
            waiting = Rows.join(self._waiting, program.rows.only(stale & (kind == CUT)))
            if len(waiting.row) > _MOST_KEPT:
                waiting = waiting.only(np.arange(len(waiting.side)) > waiting.row[-_MOST_KEPT // 2])
            self._waiting, self._idle = waiting, self._idle[~stale]
            program.drop(stale)
