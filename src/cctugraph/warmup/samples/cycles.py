"""A sample for the kernels of cycles."""

from ...cycles.api import shortest_cycle
from . import draw, grid, sample


@sample
def cycles() -> None:
    for directed in (True, False):
        gamma, cost = draw(0, 4, 48), draw(1, 9, 48) / 7
        shortest_cycle(grid(4), gamma=gamma, modulus=5, cost=cost, directed=directed)
