"""Which bounds are worth their work at a node, by how often each has been the best."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...core.budget import Budget
from ...search.best import Best
from ..reduction import Reduced
from .bounds import UNLIMITED, Bound, Entry
from .packing import offer_packing

_FIRST_PACKING = 300_000  # its work; it waits until the search has done four times as much
_FAVOURED = 5  # this many bounds at the head of the list get a generous first allowance


@dataclass
class Level:
    """The part of the search for solutions up to a cost."""

    cost: int
    first: Reduced | None = None  # the graph of its root
    unfinished: set[str] = field(default_factory=set)  # bounds that ran out of work there


@dataclass
class _Account:
    """Lets a bound waste a share of the work, which grows with its wins."""

    wasted: int = 0
    tries: float = 0
    wins: int = 0
    least: int = 0  # a smaller allowance has proved useless

    def allowance(self, all_work: int, credit: int, favoured: bool) -> int:
        share = 0.15 + 3 * ((self.wins + (1 if favoured else 0.35)) / (self.tries + 1)) ** 2
        left = int(share * (all_work - self.wasted)) + credit - self.wasted
        return left if left > self.least else 0


class Accounts:
    """What they learn holds for one set of costs, so each pinned side gets its own."""

    def __init__(self, best: Best, budget: Budget, unpinned: Reduced | None = None) -> None:
        self.best, self.budget = best, budget
        self._accounts: defaultdict[str, _Account] = defaultdict(_Account)
        self._others = self._left = budget.work  # what went elsewhere; and when it was last here
        self._places: list[Reduced] = []  # where to pack: the newest level's root, and node
        self._unpinned = [unpinned] if unpinned else []  # and there
        self._packings, self._packing_due = 0, 0 if unpinned else 4 * _FIRST_PACKING

    @property
    def work(self) -> int:
        """Of the nodes with these costs, without the packings. It is for use within a `turn`."""
        return self.budget.work - self._others

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Around the work on a node. After it, look for a solution if that is due."""
        self._others += self.budget.work - self._left
        yield
        self._pack()
        self._left = self.budget.work

    def strongest(self, entries: Sequence[Entry], graph: Reduced, level: Level) -> Bound:
        """Try the bounds in turn, each within its allowance, until one settles the graph."""
        if level.first is None:
            level.first, self._places = graph, [graph]
        self._places[1:] = [graph]
        strongest = Bound(graph.bound(0, min(level.cost, self.best.limit)))
        winner, spent = None, dict[str, int]()
        for entry in entries:
            if entry.name in spent or not entry.when(graph):
                continue
            if len(spent) == _FAVOURED and (strongest.cost or 0) <= level.cost:
                self._pack()
            if (bound := strongest.cost or 0) > min(level.cost, self.best.limit):
                break
            needed = entry.needed and strongest.split is None
            found, spent[entry.name] = self._try(entry, graph, level, needed, len(spent))
            if found is None:
                continue
            if found.smaller:
                strongest, winner = found._replace(cost=bound), entry.name
            elif found.cost is not None and found.cost > bound:
                strongest, winner = found, entry.name
            elif found.cost == bound and (strongest.split is None or entry.guides):
                strongest = found
            if found.smaller or (entry.decisive and found.cases):
                break
        if winner is not None:
            self._accounts[winner].wins += 1
            self._accounts[winner].wasted -= 3 * spent[winner] // 4
        if strongest.smaller and graph is level.first:
            level.first, level.unfinished = None, set()
        return strongest

    def _try(
        self, entry: Entry, graph: Reduced, level: Level, needed: bool, place: int
    ) -> tuple[Bound | None, int]:
        """The bound, if it has one and can afford it; and its work."""
        account, before = self._accounts[entry.name], self.budget.work
        allowance = account.allowance(self.work + 40 * graph.arcs, entry.credit, place < _FAVOURED)
        if not needed and (not allowance or entry.name in level.unfinished):
            return None, 0
        limit = min(level.cost, self.best.limit)
        found = entry.bounder(graph, limit, UNLIMITED if needed else allowance, self.budget)
        if found is None:
            return None, 0
        self.budget.events[entry.name] += 1
        for x in found.guesses:
            graph.offer(x, self.best)
        account.wasted += (work := self.budget.work - before)
        account.tries += 1 if found.cost is not None else 0.1  # giving up says little
        if found.cost is None:
            account.least = 2 * max(work, allowance)
            if graph is level.first:
                level.unfinished.add(entry.name)
        return found, work

    def _pack(self) -> None:
        """Packings get a fifth of the work at first, and less as they repeat."""
        if self.work <= self._packing_due or not self._places or self.best.proven:
            return
        places = self._places[:1] + self._unpinned + self._places[1:]
        attempt, before = self._packings, self.budget.work
        graph = places[attempt % len(places)]
        allowance = _FIRST_PACKING + 30 * graph.arcs + self.work // 20
        offer_packing(graph, attempt // 2, allowance, self.best, self.budget)
        self._others += (work := self.budget.work - before)
        self._packings, self._packing_due = attempt + 1, self.work + (3 + attempt // 4) * work
