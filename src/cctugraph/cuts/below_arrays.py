"""Many light cuts for several residues at once, on arrays: what a cutting-plane loop needs."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, fit, from_ints, magnitude
from ..core.result import Outcome
from ..groups.congruence import Target
from ..network.digraph import both_ways, strong_components
from ..network.digraph import group as by_key
from .below_greedy import SINK_PIN, SOURCE_PIN, Network, greedy_cuts
from .engines.attempts import OutOfPatience
from .mincut import CutProblem, solve_cut

GROWTH = 100  # the usual steps of growing, for each class and residue


@dataclass(frozen=True)
class Cuts:
    """Cut i has the residue number ``row[i]``. Its *listed* classes are
    ``members[start[i]:start[i + 1]]``, and S is their vertices or, if ``outside[i]``, all others.

    `label` is the class of each vertex.
    """

    row: Array
    weight: Array
    outside: Array
    start: Array
    members: Array
    label: Array

    def __len__(self) -> int:
        return len(self.row)

    def masks(self) -> Array:
        """A row for each cut: the mask of S over the vertices."""
        listed = np.zeros((len(self), int(self.label.max(initial=0)) + 1), bool)
        listed[np.repeat(np.arange(len(self)), np.diff(self.start)), self.members] = True
        return (listed ^ self.outside[:, None]).take(self.label, axis=1)


class LightCuts:
    """The sets S, neither empty nor all, that weigh less than `limit` for one of some residues.

    For residue number k, gamma(S) lies in `target` + ``residues[k]``, and edge e weighs
    ``along[k, e]`` if only its tail is in S and ``against[k, e]`` if only its head is. Weights are
    integers of at least 0. What no such cut separates, for any residue, becomes one *class*.
    """

    def __init__(
        self,
        tail: Array,
        head: Array,
        gamma: Array,
        target: Target,
        residues: Sequence[int] | Array,
        along: Array,
        against: Array,
        limit: int,
        budget: Budget,
        ends: tuple[int | None, int | None] = (None, None),
    ) -> None:
        self._target, self._limit, self._budget = target, int(limit), budget
        group = target.group
        self._residues = group.reduce(from_ints([int(r) for r in residues]))
        there, back = (np.flatnonzero((w >= limit).all(axis=0)) for w in (along, against))
        self.label = label = strong_components(len(gamma), *both_ways(tail, head, there, back))
        self._n = n = int(label.max(initial=-1)) + 1
        self._ends = source, sink = tuple(None if v is None else int(label[v]) for v in ends)
        self._is_hopeless = n < 2 or limit <= 0 or (source is not None and source == sink)
        kept = np.flatnonzero(label[tail] != label[head])
        self._tail, self._head = label[tail[kept]], label[head[kept]]
        along, against = along.take(kept, axis=1), against.take(kept, axis=1)
        bound = max(8 * self._limit * (len(kept) + 1), 2 * group.order)
        self._along, self._against, self._code = fit(
            max(bound, magnitude(along), magnitude(against)),
            along,
            against,
            group.sum_by(label, gamma, n),
        )

    def cheap(self, growth: int = GROWTH, overlap: int = 3, most: int = 1000) -> Cuts:
        """The cuts that need no flow: up to `most` for each residue, lightest first.

        Each class grows for `growth` steps of work; with 0, there are only classes and clusters.
        Of the cuts for one residue, at most `overlap` list the same class.
        """
        n, dtype = self._n, self._code.dtype
        if self._is_hopeless or not len(self._residues):
            none = np.zeros(0, np.int64)
            return Cuts(none, none, none > 0, np.zeros(1, np.int64), none, self.label)
        first, order = by_key(np.concatenate((self._tail, self._head)), n)
        to, edge = np.concatenate((self._head, self._tail))[order], order % max(len(self._tail), 1)
        pin = np.zeros(n, np.int64)
        for end, mark in zip(self._ends, (SOURCE_PIN, SINK_PIN), strict=True):
            if end is not None:
                pin[end] = mark
        key = _keys(n.bit_length())[:n]
        (row, size, outside), weight, members = self._budget.run(
            greedy_cuts,
            Network(self._tail, self._head, first, to, edge, self._code, pin, key),
            self._along,
            self._against,
            self._target.goal(dtype),
            self._target.group.times(self._residues, -1).astype(dtype),
            self._limit,
            growth,
            overlap,
            min(most, 3 * n),
            work=len(self._residues) * (n * growth + 20 * len(to)),
        )
        start = np.concatenate(([0], np.cumsum(size)))
        return Cuts(row, weight, outside > 0, start, members, self.label)

    def lightest(
        self, k: int, outcome: Outcome, below: int | None = None, allowance: float = math.inf
    ) -> int | None:
        """The weight of a minimum cut for residue k; None if none is under `below`, or the limit.

        `outcome.x` becomes the 0/1 vector of the best S so far, even if the time runs out. After
        about `allowance` of work it returns the weight of that, and the status stays `LIMIT`.
        """
        below = self._limit if below is None else min(int(below), self._limit)
        if self._is_hopeless or below <= 0:
            outcome.conclude()
            return None
        problem, inner = self._problem(k, below), Outcome("")
        try:
            with suppress(OutOfPatience):
                solve_cut(problem, "auto", inner, self._budget, below, allowance)
        finally:
            outcome.status, outcome.method, outcome.bound = inner.status, inner.method, inner.bound
            outcome.x = None if inner.x is None else inner.x[self.label]
        return None if inner.x is None else int(problem.value(inner.x))

    def _problem(self, k: int, below: int) -> CutProblem:
        tail, head, weight = self._tail, self._head, self._along[k]
        if directed := not np.array_equal(weight, self._against[k]):
            tail, head = np.concatenate((tail, head)), np.concatenate((head, tail))
            weight = np.concatenate((weight, self._against[k]))
        kept = np.flatnonzero(weight)
        finite = weight[kept] < below
        group = self._target.group
        return CutProblem(
            tail[kept],
            head[kept],
            directed,
            Limits(np.where(finite, weight[kept], 0), finite),
            1,
            self._code,
            self._target.minus(group.plus(0, self._residues[k], -1)),
            *self._ends,
        )


@lru_cache(maxsize=4)
def _keys(bits: int) -> Array:
    """Fixed random numbers whose sum fits a word. Two sets with one sum would only cost a cut."""
    return np.random.default_rng(0).integers(0, 2 ** (62 - bits), 2**bits)
