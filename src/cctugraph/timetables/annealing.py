"""One run of annealing. Temperatures count in what a line's cost varies by when it shifts."""

from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, magnitude
from ..kernels.jit import kernel, lean_helper
from ..network.digraph import components
from . import moves
from .moves import DRAWS, HIGHEST, LANES, Darts, Move, Tree, gather, grow, settle, wrapped
from .network import Network

_UNIT = 2.0**19  # the temperature 1, in the integers of the rows
_COLD, _LINGER = 0.03, 1.5  # the last heat; over 1, a run stays longer near its first
_BONDS = 0.2  # how many loose arcs a tree follows out of each line, on average
_FINE, _RISE = 0.3, 15  # the first price of a broken loose arc; its log may rise so much in a run
_BROKEN = 1e15


class Arcs(NamedTuple):
    tail: Array
    head: Array
    offset: Array
    span: Array
    cost: Array


class Plan(NamedTuple):
    """All that a run leaves to chance. `heats` and `shy` have an entry for each sweep."""

    heats: Array
    shy: Array
    roots: Array
    steps: Array
    draws: Array
    noise: Array
    keys: Array


class Landscape:
    """A network as the annealing sees it. A *line* is a component of its tight arcs."""

    def __init__(self, network: Network) -> None:
        self.network = network
        n, period, tight = network.n, network.period, network.tight
        self.line = line = components(n, network.tail[tight], network.head[tight])
        self.lines = int(line.max()) + 1
        forest, closing = network.tightest_forest(), np.ones(len(tight), bool)
        closing[forest[tight[forest]]] = False
        inner = closing & (line[network.tail] == line[network.head])
        self.knotted = np.isin(line, line[network.tail[inner]])
        cost = (network.cost / max(magnitude(network.cost), 1)).astype(float)
        swing = cost * (network.span + 1)
        spread = np.sqrt((swing[closing] ** 2).sum() / 6 / (self.lines + (closing & tight).sum()))
        cost *= _UNIT / (max(spread, np.median(swing) / 2) or swing.mean() or 1.0)
        ends = network.tail.astype(np.uint32), network.head.astype(np.uint32)
        self.arcs = Arcs(*ends, network.offset, network.span, cost)
        self.coarse = -(-period // LANES)
        self.darts = self._darts(np.minimum(np.ceil(cost * self.coarse), moves.STEEPEST))
        self.sweep_work = 14 * n + 4 * len(cost)

    def _darts(self, slope: Array) -> Darts:
        network, arc = self.network, np.arange(len(slope))
        pull = np.where(network.tight, 0, slope)
        grip = np.where(network.tight, moves.TIGHT, pull * 2**15 * self.lines / (pull.sum() + 1))
        slope, grip, span = slope.astype(np.int64), grip.astype(np.int64), network.span
        at_head = network.tail, -network.offset % network.period, span, slope, arc, grip
        at_tail = network.head, (network.offset + span) % network.period, span, -slope, arc, grip
        table = np.concatenate((np.stack(at_head, 1), np.stack(at_tail, 1)))
        owner = np.concatenate((network.head, network.tail))
        order = np.lexsort((-table[:, moves.GRIP], owner))
        first = np.searchsorted(owner[order], np.arange(network.n + 1)).astype(np.uint32)
        return Darts(network.period, first, table[order])


def anneal(
    land: Landscape,
    x: Array,
    hot: float,
    firm: float,
    sweeps: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Array:
    """The best timetable on the way from `x`; if none holds, one that breaks the fewest arcs.

    `firm` is the first price of breaking a tight arc.
    """
    network, best = land.network, x.copy()
    heats = _UNIT * hot * (_COLD / hot) ** np.linspace(0, 1, sweeps) ** _LINGER
    heats[-2 - sweeps // 50 :] = 0
    finer = np.maximum(np.linspace(-1, 1, 256), 0)  # a move draws from more of these as it cools
    plan = Plan(
        heats,
        (2**16 / _BONDS / rng.exponential(size=sweeps).clip(0.01)).astype(np.int64),
        rng.permutation(network.n),
        np.clip((land.coarse ** (1 - finer)).astype(np.int64), 1, land.coarse),
        rng.integers(0, 2**16, DRAWS),
        rng.gumbel(size=DRAWS + LANES),
        rng.integers(0, 2**62, len(network.tail)),
    )
    fines = _UNIT * np.where(network.tight, firm, _FINE) * ~network.free
    state = Tree.of(network.n), x.copy(), best, fines, float(np.exp(_RISE / sweeps))
    fixed = land.darts, land.arcs, land.knotted, land.coarse
    budget.run(_anneal, *fixed, plan, *state, work=sweeps * land.sweep_work)
    return best


@kernel
def _anneal(
    darts: Darts,
    arcs: Arcs,
    knotted: Array,
    coarse: int,
    plan: Plan,
    tree: Tree,
    x: Array,
    best: Array,
    fines: Array,
    growth: float,
    stop: Array,
) -> None:
    """A sweep moves each event at least once. Where a line has cycles, two trees in three are
    induced or small, since all of it would only move as one.
    """
    n, period, draws = len(x), darts.period, plan.draws
    moved, state, record = np.full(n, -1), plan.keys[0] & 0xFFFFFFFF, np.inf
    for sweep in range(len(plan.heats)):
        turn = (state >> 8) % n
        for i in range(n):
            root = plan.roots[i + turn - n]
            if moved[root] == sweep:
                continue
            if stop[0]:
                return
            state = (state * 1664525 + 1013904223) & 0xFFFFFFFF
            at, step = state >> 18, plan.steps[(state >> 10 & 255) * sweep // len(plan.heats)]
            lanes, zoom = min(LANES, period // step), coarse / step
            move = Move(
                step, lanes, draws[at - 1] * lanes >> 16, zoom, plan.heats[sweep] * zoom, at
            )
            kind = draws[at - 2] % 3 if knotted[root] else 2
            most = n if kind == 2 else kind * (1 + (draws[at - 3] >> 8 + draws[at - 4] % 6))
            size = grow(darts, tree, x, root, move, draws, plan.shy[sweep], most)
            gather(darts, tree, x, size, move, draws, fines, plan.keys)
            settle(tree, size, move, plan.noise)
            for k in range(size):
                v = tree.event[k]
                x[v] = (x[v] + (tree.lane[k] - move.zero) * step) % period
                moved[v], tree.place[v] = sweep, -1
        value = _review(arcs, period, x, fines, growth)
        if value < record:
            record = value
            for v in range(n):
                best[v] = x[v]


@lean_helper
def _review(arcs: Arcs, period: int, x: Array, fines: Array, growth: float) -> float:
    """The cost, with broken arcs first. Their fines rise."""
    value = 0.0
    for a in range(len(fines)):
        slack = wrapped(wrapped(x[arcs.head[a]] - x[arcs.tail[a]], period) - arcs.offset[a], period)
        value += arcs.cost[a] * slack
        if slack > arcs.span[a]:
            fines[a] = min(fines[a] * growth, HIGHEST)
            value += _BROKEN
    return value
