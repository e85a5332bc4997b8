"""A sample for the kernels of proofs."""

from ...cuts.api import min_cut
from . import draw, grid, sample


@sample
def proofs() -> None:
    min_cut(grid(4, directed=False), capacity=draw(1, 9, 24), modulus=3, residue=2, prove=True)
