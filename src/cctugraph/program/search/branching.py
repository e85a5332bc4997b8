"""Branch on a line that the residue depends on: it rises, it falls, or it stays.

Bounds on a line keep the matrix totally unimodular, so each child's relaxation is integral again.
"""

import math
from functools import lru_cache, partial

import numpy as np

from ...core.numbers import Array
from ...groups.congruence import Residues
from ...search.pseudo_costs import PseudoCosts
from .dual_simplex import DIGITS, LIFT
from .moves import Moves
from .node import Corner, Node

# Lines at each node whose children are solved ahead, to learn what a step costs. The family
# `multiples(100, 40)` stalls without that.
_MOST_TRIALS = 4
_MOST_CANDIDATES = 32
_MOST_WEIGHTED, _FEW_FOR_A_DIGIT = 20, 4


class Branching:
    """Prefers the line whose steps have been dearest so far (pseudo-costs)."""

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        self._costs = PseudoCosts(len(moves.basis.value))  # way 1 is up
        self._jumps = lru_cache(2**12)(partial(_jumps, moves.factors))
        self._trials = np.zeros(len(moves.basis.value), np.int64)

    def children(self, corner: Corner) -> list[Node]:
        """They hold every better solution of the node. The most promising comes first."""
        broken = self._moves.broken(corner.digits)
        lines, weights = self._twisted(corner, broken)
        if not len(lines):
            return []  # the residue cannot change, and the vertex was offered
        parent, trials, best = corner.child(), _MOST_TRIALS, None
        candidates = self._candidates(corner, lines, weights[broken]).tolist()
        prices = self._costs.prices(lines[candidates]).T.tolist()
        for k, price in zip(candidates, prices, strict=True):
            line = int(lines[k])
            ways, stays = self._ways(corner, line, weights, k)
            nodes = {way: parent._replace(line=line, span=span) for way, span in ways.items()}
            if len(candidates) > 1 and trials and self._trials[line] < 2:
                trials, nodes = trials - 1, self._tried(corner, nodes)
                self._trials[line] += 1
                price = self._costs.prices(lines[[k]])[:, 0].tolist()
            gains = {w: price[w > 0] * self._distance(corner, node) for w, node in nodes.items()}
            score = not stays, self._score(corner, list(gains.values()))
            if best is None or score > best[0]:
                best = score, line, nodes, gains, stays
        assert best is not None
        return self._ordered(corner, parent, *best[1:])

    def _twisted(self, corner: Corner, broken: list[int]) -> tuple[Array, Array]:
        """Free lines that determine the residue, and their weights: the shorter of two lists.

        Many weighted lines will do as well, if a broken digit has only a few of them.
        """
        basis, moduli = corner.relaxation.basis, self._moves.target.group.moduli
        place, _, fall, rise = corner.edges
        place = place[fall + rise > 0]
        twists = basis.forms[DIGITS:, place] % np.array(moduli, basis.forms.dtype)[:, None]
        twisted = (twists != 0).any(axis=0)
        if corner.window and corner.window.slope:  # the price is the cost only at a fixed lift
            twisted |= basis.forms[LIFT, place] != 0
        lines = self._moves.weighted
        lines = lines[basis.lower[lines] < basis.upper[lines]]
        weights = self._moves.weights[:, lines]
        counts = np.count_nonzero(weights[broken], axis=1)
        if 0 < len(lines) <= min(4 * int(twisted.sum()), _MOST_WEIGHTED) or (
            len(counts) and 0 < counts.min() <= _FEW_FOR_A_DIGIT
        ):
            return lines, weights
        return basis.nonbasic[place[twisted]], twists[:, twisted]

    @staticmethod
    def _candidates(corner: Corner, lines: Array, broken: Array) -> Array:
        """The lines that must move; or else those that the knapsack would move; or else any that
        can mend a broken digit.
        """
        mends = broken != 0
        masks = [mends[mends.sum(axis=1) == 1].any(axis=0), mends.any(axis=0)]
        if corner.wish is not None:
            masks.insert(1, corner.wish[lines] != 0)
        if len(lines) > _MOST_WEIGHTED and len(mends) > 1:
            shortest = mends[mends.sum(axis=1).argmin()]
            masks[1:] = [mask & shortest for mask in masks[1:]]
        mask = next((mask for mask in masks if mask.any()), np.ones(len(lines), bool))
        return mask.nonzero()[0][:_MOST_CANDIDATES]

    def _ways(
        self, corner: Corner, line: int, weights: Array, k: int
    ) -> tuple[dict[int, tuple[int, int]], bool]:
        """The spans above (1) and below (-1) that can hold a solution; and whether it can stay."""
        basis = corner.relaxation.basis
        low, here, high = (int(a[line]) for a in (basis.lower, basis.value, basis.upper))
        jump, stays = {1: 1, -1: 1}, True
        for d in weights[:, k].nonzero()[0].tolist():
            others = weights[d].tolist()
            weight, allowed = others.pop(k), self._moves.factors[d]
            if (divisor := math.gcd(allowed.modulus, *others)) == 1:
                continue
            can_stay, *steps = self._jumps(d, divisor, corner.digits[d] % divisor, weight)
            stays = stays and can_stay
            for way, more in zip((1, -1), steps, strict=True):
                jump[way] = max(jump[way], high - low + 1 if more is None else more + 1)
        spans = {1: (here + jump[1], high), -1: (low, here - jump[-1])}
        return {way: span for way, span in spans.items() if span[0] <= span[1]}, stays

    def _tried(self, corner: Corner, nodes: dict[int, Node]) -> dict[int, Node]:
        """Solve these children ahead, and drop those that are pruned."""
        kept, floor = {}, corner.floor // corner.scale
        for way, node in nodes.items():
            if (solved := corner.relaxation.trial(node._replace(bound=floor))) is not None:
                gain, distance = solved.bound - floor, self._distance(corner, node)
                self._costs.enter(int(way > 0), node.line, gain, distance)
                kept[way] = solved._replace(bound=max(solved.bound, node.bound))
        return kept

    @staticmethod
    def _score(corner: Corner, gains: list[float]) -> tuple[bool, float]:
        """A line that cannot move is best; then the product of the gains, each up to the slack."""
        slack = min(corner.slack // corner.scale + 1, 10**100)
        gains = [min(gain, slack) for gain in gains]
        gains += [min(slack, 4 * gain + 1) for gain in gains] * (len(gains) == 1)
        return not gains, math.prod(gain + 0.1 for gain in gains)

    @staticmethod
    def _distance(corner: Corner, node: Node) -> int:
        here = int(corner.relaxation.basis.value[node.line])
        return min(max(node.span[0] - here, here - node.span[1]), 10**100)

    def _ordered(
        self,
        corner: Corner,
        parent: Node,
        line: int,
        nodes: dict[int, Node],
        gains: dict[int, float],
        stays: bool,
    ) -> list[Node]:
        basis = corner.relaxation.basis
        low, here, high = (int(a[line]) for a in (basis.lower, basis.value, basis.upper))
        wish = (
            0 if corner.wish is None else min(max(int(corner.wish[line]), low - here), high - here)
        )
        if stays and abs(wish) >= 4:  # halve a long way, instead of going step by step
            middle = here + wish // 2
            spans = (
                [(middle, high), (low, middle - 1)]
                if wish > 0
                else [(low, middle), (middle + 1, high)]
            )
            return [parent._replace(line=line, span=span) for span in spans]
        ways = sorted(nodes, key=lambda way: (way * wish <= 0, gains[way]))
        return [nodes[way] for way in ways] + [
            parent._replace(line=line, span=(here, here))
        ] * stays


def _jumps(
    factors: tuple[Residues, ...], d: int, divisor: int, digit: int, weight: int
) -> tuple[bool, int | None, int | None]:
    """Modulo the divisor, one line of this weight alone moves digit d.

    Says if it can stay, and how many steps it must skip upward and downward.
    """
    need = factors[d].minus(digit).coarsened(divisor)
    up, down = (need.minus(step).first_multiple(step) for step in (weight, -weight))
    return 0 in need, up, down
