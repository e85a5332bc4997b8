"""The time limit, for arithmetic in groups, which has no `Budget` at hand."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def watched(items: Iterable[T], every: int = 1) -> Iterator[T]:
    """The items, with a look at the running solver's clock after `every` so many."""
    for count, item in enumerate(items, 1):
        yield item
        if count % every == 0:
            from ..kernels.jit import current_clock  # numba loads only with an engine

            current_clock.get().check()
