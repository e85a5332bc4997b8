"""Samples for the kernels of potentials."""

from ...potentials.api import min_cost_potential
from . import Data, congruences, draw, grid, sample


@sample
def potentials() -> None:
    graph = grid(3)
    for width in (1, 4, 5000):
        bound = draw(0, width, graph.ecount())
        for congruence in congruences(9):
            min_cost_potential(
                graph, bound=bound, cost=draw(-9, 9, 9), lower=0, upper=width, **congruence
            )
    box: Data = {"bound": 1, "cost": draw(-9, 9, 9), "lower": 0, "upper": 3}
    for residue in range(2):
        min_cost_potential(graph, **box, gamma=1, modulus=2, residue=residue, method="enumeration")


@sample
def potentials_in_a_large_group() -> None:
    graph, gammas = grid(5), draw(0, 999, (3, 25))
    box: Data = {"bound": 50, "cost": draw(-9, 9, 25), "lower": 0, "upper": 100}
    min_cost_potential(graph, **box, gamma=gammas, modulus=[1000] * 3, residue=[range(200)] * 3)
