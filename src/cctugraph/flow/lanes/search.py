"""Branch a lane to the allowed amounts below and above its flow, until all carry whole loads.

Every node is a flow, mended from its parent's by shortest paths on one fixed graph. Other
congruences come in where the lanes are right: their optimum is a bound, and a place to branch.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.errors import TooLargeError
from ...core.numbers import NARROW, Array, compact, fit, magnitude, times, total
from ...core.result import Outcome
from ...groups.congruence import Residues, common_divisor
from ...groups.products import Product
from ...network.detours import force, roads_of
from ...search.best import Best
from ...search.frontier import Frontier
from ...search.pseudo_costs import PseudoCosts
from ...search.turns import Sideline, Worker, take_turns
from ..correction import correct
from ..residual import COST, Residual
from ..search.tree import Search
from .balance import rule_out
from .rules import FEW_LANES, MOST_MOVES, Lanes

_HEAD_START = 200  # nodes, before the search over the whole group joins in
_NODE_WORK = 20_000
_MOST_LISTED = 10**4
_ROUND_FROM = 6  # lanes
_DIVE = 50  # nodes that a dive may take, and four more for each lane
_MOST_TRIALS = 8  # at one node


class _Flow(NamedTuple):
    """An optimal flow: the room of each dart, its proof, each lane's upper bound, its cost."""

    room: Array
    potential: Array
    top: Array
    cost: int
    moves: int = 0  # from the root


class _Node(NamedTuple):
    """Its flow keeps only the rooms that have `changed` from the root's."""

    bound: int
    size: int
    flow: _Flow
    changed: Array


def correct_lanes(root: Residual, lanes: Lanes, method: str, best: Best, budget: Budget) -> None:
    """Leaves `best` proven. The lanes' bounds are allowed amounts, or out of reach."""
    budget.stage("search")
    branching, later = _Search(root, lanes, method, best, budget), _HEAD_START * _node_work(root)
    whole = Worker(_over_the_group(root, lanes, best, budget), charged=later)
    take_turns([Worker(branching.steps()), whole], best, budget)


def _node_work(root: Residual) -> int:
    return _NODE_WORK + 10 * root.arcs


def _over_the_group(root: Residual, lanes: Lanes, best: Best, budget: Budget) -> Iterator[None]:
    """Each lane as one more congruence, to see what they rule out together.

    It ends the climb of a few unlimited lanes whose loads seldom meet.
    """
    if len(lanes.arcs) <= FEW_LANES and (
        isinstance(root.target, Product | Residues) or root.target.size <= _MOST_LISTED
    ):
        budget.events["lanes as a group"] += 1
        target, rows = lanes.joined(root.target, root.arcs)
        yield from Search(
            replace(root, values=np.vstack((root.values, *rows)), target=target), best, budget
        )


