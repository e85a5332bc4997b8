"""Seeded flows and potentials that each need one part of a search. Its source names them."""

from dataclasses import replace

import numpy as np

from . import graphs, shapes, sweep
from .problems import Flow, Potential


def few_cycles(n, m=10**12 + 39, seed=0):
    """n loops that can each carry any amount, with random gammas and a huge modulus."""
    rng, zeros = np.random.default_rng(seed), np.zeros(n, np.int64)
    cost, weight = rng.integers(1, 100, n), rng.integers(0, m, n)
    return Flow(1, zeros, zeros, zeros + m, cost, zeros[:1], weight, int(rng.integers(m)), m)


def wide_schedule(n, m=1_000_003, width=30, seed=0):
    """Start times from 0 to `width`, with small gammas beside a large modulus."""
    rng = np.random.default_rng(seed)
    tail, head = sweep._edges(rng, "random", n)
    planted, cost = rng.integers(0, width + 1, n), rng.integers(-20, 21, n)
    bound = planted[tail] - planted[head] + rng.integers(0, width // 2 + 2, len(tail))
    weight, low = rng.integers(0, 6, n), np.zeros(n, np.int64)
    return Potential(n, tail, head, bound, low, low + width, cost, weight, weight @ planted % m, m)


def even_steps(n, m=2**40, seed=0):
    """Random even gammas and an odd residue: infeasible, in a group too large for a table."""
    weight = 2 * np.random.default_rng([seed, 1]).integers(0, m // 2, n)
    return replace(wide_schedule(n, seed=seed), weight=weight, r=1, m=m)


def far_smoothing(n, width=100, seed=0):
    """`smoothing`, where the heights must add up to 99% of their most: far from the best."""
    heights = shapes.smoothing(n, width, seed)
    return replace(heights, weight=np.ones(n, np.int64), r=990 * n, m=10**9 + 7)


def timetable(n, k=10, m=5, seed=0):
    """`schedule`, in which each of k jobs starts at a set time modulo m."""
    rng, weight = np.random.default_rng([seed, 9]), np.zeros((k, n), np.int64)
    weight[np.arange(k), rng.choice(n, k, replace=False)] = 1
    residues = rng.integers(0, m, k).tolist()
    return replace(graphs.schedule(n, seed=seed), weight=weight, r=residues, m=[m] * k)


def dense_congruences(n, k=3, m=360, seed=0):
    """`wide_schedule` with k congruences, each on half of the jobs."""
    rng = np.random.default_rng([seed, 3])
    weight, residues = rng.integers(0, 2, (k, n)), rng.integers(0, m, k).tolist()
    return replace(wide_schedule(n, seed=seed), weight=weight, r=residues, m=[m] * k)
