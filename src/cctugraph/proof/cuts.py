"""The proof of a cut. Local flows show which vertices stay, which stay together, and which
neighbours do not both move. `contraction.py` takes what is left.
"""

from typing import Any

import numpy as np

from ..checker import INF, require_short
from ..core.budget import Budget
from ..core.numbers import Array, Limits, compact, fit, sum_by, total
from ..cuts.mincut import CutProblem
from ..network.maxflow import maximum_flow
from . import paths
from .contraction import Contraction, Cut, Findings
from .peeling import Peeler, Ties
from .script import Script, Step
from .statement import arcs_of


def refute_cut(
    model: CutProblem, problem: dict[str, Any], limit: Any, budget: Budget
) -> list[Step]:
    """Steps that rule out this cost or less."""
    n, (tail, head, capacity) = len(model.gamma), arcs_of(model)
    first_row = n + len(problem["auxiliary"]["cost"])
    cost = first_row + len(problem["rows"]) + len(problem["congruences"])
    counts, limit = (1, limit) if limit < INF else (0, 0)
    if n < 2 or limit < 0:
        return [["restart", [cost], [1]]]
    # An arc of unlimited capacity is never paid for, so its row may have any multiplier.
    most = 2 * (total(capacity.values) + (limit + 1) * (len(tail) + 1))
    require_short(most, 0)
    (weight,) = fit(most, capacity.values * counts)
    weight[~capacity.finite] = limit + 1
    flow, side, spare = 0 * weight, np.full(n, model.source is not None), limit
    if len(ends := [v for v in (model.source, model.sink) if v is not None]) == 2:
        excess = np.zeros(n, object)
        excess[ends[0]], excess[ends[1]] = limit + 1, -limit - 1
        flow, side, left = maximum_flow(tail, head, Limits.of(weight), compact(excess), budget)
        spare = int(left[ends[0]]) - 1
    flow = flow.astype(weight.dtype)
    cut = Cut(problem, tail, head, weight, flow, first_row, cost, counts, limit)
    script, used = Script(cost + 1), np.flatnonzero(flow)

    def within(side: Array) -> None:
        script.lines, rows = cost + 1, (first_row + used).tolist()
        script.steps.append(["restart", [cost, *rows], [counts, *flow[used].tolist()]])
        if spare >= 0:
            found = Findings.at(side, ends, len(tail))
            for v in ends:
                _Side(script, cut, found, -1 if side[v] else 1, spare + 1, budget).show()
            is_trivial = model.target.group.dot(model.gamma, 1 * side) in model.target
            Contraction(script, cut, found, is_trivial).refute(budget)

    if not ends:  # a heavy vertex is first in the set, and then outside it
        ends.append(int(sum_by(np.append(tail, head), np.tile(weight, 2), n).argmax()))
        script.steps.append(["assume", ends[0], 1, 1])
        within(~side)
        script.steps.append(["close"])
    within(side)
    return script.steps


class _Side:
    """The vertices outside the relaxation's set, which can move up (`sign` 1), or those in it."""

    def __init__(
        self, script: Script, cut: Cut, found: Findings, sign: int, need: int, budget: Budget
    ) -> None:
        self._script, self._cut, self._found = script, cut, found
        self._sign, self._need = sign, need
        mine, tail, head = found.side == (sign < 0), cut.tail, cut.head
        own = np.flatnonzero(mine[tail] & mine[head] & (tail != head) & (cut.weight > 0))
        flow = cut.flow[own]
        ties = Ties(tail[own], head[own], cut.first_row + own, cut.weight[own] - flow, flow)
        price = (found.fixed | ~mine).astype(flow.dtype) * need
        self._peeler = Peeler(ties, sign, (1 * found.side).tolist(), price, need, budget)

    def show(self) -> None:
        self._found.fixed[self._peeler.fix(self._script)] = True
        self._merge()
        self._part()

    def _merge(self) -> None:
        """A vertex's difference from its leader becomes a line, which is 0."""
        script, found, peeler, sign = self._script, self._found, self._peeler, self._sign
        keys, values = peeler.run(paths.merge, peeler.net.mirrored(), found.leader)
        members = -1 - keys[keys < 0][::2]
        found.offset[members] = script.lines + np.arange(len(members))
        sums = peeler.sums(keys, values, found.offset)
        for (v, leader, lines, away), (*_, others, back) in zip(sums, sums, strict=True):
            line, weight = script.new("define", [v, leader], [1, -1]), sign * self._need
            script.refute(line, sign, sign, "add", [line, *lines], [-weight, *away])
            script.refute(line, -sign, -sign, "add", [line, *others], [weight, *(-a for a in back)])

    def _part(self) -> None:
        """If two neighbours do not both move, an arc between them is cut whenever one end does.

        A new line says so for a vertex's arcs. With it, the ledger has prices in their place.
        """
        script, cut, found, sign = self._script, self._cut, self._found, self._sign
        in_cluster = np.bincount(found.leader)[found.leader] > 1
        entries = self._peeler.sums(*self._peeler.run(paths.part, in_cluster))
        n, first, stays = len(in_cluster), cut.first_row, int(sign < 0)
        weight, flow = cut.weight.tolist(), cut.flow.tolist()
        end = (cut.head if stays else cut.tail).tolist()  # whose move cuts the arc
        pairs: list[Step] = []
        parted: list[int] = []
        for v, w, rows, amounts in entries:
            if w == paths.FIXED:
                script.refute(v, sign, stays + sign, "add", rows, amounts)
                found.fixed[v] = True
            elif w == paths.OWN:
                pairs = [["add", rows, amounts]]
            elif w != paths.PARTED:
                pairs += ["assume", w, sign, stays + sign], ["add", rows, amounts], ["close"]
            else:
                line, least = script.lines, 1
                terms: dict[int, int] = {}
                # If v stays, the others' arcs are as claimed. If not, they stay, and its own are.
                others, own = (["restart", [line], [-1]] for _ in range(2))
                undone = ["add", [line], [1]]
                for row in rows:
                    a = row - first
                    terms[n + a] = -weight[a]
                    terms[end[a]] = terms.get(end[a], 0) + sign * weight[a]
                    least -= stays * weight[a]
                    _enter(own if end[a] == v else others, row, weight[a])
                    if flow[a]:
                        _enter(undone, row, -flow[a])
                    parted.append(a)
                found.lemmas.append(script.new("define", [*terms], [*terms.values()]))
                script.steps += ["assume", line, 1, least], ["assume", v, -sign, stays], others
                script.steps += ["close"], *pairs, own, ["close"], undone
        found.parted[parted] = True


def _enter(step: Step, line: int, multiplier: int) -> None:
    step[1].append(line)
    step[2].append(multiplier)
