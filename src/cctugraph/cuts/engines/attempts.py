"""The ways to decide a node, and how they take turns with growing allowances of work."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...core.budget import Budget
from ...core.result import Outcome
from ...search.best import Best
from .contraction import shrink
from .enumeration import enumerate_pairs, pair_count
from .graph import CutGraph
from .moves import UNLIMITED
from .node import Attempt, Node, Verdict
from .search.forest_bound import try_forest
from .search.pieces import search_pieces
from .search.splitting import split_off
from .search.terminals import search_terminals

_FIRST_WORK = 3 * 10**4  # before an attempt first pauses
_SPLIT_WORK = 2 * 10**6  # an allowance that one branch may use up before it is split off
_CONTRACTION_WORK = 60  # for each edge
_DEEPEST = 30


class Entry(NamedTuple):
    name: str
    attempt: Attempt
    method: str  # what the result reports if it decides


SEARCH = (
    Entry("terminals", search_terminals, "search"),
    Entry("forest", try_forest, "search"),
    Entry("pieces", search_pieces, "search"),
)
ENUMERATION = Entry("enumeration", enumerate_pairs, "enumeration")
ATTEMPTS = {
    "search": SEARCH,
    "enumeration": (ENUMERATION,),
    "auto": (*SEARCH, ENUMERATION),
}


class OutOfPatience(Exception):
    """A node has had the work that its caller would give it."""


class Attempts:
    """Its generators yield after each step. `searched` is their work, without the contractions."""

    def __init__(self, method: str, outcome: Outcome, budget: Budget) -> None:
        self.method, self.outcome, self.budget = method, outcome, budget
        self.may_pause = method != "enumeration"
        self.searched = 0
        self._leader = ""  # the search that decided last
        self._last_split = math.inf  # past the enumeration's worst case, splitting ends

    def settle(self, graph: CutGraph, limit: int, best: Best, patience: int) -> Iterator[None]:
        """Find the best cut within the limit, or raise `OutOfPatience`."""
        node = shrink(graph, limit, best, self.budget)
        self.budget.spend(_CONTRACTION_WORK * len(graph.tail))
        yield
        yield from self.decide(node, best, self.searched + patience)

    def decide(
        self, node: Node | None, best: Best, deadline: int, depth: int = 0
    ) -> Iterator[None]:
        """The graph is contracted anew whenever the incumbent has improved."""
        allowance = _FIRST_WORK if self.may_pause else UNLIMITED
        if node is not None and not depth and self.method == "auto":
            pairs = pair_count(node.terminals, node.graph.target)
            self._last_split = self.searched + pairs * len(node.graph.tail)
        while node is not None and not best.proven:
            edges, behind = len(node.graph.tail), max(node.done.values())
            allowance = max(allowance, 4 * edges)
            for entry in self._turns(node):
                share = allowance if self._is_favoured(entry, node) else allowance // 6
                verdict, work = entry.attempt(node, share, best, self.budget)
                self._spend(work)
                if verdict == Verdict.DECIDED:
                    self._credit(entry, depth)
                    return
                if verdict == Verdict.NOT_MINE:
                    node.declined.add(entry.name)
                yield
                if best.bound > min(node.limit, best.limit):  # another search has got further
                    return
                if best.limit < node.limit:
                    break
            if self.searched > deadline:
                raise OutOfPatience
            is_stuck = behind == max(node.done.values()) < len(node.order)
            if best.limit < node.limit:
                node = shrink(node.graph, best.limit, best, self.budget)
            elif is_stuck and self._may_split(allowance, edges, depth):
                self.budget.events["split"] += 1
                with split_off(node, best, self.budget) as (child, part):
                    self._spend(3 * _CONTRACTION_WORK * edges + 30 * _FIRST_WORK)
                    yield
                    yield from self.decide(child, part, deadline, depth + 1)
                continue
            allowance = min(2 * allowance, UNLIMITED)

    def _spend(self, work: int) -> None:
        self.searched += work
        self.budget.spend(work)

    def _turns(self, node: Node) -> list[Entry]:
        entries = ATTEMPTS[self.method]
        open_ = [entry for entry in entries if entry.name not in node.declined]
        return sorted(open_, key=lambda entry: entry.name != self._leader)

    def _is_favoured(self, entry: Entry, node: Node) -> bool:
        """The two searches go through the same order, so it shows which of them is ahead."""
        if not self.may_pause or entry.name == "forest":
            return True
        if node.done["pieces"]:
            return entry.name == max(("terminals", "pieces"), key=node.done.__getitem__)
        return entry.name == self._leader or (not self._leader and entry.method == "search")

    def _may_split(self, allowance: int, edges: int, depth: int) -> bool:
        least = max(_SPLIT_WORK, _CONTRACTION_WORK * edges) * (1 + depth)
        return depth < _DEEPEST and allowance >= least and self.searched < self._last_split

    def _credit(self, entry: Entry, depth: int) -> None:
        self.budget.events[entry.name] += 1
        if entry.method == "search":
            self._leader = entry.name
        if self.method == "auto" and not depth:
            self.outcome.method = entry.method
            if entry.method != "search":
                self.budget.events["handover"] += 1
