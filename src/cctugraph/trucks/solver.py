"""Any flow problem. Many lanes go to the branch and cut, and the rest to the flow engines."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from ..core.budget import Budget
from ..core.errors import TooLargeError
from ..core.numbers import Array, Limits, compact, dot, magnitude, times, total
from ..core.result import Certificate, Outcome, Status
from ..flow import solver as engines
from ..flow.problem import Network
from ..network.balance import outflow
from ..network.digraph import strong_components
from .freight import Freight, common_multiple, rates

METHODS = (*engines.METHODS, "rounding")

# The search is quicker on few multiples, and on more lanes if most arcs are plain (the suite
# `lanes`). On other small problems either may stall, so the two take turns.
_FEW_LANES, _SOME_LANES, _MANY_ARCS = 12, 60, 1000
_FIRST_TURN, _GLANCE = 2 * 10**7, 5 * 10**6
_MOST_FLOW, _MOST_COST = 2**31, 2**120  # for a linear program in doubles

Engine = Callable[[Outcome, Budget], object]


def solve_flow(network: Network, method: str, outcome: Outcome, budget: Budget) -> None:
    """As `solve_network`, with the fares."""
    has_fares = network.trucks is not None and network.trucks.fare.any()
    search: Engine = partial(engines.solve_network, network, method)
    if not has_fares and network.multiple_of is None and method != "rounding":
        search(outcome, budget)
        return
    zeros = np.zeros(len(network.tail), np.int64)
    load, fare = network.trucks or (zeros, zeros)
    load = compact(np.where(fare > 0, load, 1))
    step = zeros + 1 if network.multiple_of is None else network.multiple_of
    rounding = partial(_by_rounding, network, step, load, fare, method)
    if has_fares:
        search = partial(_by_full_trucks, network, step, load, fare, method)
    if method != "auto":
        (rounding if method == "rounding" else search)(outcome, budget)
        return
    lanes, ties = int(((load > 1) | (step > 1)).sum()), network.target.missing > 0
    turns: Iterable[tuple[Engine, float]] = [(rounding, math.inf)]
    if (lanes <= _SOME_LANES and len(step) >= _MANY_ARCS) or (
        not has_fares and (ties or lanes <= _FEW_LANES)
    ):
        turns = []
    elif lanes <= _SOME_LANES and (ties or network.multiple_of is not None):
        turns = ((each, _FIRST_TURN * 4**k) for k in count() for each in (search, rounding))
    elif len(np.unique(step[step > 1])) > 1:  # the search sees at once where multiples clash
        turns = [(search, _GLANCE), *turns]
    with suppress(TooLargeError):  # for doubles
        if any(_decides(*turn, network, outcome, budget) for turn in turns):
            return
    _decides(search, math.inf, network, outcome, budget)


def _decides(
    engine: Engine, allowance: float, network: Network, outcome: Outcome, budget: Budget
) -> bool:
    """Run an engine from its start for so much work, and keep the best of all runs."""
    run = Outcome(outcome.method)
    try:
        with budget.allowing(allowance):
            engine(run, budget)
    finally:
        if run.status == Status.LIMIT:
            plans = [x for x in (run.x, outcome.x) if x is not None]
            run.x = min(plans, key=network.price, default=None)
            run.bound = max((b for b in (run.bound, outcome.bound) if b is not None), default=None)
            run.ray = outcome.ray if run.ray is None else run.ray
        vars(outcome).update(vars(run))
    return outcome.status != Status.LIMIT


def _by_rounding(
    network: Network,
    step: Array,
    load: Array,
    fare: Array,
    method: str,
    outcome: Outcome,
    budget: Budget,
) -> None:
    from .parts import solve_freight  # with HiGHS and SciPy, which most flows can spare

    outcome.method = "rounding"
    budget.stage("relaxation")
    rate, _, scale = rates(network.cost, fare, load, math.inf if _may_fall(network) else 2**30)
    status, x, potential = replace(network, cost=rate).relax(budget)
    if status == Status.UNBOUNDED:  # now any solution will do
        sizes = np.concatenate((step[x != 0], load[x != 0]))
        outcome.ray = times(
            x, math.lcm(network.target.group.exponent, common_multiple(sizes, math.inf))
        )
        fare, load = 0 * step, 0 * step + 1
        network, rate, scale = replace(network, cost=fare), fare, 1
        status, x, potential = network.relax(budget)
    if status == Status.INFEASIBLE:
        outcome.certificate = Certificate("cut", x)
        outcome.conclude()
        return
    outcome.bound, outcome.start = -(-dot(rate, x) // scale), x
    if outcome.ray is None and not fare.any():
        outcome.certificate = Certificate("duals", potential, bound=outcome.bound)
    if (freight := _boxed(network, step, load, fare)) is None:
        raise TooLargeError(
            f"the method 'rounding' takes flows that are known to stay under {_MOST_FLOW:,}, "
            "and these may not; give capacities, or use method='search'"
        )
    if network.target.missing:  # the linear program does not see the congruences
        plain = Outcome("")
        try:
            with budget.allowing(math.inf if network.multiple_of is None else 5 * _FIRST_TURN):
                engines.solve_network(replace(network, cost=rate), "auto", plain, budget)
        finally:
            outcome.x = plain.x  # for a stopped run
        if plain.status == Status.INFEASIBLE:
            outcome.certificate = plain.certificate
            outcome.conclude()
            return
        x = x if plain.x is None else compact(plain.x)
    is_boxed = ((freight.lower <= x) & (x <= freight.upper)).all()
    outcome.x = x if is_boxed and network.accepts(x) else None
    if outcome.x is None or (outcome.ray is None and freight.price(outcome.x) > outcome.bound):
        solve_freight(freight, method == "auto", outcome, budget)
    outcome.conclude()


def _may_fall(network: Network) -> bool:
    """Whether the cost can fall along an arc without end."""
    return bool(
        ((network.cost < 0) & ~network.upper.finite).any() or not network.lower.finite.all()
    )


def _boxed(network: Network, step: Array, load: Array, fare: Array) -> Freight | None:
    """With finite bounds that keep an optimum, which must exist if any flow does.

    Start each arc at a bound, or at 0. The rest of a flow is made of paths, which carry what that
    start leaves of the supplies, and of at most one cycle for each arc. Take a `period` of units
    off a cycle, and the flow stays a solution. It gets no dearer if the cycle has no arc whose
    cost falls; nor, as the relaxation is bounded, if no arc of the cycle has an end to its room.
    """
    lower, upper, n, arcs = network.lower, network.upper, len(network.supply), len(step)
    start = np.where(lower.finite, lower.values, upper.values)
    paths = total(np.abs(network.supply - outflow(n, network.tail, network.head, start))) // 2
    falls = _may_fall(network)
    widths = (upper.values - lower.values)[
        lower.finite & upper.finite & (falls | (network.cost < 0))
    ]
    sizes = np.concatenate((step, load)) if falls else step
    period = math.lcm(network.target.group.exponent, common_multiple(sizes, _MOST_FLOW + 2))
    tail, head, back = network.tail, network.head, ~lower.finite
    component = strong_components(
        n, np.concatenate((tail, head[back])), np.concatenate((head, tail[back]))
    )
    reach = np.array([paths, paths + total(widths) + arcs * (period - 1)], object)
    reach = reach[(component[tail] == component[head]).astype(int)]
    low = np.where(lower.finite, lower.values, start - reach)
    high = np.where(upper.finite, np.minimum(upper.values, start + reach), start + reach)
    low, high = compact(-(-low // step) * step), compact(high // step * step)
    load = compact(np.minimum(load, np.maximum(high, 1) + _MOST_FLOW * (load <= paths)))
    if max(map(magnitude, (low, high, step, load))) >= _MOST_FLOW:
        return None
    if max(magnitude(network.cost), magnitude(fare)) >= _MOST_COST:
        return None
    cost, fare = compact(network.cost + fare * (load == 1)), fare * (load > 1)
    arcs_data = tail, head, low, high, step, load, cost, fare, network.gamma
    return Freight(compact(network.supply), network.target, *arcs_data)


def _by_full_trucks(
    network: Network,
    step: Array,
    load: Array,
    fare: Array,
    method: str,
    outcome: Outcome,
    budget: Budget,
) -> None:
    """For the flow engines: full trucks reach a new vertex, and their spare room goes back."""
    lanes, n, arcs = np.flatnonzero(fare), len(network.supply), len(fare)
    scale, none = common_multiple(load, math.inf), 0 * lanes
    origin, middle, tail = network.tail[lanes], n + np.arange(len(lanes)), network.tail.copy()
    tail[lanes] = middle
    share = compact(times(fare[lanes], scale).astype(object) // load[lanes])
    wider = Network(
        np.concatenate((tail, origin, middle)),
        np.concatenate((network.head, middle, origin)),
        Limits.join(network.lower, Limits.of(none), Limits.of(none)),
        Limits.join(network.upper, Limits.absent(len(lanes)), Limits.of(load[lanes] - 1)),
        compact(np.concatenate((times(network.cost, scale), share, none))),
        np.concatenate((network.supply, none)),
        np.concatenate((network.gamma, none, none)),
        network.target,
        multiple_of=compact(np.concatenate((step, load[lanes], none + 1))),
    )
    inner = Outcome(method)
    try:
        engines.solve_network(wider, method, inner, budget)
    finally:
        outcome.method, outcome.status = inner.method, inner.status
        outcome.x, outcome.ray, outcome.start = (
            None if values is None else values[:arcs]
            for values in (inner.x, inner.ray, inner.start)
        )
        outcome.bound = None if inner.bound is None else -(-inner.bound // scale)
    if (
        inner.status == Status.INFEASIBLE
        and (found := network.relax(budget)).status == inner.status
    ):
        outcome.certificate = Certificate("cut", found.values)
