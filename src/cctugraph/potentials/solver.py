"""Relax a system of differences, and correct its residue."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.budget import Budget
from ..core.errors import TooLargeError
from ..core.numbers import compact, dot, times, total
from ..core.result import Certificate, Outcome, Status
from ..cuts.engines.attempts import Attempts
from ..cuts.engines.levels import Levels
from ..cuts.engines.solver import solve_graphs
from ..groups.congruence import common_divisor
from ..search.best import Best
from ..search.turns import Worker, take_turns
from .differences import Differences, Moves
from .drift import anchored
from .layers import TooManyLayers, layered_graphs, single_layer
from .search.tree import Search

_HEAD_START = 10**6  # the search's work before the cuts join in
_ARC_START = 50  # and more for each arc
_SMALL_SHARE = 3  # while the search has the better bound, it works this many times as much
_SHORT_REACH = 32  # up to here the cuts get a full share, and under "auto" any number of edges


def solve_differences(system: Differences, method: str, outcome: Outcome, budget: Budget) -> None:
    """A certificate has a multiplier for each arc."""
    outcome.method = "search" if method == "auto" else method
    budget.stage("relaxation")
    status, start, flow = system.relax(budget)
    if status == Status.UNBOUNDED:  # now any solution will do
        outcome.ray = times(start, system.target.group.exponent)
        system = replace(system, cost=np.zeros(len(start), np.int64))
        status, start, flow = system.relax(budget)
    if status == Status.INFEASIBLE:
        outcome.certificate = Certificate("negative-cycle", -flow)
        outcome.conclude()
        return
    outcome.bound = base = dot(system.cost, start)
    if outcome.ray is None:
        outcome.certificate = Certificate("duals", -flow, bound=base)
    if system.target.group.dot(system.gamma, start) in system.target:
        outcome.x = start
        outcome.conclude()
        return

    unit = common_divisor(flow) or 1
    moves, shifted = anchored(system.moves(start, flow // unit if unit > 1 else flow))
    limit = total(moves.price) * moves.target.reach
    best = Best(outcome, limit, base, unit, lambda y: compact(start + shifted(y)))
    if 0 in moves.target:
        best.accept(0, np.zeros(len(start), np.int64))
    else:
        _correct(moves, method, best, outcome, budget)
    outcome.conclude()


def _correct(moves: Moves, method: str, best: Best, outcome: Outcome, budget: Budget) -> None:
    """The search on spanning trees starts. If that takes long, cuts in layers share the work."""
    dearest = 2 * total(moves.price)
    if (graph := single_layer(moves, dearest)) is not None:  # a closure, which is just a cut
        best.limit = min(best.limit, dearest)
        solve_graphs([graph], _step(moves), method, best, outcome, budget)
        return
    cuts = _cuts(moves, method, best, outcome, budget)
    if method == "enumeration":
        for _ in cuts:
            budget.check()
        if not best.proven:
            raise TooLargeError(
                f"moves of up to {moves.target.reach:,} steps need more layers than fit in "
                'memory; use method="search"'
            )
        return
    budget.stage("search")
    search, short = Search(moves, best, budget), moves.target.reach <= _SHORT_REACH
    dart = 1 + len(moves.target.group.moduli)  # the cuts spend 1 for a dart, which takes this long

    def share() -> float:
        return 1 / (dart if short or best.bound > search.bound else dart * _SMALL_SHARE)

    later = Worker(cuts, share, _HEAD_START + _ARC_START * len(moves.tail))
    take_turns([Worker(iter(search)), later], best, budget)


def _step(moves: Moves) -> int:
    return int(moves.price[moves.price > 0].min()) if moves.price.any() else 1


def _cuts(
    moves: Moves, method: str, best: Best, outcome: Outcome, budget: Budget
) -> Iterator[object]:
    """It ends when `best` is proven, or when the layers become too many.

    It is the guarantee of "auto", and quicker on short moves with many ties: needs.timetable.
    """
    needed = method == "enumeration" or (method == "auto" and moves.target.reach <= _SHORT_REACH)
    graphs = partial(layered_graphs, moves, needed=needed, budget=budget)
    try:
        yield from Levels(graphs, _step(moves), Attempts(method, outcome, budget), best).climb()
    except TooManyLayers:
        budget.events["too many layers"] += 1
    else:
        budget.events["layers"] += 1
