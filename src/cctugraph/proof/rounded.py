"""Rounded rows for the two problems with a congruence on every line: trucks and timetables."""

import math

import numpy as np

from ..core.check import LinearModel
from ..core.linear_maps import Incidence
from ..core.numbers import Array
from ..flow.labels import Forest
from ..network.balance import outflow
from ..network.digraph import group
from ..timetables.problem import Activities
from ..trucks.mixing import Terms, mixed_rows
from .draft import Draft
from .forests import cycles_of
from .linear import Linear

_DEPTH, _MOST_MODULI = 40, 3
_LARGEST = 2**30  # of a modulus or a flow, for rounding in int64
_FORESTS = 4  # in one round

Sum = list[list[int]]


def _values(linear: Linear, lines: Array) -> Array:
    """The point, the lower bounds and the upper bounds."""
    draft, values = linear.draft, linear.values()
    rows = [(values.get(j, draft.low[j]), draft.low[j], draft.high[j]) for j in lines.tolist()]
    return np.array(rows, float).reshape(-1, 3).T


def _deepest(
    linear: Linear, offers: list[tuple[int, list[int], list[Sum]]], most: int
) -> list[int]:
    """Write down the rounded rows that the point breaks by most."""
    draft, values, found = linear.draft, linear.values(), {}
    for offer in offers:
        draft.round(*offer)
        terms, side, _ = draft.terms.pop(), draft.low.pop(), draft.high.pop()
        draft.held -= 1 + len(terms)
        short = side - sum(
            a * (values[j] if j in values else draft.low[j]) for j, a in terms.items()
        )
        if short > 1e-4 + 1e-9 * abs(side):
            found[side, frozenset(terms.items())] = (
                short / (math.hypot(*terms.values()) or 1),
                offer,
            )
    draft.budget.spend(10_000 * len(offers))
    first = len(draft.terms)
    for _, offer in sorted(found.values(), key=lambda pair: -pair[0])[:most]:
        draft.do("round", *offer)
    return list(range(first, len(draft.terms)))


