"""Branch and cut. Floats choose what to do; only exact bounds close or narrow a box."""

import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..search.best import Best
from ..search.frontier import Frontier
from ..search.pseudo_costs import PseudoCosts
from ..search.turns import Sideline
from .linear import WHOLE, LinearProgram, Relaxed
from .model import Box, Model, Proof
from .pool import Pool
from .rows import Rows

# In the suite `trucks`, `backbone` needs the mean, and `batches` the dives and the nodes' rounds.
_TAIL, _TAIL_GAIN = 4, 0.05  # the root ends when so many rounds close under this share of the gap
_PULL = 0.4  # how far the mean of the root's optima moves to each new one
_FEW_ROWS = 5  # a round at the root that finds no more looks harder
_HARD_WAIT = 3 * 10**7  # work before the first hard look
_NODE_ROUNDS = 2
_ROOT_ROWS, _NODE_ROWS = 0.3, 0.1  # that enter in a round, for each line to branch on
_PAUSE = 8  # the tree's work between two guesses, dives or hard looks, over that of one
_DIVE_SHARE = 0.1  # of the fractional lines, rounded in one step
_TRIALS, _TRIAL_PIVOTS = 6, 40  # branchings tried at one node, and the pivots of each side
_PLUNGE = 0.5  # a child goes next if it lies within this share of the gap


class Problem(Protocol):
    """What the tree needs beside the `Model`. Solutions go to the `Best` that the tree has.

    A point has a value for each line.
    """

    def separate(self, point: Array, hard: bool) -> Rows:
        """Rows that every solution meets, and the point perhaps not. `hard` spares no effort."""

    def complete(self, point: Array) -> None:
        """Offer the cheapest solution, if any, that has these integers on the `branch` lines.

        One that is cheaper still will do as well. This must be exact: it closes a leaf.
        """

    def guess(self, point: Array) -> None:
        """Look for good solutions near an optimum of the linear program."""


class _Move(NamedTuple):
    """A branching: up (`way` 0) or down by a `distance`, from a point of some `value`."""

    way: int
    line: int
    distance: float
    value: float


class _Node(NamedTuple):
    """Its box differs from the root's on `lines`."""

    bound: int
    lines: Array
    low: Array
    high: Array
    move: _Move | None

    @property
    def size(self) -> int:
        return 3 * len(self.lines) + 100