class _Search:
    def __init__(
        self, root: Residual, lanes: Lanes, method: str, best: Best, budget: Budget
    ) -> None:
        self.root, self.lanes, self.method = root, lanes, method
        self.best, self.budget = best, budget
        self.longest = total(np.abs(root.cost))  # no cycle costs more
        values = root.values[: COST + 1]
        (values,) = fit(4 * max(magnitude(values), magnitude(lanes.step)), values)
        self.roads, self.dart = roads_of(root.n, root.tail, root.head, values[COST])
        self.ways = self.dart[:, lanes.arcs]  # the darts up and down of each lane
        self.first = np.empty_like(self.roads.cost)
        self.first[self.dart] = values[:COST]
        self.pseudo = PseudoCosts(len(lanes.arcs))

    def steps(self) -> Iterator[None]:
        """Yields after each node. At times it dives: it follows the cheaper side to a solution."""
        root, best, count = self.root, self.best, len(self.lanes.arcs)
        potential = np.zeros(root.n, self.first.dtype)
        frontier = Frontier(
            [self._node(_Flow(self.first, potential, self.first[self.ways[0]], 0), 0)]
        )
        balancing, sideline = rule_out(root, self.lanes, best, self.budget), Sideline(self.budget)
        dive_due = rounding_due = 0
        for nodes, node in enumerate(frontier.nodes(best)):
            if sideline.is_due:
                with sideline.turn(pause=4):
                    next(balancing)
                if best.proven:
                    return
            self.budget.spend(_node_work(root))
            flow = node.flow._replace(room=self.first.astype(node.flow.room.dtype))
            flow.room[node.changed] = node.flow.room
            if nodes >= rounding_due and count >= _ROUND_FROM and not frontier.depth:
                rounding_due = nodes + nodes // 20 + count
                self._round(flow)
            children, bound = self._branch(flow, node.bound)
            children.sort(key=lambda child: child.cost)
            dive = nodes >= dive_due or len(children) == 1
            dive = dive and bool(children) and frontier.depth < _DIVE + 4 * count
            if nodes >= dive_due and not dive:
                dive_due = (4 if best.found else 2) * (nodes + 1)
            frontier.push([self._node(child, bound) for child in children], dive)
            yield

    def _round(self, flow: _Flow) -> None:
        """Look for a solution: hold each lane in turn at its nearer amount, or else the other.

        groups.lanes needs it, from about 8 lanes.
        """
        for _ in self.lanes.arcs:
            over = (flow.top - flow.room[self.ways[0]] - self.lanes.phase) % self.lanes.step
            if not len(wrong := np.flatnonzero(over)):
                break
            gaps = np.stack((self.lanes.step - over, over))
            lane = int(wrong[gaps[:, wrong].min(axis=0).argmin()])
            for way in np.argsort(gaps[:, lane]).tolist():
                if moved := self._moved(flow, lane, way, int(gaps[way, lane])):
                    break
            else:
                return
            flow = moved
            flow.top[lane] -= flow.room[self.ways[0, lane]]
            flow.room[self.ways[:, lane]] = 0
        self._complete(flow, flow.top - flow.room[self.ways[0]], 0)

    def _node(self, flow: _Flow, bound: int) -> _Node:
        changed = np.flatnonzero(flow.room != self.first)
        size = 2 * len(changed) + len(flow.potential) + len(flow.top) + 100
        return _Node(max(bound, flow.cost), size, flow._replace(room=flow.room[changed]), changed)

    def _branch(self, flow: _Flow, bound: int) -> tuple[list[_Flow], int]:
        """The children that can still beat the incumbent, and a bound on both."""
        if max(bound, flow.cost) > self.best.limit:
            return [], bound
        amount, step = flow.top - flow.room[self.ways[0]], self.lanes.step
        over = (amount - self.lanes.phase) % step
        if not len(wrong := np.flatnonzero(over)):
            return self._complete(flow, amount, bound)
        self.budget.events["lane branch"] += 1
        gaps = np.stack((step[wrong] - over[wrong], over[wrong]))
        chosen, top = [], -1.0
        for i, promise in self.pseudo.shortlist(wrong, gaps, _MOST_TRIALS):
            if promise <= top:
                break
            lane = int(wrong[i])
            pair = [self._moved(flow, lane, way, int(gaps[way, i])) for way in (0, 1)]
            if len(children := [child for child in pair if child is not None]) < 2:
                return children, bound
            bound = max(bound, min(child.cost for child in children))
            if (score := self.pseudo.score(*(child.cost - flow.cost for child in children))) > top:
                chosen, top = children, score
        return chosen, bound

    def _moved(self, flow: _Flow, lane: int, way: int, amount: int) -> _Flow | None:
        """With the lane at least `amount` further up (way 0) or down (1), which may be <= 0."""
        if flow.moves >= MOST_MOVES:
            raise TooLargeError(f"the search has moved the lanes {MOST_MOVES:,} times in a row")
        dart, spare = int(self.ways[way, lane]), self.best.limit - flow.cost
        if amount > flow.room[dart] or spare < 0:
            return None
        spare = min(spare, max(amount, 0) * self.longest)
        wide = flow.room.dtype.hasobject or 4 * (flow.cost + spare + self.longest) >= NARROW
        room, potential, top = (array.astype(object if wide else np.int64) for array in flow[:3])
        flowing, paid = top[lane] - room[self.ways[0, lane]], 0
        if amount <= 0:
            room[self.ways[1 - way, lane]] = min(room[self.ways[1 - way, lane]], -amount)
        else:
            roads = self.roads._replace(cost=self.roads.cost.astype(room.dtype, copy=False))
            paid = force(roads, room, potential, dart, amount, spare, self.budget)
            seen = paid if paid >= 0 else min(spare + 1, 2 * flow.cost + self.longest)
            self.pseudo.enter(way, lane, seen, amount)
            flowing += -amount if way else amount
        top[lane] = flowing + room[self.ways[0, lane]]
        return _Flow(room, potential, top, flow.cost + paid, flow.moves + 1) if paid >= 0 else None

    def _complete(self, flow: _Flow, amount: Array, bound: int) -> tuple[list[_Flow], int]:
        """The lanes are right. See to the other congruences."""
        root, lanes = self.root, self.lanes
        room, back = flow.room[self.dart]
        x = root.room - room
        x[lanes.arcs] = amount
        cost = root.cost + flow.potential[root.tail] - flow.potential[root.head]
        graph = root.moved(compact(x), room, back, cost)
        if graph.solved:
            graph.offer(0 * x, self.best)
            return [], bound
        if not self.best.found:  # some solution first: hold the lanes
            held = graph.values.copy()
            held[:COST, lanes.arcs] = 0
            self._cheapest(graph.holding(held))
        if (found := self._cheapest(graph)) is None:
            return [], bound
        change, cost_there = found
        over = change[lanes.arcs] % lanes.step
        if not over.any():
            return [], bound
        self.budget.events["lane congruence"] += 1
        lane = int(np.argmax(np.minimum(over, lanes.step - over)))
        below = int(change[lanes.arcs[lane]] - over[lane])
        sides = (0, below + int(lanes.step[lane])), (1, -below)
        pair = (self._moved(flow, lane, *side) for side in sides)
        return [child for child in pair if child is not None], max(bound, cost_there)

    def _cheapest(self, graph: Residual) -> tuple[Array, int] | None:
        """The best correction that meets the congruences, whatever it does to the lanes."""
        every_arc = len(self.lanes.arcs) == graph.arcs
        load = common_divisor(self.lanes.step) if every_arc else 1
        values = np.vstack((graph.values[:COST] // load, times(graph.values[COST:], load)))
        outcome = Outcome(self.method)
        best = Best(outcome, self.best.limit)
        best.found = self.best.found
        try:
            alone = replace(graph, values=values, lift=None)
            correct(alone, self.method, best, outcome, self.budget)
        finally:
            change = None if outcome.x is None else times(outcome.x, load)
            if change is not None and not (change[self.lanes.arcs] % self.lanes.step).any():
                graph.offer(change, self.best)
        return None if change is None else (change, best.limit + 1)
