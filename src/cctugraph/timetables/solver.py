"""Reduce, then search each component: annealing on other threads, and proofs on the caller's.

The two meet only after fixed amounts of counted work, so a seed decides the result.
"""

import bisect
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..core.budget import Budget, OutOfTime
from ..core.errors import warn
from ..core.numbers import Array, dot
from ..core.result import Outcome, Status
from ..kernels.background import in_background
from ..network.digraph import components, group
from ..rounding.tree import Tree
from ..search.best import Best
from ..search.turns import Sideline
from .ascent import ascend
from .cycle_model import CycleModel
from .fusion import rated
from .network import Network
from .offsets import offer, search_offsets
from .population import Population
from .propagation import LONGEST_PERIOD, find_timetable
from .reduction import Contradiction, Reduction
from .separation import Separator

METHOD = "search"
_FEW_CYCLES, _MANY_CYCLES = 3, 300
_THREADS = 2
# Far from a proof, a bound that twice the work raises to under so many percent gets a small share.
_RISING, _SMALL_SHARE = 110, 0.1
_HEAD_START = 10**6  # of propagation over the branch and cut
_TURN, _ADVICE_AFTER = 3 * 10**6, 10**8  # work


def solve_timetable(network: Network, start: Array | None, budget: Budget) -> Outcome:
    """`start` need not be valid. If it is, the outcome is no worse."""
    outcome, reduction, parts = Outcome(METHOD), None, None
    if start is not None and network.value(start) is not None:
        outcome.x = start
    pool = ThreadPoolExecutor(_THREADS, "cctugraph")
    try:
        with budget.guard():
            budget.check()
            reduction = Reduction(network)
            hint = None if start is None else reduction.project(start)
            parts = [_Part(*each, hint, budget) for each in budget.paced(_split(reduction.network))]
            _take_turns(parts, reduction.constant, budget.executor or pool, budget)
    except Contradiction:
        return Outcome(METHOD, Status.INFEASIBLE)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if reduction is not None and parts is not None:
        _collect(network, reduction, parts, outcome)
    return outcome


def _split(network: Network) -> Iterator[tuple[Network, Array]]:
    """Each component, smallest first, and the numbers that its events have in the whole."""
    part = components(network.n, network.tail, network.head)
    count = int(part.max(initial=-1)) + 1
    (first, events), (starts, arcs) = group(part, count), group(part[network.tail], count)
    new = np.empty(network.n, np.int64)
    new[events] = np.arange(network.n) - first[part[events]]
    network = replace(network, tail=new[network.tail], head=new[network.head])
    for k in np.argsort(np.diff(starts), kind="stable"):
        own = events[first[k] : first[k + 1]]
        yield replace(network.only(arcs[starts[k] : starts[k + 1]]), n=len(own)), own


def _take_turns(parts: "list[_Part]", constant: int, pool: Executor, budget: Budget) -> None:
    waiting = deque((part, part.steps(pool)) for part in parts)
    advised = budget.remaining < np.inf
    while waiting:
        for _ in range(len(waiting)):
            part, steps = waiting.popleft()
            if next(steps, True):
                if not part.best.found:
                    raise Contradiction
            else:
                waiting.append((part, steps))
        cost = constant + sum(part.best.limit + 1 for part in parts)
        bound = constant + sum(part.best.bound for part in parts)
        gap = (cost - bound) / max(abs(cost), abs(bound), 1)
        if not all(part.best.found for part in parts):
            budget.stage("looking for a first timetable")
        elif gap:
            budget.stage(f"timetable, gap {gap:.1%}", max(1 - gap, 0))
            if not advised and 20 * gap > 1 and budget.work > _ADVICE_AFTER:
                advised = True
                warn(
                    f"the gap is {gap:.0%}, and may never close. Without a time limit the search "
                    "goes on until Ctrl-C, which keeps the best timetable"
                )


def _collect(
    network: Network, reduction: Reduction, parts: "list[_Part]", outcome: Outcome
) -> None:
    """Join what the parts have found. The time may be up, so this looks at no clock."""
    outcome.bound = reduction.constant + sum(part.best.bound for part in parts)
    if all(part.best.found for part in parts):
        x = np.zeros(reduction.network.n, reduction.network.span.dtype)
        for part in parts:
            x[part.events] = part.outcome.x
        x = reduction.lift(x)
        cost = dot(network.cost, network.slack(x))
        if outcome.x is None or cost < dot(network.cost, network.slack(outcome.x)):
            outcome.x = x
    if outcome.x is not None and network.value(outcome.x) == outcome.bound:
        outcome.status = Status.OPTIMAL


