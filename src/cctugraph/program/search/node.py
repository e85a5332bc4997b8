"""A node of the search, and the optimum of its relaxation."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, dot
from ...search.best import Best
from .dual_simplex import COST, LIFT, PRICE, Basis, climb, reoptimise
from .moves import Moves

_NODE_WORK = 200_000  # what the interpreter spends on a node, in steps of a kernel


class Window(NamedTuple):
    """The row ``low <= lift <= high``, priced into the cost at ``slope / scale`` for each unit."""

    low: int
    high: int
    slope: int = 0
    scale: int = 1

    @property
    def rebate(self) -> int:
        """Within the window, ``scale * cost`` is at least the price plus this."""
        return self.slope * (self.low if self.slope > 0 else self.high)


class Node(NamedTuple):
    """The moves within `box`, whose rows are the lower and the upper bounds, and `window`.

    Siblings share their parent's box, and each narrows one `line` of it to `span`.
    """

    bound: int
    box: Array
    window: Window | None = None
    line: int = -1
    span: tuple[int, int] = (0, 0)

    @property
    def size(self) -> int:
        return self.box.nbytes // 8 + 50


class Edges(NamedTuple):
    """The nonbasic lines that can move, cheapest first. A step either way costs `price`."""

    place: Array
    price: Array
    fall: Array
    rise: Array


class Prices(NamedTuple):
    """The `rows` and `level` of a knapsack's `Table` over the edges.

    In the group of these `moduli`, the vertex has the code `start`, and edge j adds ``twist[j]``.
    """

    moduli: Array
    twist: Array
    start: int
    rows: Array
    level: Array


@dataclass
class Relaxation:
    """The one tableau that visits every node."""

    moves: Moves
    basis: Basis
    best: Best
    budget: Budget
    visits: int = 0

    def solve(self, node: Node, basis: Basis) -> tuple[int, Window | None] | None:
        """Take a basis to the node's optimum. Returns its price with the rebate, and the window
        with its best multiplier; or None if the node holds nothing better than the incumbent.
        """
        basis.lower[:], basis.upper[:] = node.box
        if node.line >= 0:
            basis.lower[node.line], basis.upper[node.line] = node.span
        window, size = node.window or Window(0, 0), basis.table.size
        self._price(basis, window)
        most = window.scale * self.best.limit - window.rebate
        holds, price, pivots = self.budget.run(reoptimise, basis, most, work=2 * size)
        if holds and node.window is not None:
            holds, slope, scale, more = self.budget.run(climb, basis, *window, work=2 * size)
            window, pivots = Window(window.low, window.high, int(slope), int(scale)), pivots + more
            self._price(basis, window)
            price = dot(basis.forms[PRICE], basis.value[basis.nonbasic])
        self.budget.spend(_NODE_WORK // 4 + (pivots + 1) * (size // 50 + 10 * len(basis.value)))
        floor = int(price) + window.rebate
        if not holds or floor > window.scale * self.best.limit:
            return None
        return floor, node.window and window

    def trial(self, node: Node) -> Node | None:
        """The node with the bound of its relaxation, unless that prunes it. The tableau stays."""
        if (solved := self.solve(node, self.basis.copy())) is None:
            return None
        floor, window = solved
        bound = -(-floor // (window.scale if window else 1))
        return node._replace(bound=max(node.bound, bound), window=window)

    def visit(self, node: Node) -> "Corner | None":
        if (solved := self.solve(node, self.basis)) is None:
            return None
        self.budget.spend(_NODE_WORK)
        self.visits += 1
        basis, moves = self.basis, self.moves
        lines = basis.nonbasic
        value = basis.value[lines]
        fall, rise = value - basis.lower[lines], basis.upper[lines] - value
        price, free = np.abs(basis.forms[PRICE]), (fall + rise).nonzero()[0]
        place = free[price[free].argsort(kind="stable")]
        edges = Edges(place, price[place], fall[place], rise[place])
        return Corner(self, *solved, edges, moves.digits(basis.value), node.bound)

    @staticmethod
    def _price(basis: Basis, window: Window) -> None:
        forms = basis.forms
        forms[PRICE] = forms[COST]
        if window.slope:
            forms[PRICE] = window.scale * forms[COST] - window.slope * forms[LIFT]


@dataclass
class Corner:
    """A node at its relaxation's vertex. Each of its moves is the vertex plus steps along the
    `edges`, and costs at least ``(floor + the price of the steps) / scale``.
    """

    relaxation: Relaxation
    floor: int
    window: Window | None
    edges: Edges
    digits: list[int]  # of the vertex's residue
    bound: int
    prices: Prices | None = None  # if the knapsack could hold them exactly
    wish: Array | None = None  # the change of each line in the knapsack's solution
    sides: list[Node] = field(default_factory=list)  # a split that a bound has found

    @property
    def scale(self) -> int:
        return self.window.scale if self.window else 1

    @property
    def slack(self) -> int:
        """The most that the steps to a better solution can cost."""
        return self.scale * self.relaxation.best.limit - self.floor

    @property
    def closed(self) -> bool:
        return self.bound > self.relaxation.best.limit

    def require(self, price: int) -> None:
        """The steps to any better solution cost at least this."""
        self.bound = max(self.bound, -(-(self.floor + price) // self.scale))

    def change(self, steps: Array) -> Array:
        """What these steps along the edges do to every line."""
        basis, used = self.relaxation.basis, steps.nonzero()[0]
        places, steps = self.edges.place[used], steps[used].astype(basis.value.dtype)
        change = np.zeros(len(basis.value), steps.dtype)
        change[basis.basic], change[basis.nonbasic[places]] = basis.table[:, places] @ steps, steps
        return change

    def offer(self, move: Array, source: str) -> None:
        """Keep a move if it is a solution, and the best yet. It need not lie in this node."""
        moves, basis, best = self.relaxation.moves, self.relaxation.basis, self.relaxation.best
        if ((move < moves.basis.lower) | (move > moves.basis.upper)).any():
            return
        if moves.target.group.code(moves.digits(move)) in moves.target:
            cost = int(basis.forms[COST] @ move[basis.nonbasic])
            if cost <= best.limit:
                self.relaxation.budget.events[f"found by {source}"] += 1
                best.accept(cost, move)

    def child(self) -> Node:
        basis = self.relaxation.basis
        box = np.array((basis.lower, basis.upper), self.relaxation.moves.box_type)
        return Node(self.bound, box, self.window)
