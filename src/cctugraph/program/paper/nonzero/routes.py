"""Routes: ways to send one unit along a line, of which the two cheapest values of gamma count."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from ....core.budget import Budget
from ....groups.group import Group
from ....tu.pieces import Strand


class Route(NamedTuple):
    """One `step` on a line of the whole matrix, or the sum of some `parts`."""

    cost: int
    code: int
    parts: "tuple[Route, ...]" = ()
    step: Strand | None = None

    def steps(self) -> Iterator[Strand]:
        stack = [self]
        while stack:
            route = stack.pop()
            stack += route.parts
            if route.step is not None:
                yield route.step


Choices = dict[Strand, list[Route]]  # the best two for each line and sign that has any


class Block(Protocol):
    """A piece with its choices. Only routes that cost less than `limit` are of interest."""

    def cycle(self, limit: float) -> Route | None:
        """A vector whose gamma is not 0, no dearer than any such circuit."""

    def paths(self, demand: Strand, limit: float) -> list[Route]:
        """The best two that make a vector with the demand, no worse than those of any circuit."""


def joined(parts: Iterable[Route], group: Group) -> Route:
    parts, code = tuple(parts), 0
    for part in parts:
        code = group.plus(code, part.code) if part.code else code
    return Route(sum(part.cost for part in parts), code, parts)


def best_two(routes: Iterable[Route], limit: float = math.inf) -> list[Route]:
    """The cheapest, and the cheapest with another gamma.

    Whatever is added to them, one of the two sums is not 0. So no third route is ever needed.
    """
    kept: list[Route] = []
    for route in sorted(routes, key=lambda route: route.cost):
        if len(kept) < 2 and route.cost < limit and not (kept and route.code == kept[0].code):
            kept.append(route)
    return kept


def in_series(choices: Sequence[list[Route]], group: Group, limit: float) -> list[Route]:
    """The best two sums of one route from each list."""
    if not all(choices) or sum(routes[0].cost for routes in choices) >= limit:
        return []
    parts = [routes[0] for routes in choices]
    sums = [joined(parts, group)]
    detours = [(two[1].cost - two[0].cost, k) for k, two in enumerate(choices) if len(two) > 1]
    if detours:
        k = min(detours)[1]
        sums.append(joined([*parts[:k], choices[k][1], *parts[k + 1 :]], group))
    return best_two(sums, limit)


def cheapest_nonzero(routes: Iterable[Route]) -> Route | None:
    return min((route for route in routes if route.code), key=lambda r: r.cost, default=None)


def there_and_back(choices: Choices, group: Group, limit: float, budget: Budget) -> Route | None:
    """The cheapest cycle of two routes on one line."""
    return cheapest_nonzero(
        cycle
        for (line, sign), there in budget.paced(choices.items())
        if sign > 0 and (back := choices.get(Strand(line, -1)))
        for cycle in in_series((there, back), group, limit)
    )