class _Part:
    def __init__(self, network: Network, events: Array, hint: Array | None, budget: Budget) -> None:
        self.network, self.events, self._budget = network, events, budget
        self.outcome = Outcome(METHOD)
        self.best = Best(self.outcome, dot(network.cost, network.span))
        self._starts = [network.only(network.tightest_forest()).forest().time]
        self._starts += [] if hint is None else [hint[events]]
        for x in self._starts:
            offer(network, self.best, x)
        self._history = [(0, 0)]  # the work of the proof, and its bound

    def steps(self, pool: Executor) -> Iterator[None]:
        """Yields after each short while, until `best` is proven."""
        network = self.network
        if self.best.proven:
            return
        if len(network.tail) - network.n < _FEW_CYCLES or network.span.dtype == object:
            turn = Sideline(self._budget, wait=_TURN)
            for _ in search_offsets(network, self.best, self._budget):
                if turn.is_due:
                    yield
                    turn = Sideline(self._budget, wait=_TURN)
        else:
            yield from self._side_by_side(pool)

    def _side_by_side(self, pool: Executor) -> Iterator[None]:
        network, best, budget = self.network, self.best, self._budget
        seeds = budget.rng.integers(2**62, size=2).tolist()
        population, exact = Population(network, self._starts[-1], seeds[0]), self._exact(seeds[1])
        owed = 0.0  # to the exact search. It sits out the first runs, as it gains by a good start.
        while not best.proven:
            share, before = self._share(population), population.work
            work = max(population.next_work, -owed / share)
            owed += share * work if before or not best.found else 0
            aside = Budget(max(budget.remaining, 0))
            runs = in_background(population.evolve, work, pool, aside)
            try:
                while owed > 0 and not best.proven:
                    budget.check()
                    done = budget.work
                    next(exact, None)
                    owed -= budget.work - done + 1
                    self._history.append((self._history[-1][0] + budget.work - done, best.bound))
                if not best.proven:
                    budget.wait(runs)
            finally:
                with aside.guard():
                    raise OutOfTime  # stops the runs
                if not best.proven:
                    offer(network, best, population.best.x)
            if self.outcome.x is not None and not best.proven:
                population.enter(rated(network, self.outcome.x))
            yield

    def _share(self, population: Population) -> float:
        """The work of the exact search, for each unit that goes to annealing."""
        (work, bound), best = self._history[-1], self.best
        earlier = self._history[bisect.bisect(self._history, (work // 2, bound)) - 1][1]
        hopeless = best.found and 5 * bound < 4 * best.limit and 100 * bound < _RISING * earlier
        stalled = population.work / (2 * population.found_at)
        return (_SMALL_SHARE if hopeless else 1) * min(max(stalled, 1), 8)

    def _exact(self, seed: int) -> Iterator[None]:
        """Until there is a timetable, propagation gets most of the work."""
        network, best, budget = self.network, self.best, self._budget
        proof, owed = self._proof(seed), -_HEAD_START
        if not best.found and network.period <= LONGEST_PERIOD:
            done = budget.work
            for x in find_timetable(network, self._starts[-1], budget):
                if x is not None:
                    offer(network, best, x)
                owed += (budget.work - done) // 4
                yield
                while owed > 0 and not best.found:
                    done = budget.work
                    next(proof, None)
                    owed -= budget.work - done + 1
                    yield
                if best.found:
                    break
                done = budget.work
        yield from proof

    def _proof(self, seed: int) -> Iterator[None]:
        network, best, budget = self.network, self.best, self._budget
        if CycleModel.takes(network):
            separator = Separator(network, np.random.default_rng(seed), budget)
            if len(network.tail) - network.n > _MANY_CYCLES:
                yield from ascend(network, separator, best, budget)
            problem = CycleModel(network, separator, best, budget)
            if (model := problem.model()) is not None:
                yield from Tree(model, problem, best, budget).steps()
                return
        yield from search_offsets(network, best, budget)
