"""Rounded rows for the two problems with a congruence on every line: trucks and timetables."""

from collections.abc import Mapping
from functools import partial
from typing import Any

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
from .trials import Offer

_DEPTH, _MOST_MODULI = 40, 3
_LARGEST = 2**30  # of a modulus or a flow, for rounding in int64
_FORESTS = 4  # in one round


def _values(draft: Draft, values: Mapping[int, float], lines: Array) -> Array:
    """The point, the lower bounds and the upper bounds."""
    rows = [(values.get(j, draft.low[j]), draft.low[j], draft.high[j]) for j in lines.tolist()]
    return np.array(rows, float).reshape(-1, 3).T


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

    def separate(self, draft: Draft, values: Mapping[int, float]) -> list[Offer]:
        rng, flows = self._rng, _values(draft, values, np.arange(len(self._tail)))
        rooms, supply = (
            _values(draft, values, self._row),
            _values(draft, values, self._first + np.arange(self._n)),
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
                offers += self._chains(draft, modulus, sign, bias, flows, rooms, supply[0])
        return offers

    def _chains(
        self,
        draft: Draft,
        modulus: int,
        sign: int,
        bias: float,
        flows: Array,
        rooms: Array,
        supply: Array,
    ) -> list[Offer]:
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
        # A lane's spare room is the distance from its own lower bound.
        line, up = np.where(row < 0, np.arange(len(x)), row), np.where((row < 0) & above, -1, 1)
        which, dart, weight = entries[:, :count]
        factor, arcs = weight * up[arc[dart]], arc[dart]
        sides = sides + np.bincount(
            which, factor * np.where(row < 0, base, -base)[arcs], len(sides)
        )
        # A dart's coefficient tells how many of the sets it leaves, by their share of the modulus.
        share = along[dart] * np.where(is_up[dart], modulus - weight, weight)

        def arguments(start: int, stop: int) -> tuple[Any, ...]:
            shares = np.zeros(len(x), np.int64)
            shares[arcs[start:stop]] = share[start:stop]
            level = self._forest.shift(shares[None])[0][0]
            sums, crossing = [], np.flatnonzero(level[tail] != level[head])
            for least in np.unique(level)[1:]:
                inside = level >= least
                leaves = 1 * inside[tail[crossing]] - inside[head[crossing]]
                lanes = (leaves != 0) & (row[crossing] >= 0)
                flip = -1 if 2 * inside.sum() > n else 1  # the other side has the same balance
                members = np.flatnonzero(inside == (flip > 0)) + self._first
                multipliers = [sign * flip] * len(members) + (sign * leaves[lanes]).tolist()
                sums.append([[*members.tolist(), *row[crossing[lanes]].tolist()], multipliers])
            return modulus, crossing[above[crossing]].tolist(), sums

        starts = np.searchsorted(which, np.arange(len(sides) + 1)).tolist()
        lines = line[arcs]
        draft.budget.spend(50_000 + 20 * count)
        return [
            Offer(lines[a:b], factor[a:b], side, partial(arguments, a, b))
            for a, b, side in zip(starts, starts[1:], sides.tolist(), strict=False)
        ]


class Cycles:
    """The rows of the activities round a cycle, modulo the period."""

    def __init__(self, draft: Draft, given: Activities) -> None:
        self._given, self._first, self._rng = given, draft.variables, np.random.default_rng(0)

    def separate(self, draft: Draft, values: Mapping[int, float]) -> list[Offer]:
        given, offers = self._given, []
        slack, low, high = _values(draft, values, given.n + np.arange(len(given.tail)))
        for _ in range(_FORESTS):
            above = slack - low > self._rng.uniform(0.3, 0.7, len(slack)) * (high - low)
            size = np.where(above, high - slack, slack - low) + 0.1 * (
                high - low
            ) * self._rng.random(len(slack))
            is_above = above.tolist()
            for cycle in cycles_of(given.n, given.tail, given.head, size):
                offers.append(self._offer(draft, cycle, is_above))
        draft.budget.spend(1000 * len(offers))
        return offers

    def _offer(self, draft: Draft, cycle: dict[int, int], above: list[bool]) -> Offer:
        n, period = self._given.n, self._given.period
        ends = {a: (draft.high if above[a] else draft.low)[n + a] for a in cycle}
        r = sum(way * (draft.low[self._first + a] + ends[a]) for a, way in cycle.items()) % period
        terms, side = {}, r * (period - r)
        for a, way in cycle.items():
            sign = -1 if above[a] else 1
            terms[n + a] = sign * (r if way == sign else period - r)
            side += terms[n + a] * ends[a]
        rows = [[self._first + a for a in cycle], list(cycle.values())]
        step = period, [n + a for a in cycle if above[a]], [rows]
        return Offer([*terms], [*terms.values()], side, lambda: step)
