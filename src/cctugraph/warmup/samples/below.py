"""A sample for the kernel of `cuts_below`."""

from ...cuts.below import cuts_below
from . import draw, grid, sample


@sample
def many_cuts() -> None:
    cuts_below(grid(4, False), 9, capacity=draw(1, 9, 24), modulus=3, residue=1)
