"""Undirected graphs with a gamma modulo 2, for shortest cycles, and the double cover as a peer."""

from typing import NamedTuple

import igraph
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra


class Cycles(NamedTuple):
    """`gamma` has a row for each congruence."""

    graph: igraph.Graph
    gamma: np.ndarray
    cost: np.ndarray


def surface_code(distance):
    """Stim's error model of a memory experiment, and its graph with log-likelihood costs.

    The last vertex is the boundary.
    """
    import stim

    noises = (
        "after_clifford_depolarization",
        "before_round_data_depolarization",
        "before_measure_flip_probability",
        "after_reset_flip_probability",
    )
    model = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=distance,
        **dict.fromkeys(noises, 0.001),
    ).detector_error_model(decompose_errors=True)
    boundary, chance = model.num_detectors, {}
    for error in model.flattened():
        for part in error.target_groups() if error.type == "error" else ():
            ends = [target.val for target in part if target.is_relative_detector_id()]
            edge = (*[*ends, boundary][:2], len(part) - len(ends))
            p, q = chance.get(edge, 0), error.args_copy()[0]
            chance[edge] = p + q - 2 * p * q
    edges, p = np.array(list(chance)), np.array(list(chance.values()))
    graph = igraph.Graph(boundary + 1, edges[:, :2].tolist())
    return model, Cycles(graph, edges[None, :, 2], np.log((1 - p) / p))


def holes(side, count, seed=0):
    """A grid with dear edges near its holes. A row of gamma marks a ray from a hole to the rim."""
    rng = np.random.default_rng(seed)
    graph = igraph.Graph.Lattice([side, side], circular=False)
    tail, head = np.array(graph.get_edgelist()).T
    (row, column), at = np.divmod(tail, side), rng.integers(2, side - 3, (2, count, 1))
    nearest = (abs(row - at[0]) + abs(column - at[1])).min(axis=0)
    rays = (head == tail + side) & (row == at[0]) & (column > at[1])
    return Cycles(
        graph, rays.astype(np.int64), rng.integers(1, 10, len(tail)) + 60 // (1 + nearest)
    )


def relabelled(problem, seed=0):
    """The same sums on all cycles, but with a gamma on half of the edges."""
    tail, head = np.array(problem.graph.get_edgelist()).T
    shape = len(problem.gamma), problem.graph.vcount()
    label = np.random.default_rng(seed).integers(0, 2, shape)
    return problem._replace(gamma=problem.gamma ^ label[:, tail] ^ label[:, head])


def by_double_cover(problem):
    """For each row, SciPy's Dijkstra between the two copies of one end of each marked edge."""
    n, best = problem.graph.vcount(), np.inf
    tail, head = np.array(problem.graph.get_edgelist()).T
    for row in problem.gamma:
        ends = np.r_[tail, tail + n], np.r_[head + n * row, head + n * (1 - row)]
        cover = sp.csr_array((np.tile(problem.cost, 2).astype(float), ends), (2 * n, 2 * n))
        starts = min(np.unique(tail[row > 0]), np.unique(head[row > 0]), key=len)
        far = dijkstra(cover, directed=False, indices=starts, limit=best)
        best = far[np.arange(len(starts)), starts + n].min(initial=best)
    return best
