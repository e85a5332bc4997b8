"""Seeded programs and cuts, each of which needs one part of the searches. The part names it."""

from dataclasses import replace

import numpy as np

import cctugraph

from . import graphs, hard, tu
from .problems import Cut


def sums(n, m, width=2, seed=0):
    """A program over 3-sums with about n variables. Gamma hides 8 weights among the equations."""
    matrix = tu.scramble(tu.three_sums(n // 25, n, seed), seed)
    return tu.program(matrix, m, seed=seed, width=width, twists=8)


def r12(m, width, seed=0):
    return tu.program(tu.R12, m, seed=seed, width=width, twists=6 - seed % 5)


def _planted(n, m, width, seed, draw):
    """`sums` with the gamma that `draw` makes, and the residue of some vertex."""
    model, rng = sums(n, int(np.max(m)), width, seed), np.random.default_rng(seed)
    equal, b = model.row_lo == model.row_hi, np.asarray(model.row_hi).astype(np.int64)
    rows = {"A": model.A[~equal], "b": b[~equal], "A_eq": model.A[equal], "b_eq": b[equal]}
    x = cctugraph.solve(**rows, lower=model.lo, upper=model.hi, c=rng.permutation(model.c)).x
    gamma = draw(np.random.default_rng(seed), len(x))
    return replace(model, gamma=gamma, m=m, r=(gamma @ x % m).tolist())


def dense(n, m, width, seed=0):
    """Every variable has a random weight."""
    return _planted(n, m, width, seed, lambda rng, size: rng.integers(0, m, size))


def few_weights(n, m, width, k, seed=0):
    def draw(rng, size):
        return rng.integers(0, m, size) * (rng.permutation(size) < k)

    return _planted(n, m, width, seed, draw)


def counted(n, m, width, seed=0):
    """Gamma is 1."""
    return _planted(n, m, width, seed, lambda rng, size: np.ones(size, np.int64))


def multiples(n, k, seed=0):
    """k variables each have a set residue modulo 20."""

    def draw(rng, size):
        return rng.permutation(np.eye(size, dtype=np.int64))[:k]

    return _planted(n, [20] * k, 200, seed, draw)


def several(n, k, m, seed=0):
    """k dense congruences."""
    return _planted(n, [m] * k, 2, seed, lambda rng, size: rng.integers(0, m, (k, size)))


def hamming_cut(length, m, seed=0):
    """Words over three letters are joined if they differ in one place. A side has m / 2 mod m."""
    cell = np.arange(3**length).reshape((3,) * length)
    tail = np.tile(cell.ravel(), length)
    head = np.concatenate([np.roll(cell, 1, axis).ravel() for axis in range(length)])
    capacity = np.random.default_rng(seed).integers(100, 111, len(tail))
    return Cut(cell.size, tail, head, capacity, np.ones(cell.size, np.int64), m // 2, m)


def parity_cut(n, k, seed=0):
    """`sized_cut` with k random parities instead."""
    weight = np.random.default_rng(seed).integers(0, 2, (k, n))
    return replace(hard.sized_cut(n, seed=seed), weight=weight, m=[2] * k, r=[1] * k)


def weighed_pit(n, m, seed=0):
    """`pit` with a random weight on every block."""
    pit = graphs.pit(n, seed=seed)
    return replace(pit, weight=np.random.default_rng(seed).integers(0, m, pit.n), m=m, r=m // 3)


def counted_pit(n, m, seed=0):
    pit = graphs.pit(n, seed=seed)
    return replace(pit, weight=np.ones(pit.n, np.int64), m=m, r=m // 3)
