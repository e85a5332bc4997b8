"""Rounded cut-set rows: the balance of a set of vertices, modulo a load.

An arc's flow can be written from a bound in four *forms*, each a base and two terms >= 0:

    load * fewest trucks - room + load * a         lower + step * b
    load * most trucks - room - load * c           upper - step * d

With the bases moved to the other side, the balance of S is a congruence on the terms, and
`rounded` makes it a row. Each arc takes the form that weighs least at the point, among those whose
bases agree modulo the load. So the most violated row for a residue is a minimum cut with it.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..core.budget import Budget
from ..core.numbers import Array, sum_by
from ..core.result import Outcome
from ..cuts.below_arrays import LightCuts
from ..groups.congruence import Target
from ..network.balance import outflow
from ..rounding.rows import LARGEST, NO_ROWS, Rows, rounded
from .freight import Freight, common_multiple
from .mixing import Terms, mixed_rows

_ROOM, _ABOVE, _BELOW = 0, 1, 3  # the forms that can have one term
_ONE = 2**20  # the weight of a tight row
_BARRED = 1e18  # and of a form that cannot be used
_FINEST = 2**10  # a row is scaled up to this, for the counts of other loads
_MOST_MODULI, _LARGE_LOAD = 3, 50  # loads in one round; and up to here each residue is tried
_GROWTH, _OVERLAP = 200, 10  # of the cheap cuts
_SEEDS, _DEPTH, _NOISE = (
    1.0,
    40,
    0.5,
)  # chains a vertex; sets a chain; loads of chance in its growth
_EXACT_WORK = 3 * 10**5  # of one minimum cut


class _View(NamedTuple):
    """A point modulo one load. `terms` is by form, term and arc; `barred` by form and arc."""

    modulus: int
    terms: Array
    barred: Array
    gamma: Array
    support: Array  # the arcs that weigh something in every form


class CutSets:
    """Bounds that the balances imply would hide the usual rows, so `freight` is not tightened."""

    def __init__(self, freight: Freight, budget: Budget) -> None:
        self._freight, self._budget, self._rng = freight, budget, np.random.default_rng(0)
        step, load, lower, upper = freight.step, freight.load, freight.lower, freight.upper
        arcs, fewest, most = np.arange(len(step)), freight.trucks(lower), freight.trucks(upper)
        one, self._room = 0 * arcs + 1, arcs.copy()
        self._room[freight.counted] = len(arcs) + np.arange(len(freight.counted))
        counted = self._room != arcs
        count = np.where(counted, self._room + len(freight.counted), arcs)
        room, nothing = (-one, one, self._room, 0 * one), (0 * one, 0 * one, arcs, 0 * one)
        # A term is `sign` times its line, plus `shift`.
        self._factor, self._sign, self._line, self._shift = np.array(
            [
                [room, (load, one, count, -fewest)],
                [(step, one, arcs, -lower // step), nothing],
                [room, (-load, -one, count, most)],
                [(-step, -one, arcs, upper // step), nothing],
            ]
        ).transpose(2, 0, 1, 3)
        self._base = np.array([load * fewest, lower, load * most, upper])
        self._absent = np.where([counted, one > 0] * 2, 0, _BARRED)
        self._size = float((np.abs(lower) + np.abs(upper) + load).sum())

    def separate(self, point: Array, hard: bool) -> Rows:
        terms = self._sign * point[self._line] + self._shift
        terms[terms < 1e-7] = 0
        found = []
        for modulus in self._moduli(point):
            view = self._view(modulus, terms)
            found += [*self._single(view, hard), self._mixed(view, 1), self._mixed(view, -1)]
        return Rows.join(*found)

    def _moduli(self, point: Array) -> list[int]:
        """The loads of the lanes that are not whole, and their common divisors, or some of them."""
        freight = self._freight
        parts = point[: len(freight.step)], point[self._line[_ROOM, 1]]
        wrong = np.abs(parts - np.rint(parts)) > 1e-6
        loads = np.stack((freight.step, freight.load))[wrong]
        loads = list(dict.fromkeys(self._rng.permutation(loads[loads > 1]).tolist()))[:_MOST_MODULI]
        loads += [math.gcd(*pair) for pair in itertools.pairwise(loads[:2])]
        # An entry is at most the modulus times the term's factor, before the row is scaled.
        most, steps = LARGEST // _FINEST, int(freight.step[freight.counted].max(initial=1))
        return [
            L for L in dict.fromkeys(loads) if L > 1 and L * (8 * self._size + L * steps) <= most
        ]

    def _view(self, modulus: int, terms: Array) -> _View:
        freight, factor, base = self._freight, self._factor % modulus, self._base % modulus
        size = (np.minimum(factor, modulus - factor) * terms).sum(axis=1) + self._absent
        anchor = np.take_along_axis(base, size.argmin(axis=0)[None], 0)[0]
        gamma = (freight.supply - outflow(freight.n, freight.tail, freight.head, anchor)) % modulus
        barred = np.where(base == anchor, self._absent, _BARRED)
        self._budget.spend(10_000 + 20 * len(anchor))
        return _View(modulus, terms, barred, gamma, np.flatnonzero(size.min(axis=0) > 0))

    def _single(self, view: _View, hard: bool) -> Iterator[Rows]:
        """Light cuts for each residue up to half the load. Their complements give the same rows.

        A large load has too many residues. Those within a factor of 2 then share their weights.
        """
        modulus = view.modulus
        if modulus <= _LARGE_LOAD:
            residues = np.arange(1, modulus // 2 + 1)
            yield self._light(view, Target.of(modulus, [0]), residues, residues, hard)
            return
        for low in (2**k for k in range((modulus // 2).bit_length())):
            high = min(2 * low, modulus // 2 + 1)
            target = Target.of_spans(modulus, [(low, high)])
            yield self._light(view, target, np.array([0]), np.array([high - 1]), hard)

    def _light(
        self, view: _View, target: Target, shifts: Array, residues: Array, hard: bool
    ) -> Rows:
        """For each shift of the target, cuts that are light at the weights of its residue."""
        freight, support, budget = self._freight, view.support, self._budget
        r, limit = residues[:, None], _ONE - _ONE // 100
        weights = (self._weights(view, support, way, r[..., None, None])[1] for way in (1, -1))
        along, against = (
            (_ONE * np.minimum(sums.min(axis=1) / (r * (view.modulus - r)), 1)).astype(np.int64)
            for sums in weights
        )
        ends = freight.tail[support], freight.head[support]
        light = LightCuts(*ends, view.gamma, target, shifts, along, against, limit, budget)
        budget.spend(60_000 + 20 * along.size)
        if hard:
            outcomes = [Outcome("") for _ in shifts]
            for k, outcome in enumerate(outcomes):
                light.lightest(k, outcome, allowance=_EXACT_WORK)
                budget.spend(_EXACT_WORK)
            found = [outcome.x for outcome in outcomes if outcome.x is not None]
            sets, label = csr_array(np.reshape(found, (-1, freight.n))), np.arange(freight.n)
        else:
            cuts = light.cheap(_GROWTH, _OVERLAP)
            listed = np.ones(len(cuts.members), np.int64), cuts.members, cuts.start
            sets, label = csr_array(listed, (len(cuts), cuts.label.max() + 1)), cuts.label
        return self._rows(view, sets, label) if sets.shape[0] else NO_ROWS

    def _weights(
        self, view: _View, arcs: Array, way: Array | int, residue: Array
    ) -> tuple[Array, Array]:
        """Each term's coefficient if the arcs leave (`way` 1) or enter S, and each form's sum."""
        weight = rounded(way * self._factor[..., arcs], residue, view.modulus)
        return weight, (weight * view.terms[..., arcs]).sum(axis=-2) + view.barred[:, arcs]

    def _rows(self, view: _View, sets: csr_array, label: Array) -> Rows:
        """For sets of classes; `label` is each vertex's class."""
        freight, modulus, arcs = self._freight, view.modulus, np.arange(len(self._room))
        ends = label[np.concatenate((freight.tail, freight.head))], np.tile(arcs, 2)
        incidence = csr_array((np.repeat([1, -1], len(arcs)), ends), (sets.shape[1], len(arcs)))
        crossing = (sets @ incidence).tocoo()
        row, arc, way = crossing.row.astype(np.int64), crossing.col.astype(np.int64), crossing.data
        residue = sets @ sum_by(label, view.gamma, sets.shape[1]) % modulus
        weight, sums = self._weights(view, arc, way, residue[row])
        form, side = sums.argmin(axis=0), residue * (modulus - residue)  # room wins a tie
        weight = weight[form, :, np.arange(len(arc))]
        np.subtract.at(side, row, (weight * self._shift[form, :, arc]).sum(axis=1))
        own, count = (weight * self._sign[form, :, arc]).T
        self._budget.spend(50_000 + 40 * len(arc))
        if not count.any():
            return Rows.of(row, self._line[form, 0, arc], own, side)
        # A count is the flow and the room over the load. Rounding their entries up does no harm.
        load, scale = freight.load[arc], common_multiple(freight.load[arc[count != 0]], _FINEST)
        values = (
            scale * own,
            -(-scale * count * freight.step[arc] // load),
            -(-scale * count // load),
        )
        columns = self._line[form, 0, arc], arc, self._room[arc]
        return Rows.of(
            np.tile(row, 3), np.concatenate(columns), np.concatenate(values), scale * side
        )

    def _mixed(self, view: _View, sign: int) -> Rows:
        """With the balance times `sign`. Only forms of one term count, on its side up or down."""
        darts, modulus, factor = self._freight.darts, view.modulus, self._factor
        size = np.where(factor[:, 0] % modulus, np.abs(factor[:, 0]), 0)
        value = size * view.terms[:, 0] + np.where(factor[:, 1] % modulus, _BARRED, view.barred)
        falling = np.where(value[_ROOM] <= value[_BELOW], _ROOM, _BELOW)[darts.arc]
        up, down = np.where(
            darts.way * sign > 0, (0 * falling + _ABOVE, falling), (falling, 0 * falling + _ABOVE)
        )
        is_up = value[down, darts.arc] > self._rng.choice((1, 4)) * value[up, darts.arc] + 1e-6
        form = np.where(is_up, up, down)
        # Where both forms are barred, no violated row has the dart.
        weight = np.minimum(value[form, darts.arc], 1e6 * modulus)
        terms = Terms(darts.first, darts.to, darts.twin, weight, is_up, sign * view.gamma % modulus)
        seeds = np.flatnonzero((weight > 0) & (weight < modulus))
        seeds = self._rng.permutation(seeds)[: 10 + int(_SEEDS * len(view.gamma))]
        noise, entries = (
            self._rng.random(997) * modulus * _NOISE,
            np.empty((3, 20 * len(weight) + 1000), np.int64),
        )
        side, count, work = self._budget.run(
            mixed_rows, terms, modulus, seeds, _DEPTH, noise, entries, work=5000 * len(seeds)
        )
        self._budget.spend(20_000 + 10 * len(weight) + work + 10 * count)
        row, dart, weight = entries[:, :count]
        at = form[dart], 0, darts.arc[dart]
        weight = weight * size[at[0], at[2]]
        np.subtract.at(side, row, weight * self._shift[at])
        rows = Rows.of(row, self._line[at], weight * self._sign[at], side)
        return rows.only(np.bincount(row, value[at[0], at[2]] >= _BARRED, len(side)) == 0)
