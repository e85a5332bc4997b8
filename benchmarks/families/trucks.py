"""Seeded networks in which most arcs are lanes, whose flow goes in trucks of `load` at a `fare`.

A truck may leave part full unless `full` is set. Arcs whose load is 0 are plain. `model()` is what
a user of a general solver writes: the flows, and then the number of trucks on each lane.
"""

from dataclasses import dataclass

import igraph
import numpy as np
import scipy.sparse as sp
from scipy.spatial import Delaunay

from .problems import Model


@dataclass
class Trucks:
    n: int
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    fare: np.ndarray
    supply: np.ndarray
    full: bool = False

    def arguments(self):
        """Of `min_cost_flow`."""
        ends, load = np.c_[self.tail, self.head].tolist(), [k or None for k in self.load.tolist()]
        given = {"graph": igraph.Graph(self.n, ends, directed=True), "supply": self.supply}
        given |= {"cost": self.cost, "load": load, "fare": self.fare}
        return given | {"multiple_of": load if self.full else None}

    def model(self):
        arcs, lanes = np.arange(len(self.tail)), np.flatnonzero(self.load)
        ends = np.r_[self.tail, self.head], np.r_[arcs, arcs]
        balance = sp.csr_array((np.repeat([1, -1], len(arcs)), ends), (self.n, len(arcs)))
        carried = sp.eye_array(len(arcs), dtype=np.int64, format="csr")[lanes]
        room = sp.diags_array(-self.load[lanes], dtype=np.int64)
        A = sp.csr_array(sp.block_array([[balance, None], [carried, room]]))
        total, zeros = self.supply[self.supply > 0].sum(), np.zeros(len(lanes), np.int64)
        c = np.r_[self.cost, self.fare[lanes]]
        return Model(
            A,
            np.r_[self.supply, zeros if self.full else zeros - np.inf],
            np.r_[self.supply, zeros],
            0 * c,
            np.r_[0 * arcs + total, total // self.load[lanes] + 1],
            c,
            0 * c,
            0,
            1,
        )


def _network(arcs, supply, full=False):
    """`arcs` holds rows of tail, head, cost, load and fare."""
    return Trucks(len(supply), *np.array(arcs, np.int64).T, np.array(supply, np.int64), full)


def echelons(lanes, load=20, seed=0, full=False):
    """Plants serve hubs, and hubs serve shops. Each lane also takes parcels, at thrice the rate."""
    rng = np.random.default_rng(seed)
    shops = lanes // 4
    hubs, plants = max(3, shops // 5), max(2, shops // 12)
    at = rng.random((plants + hubs + shops, 2))
    far = np.ceil(20 + 200 * np.linalg.norm(at[:, None] - at, axis=2)).astype(np.int64)
    plant, hub, shop = np.split(np.arange(len(at)), [plants, plants + hubs])

    def nearest(v, among, count):
        return [u for u in among[np.argsort(far[v, among], kind="stable")] if u != v][:count]

    links = [(u, v) for v in shop for u in nearest(v, hub, 3)]
    links += [(u, v) for v in hub for u in nearest(v, plant, 3) + nearest(v, hub, 2)]
    arcs = [(u, v, 1, load, load * far[u, v] // 10) for u, v in links]
    arcs += [(u, v, 1 + 3 * far[u, v] // 10, 0, 0) for u, v in links]
    arcs += [(len(at), v, rng.integers(0, 8), 0, 0) for v in plant]
    need = rng.integers(1, 3 * load, shops)
    return _network(arcs, [*[0] * (plants + hubs), *-need, need.sum()], full)


def full_loads(lanes, load=20, seed=0):
    """echelons, where a truck leaves only when it is full."""
    return echelons(lanes, load, seed, full=True)


def backbone(lanes, load=20, seed=0):
    """Network loading: a planar map with trucks on every road, and sources and sinks all over."""
    rng = np.random.default_rng(seed)
    at = rng.random((n := lanes // 5, 2))
    corners = Delaunay(at).simplices
    roads = {(int(t[i]), int(t[j])) for t in corners for i in range(3) for j in range(3) if i != j}
    arcs = [(u, v, 1, load, 20 + 1000 * np.hypot(*(at[u] - at[v]))) for u, v in sorted(roads)]
    supply = -rng.integers(1, 2 * load, n)
    sources = rng.choice(n, max(2, n // 8), replace=False)
    supply[sources] = 0
    supply[sources] = rng.multinomial(-supply.sum(), np.full(len(sources), 1 / len(sources)))
    return _network(arcs, supply)


def batches(lanes, load=20, seed=0):
    """Lot sizing in batches: each week a plant, a depot and two shops order, or draw on stock."""
    rng, weeks = np.random.default_rng(seed), lanes // 4
    site = np.arange(4 * weeks).reshape(4, weeks)
    senders = [np.full(weeks, site.size), site[0], site[1], site[1]]
    arcs = [
        (senders[s][t], site[s, t], 0, load, rng.integers(3 * load, 8 * load))
        for s in range(4)
        for t in range(weeks)
    ]
    arcs += [
        (site[s, t], site[s, t + 1], [1, 2, 4, 4][s], 0, 0)
        for s in range(4)
        for t in range(weeks - 1)
    ]
    need = rng.integers(0, load, 2 * weeks)
    return _network(arcs, [*[0] * (2 * weeks), *-need, need.sum()])


def two_sizes(lanes, load=20, seed=0):
    """echelons, where every third lane has larger trucks at the same fare."""
    network = echelons(lanes, load, seed)
    network.load[np.flatnonzero(network.load)[::3]] = 5 * load // 3
    return network


FAMILIES = {f.__name__: f for f in (echelons, full_loads, backbone, batches)}
