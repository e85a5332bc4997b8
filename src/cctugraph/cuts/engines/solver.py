"""Solve cut graphs: find a first solution, then let the searches share the work.

The levels settle a contracted graph within each limit, by the searches of `attempts.py`. Beside
them run the finders, the search on the integer weight, and the search by sizes.
"""

import math
from collections.abc import Iterator

from ...core.budget import Budget
from ...core.errors import InputError, require_method
from ...core.result import Outcome
from ...groups.congruence import Target
from ...search.best import Best
from ...search.turns import Worker, take_turns
from .attempts import Attempts, OutOfPatience
from .contraction import shrink
from .enumeration import pinning_size
from .graph import CutGraph
from .levels import Levels
from .node import Node
from .search.finders import first_solution, keep_finding
from .search.quotient import search_quotient
from .search.rows import rows_of
from .search.sizes import Sizes

METHODS = ("search", "enumeration")

_HEAD_START = 3 * 10**5  # the work of the levels before others join in
_LATE_START = 5 * 10**7  # and before the search by sizes does, which only slows `sized_cut` down
_FAR = 20  # with this many moves to an allowed sum, the quotient search starts at once


def require_engine(method: str, target: Target) -> None:
    require_method(method, *METHODS)
    if method == "enumeration" and pinning_size(target) is None:
        moduli = " x ".join(map(str, target.group.moduli))
        raise InputError(
            f'method "enumeration" needs one prime power modulus, or a single forbidden value. '
            f"Modulo {moduli}, a few elements a side need not pin down an optimum. "
            'Use method="search"'
        )


def solve_graphs(
    graphs: list[CutGraph],
    step: int,
    method: str,
    best: Best,
    outcome: Outcome,
    budget: Budget,
    allowance: float = math.inf,
) -> None:
    """Prove `best` over all of the graphs. No cut costs between 0 and `step`.

    After about `allowance` of work it raises `OutOfPatience`, and the outcome keeps what is known.
    """
    end = budget.work + allowance
    rowed = [(graph, rows) for graph in graphs if (rows := rows_of(graph)) is not None]
    rowed = [(first_solution(graph, best, budget), rows) for graph, rows in rowed]
    attempts, is_far = Attempts(method, outcome, budget), False
    if best.found and attempts.may_pause:
        shrunk = [(shrink(graph, best.limit, best, budget), rows) for graph, rows in rowed]
        nodes = [(node, rows) for node, rows in shrunk if node is not None]
        is_far = any(row.on(n.graph).moves(n.side) >= _FAR for n, rows in nodes for row in rows)
        rowed = [
            (node.graph, rows)
            for node, rows in nodes
            if is_far or not _is_soon_decided(node, attempts, best)
        ]
    graphs = [graph for graph, _ in rowed]
    levels = Levels(lambda _: graphs, step, attempts, best)
    climbing = levels.climb(best.limit // 3 if best.found and attempts.may_pause else 0)
    workers = [Worker(climbing, lambda: 1 if levels.bound >= best.bound else 0.1)]
    if attempts.may_pause:
        sizes = Sizes(best, budget)
        finding, dividing = keep_finding(graphs, best, budget), search_quotient(rowed, best, budget)
        workers += [
            Worker(finding, lambda: 0.05 if best.found else 0.5, _HEAD_START),
            Worker(
                dividing,
                lambda: 1 if best.bound > max(levels.bound, sizes.bound) else 0.2,
                0 if is_far else _HEAD_START,
            ),
        ]
        if len(graphs) == 1:
            workers.append(Worker(sizes.search(graphs[0]), charged=_LATE_START))
    for worker in workers:
        worker.steps = _until(end, worker.steps, budget)
    if graphs and take_turns(workers, best, budget) not in (None, workers[0]):
        outcome.method = "search"


def _until(end: float, steps: Iterator[object], budget: Budget) -> Iterator[object]:
    for step in steps:
        yield step
        if budget.work > end:
            raise OutOfPatience


def _is_soon_decided(node: Node, attempts: Attempts, best: Best) -> bool:
    """The first solution is often optimal, so try briefly to prove that, with no lower limits.

    Without it, `parity_cut(60, 10)` and the public genrmf (degree, 12, 8) take half as long again.
    """
    try:
        for _ in attempts.decide(node, best, attempts.searched + _HEAD_START // 4):
            attempts.budget.check()
    except OutOfPatience:
        return False
    return True
