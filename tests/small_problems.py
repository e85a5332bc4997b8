"""Small random calls of each solver that can prove its answer. Each kind returns a `partial`."""

from functools import partial

import igraph
import numpy as np

import cctugraph

import oracles


def congruence(rng, gamma):
    way = rng.random()
    if way < 0.1:
        return {}
    if way < 0.3:
        moduli, residue, _ = oracles.some_group(rng)
        rows = rng.integers(-3, 7, (len(moduli), len(gamma))).tolist()
        return {"gamma": rows, "modulus": moduli, "residue": residue}
    m = int(rng.choice([2, 3, 4, 5, 7, 12, 30, 101]))
    return {"gamma": gamma, "modulus": m, "residue": oracles.some_residues(rng, m)}


def some_absent(rng, values, share):
    return [None if rng.random() < share else value for value in values]


def flow(rng, absent=0.15):
    graph = oracles.random_network(rng, 5, 9)
    capacity = some_absent(rng, graph.es["capacity"], absent * rng.integers(2))
    given = congruence(rng, graph.es["gamma"])
    return partial(cctugraph.min_cost_flow, graph, capacity=capacity, **given)


def trucks(rng, absent=0.3):
    n, arcs = int(rng.integers(2, 6)), int(rng.integers(2, 10))
    graph = igraph.Graph(n, rng.integers(0, n, (arcs, 2)).tolist(), directed=True)
    planted, load = rng.integers(0, 6, arcs), rng.choice([2, 3, 4][: rng.integers(1, 4)], arcs)
    given = congruence(rng, rng.integers(0, 4, arcs).tolist()) if rng.random() < 0.2 else {}
    given["supply"] = (oracles.incidence(graph) @ planted).tolist()
    given["capacity"] = some_absent(rng, (planted + rng.integers(0, 4, arcs)).tolist(), absent)
    given["multiple_of"] = np.where(rng.random(arcs) < 0.25, rng.permutation(load), 1)
    given |= {"load": some_absent(rng, load.tolist(), 0.2), "fare": rng.integers(0, 12, arcs)}
    return partial(cctugraph.min_cost_flow, graph, cost=rng.integers(0, 4, arcs), **given)


def potential(rng, absent=0.15):
    graph = oracles.random_differences(rng, 6)
    given = congruence(rng, graph.vs["gamma"])
    given["upper"] = some_absent(rng, graph.vs["upper"], absent * rng.integers(2))
    return partial(cctugraph.min_cost_potential, graph, lower="lower", **given)


def cut(rng, absent=0.05):
    graph = oracles.random_cut_graph(rng, 7)
    given = congruence(rng, graph.vs["gamma"])
    for end, vertex in (("source", 0), ("target", 1)):
        given[end] = vertex if vertex < graph.vcount() and rng.random() < 0.4 else None
    capacity = some_absent(rng, graph.es["capacity"], absent)
    return partial(cctugraph.min_cut, graph, capacity=capacity, **given)


def cycle(rng, absent=0):
    n, arcs = int(rng.integers(1, 6)), int(rng.integers(1, 9))
    graph = igraph.Graph(n, rng.integers(0, n, (arcs, 2)).tolist(), directed=True)
    moduli = [[2], [3], [6], [2, 2]][rng.integers(4)]
    gamma = rng.integers(0, 4, (len(moduli), arcs)) * (rng.random(arcs) < 0.5)
    given = {"cost": rng.integers(0, 6, arcs), "directed": bool(rng.integers(2))}
    return partial(cctugraph.shortest_cycle, graph, gamma=gamma.tolist(), modulus=moduli, **given)


def timetable(rng, absent=0):
    n, arcs, period = int(rng.integers(1, 6)), int(rng.integers(0, 9)), int(rng.integers(1, 8))
    graph = igraph.Graph(n, rng.integers(0, n, (arcs, 2)).tolist(), directed=True)
    lower = rng.integers(-3, 9, arcs)
    upper, cost = lower + rng.integers(period // 2, period + 2, arcs), rng.integers(-2, 6, arcs)
    given = {"lower": lower, "upper": upper, "cost": cost}
    return partial(cctugraph.periodic_timetable, graph, period=period, **given)


def program(rng, absent=0):
    """A matrix with consecutive ones."""
    columns = np.arange(rng.integers(2, 7))
    ends = np.sort(rng.integers(0, len(columns) + 1, (rng.integers(1, 5), 2)))
    A = (ends[:, :1] <= columns) & (columns < ends[:, 1:])
    given = oracles.random_program(rng, A, m := int(rng.integers(2, 9)))
    given["b"] = given["b"] - (rng.random(len(given["b"])) < 0.05)
    cost = rng.integers(-5, 6, len(columns)) / rng.choice([1, 4]) if rng.random() < 0.9 else None
    return partial(cctugraph.solve, **given, c=cost, residue=oracles.some_residues(rng, m))


KINDS = [flow, trucks, potential, cut, cycle, timetable, program]
