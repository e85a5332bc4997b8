"""The prover for any integer program: a branch and bound, which takes turns with a scan."""

import itertools
import math
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from .. import checker
from ..checker import INF
from ..core.numbers import Array
from ..search.pseudo_costs import PseudoCosts
from .draft import Draft
from .linear import Linear
from .scans import plan_scan
from .tables import Mending, mend
from .trials import Separate, try_rows

_WHOLE = 1e-6  # a value this near an integer counts as one
_TRIALS, _TRIAL_PIVOTS = 4, 60  # assumptions tried at one node, and the pivots of each
_SMALL = 60  # columns, under which a smaller linear program is no quicker
_FIRST_TURN, _GROWTH = 10**7, 4
_PLANNING = 50_000  # work for each line, before which no scan is planned
_BROADEST = 100  # equations open at once in a scan, unless it goes first
_ROUNDS, _TAIL_GAIN = 8, 0.05  # rounding ends when so many rounds close so little of the gap
_SLOPE = 0.8  # split between allowed values if that gains this share of the knapsack's bound
_COARSE = 12  # or if the modulus is so many times the largest weight
_MOST_ROWS = 12  # of one table
_LEVELS = 32  # the first one closes this part of the gap

Assumption = tuple[int, int, int]  # a line, a sign and a value


class BetterSolution(RuntimeError):
    """The claim is false."""


@dataclass
class Opening:
    """What a problem's structure tells the search.

    `near` holds values of lines at the relaxation's optimum. `separate` offers rounded rows.
    """

    equations: list[int]
    near: Mapping[int, float] = field(default_factory=dict)
    everywhere: list[int] = field(default_factory=list)  # rows with terms all over
    counts: list[int] = field(default_factory=list)  # the lines to branch on first
    separate: Separate | None = None
    scans_first: bool = False


def refute(draft: Draft, opening: Opening) -> None:
    """Close the draft, whose ledger holds the costs. Each turn is longer than the last."""
    if draft.closed:
        return
    budget, root, allowance = draft.budget, draft.fork(), _FIRST_TURN
    search, blocks = _Search(draft.fork(), opening), None
    nodes, is_planned = search.nodes(), False
    while True:
        stop = budget.work + allowance * (is_planned or not opening.scans_first)
        while budget.work < stop:
            if not next(nodes, False):
                draft.steps, draft.work, draft.closed = search.draft.steps, search.draft.work, True
                return
        allowance *= _GROWTH
        if not is_planned and (opening.scans_first or allowance > _PLANNING * len(root.terms)):
            broadest = INF if opening.scans_first else _BROADEST
            blocks = plan_scan(root, opening.equations, opening.everywhere, broadest)
            is_planned = True
        share = 2 * _GROWTH if opening.scans_first else 1 / _GROWTH**2
        if blocks is not None and root.attempt(share * allowance, "scan", *blocks):
            draft.steps, draft.work, draft.closed = root.steps, root.work, True
            return


