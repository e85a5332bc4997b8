"""A kernel on Python integers meets no NumPy integer, and hands none on."""

import itertools
from fractions import Fraction
from typing import NamedTuple

import igraph
import numpy as np

import cctugraph
from cctugraph.core.budget import Budget
from cctugraph.kernels.jit import helper, kernel

BIG = 2**62 + 1


class Tally(NamedTuple):
    counts: np.ndarray
    work: int


@helper
def _second(values):
    return values[1]


@kernel
def _scale(wide, tally, flags, stop):
    """Each way to get at a narrow number, times a factor with which int64 would wrap."""
    narrow, made = tally.counts, np.full(2, 4)
    first, _ = narrow
    found = [narrow[0], made[0], _second(narrow), first, narrow.max(), np.sum(made) // 2]
    found += [tally.work, np.int64(4), 3 + flags[0], 4 * ~flags[1]]
    found += [value for value in narrow] + list(made)  # noqa: C416
    for i, value in enumerate(narrow):
        found.append(value + 0 * i)
    for one, other in zip(narrow, made, strict=True):
        found.append(one * other // 4)
    for i in range(len(wide)):
        wide[i] = found[i] * BIG
    return narrow[0], (made[0], Tally(narrow, made[1]), flags[0])


def test_narrow_arrays_beside_a_wide_one():
    for call in (lambda *args: _scale(*args, None), lambda *a: Budget().run(_scale, *a, work=1)):
        wide, tally = np.zeros(18, object), Tally(np.full(2, 4, np.int32), np.int64(4))
        first, (made, tally, flag) = call(wide, tally, np.array([True, False]))
        assert [(type(value), value) for value in wide] == [(int, 4 * BIG)] * 18
        assert [*map(type, (first, made, tally.work, flag))] == [int, int, int, bool]


def test_potentials_with_long_floats_and_three_moduli():
    rng = np.random.default_rng(0)
    points = np.array(list(itertools.product(range(4), repeat=7)))
    for _ in range(6):
        ends, bound = rng.integers(0, 7, (8, 2)), rng.integers(1, 3, 8)
        cost = rng.uniform(-1, 1, 7) * rng.choice([1, 100], 7)
        gamma, moduli = rng.integers(0, 29, (3, 7)), np.array([11, 7, 29])
        inside = points[(points[:, ends[:, 0]] - points[:, ends[:, 1]] <= bound).all(axis=1)]
        residue = gamma @ rng.choice(inside) % moduli
        allowed = inside[(inside @ gamma.T % moduli == residue).all(axis=1)]
        result = cctugraph.min_cost_potential(
            igraph.Graph(7, ends.tolist(), directed=True),
            **{"bound": bound, "cost": cost, "lower": 0, "upper": 3, "gamma": gamma},
            modulus=moduli.tolist(),
            residue=residue.tolist(),
        )
        assert result.objective == min(allowed.astype(object) @ [Fraction(str(c)) for c in cost])