class Tree:
    """`steps` yields often, and leaves `best` proven. Its work is spent on the budget."""

    def __init__(self, model: Model, problem: Problem, best: Best, budget: Budget) -> None:
        self._model, self._problem, self._best, self._budget = model, problem, best, budget
        self.program = LinearProgram(model, budget)
        self._pool = Pool(model, self.program)
        self._pseudo = PseudoCosts(len(model.box.lower), floor=1e-3)
        self._guessing, self._diving = Sideline(budget), Sideline(budget)
        self.box = model.box  # of all that beats the best
        self.nodes = 0

    def steps(self) -> Iterator[None]:
        best, limit = self._best, None
        box, proof = yield from self._cut_root()
        frontier = Frontier([self._node(best.bound, self.box)])
        for node in frontier.nodes(best):
            if limit != best.limit:
                limit = best.limit
                self.box = self.box.within(slice(None), *self._model.narrowed(box, proof, limit))
            if self._diving.is_due:
                with self._diving.turn(_PAUSE):
                    yield from self._dive(self.box.within(node.lines, node.low, node.high))
            children = self._work_on(node)
            least = min(frontier.bound, node.bound)
            near = children and children[0].bound - least <= _PLUNGE * (best.limit - least)
            frontier.push(children, dive=bool(near))
            yield

    def _cut_root(self) -> Generator[None, None, tuple[Box, Proof]]:
        """Returns the last proof with its box, which can narrow it for each better solution."""
        best, values = self._best, list[float]()
        centre: Array | None = None
        trying = Sideline(self._budget, _HARD_WAIT)
        while True:
            root = self.program.solve(box := self.box, best.limit)
            best.raise_bound(root.proof.bound)
            yield
            if best.proven or root.point is None:
                return box, root.proof
            self._look_at(root.point, len(values) >= 2)
            if best.proven:
                return box, root.proof
            self.box = self._model.narrowed(box, root.proof, best.limit)
            values.append(root.value)
            gap = min(best.limit - root.value, root.value - values[0])
            if len(values) > _TAIL and root.value - values[-1 - _TAIL] <= _TAIL_GAIN * gap:
                break
            self._pool.age(root.point, box)
            # Rows that also cut off the recent optima's mean end the zigzag of the rounds sooner.
            centre = root.point if centre is None else centre + _PULL * (root.point - centre)
            entered = self._cut(root.point, centre, False)
            if entered <= _FEW_ROWS:
                entered += self._cut(root.point, root.point, False)
            if entered <= _FEW_ROWS and trying.is_due:
                with trying.turn(_PAUSE):
                    entered += self._cut(root.point, root.point, True)
            if not entered:
                break
        self._problem.guess(root.point)
        return box, root.proof

    def _dive(self, box: Box) -> Iterator[None]:
        """Round the lines that are nearly whole, a few at a time, for a solution."""
        model, before = self._model, None
        for depth in itertools.count():
            point = self.program.solve(model.settled(box), self._best.limit).point
            if point is not None and depth % 2 == 0:
                self._pool.age(point, box)
                if self._cut(point, point, False):
                    point = self.program.solve(model.settled(box), self._best.limit).point
            yield
            if point is None or not len(
                wrong := self._fractional(np.clip(point, *box), model.branch)
            ):
                break
            before, whole = point, np.rint(point).astype(np.int64)
            distance = np.abs(point - whole)[wrong]
            lines = wrong[np.argsort(distance, kind="stable")[: 1 + int(_DIVE_SHARE * len(wrong))]]
            up = whole[lines] > point[lines]
            box = box.within(
                lines,
                np.where(up, whole[lines], box.lower[lines]),
                np.where(up, box.upper[lines], whole[lines]),
            )
        if (point := before if point is None else point) is not None:
            self._problem.guess(point)

    def _cut(self, point: Array, seen: Array, hard: bool) -> int:
        self._budget.events["rounding round"] += 1
        most = 20 + int((_NODE_ROWS if self.nodes else _ROOT_ROWS) * len(self._model.branch))
        return self._pool.enter(self._problem.separate(seen, hard), point, self.box, most)

    def _look_at(self, point: Array, may_guess: bool) -> None:
        if not len(self._fractional(point, self._model.branch)):
            self._problem.complete(np.rint(point).astype(np.int64))
        elif may_guess and self._guessing.is_due:
            with self._guessing.turn(_PAUSE):
                self._problem.guess(point)

    @staticmethod
    def _fractional(point: Array, lines: Array) -> Array:
        return lines[np.abs(point[lines] - np.rint(point[lines])) > WHOLE]

    def _work_on(self, node: _Node) -> list[_Node]:
        self.nodes += 1
        self._budget.events["rounding node"] += 1
        model, best = self._model, self._best
        box = model.settled(self.box.within(node.lines, node.low, node.high))
        relaxed = self.program.solve(box, best.limit)
        if node.move is not None:
            self._record(relaxed, node.move)
        for _ in range(_NODE_ROUNDS):
            if relaxed.point is not None and len(self._fractional(relaxed.point, model.branch)):
                self._pool.age(relaxed.point, box, patience=2)
                if self._cut(relaxed.point, relaxed.point, False):
                    relaxed = self.program.solve(box, best.limit)
        if (point := relaxed.point) is not None:
            self._look_at(point, True)
        if (bound := max(node.bound, relaxed.proof.bound)) > best.limit:
            return []
        if (box := model.narrowed(box, relaxed.proof, best.limit)).is_empty:
            return []
        if point is not None:
            point = np.clip(point, *box)
            if len(wrong := self._fractional(point, model.branch)):
                return self._branch(bound, box, point, relaxed.value, wrong)
        return self._split(bound, box, point)

    def _record(self, after: Relaxed, move: _Move) -> float:
        gain = max(0.0, min(after.value, self._best.limit + 1) - move.value)
        if after.value < math.inf or self._best.found:
            self._pseudo.enter(move.way, move.line, gain, move.distance)
        return gain

    def _branch(
        self, bound: int, box: Box, point: Array, value: float, wrong: Array
    ) -> list[_Node]:
        """On the fractional line that raises both sides most. Trials may close a side."""
        below = np.floor(point[wrong]).astype(np.int64)
        distances = np.stack((below + 1 - point[wrong], point[wrong] - below))
        top, chosen, basis = -1.0, list[_Node](), self.program.basis()
        for i, expected in self._pseudo.shortlist(wrong, distances, _TRIALS):
            if expected <= top:
                continue
            line, sides = int(wrong[i]), []
            gains = self._pseudo.prices(wrong[i : i + 1])[:, 0] * distances[:, i]
            spans = (below[i] + 1, box.upper[line]), (box.lower[line], below[i])
            for way, ends in enumerate(spans):
                side, own = box.within(line, *ends), bound
                move = _Move(way, line, float(distances[way, i]), value)
                if expected == math.inf:
                    self.program.restore(basis)
                    trial = self.program.solve(
                        self._model.settled(side), self._best.limit, _TRIAL_PIVOTS
                    )
                    gains[way], own = self._record(trial, move), max(bound, trial.proof.bound)
                if own <= self._best.limit:
                    sides.append((gains[way], self._node(own, side, move)))
            children = [child for _, child in sorted(sides, key=lambda side: side[0])]
            if len(children) < 2:
                return children
            bound = min(child.bound for child in children)
            if (score := self._pseudo.score(*gains)) > top:
                top, chosen = score, children
        return [child._replace(bound=max(bound, child.bound)) for child in chosen]

    def _split(self, bound: int, box: Box, point: Array | None) -> list[_Node]:
        """The point is whole and yet the box stays open, or there is no point.

        A constraint may be missing from the rows, or doubles too coarse. So fix the lines one by
        one; what lies beside each is a child.
        """
        self._budget.events["rounding split"] += 1
        free = self._model.branch[(box.lower < box.upper)[self._model.branch]]
        if not len(free):
            self._problem.complete(box.lower)
            return []
        line = int(free[0])
        low, high = int(box.lower[line]), int(box.upper[line])
        at = (low + high) // 2 if point is None else round(point[line])
        spans = [span for span in ((at, at), (low, at - 1), (at + 1, high)) if span[0] <= span[1]]
        return [self._node(bound, box.within(line, *span)) for span in spans]

    def _node(self, bound: int, box: Box, move: _Move | None = None) -> _Node:
        lines = np.flatnonzero((box.lower != self.box.lower) | (box.upper != self.box.upper))
        return _Node(bound, lines, box.lower[lines], box.upper[lines], move)
