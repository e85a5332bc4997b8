"""A cutting-plane loop for perfect matching, and two ways to separate its odd cuts."""

import highspy
import igraph
import numpy as np
from scipy.spatial import KDTree

import cctugraph

LIMIT = 1 - 1e-6


def points(n, seed=0, neighbours=10):
    """Random points, each joined to its nearest: the ends of the edges, and their lengths."""
    at = np.random.default_rng(seed).random((n, 2))
    near = KDTree(at).query(at, neighbours + 1)[1][:, 1:]
    pairs = np.c_[np.repeat(np.arange(n), neighbours), near.ravel()]
    ends = np.unique(np.sort(pairs, axis=1), axis=0)
    return ends, np.rint(1e5 * np.linalg.norm(at[ends[:, 0]] - at[ends[:, 1]], axis=1))


def by_cuts_below(support, x):
    cuts = cctugraph.cuts_below(support, LIMIT, capacity=x, modulus=2, residue=1)
    return [cut.x > 0 for cut in cuts]


def by_gomory_hu(support, x):
    """Every light edge of the tree that has an odd side."""
    n, tree = support.vcount(), support.gomory_hu_tree(x.tolist())
    order, _, parent = tree.bfs(0)
    below = np.eye(n, dtype=bool)
    for v in order[:0:-1]:
        below[parent[v]] |= below[v]
    flow = tree.es["flow"]
    light = (v for v in order[1:] if flow[tree.get_eid(v, parent[v])] < LIMIT)
    return [below[v] for v in light if below[v].sum() % 2]


def match(ends, length, separate):
    """The length of the matching, the support and its x in each round, and the number of cuts."""
    highs, n, m = highspy.Highs(), ends.max() + 1, len(ends)
    highs.silent()
    highs.addVars(m, np.zeros(m), np.ones(m))
    highs.changeColsCost(m, np.arange(m), length)

    def require(side, most):
        edges = np.flatnonzero(side[ends[:, 0]] != side[ends[:, 1]])
        highs.addRow(1, most, len(edges), edges, np.ones(len(edges)))

    for v in range(n):
        require(np.arange(n) == v, 1)
    supports, cuts = [], 0
    while True:
        highs.run()
        x = np.array(highs.getSolution().col_value)
        used = x > 1e-9
        supports.append((igraph.Graph(n, ends[used].tolist()), x[used]))
        if not (sides := separate(*supports[-1])):
            return round(length @ x), supports, cuts
        cuts += len(sides)
        for side in sides:
            require(side, np.inf)