class _Search:
    def __init__(self, draft: Draft, opening: Opening) -> None:
        self.draft, self._opening = draft, opening
        self._rank = np.append(np.ones(len(draft.terms), np.int64), 0)  # the last: later lines
        self._rank[opening.counts] = 2
        self._coarse = {
            line
            for line, allowed in draft.congruence.items()
            if allowed.modulus >= _COARSE * max(map(abs, draft.terms[line].values()), default=0)
        }
        self._pseudo = PseudoCosts(len(self._rank), floor=1e-3)
        self._last_level: tuple[int, int] | None = None

    def nodes(self) -> Iterator[bool]:
        """Depth first. The side of an assumption that is left goes on in the parent's frame."""
        draft, opening, stack = self.draft, self._opening, list[Linear]()
        linear = Linear(draft, opening.equations, opening.near)
        if opening.separate is not None and opening.equations:
            linear = yield from self._round(linear, opening.separate)
        while stack or not draft.closed:
            draft.budget.events["proof node"] += 1
            if draft.closed:
                draft.do("close")
                linear = stack.pop()
                continue
            linear.update()
            if 2 * (linear.lower < linear.upper).sum() + _SMALL < len(linear.columns):
                linear = self._rebuilt(linear, linear.equations)
            if not draft.closed and (assumption := self._work_on(linear, not stack)):
                draft.do("assume", *(self._level(linear) or assumption))
                stack.append(linear)
            yield True

    def _level(self, linear: Linear) -> Assumption | None:
        """If a lesser bound will do, the search goes by levels, whose rise doubles while cheap."""
        draft, line = self.draft, linear.objective
        if draft.reached is None or draft.frames or draft.low[line] == -INF:
            return None
        draft.note_bound()
        gap, work = draft.high[line] - draft.low[line], draft.budget.work
        rise, before = self._last_level or (gap // _LEVELS + 1, 0)
        self._last_level = rise * (2 if work < 1.5 * before else 1), work
        return (line, -1, draft.low[line] + rise - 1) if rise <= gap < INF else None

    def _rebuilt(self, linear: Linear, equations: list[int]) -> Linear:
        self.draft.do("restart", [linear.objective], [1])
        return Linear(self.draft, equations, linear.values())

    def _round(self, linear: Linear, separate: Separate) -> Generator[bool, None, Linear]:
        """Each turn ends with a linear program of the rows that are still tight."""
        draft, own, gap = self.draft, self._opening.equations, math.inf
        for turn in itertools.count():
            if draft.closed or not linear.solve() or draft.closed:
                break
            draft.do("narrow")
            before, gap = gap, draft.spare / linear.scale
            draft.note_bound()
            if draft.closed or gap >= (1 - _TAIL_GAIN) * before:
                break
            first, rounds = len(draft.terms), min(2 << turn, _ROUNDS)
            for offer in try_rows(linear, separate, rounds, 20 + len(own) // 4):
                draft.do("round", *offer.arguments())
            values, rows = linear.values(), linear.equations
            tight = [j for j in rows if j > own[-1] and values.get(j, -INF) < draft.low[j] + _WHOLE]
            linear = self._rebuilt(linear, [*own, *tight, *range(first, len(draft.terms))])
            yield True
        return linear

    def _work_on(self, linear: Linear, is_top: bool) -> Assumption | None:
        draft = self.draft
        if not linear.solve() or draft.closed:
            return None if draft.closed else self._any(linear)
        draft.do("narrow")
        if draft.closed:
            return None
        point = linear.point
        noise = _WHOLE + 1e-13 * np.abs(point)
        below, above = np.floor(point + noise), np.ceil(point - noise)
        fractional = np.flatnonzero(below < above)
        congruences = [linear.place[line] for line in draft.congruence if line in linear.place]
        for j in congruences:
            allowed = draft.congruence[linear.columns[j]]
            below[j], above[j] = (
                allowed.nearest(int(below[j]), -1),
                allowed.nearest(int(above[j]), 1),
            )
        if not len(wrong := np.flatnonzero(below < above)):
            self._require_no_solution(linear)
            return self._any(linear)
        mending = None
        if self._opening.separate is None or not len(fractional):
            congruences.sort(key=lambda j: below[j] == above[j])
            rows = list(dict.fromkeys([*congruences[:_MOST_ROWS], *fractional[:1].tolist()]))
            mending = mend(linear, rows, 10 if is_top else 1)
            if draft.closed:
                return None
        linear.update()
        assumption, gain = self._split(linear, wrong, below[wrong], above[wrong])
        if mending is None or gain > draft.spare / linear.scale:
            return assumption
        if mending.table is not None and mending.table():
            return None
        if (
            len(fractional)
            or not mending.columns
            or gain > _SLOPE * mending.cost
            or assumption[0] in self._coarse
        ):
            return assumption
        return self._probe(linear, mending)

    def _split(
        self, linear: Linear, wrong: Array, below: Array, above: Array
    ) -> tuple[Assumption, float]:
        """Between two allowed values; and what the weaker side gains."""
        spare, pseudo = self.draft.spare / linear.scale + 1, self._pseudo
        lines = np.array([linear.columns[j] for j in wrong.tolist()])
        known = np.minimum(lines, len(self._rank) - 1)
        first = self._rank[known] == self._rank[known].max()
        wrong, below, above, lines, known = (a[first] for a in (wrong, below, above, lines, known))
        distances = np.stack((above - linear.point[wrong], linear.point[wrong] - below))
        top, chosen = -1.0, ((0, 0, 0), 0.0)
        for i, expected in pseudo.shortlist(known, distances, _TRIALS):
            sides, line = ((1, int(above[i])), (-1, int(below[i]))), int(lines[i])
            gains = pseudo.prices(known[i : i + 1])[:, 0] * distances[:, i]
            if expected == math.inf or line in self.draft.congruence:
                for way, side in enumerate(sides):
                    gains[way] = min(linear.gain(int(wrong[i]), *side, _TRIAL_PIVOTS), spare)
                    pseudo.enter(way, known[i], gains[way], distances[way, i])
            if (score := pseudo.score(*gains)) > top:
                top, chosen = score, ((line, *sides[int(gains.argmax())]), float(gains.min()))
        return chosen

    def _probe(self, linear: Linear, mending: Mending) -> Assumption:
        """Go half the way of the knapsack's move that costs the most beyond its price."""
        trials = []
        moves = sorted(
            zip(mending.prices, mending.columns, mending.moves, strict=True), reverse=True
        )
        for price, column, move in moves[:_TRIALS]:
            sign, start = (1 if move > 0 else -1), round(linear.point[column])
            gain = linear.gain(column, sign, start + move, _TRIAL_PIVOTS) if len(moves) > 1 else 0
            half = start + sign * ((abs(move) + 1) // 2)
            trials.append((round(gain - price, 6), price, (linear.columns[column], sign, half)))
        return max(trials)[-1]

    def _any(self, linear: Linear) -> Assumption | None:
        """Doubles are too coarse here, or HiGHS failed. Fixing every line settles anything."""
        draft = self.draft
        draft.budget.events["proof fallback"] += 1
        draft.budget.spend(_FIRST_TURN // 10)  # a scan is exact, so its turn should come soon
        for line in linear.equations:
            draft.propagate(line)
        draft.do("restart", [linear.objective], [1])
        if draft.closed:
            return None
        for line in (left := sorted(filter(draft.is_open, linear.columns))):
            if draft.low[line] > -INF and draft.high[line] < INF:
                return line, -1, (draft.low[line] + draft.high[line]) // 2
        if left:
            raise FloatingPointError
        for line in linear.equations:
            draft.propagate(line)
        if not draft.closed:
            raise BetterSolution("all lines are fixed, and no equation is broken")
        return None

    def _require_no_solution(self, linear: Linear) -> None:
        draft, values = self.draft, linear.values()
        x = []
        for j in range(draft.variables):
            ends = (draft.low[j], draft.high[j])[
                :: -1 if draft.terms[draft.cost].get(j, 0) < 0 else 1
            ]
            x.append(
                round(values[j]) if j in values else next(e for e in (*ends, 0) if abs(e) < INF)
            )
        try:
            cost = checker.Lines(draft.problem).values(x)
        except checker.Refused:
            return
        if cost <= draft.limit:
            raise BetterSolution(f"x = {x[: draft.own]} is a solution")