class CutSets:
    """The balances of nested sets of vertices, modulo a load.

    A lane's own row puts its spare room in place of its flow, or nothing if its trucks are full.
    """

    def __init__(self, draft: Draft, model: LinearModel) -> None:
        assert isinstance(model.matrix, Incidence)
        self._n, self._tail, self._head = n, tail, head = model.matrix
        self._rng, self._first = np.random.default_rng(0), draft.variables
        rows = np.arange(draft.variables + n, draft.cost - len(draft.congruence))
        terms = [sorted(draft.terms[line].items()) for line in rows.tolist()]
        lanes = [(line, arc, load) for line, ((arc, _), (_, load)) in zip(rows, terms, strict=True)]
        self._row, self._arc, self._load = (
            np.array([lane for lane in lanes if lane[2] < _LARGEST], np.int64).reshape(-1, 3).T
        )
        self._start, order = group(np.concatenate((tail, head)), n)
        self._to, self._dart = np.concatenate((head, tail))[order], order
        self._twin = np.argsort(order)[(order + len(tail)) % len(order)]
        self._forest = Forest.of(n, tail, head, np.arange(len(tail)))

    def separate(self, linear: Linear) -> list[int]:
        rng, flows = self._rng, _values(linear, np.arange(len(self._tail)))
        rooms, supply = (
            _values(linear, self._row),
            _values(linear, self._first + np.arange(self._n)),
        )
        counts = (flows[0, self._arc] + rooms[0]) / self._load
        loads = rng.permutation(self._load[np.abs(counts - np.rint(counts)) > 1e-6]).tolist()
        if (supply[1] < supply[2]).any() or max(
            np.abs(flows[0]).max(), np.abs(supply).max()
        ) > _LARGEST:
            return []
        offers = []
        for modulus in list(dict.fromkeys(loads))[:_MOST_MODULI]:
            for sign, bias in (
                (1, 1),
                (-1, 1),
                (1, rng.choice((0.2, 5))),
                (-1, rng.choice((0.2, 5))),
            ):
                offers += self._chains(linear.draft, modulus, sign, bias, flows, rooms, supply[0])
        return _deepest(linear, offers, 20 + len(self._row) // 3)

    def _chains(
        self,
        draft: Draft,
        modulus: int,
        sign: int,
        bias: float,
        flows: Array,
        rooms: Array,
        supply: Array,
    ) -> list[tuple[int, list[int], list[Sum]]]:
        """Each arc's flow is a base, plus or minus its distance `size` from that."""
        (x, low, high), n, tail, head = flows, self._n, self._tail, self._head
        way = np.where(high - x < x - low, -1, 1)
        base = np.where(way > 0, low, high)
        size, row, above = np.minimum(np.abs(x - base), 1e6 * modulus), np.full(len(x), -1), way < 0
        for k in np.flatnonzero(self._load % modulus == 0).tolist():
            arc, room = self._arc[k], rooms[0, k] - rooms[1, k]
            if room * bias <= size[arc] + 1e-9 and flows[1, arc] < flows[2, arc]:
                size[arc], base[arc], way[arc], row[arc] = room, -rooms[1, k], -1, self._row[k]
        if not np.isfinite(base).all():
            return []
        size[size < 1e-7] = 0
        size[(size == 0) & (x > low + 1e-7)] = 1e-5  # so that sets grow along full lanes too
        gamma = sign * (supply.astype(np.int64) - outflow(n, tail, head, base.astype(np.int64)))
        arc, along = self._dart % len(x), np.where(self._dart < len(x), 1, -1)
        is_up = along * way[arc] * sign > 0
        terms = Terms(self._start, self._to, self._twin, size[arc], is_up, gamma % modulus)
        seeds = self._rng.permutation(np.flatnonzero(size[arc] < modulus))[: 10 + 2 * n]
        noise, entries = (
            self._rng.random(997) * modulus / 2,
            np.empty((3, 20 * len(arc) + 1000), np.int64),
        )
        sides, count, _ = draft.budget.run(
            mixed_rows, terms, modulus, seeds, _DEPTH, noise, entries, work=5000 * len(seeds)
        )
        # A dart's coefficient tells how many of the sets it leaves, by their share of the modulus.
        which, dart, weight = entries[:, :count]
        shares = np.zeros((len(sides), len(x)), np.int64)
        shares[which, arc[dart]] = along[dart] * np.where(is_up[dart], modulus - weight, weight)
        offers = []
        for level in np.unique(self._forest.shift(shares)[0], axis=0):
            sums, crossing = [], np.flatnonzero(level[tail] != level[head])
            for least in np.unique(level)[1:]:
                inside = level >= least
                leaves = 1 * inside[tail[crossing]] - inside[head[crossing]]
                lanes = (leaves != 0) & (row[crossing] >= 0)
                flip = -1 if 2 * inside.sum() > n else 1  # the other side has the same balance
                members = np.flatnonzero(inside == (flip > 0)) + self._first
                multipliers = [sign * flip] * len(members) + (sign * leaves[lanes]).tolist()
                sums.append([[*members.tolist(), *row[crossing[lanes]].tolist()], multipliers])
            offers.append((modulus, crossing[above[crossing]].tolist(), sums))
        return offers


class Cycles:
    """The rows of the activities round a cycle, modulo the period."""

    def __init__(self, draft: Draft, given: Activities) -> None:
        self._given, self._first, self._rng = given, draft.variables, np.random.default_rng(0)

    def separate(self, linear: Linear) -> list[int]:
        given, offers = self._given, []
        slack, low, high = _values(linear, given.n + np.arange(len(given.tail)))
        for _ in range(_FORESTS):
            above = slack - low > self._rng.uniform(0.3, 0.7, len(slack)) * (high - low)
            size = np.where(above, high - slack, slack - low) + 0.1 * (
                high - low
            ) * self._rng.random(len(slack))
            for cycle in cycles_of(given.n, given.tail, given.head, size):
                rows = [[self._first + a for a in cycle], list(cycle.values())]
                offers.append((given.period, [given.n + a for a in cycle if above[a]], [rows]))
        return _deepest(linear, offers, 20 + len(slack) // 3)
