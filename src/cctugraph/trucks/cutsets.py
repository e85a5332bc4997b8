"""Rounded cut-set rows: the balance of a set of vertices, modulo a load.

A lane's flow can be written from a bound in four *forms*, each a base plus two terms >= 0:

    lower + step * a        load * fewest trucks - room + load * c
    upper - step * b        load * most trucks - room - load * d

With the bases moved to the other side, the balance of S is a congruence on the terms, and
`rounded` makes it a row. Each arc takes the form that weighs least at the point, among those whose
bases agree modulo the load. So the most violated row for a residue is a minimum cut with it.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..core.budget import Budget
from ..core.numbers import Array
from ..core.result import Outcome
from ..cuts.below_arrays import LightCuts
from ..groups.congruence import Target
from ..network.balance import outflow
from ..rounding.rows import NO_ROWS, Rows, rounded
from .freight import Freight
from ..rounding.tree import P

_ONE = 2**20  # the weight of a tight row
_BARRED = 1e18


class _Forms(NamedTuple):
    """By form, term and arc. A term is ``of_flow * column + of_count * count + constant``."""

    factor: Array
    of_flow: Array
    of_count: Array
    constant: Array
    base: Array  # by form and arc
    exists: Array


class CutSets:
    def __init__(self, freight: Freight, budget: Budget) -> None:
        self._freight, self._budget = freight, budget
        arcs = len(freight.tail)
        self._count = np.zeros(arcs, np.int64)  # the column of each arc's count, if it has one
        self._count[freight.counted] = arcs + np.arange(len(freight.counted))
        step, load, lower, upper = freight.step, freight.load, freight.lower, freight.upper
        fewest, most = freight.trucks(lower), freight.trucks(upper)
        one, zero, counted = np.ones(arcs, np.int64), np.zeros(arcs, np.int64), self._count > 0
        room, nothing = (-one, -step, load, zero), (zero,) * 4
        terms = np.array(
            [
                [room, (load, zero, one, -fewest)],
                [(step, one, zero, -lower // step), nothing],
                [room, (-load, zero, -one, most)],
                [(-step, -one, zero, upper // step), nothing],
            ]
        )
        base = np.array([load * fewest, lower, load * most, upper])
        self._forms = _Forms(*np.moveaxis(terms, 2, 0), base, np.array([counted, one > 0] * 2))

    def separate(self, point: Array, hard: bool) -> Rows:
        freight, forms = self._freight, self._forms
        flow = point[: len(freight.tail)]
        terms = np.maximum(forms.of_flow * flow + forms.of_count * point[self._count] + forms.constant, 0)
        terms[terms < 1e-7] = 0
        loads = np.concatenate((freight.step, freight.load))
        return Rows.join(*(self._modulo(int(L), terms, hard) for L in np.unique(loads[loads > 1])))

    def _modulo(self, modulus: int, terms: Array, hard: bool) -> Rows:
        freight, forms = self._freight, self._forms
        factor, base = forms.factor % modulus, forms.base % modulus
        size = (np.minimum(factor, modulus - factor) * terms).sum(axis=1)
        size = np.where(forms.exists, size, _BARRED)
        anchor = np.take_along_axis(base, size.argmin(axis=0)[None], 0)[0]
        barred = np.where(forms.exists & (base == anchor), 0, _BARRED)
        gamma = (freight.supply - outflow(freight.n, freight.tail, freight.head, anchor)) % modulus
        support = np.flatnonzero(size.min(axis=0) > 0)
        residues = np.arange(1, modulus // 2 + 1)
        r = residues[:, None, None, None]
        along, against = (
            np.minimum(
                ((rounded(way * factor[..., support], r, modulus) * terms[..., support]).sum(axis=2) + barred[:, support]).min(axis=1)
                / (residues * (modulus - residues))[:, None], 1) * _ONE
            for way in (1, -1)
        )
        light = LightCuts(freight.tail[support], freight.head[support], gamma, Target.of(modulus, [0]), residues, along.astype(np.int64), against.astype(np.int64), int(0.99 * _ONE), self._budget)
        if hard:
            found = []
            for k in range(len(residues)):
                outcome = Outcome("")
                if P("HARD",1) and light.lightest(k, outcome) is not None:
                    found.append(outcome.x)
            if not found:
                return NO_ROWS
            sets = sparse.csr_array(np.array(found))
        else:
            cuts = light.cheap(int(P("GROW",100)), int(P("OVER",3)))
            if not len(cuts):
                return NO_ROWS
            sets = sparse.csr_array((cuts.masks() ^ cuts.outside[:, None]).astype(np.int64))
        self._budget.spend(100_000+300*len(support))
        arcs = np.arange(len(freight.tail))
        incidence = sparse.csr_array((np.repeat([1, -1], len(arcs)), (np.concatenate((freight.tail, freight.head)), np.tile(arcs, 2))), (freight.n, len(arcs)))
        crossing = (sets @ incidence).tocoo()
        row, arc, way = crossing.row.astype(np.int64), crossing.col.astype(np.int64), crossing.data
        residue, balance = sets @ gamma % modulus, sets @ freight.supply
        weight = rounded(way * factor[..., arc], residue[row], modulus)
        form = ((weight * terms[..., arc]).sum(axis=1) * (1 + 1e-9 * np.arange(4)[:, None]) + barred[:, arc]).argmin(axis=0)
        weight = weight[form, :, np.arange(len(arc))]
        of_flow, of_count, constant = ((weight * part[form, :, arc]).sum(axis=1) for part in forms[1:4])
        side = residue * (modulus - residue)
        np.subtract.at(side, row, constant)
        # Add the multiple of the balance that cancels most flows.
        carried = way * freight.step[arc]
        cancels = [np.bincount(row, of_flow + by[row] * carried == 0, len(side)) for by in (residue, residue - modulus)]
        by = np.where(cancels[0] >= cancels[1], residue, residue - modulus)
        return Rows.of(
            np.concatenate((row, row)),
            np.concatenate((arc, self._count[arc])),
            np.concatenate((of_flow + by[row] * carried, of_count)),
            side + by * balance,
        )
