"""Submodular minimisation with a congruence."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core import numbers
from ...core.budget import Budget, Progress
from ...core.check import Rejected, package
from ...core.errors import InputError
from ...core.numbers import Array, Exact, from_ints, ratio
from ...core.result import Outcome, Result
from ...groups.allowed import Modulus, Residue, read_congruence
from ...groups.congruence import Target
from ...groups.knapsack import Steps, pack
from ..engines.enumeration import pair_count, pinning_size
from ..engines.solver import require_engine
from .lattice import Lattice, Minimum, SetFunction

_GAP_WORK = 10**6
_MOST_AHEAD = 128  # nodes that the workers minimise before their turn


def minimize_submodular(
    function: SetFunction,
    n: int,
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
    implications: Iterable[Sequence[int]] = (),
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Minimise a submodular `function` over the subsets S of range(n) with the residue.

    `function` takes a frozenset. A pair (u, v) of `implications` puts v in S if u is, and the
    function is called only on such sets. `x` is the 0/1 vector of S, which may be empty or all.
    `gamma` defaults to 1, which counts S. `modulus` and `residue` are as in `min_cost_flow`.

    Examples
    --------
    >>> import cctugraph
    >>> cctugraph.minimize_submodular(lambda s: 3 * bool(s) - sum(s), 4, modulus=3, residue=0)
    Result(status='optimal', objective=-3, x=[0, 1, 1, 1], method='search')
    """
    budget = Budget(time_limit, rng, executor, progress)
    if not callable(function):
        raise InputError(f"function must be callable, not {function!r}")
    if (n := numbers.integer(n, "n")) < 0:
        raise InputError(f"n must be at least 0, not {n}")

    def read(data: Any, role: str) -> Array:
        given = numbers.spread(data, n, role, "elements")
        return numbers.integers(given, lambda i: f"element {i}: {role}")

    weights, target = read_congruence(gamma, modulus, residue, read, default=1)
    require_engine(method, target)
    pairs = []
    for i, pair in enumerate(implications):
        if not (hasattr(pair, "__len__") and len(pair) == 2 and all(v in range(n) for v in pair)):
            raise InputError(f"implication {i}: {pair!r} is not a pair of elements below {n}")
        pairs.append(list(pair))
    premise, conclusion = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    outcome = Outcome("search" if method == "auto" else method)
    with budget.guard():
        budget.stage(outcome.method)
        lattice = Lattice(function, n, premise, conclusion, budget)
        block_weights = target.group.sum_by(lattice.block, weights, lattice.size).tolist()
        tree = _Tree(lattice, block_weights, target, outcome)
        if method != "auto":
            tree.explore(enumerating=method == "enumeration")
        elif not tree.explore(False, pair_count(len(tree.terminals), target)):
            budget.events["handover"] += 1
            outcome.method = "enumeration"
            tree.explore(enumerating=True)
        outcome.conclude()
    model = _Model(function, premise, conclusion, weights, target)
    return package(model, outcome, budget, chain=True)


class _Node(NamedTuple):
    """The blocks fixed on each side. For the enumeration: the moves made, and those barred."""

    inside: int
    outside: int
    moves: tuple[int, int] = (0, 0)
    barred: frozenset[tuple[int, bool]] = frozenset()


