"""An exact branch and bound on any totally unimodular matrix, over any finite abelian group."""

from collections.abc import Callable

from ...core.budget import Budget
from ...core.result import Outcome
from ...search.best import Best
from ...search.frontier import Frontier
from .bounds import Bound
from .branching import Branching
from .finders import along_one_edge, at_the_vertex
from .halves_bound import HalvesBound
from .knapsack_bound import KnapsackBound
from .listing_bound import ListingBound
from .moves import Moves
from .node import Corner, Node, Relaxation
from .pairing import Pairing
from .quotient_bound import QuotientBound
from .root_bound import RootBound


class Search:
    """It writes to the outcome as it goes, and can be resumed."""

    def __init__(self, moves: Moves, base: int, outcome: Outcome, budget: Budget) -> None:
        """`base` is the cost at the vertex that the moves start from."""
        self._best = Best(outcome, moves.most, base, moves.unit, moves.solution)
        self._base, self._unit, self._budget = base, moves.unit, budget
        self._relaxation = Relaxation(moves, moves.basis.copy(), self._best, budget)
        self._bounds: list[Bound] = [
            HalvesBound(moves, budget),
            KnapsackBound(moves),
            ListingBound(moves),
            RootBound(moves, budget),
            QuotientBound(moves),
        ]
        self._finders: list[Callable[[Corner], None]] = [
            at_the_vertex,
            along_one_edge,
            Pairing(moves, budget).find,
        ]
        self._branching = Branching(moves)
        box = moves.rounded_box()
        self._frontier = Frontier([] if box is None else [Node(0, box)])

    def beat(self, cost: int) -> None:
        """Another engine has put a solution of this cost in the outcome."""
        self._best.limit = min(self._best.limit, (cost - self._base) // self._unit - 1)
        self._best.found = True

    def run(self, allowance: float) -> bool:
        """Go on for this much more work. Says if the search has finished."""
        budget, best, frontier = self._budget, self._best, self._frontier
        budget.stage("search")
        end = budget.work + allowance
        for node in frontier.nodes(best):
            if budget.work >= end:
                frontier.push([node])
                return False
            # Diving gives a stopped run a solution. After that it gains nothing.
            frontier.push(self._explore(node), not best.found and frontier.depth < node.box.size)
        return True

    def _explore(self, node: Node) -> list[Node]:
        events = self._budget.events
        events["node"] += 1
        if (corner := self._relaxation.visit(node)) is None:
            return []
        corner.require(0)
        for find in self._finders:
            find(corner)
        if corner.closed:
            return []
        for bound in self._bounds:
            bound.tighten(corner)
            if corner.closed:
                events[f"closed by {bound.name}"] += 1
                return []
            if corner.sides:
                events[f"split by {bound.name}"] += 1
                return sorted(corner.sides, key=lambda side: side.bound)
        return self._branching.children(corner)
