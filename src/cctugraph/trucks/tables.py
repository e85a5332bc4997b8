"""Series and parallel arcs merge into one arc, with a table of its cost by flow.

If a single arc is left, the network is solved. That covers lot sizing of one item, whose long chain
of stock makes rows weak. Flows count as changes of a given one, so that there are no supplies.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from .freight import Freight

_MOST_STORED = 4 * 10**7  # cells of all tables, which keeps them under 400 MB
_MOST_PASSED = 2 * 10**9  # cells of all passes over them: about 2 s
_PASS = 1000  # cells that a pass costs, however short


@dataclass(eq=False)
class _Link:
    """An arc, or `parts` in series or in parallel, each with the way (1 or -1) that it points.

    It carries `low` to `high`. Each `period` further, its cost rises by the same amount.
    """

    low: int
    high: int
    period: int
    arc: int = -1
    parts: list[tuple["_Link", int]] = field(default_factory=list)
    is_parallel: bool = False
    sums: list[tuple[int, Array]] = field(default_factory=list)  # where each table starts, and it

    def ends(self, way: int) -> tuple[int, int]:
        return (self.low, self.high) if way > 0 else (-self.high, -self.low)


def solve_by_tables(freight: Freight, x: Array, budget: Budget) -> tuple[bool, Array | None]:
    """Whether the network merges into tables of a fair size; and then a cheapest flow, if any.

    It must be 2-connected, and x must keep the balances and the bounds.
    """
    sizes = np.abs(freight.lower) + np.abs(freight.upper) + 1
    if dot(np.abs(freight.cost) + freight.fare, sizes) >= 2**52:  # doubles hold the tables
        return False, None
    if (root := _merge(freight, x, budget)) is None or not _fits(links := _top_down(root)):
        return False, None
    budget.stage("tables")
    budget.events["tables"] += 1
    tables = _Tables(freight, x, budget)
    for link in reversed(links):
        tables.fill(link)
    costs = tables.of(root, 1)
    return True, tables.trace(
        links, root.low + int(costs.argmin())
    ) if costs.min() < np.inf else None


def _merge(freight: Freight, x: Array, budget: Budget) -> _Link | None:
    """One link for the whole network, if series and parallel merges make one."""
    near: list[dict[int, tuple[_Link, int]]] = [{} for _ in range(freight.n)]

    def join(u: int, v: int, link: _Link) -> None:
        link, way = _beside(*near[u][v], link) if v in near[u] else (link, 1)
        near[u][v], near[v][u] = (link, way), (link, -way)

    periods = np.lcm(freight.step, freight.load)
    columns = freight.tail, freight.head, freight.lower - x, freight.upper - x, periods
    for arc, (u, v, low, high, period) in enumerate(budget.paced(np.transpose(columns).tolist())):
        if u == v:
            return _Link(low, high, period, arc)
        join(u, v, _Link(low, high, period, arc))
    left, waiting = freight.n, list(range(freight.n))
    while waiting and left > 2:
        budget.check()
        if len(near[v := waiting.pop()]) == 2:
            (u, w), left = near[v], left - 1
            join(u, w, _in_series([near[u].pop(v), near[v][w]]))
            del near[w][v]
            near[v] = {}
            waiting += [u, w]
    if left > 2:
        return None
    ((root, _),) = next(filter(None, near)).values()
    root.low = root.high = 0
    return root


def _in_series(parts: list[tuple[_Link, int]]) -> _Link:
    (one, _), (other, _) = parts
    lows, highs = zip(*(link.ends(way) for link, way in parts), strict=True)
    period = math.lcm(one.period, other.period)
    return _Link(max(lows), min(highs), period if period < 2**40 else 0, parts=parts)


def _beside(old: _Link, way: int, new: _Link) -> tuple[_Link, int]:
    """Parallel links stay in one list, so that each meets the large table on its own."""
    if not old.is_parallel:
        old = _Link(old.low, old.high, 0, parts=[(old, 1)], is_parallel=True)
    old.parts.append((new, way))
    old.low, old.high = old.low + new.ends(way)[0], old.high + new.ends(way)[1]
    return old, way


def _top_down(root: _Link) -> list[_Link]:
    """All links, each cut to what its whole can ask of it. 0 stays in every range."""
    links = [root]
    for link in links:
        link.parts.sort(key=lambda part: -_passes(part[0]))
        lows, highs = ([part.ends(way)[end] for part, way in link.parts] for end in (0, 1))
        least, most = sum(lows), sum(highs)
        for (part, way), low, high in zip(link.parts, lows, highs, strict=True):
            below, above = (most - high, least - low) if link.is_parallel else (0, 0)
            low, high = max(low, link.low - below), min(high, link.high - above)
            part.low, part.high = (low, high) if way > 0 else (-high, -low)
            links.append(part)
    return links


def _passes(link: _Link) -> int:
    width = link.high - link.low + 1
    return min(width, link.period or width) + width.bit_length()


def _fits(links: list[_Link]) -> bool:
    stored = passed = 0
    for link in links:
        stored += link.high - link.low + 1
        width = 0
        for k, (part, _) in enumerate(link.parts if link.is_parallel else ()):
            passed += (k > 0) * _passes(part) * (_PASS + width + part.high - part.low)
            width += part.high - part.low + 1
            stored += width * (0 < k < len(link.parts) - 1)
    return stored <= _MOST_STORED and passed <= _MOST_PASSED


class _Tables:
    def __init__(self, freight: Freight, x: Array, budget: Budget) -> None:
        self._freight, self._x, self._budget = freight, x, budget

    def of(self, link: _Link, way: int) -> Array:
        """The cost of each flow in the link's range, as seen along `way`."""
        if link.parts:
            return link.sums[-1][1][::way]
        freight, a = self._freight, link.arc
        flow = np.arange(link.low + self._x[a], link.high + self._x[a] + 1)
        costs = flow * float(freight.cost[a])
        if freight.fare[a]:
            costs -= -flow // freight.load[a] * float(freight.fare[a])
        if freight.step[a] > 1:
            costs[: (first := -flow[0] % freight.step[a])] = np.inf
            whole, costs[first:] = costs[first :: freight.step[a]].copy(), np.inf
            costs[first :: freight.step[a]] = whole
        return costs[::way]

    def fill(self, link: _Link) -> None:
        self._budget.check()
        self._budget.spend(1000 + (width := link.high - link.low + 1))
        if link.parts and not link.is_parallel:
            link.sums = [(link.low, self.of(*link.parts[0]) + self.of(*link.parts[1]))]
        for k, (part, way) in enumerate(link.parts if link.is_parallel else ()):
            start, costs = part.ends(way)[0], self.of(part, way)
            if k:
                before, other = link.sums[-1]
                start, size = start + before, len(other) + len(costs) - 1
                last = k == len(link.parts) - 1
                costs = _convolved(
                    other, costs, part.period, link.high - start + 1 if last else size
                )
                start, costs = (link.low, costs[-width:].copy()) if last else (start, costs)
            link.sums.append((start, costs))

    def trace(self, links: list[_Link], amount: int) -> Array:
        """The flow that gives the first link this amount most cheaply."""
        x, amounts = self._x.copy(), {links[0]: amount}
        for link in self._budget.paced(links):
            amount = amounts[link]
            if not link.parts:
                x[link.arc] += amount
            for k, (part, way) in reversed(list(enumerate(link.parts))):
                own = amount
                if link.is_parallel and k:
                    (start, before), (low, high) = link.sums[k - 1], part.ends(way)
                    least, most = (
                        max(low, amount - start - len(before) + 1),
                        min(high, amount - start),
                    )
                    rest = before[amount - most - start : amount - least - start + 1][::-1]
                    own = least + int(
                        (self.of(part, way)[least - low : most - low + 1] + rest).argmin()
                    )
                    amount -= own
                amounts[part] = way * own
        return x


def _convolved(table: Array, costs: Array, period: int, size: int) -> Array:
    """Entry z < size is the least ``table[z - k] + costs[k]``.

    Doubling gives the best over whole periods, so only the first period takes a pass for each k.
    """
    period, result = min(period or len(costs), len(costs)), np.full(size, np.inf)
    firsts = np.flatnonzero(costs[:period] < np.inf).tolist()
    whole, extra = divmod(len(costs), period)  # the first `extra` entries recur once more
    spread, covered = result.copy() if len(costs) > period else table, 1
    if len(costs) > period:
        spread[: len(table)] = table[:size]
    rise = next((costs[k + period] - costs[k] for k in firsts if k + period < len(costs)), 0)
    for count in (whole, whole + 1)[: 1 + (extra > 0)]:
        while covered < count:
            more = min(covered, count - covered)
            _lower(spread, spread, more * period, more * rise)
            covered += more
        for k in firsts:
            if (k < extra) == (count > whole):
                _lower(result, spread, k, costs[k])
    return result


def _lower(result: Array, table: Array, shift: int, cost: float) -> None:
    view = result[shift : shift + len(table)]
    np.minimum(view, table[: len(view)] + cost, out=view)
