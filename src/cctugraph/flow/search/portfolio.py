"""The bounds and the ways to find solutions, and which of them is worth its work at a node."""

from dataclasses import dataclass, field

from ...core.budget import Budget
from ...core.numbers import magnitude
from ...search.best import Best
from ..reduction import Reduced
from .bounds import Account, Bound
from .cycle_bound import cycle_bound
from .diving import offer_dive
from .knapsack_bound import knapsack_bound
from .lattice_bound import lattice_bound
from .packing import offer_packing
from .single_bound import single_bound
from .slope_bound import slope_bound
from .walk_bound import walk_bound

_UNLIMITED = 2**56
_FIRST_GUESS = 300_000  # the work of the first packing, which waits for four times as much
_SMALL_ORDER = 8  # up to here, walks are cheaper than slopes
_LARGE_ORDER = 256  # from here, slopes come first if gamma is small beside the modulus
_TRUSTED = 5  # this many bounds at the head of the list get a generous first allowance


@dataclass
class Level:
    """The part of the search for solutions up to a cost."""

    cost: int
    first: Reduced | None = None  # the graph of its root
    floor: int = 0  # a bound there
    unfinished: list[Account] = field(default_factory=list)  # bounds that ran out of work there


class Portfolio:
    """What it learns holds for one set of costs, so each pinned side gets its own."""

    def __init__(self, best: Best, budget: Budget, unpinned: Reduced | None = None) -> None:
        self.best, self.budget = best, budget
        self.work = 0  # in steps of about 10 ns
        self._single = Account("single", single_bound, _UNLIMITED)
        self._lattice = Account("lattice", lattice_bound, 10**7)
        self._knapsack = Account("knapsack", knapsack_bound, 10**6)
        self._cycles = Account("cycles", cycle_bound, 10**6)
        self._walks = Account("walks", walk_bound, 0)
        self._slopes = Account("slopes", slope_bound, 10**6)
        self._places: list[Reduced] = []  # where to guess: the newest level's root, and node
        self._unpinned = [unpinned] if unpinned else []  # and there
        self.guesses, self._guess_due = 0, 0 if unpinned else 4 * _FIRST_GUESS

    def limit(self, level: Level) -> int:
        return min(level.cost, self.best.limit)

    def _accounts(self, graph: Reduced, priced: bool) -> list[Account]:
        exact, group = [self._single, self._lattice], graph.twists.goal.group
        quick = [*exact, self._knapsack, self._cycles]
        if graph.pin:
            return [*quick, self._walks] if priced else [self._slopes]
        if group.exponent <= _SMALL_ORDER:
            return [*quick, self._walks, self._slopes]
        if group.cyclic and group.order > _LARGE_ORDER:
            if 8 * magnitude(graph.gamma) < graph.target.group.exponent:
                return [*exact, self._slopes, self._knapsack, self._cycles, self._walks]
        return [*quick, self._slopes, self._walks]

    def strongest(self, graph: Reduced, level: Level, priced: bool) -> Bound:
        """Try the bounds in turn, each within its allowance, until one settles the graph.

        A pinned graph is `priced` if the slope bound has just seen it.
        """
        if level.first is None:
            level.first, self._places = graph, [graph]
        self._places[1:] = [graph]
        strongest, winner, entries = Bound(graph.bound(0, self.limit(level)), 0), None, []
        for place, account in enumerate(self._accounts(graph, priced)):
            bound = strongest.cost or 0
            if place >= _TRUSTED and bound <= self.limit(level):
                self.guess()
            if bound > self.limit(level):
                break
            early = account is self._slopes and place < _TRUSTED - 1
            needed = account is self._slopes and bool(
                graph.pin or (not early and not strongest.splits)
            )
            if account in level.unfinished and not needed:
                continue
            if not (found := self._try(account, graph, level, place < _TRUSTED, needed)):
                continue
            entries.append((account, found))
            if found.cost is None:
                level.unfinished += [account] * (graph is level.first)
            elif found.smaller:
                strongest, winner = found._replace(cost=bound), account
            elif found.cost > min(bound, self.limit(level)):
                strongest, winner = found, account
            elif found.cost == bound and (account is self._walks or not strongest.splits):
                strongest = found
            if found.smaller or account is self._single or (found.cases and early):
                break
        for account, found in entries:
            account.enter(found, won=account is winner)
        if graph is level.first:
            level.floor = max(level.floor, strongest.cost or 0)
            if strongest.smaller:
                level.first, level.unfinished = None, []
        return strongest

    def _try(
        self, account: Account, graph: Reduced, level: Level, trusted: bool, needed: bool
    ) -> Bound | None:
        allowance = _UNLIMITED if needed else account.allowance(self.work, graph, trusted)
        if not allowance:
            return None
        if found := account.bounder(graph, self.limit(level), allowance, self.budget):
            self.work += found.work
            self.budget.events[account.name] += 1
            for x in found.guesses:
                graph.offer(x, self.best)
        return found

    def retry(self, level: Level) -> None:
        """A bound that ran out of work at a level's root goes back there, and not to a node."""
        for account in list(level.unfinished):
            assert level.first is not None
            if level.floor > self.limit(level):
                return
            trusted = account in self._accounts(level.first, True)[:_TRUSTED]
            if found := self._try(account, level.first, level, trusted, False):
                self.budget.events["flow retry"] += 1
                account.enter(found, won=(found.cost or 0) > level.floor)
                if found.cost is not None:
                    level.floor = max(level.floor, found.cost)
                    level.unfinished.remove(account)

    @property
    def guess_due(self) -> bool:
        return self.work > self._guess_due and bool(self._places) and not self.best.proven

    def guess(self, graph: Reduced | None = None) -> None:
        """Packings and dives get a fifth of the work at first, and less as they repeat."""
        if not self.guess_due:
            return
        attempt, best = self.guesses, self.best
        places = self._places[:1] + self._unpinned + self._places[1:]
        graph = graph or places[attempt % len(places)]
        allowance = _FIRST_GUESS + 30 * graph.arcs + self.work // 20
        work = 25_000 + offer_packing(graph, attempt // 2, allowance, best, self.budget)
        if attempt % 4 == 0 and self._walks.wins and not best.proven:
            work += offer_dive(graph, allowance, best, self.budget)
        self.guesses, self._guess_due = attempt + 1, self.work + (3 + attempt // 4) * work