class _Tree:
    """Both engines move one terminal at a time across the minimal minimiser, best bound first.

    The search then fixes the terminals that it passed over. The enumeration only bars their
    move, and makes at most `pinning_size` moves each way.
    """

    def __init__(self, lattice: Lattice, weight: list[int], target: Target, outcome: Outcome):
        self.lattice, self.weight, self.target, self.outcome = lattice, weight, target, outcome
        self.terminals = [b for b in range(lattice.size) if weight[b]]
        self.best: Exact | float = math.inf

    @cached_property
    def _most_moves(self) -> int:
        return pinning_size(self.target) or 0

    def explore(self, enumerating: bool, most_nodes: float = math.inf) -> bool:
        """Says if it finished within the given number of minimisations."""
        clock = itertools.count(0, -1)
        heap: list[tuple[Any, int, _Node]] = [(-math.inf, 0, _Node(0, 0))]
        known: dict[int, Minimum] = {}
        visited = 0
        while heap and heap[0][0] < self.best:
            if (visited := visited + 1) > most_nodes:
                return False
            if enumerating and heap[0][1] not in known and self.lattice.has_workers:
                self._look_ahead(heap, known, min(_MOST_AHEAD, visited - len(known)))
            bound, serial, node = heapq.heappop(heap)
            if bound > -math.inf:
                self.outcome.bound = bound
            least = known.pop(serial, None) or self.lattice.minimum(node.inside, node.outside)
            if least.value >= self.best:
                continue
            held = [self.weight[b] for b in self.terminals if least.members >> b & 1]
            need = self.target.minus(self.target.group.total(from_ints(held)))
            if 0 in need:
                self.best, self.outcome.x = least.value, self.lattice.indicator(least.members)
                continue
            free = [b for b in self.terminals if b in least.base]
            if (
                gap := _gap(least, {b: self.weight[b] for b in free}, need, self.lattice.budget)
            ) is None:
                continue
            bound = max(bound, least.value + gap)
            children = (
                list(self._children(node, least, free, enumerating)) if bound < self.best else []
            )
            for b, child in reversed(children):
                heapq.heappush(
                    heap, (max(bound, least.value + abs(least.base[b])), next(clock), child)
                )
        return True

    def _look_ahead(
        self, heap: list[tuple[Any, int, _Node]], known: dict[int, Minimum], count: int
    ) -> None:
        """Minimise at the next nodes. The order of the visits stays, and so does the result."""
        if count < 2:
            return
        waiting = (entry for entry in heap if entry[1] not in known)
        ahead = [entry for entry in heapq.nsmallest(count, waiting) if entry[0] < self.best]
        minima = self.lattice.minima([(node.inside, node.outside) for _, _, node in ahead])
        known.update(zip((serial for _, serial, _ in ahead), minima, strict=True))

    def _children(
        self, node: _Node, least: Minimum, free: list[int], enumerating: bool
    ) -> Iterator[tuple[int, _Node]]:
        def placed(node: _Node, b: int, inside: bool) -> _Node:
            if inside:
                return node._replace(inside=node.inside | self.lattice.implied[b])
            return node._replace(outside=node.outside | self.lattice.implying[b])

        for b in sorted(free, key=lambda b: abs(least.base[b])):
            entering = not least.members >> b & 1
            child = placed(node, b, entering)
            if not enumerating:
                node = placed(node, b, not entering)
            elif (b, entering) in node.barred or node.moves[entering] >= self._most_moves:
                continue
            else:
                child = child._replace(
                    moves=(node.moves[0] + (not entering), node.moves[1] + entering)
                )
                node = node._replace(barred=node.barred | {(b, entering)})
            if not child.inside & child.outside:
                yield b, child


def _gap(least: Minimum, weights: dict[int, int], need: Target, budget: Budget) -> Exact | None:
    """A lower bound on the extra cost of moving these blocks; None if they miss the residue.

    It is a knapsack over the group, priced by the base.
    """
    codes = from_ints(
        [need.group.plus(0, w, -1 if least.members >> b & 1 else 1) for b, w in weights.items()]
    )
    if need.restricted(codes) is None:
        return None
    scale = math.lcm(*(least.base[b].denominator for b in weights))
    prices = [int(abs(least.base[b]) * scale) for b in weights]
    steps = Steps(codes, from_ints(prices), np.ones(len(codes), np.int64))
    cost = pack(steps, need, sum(prices), _GAP_WORK, budget).cost
    return None if cost > sum(prices) else ratio(cost, scale)


@dataclass(frozen=True)
class _Model:
    """The independent check of a set."""

    function: SetFunction
    premise: Array
    conclusion: Array
    gamma: Array
    target: Target
    scale: int = 1

    def value(self, x: Array) -> Exact:
        if (x[self.premise] > x[self.conclusion]).any() or self.target.group.dot(
            self.gamma, x
        ) not in self.target:
            raise Rejected("the set breaks an implication or has the wrong residue")
        value = numbers.exact(self.function(frozenset(np.flatnonzero(x).tolist())))
        assert value is not None
        return value
