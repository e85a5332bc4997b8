"""The two knapsacks over a group, and the small rows, against enumeration."""

import numpy as np
import pytest

from cctugraph.core.budget import Budget
from cctugraph.core.numbers import from_ints
from cctugraph.groups import knapsack
from cctugraph.groups.congruence import Target
from cctugraph.groups.knapsack import Steps, pack
from cctugraph.groups.rows import small_row
from cctugraph.groups.table import Items, tabulate

from oracles import grid, least


@pytest.mark.parametrize("seeds", [0, 64])
@pytest.mark.parametrize("kinds", [3, 97])  # few kinds: equal steps at different prices
def test_packing_against_enumeration(seeds, kinds, monkeypatch):
    monkeypatch.setattr(knapsack, "_MOST_SEEDS", seeds)
    monkeypatch.setattr(knapsack, "_FIRST_SUMS", 4)
    for seed in range(400):
        rng = np.random.default_rng(seed)
        m, limit = int(rng.choice([5, 12, 97])), int(rng.choice([20, 10**4, 10**30]))
        most, codes = rng.integers(0, 9, 4), rng.integers(0, min(m, kinds), 4)
        price, residues = rng.integers(seed % 2 * 8, 14, 4), rng.integers(1, m, 2).tolist()
        points, target = grid([0] * 4, most), Target.of(m, residues)
        best = least(points, points @ price, codes, m, residues)
        best = limit + 1 if best is None else min(best, limit + 1)
        cost, x, done = pack(Steps(codes, price, most), target, limit, 10**9, Budget())
        assert done and cost == best and (x is None) == (best > limit)
        assert x is None or (x @ price == cost and x @ codes in target and (x <= most).all())
        for allowance, enough in ((40, 0), (10**9, 30)):
            early = pack(Steps(codes, price, most), target, limit, allowance, Budget(), enough)
            assert early.cost <= best and (early.amounts is None or early.amounts @ codes in target)


def test_sums_that_differ_only_in_high_bits_spread_over_the_hash_table():
    empty = np.zeros((2, 2**12), np.int32)
    assert len({knapsack._find(empty, empty, 0, k << 64) for k in range(1000)}) > 500


def test_the_dense_table_against_enumeration():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        m, (fall, rise) = int(rng.choice([5, 12, 31])), rng.integers(0, 3, (2, 4))
        items = Items(rng.integers(0, m, 4), np.sort(rng.integers(0, 9, 4)), fall, rise)
        points, target = grid(-fall, rise), Target.of(m, [seed])
        best = least(points, abs(points) @ items.price, items.code, m, [seed - 1])
        table = tabulate(items, np.array([m]), target.mask(), 1, 999, Budget())
        assert table.least == (999 if best is None else best)
        assert best is None or 1 + table.amounts @ items.code in target


@pytest.mark.parametrize("m", [101, 360, 2**89 - 1])
def test_a_small_row_is_the_same_congruence(m):
    rng = np.random.default_rng(0)
    small = rng.integers(-3, 4, 50)
    for unit in (1, 37, m // 2 - 1 | 1, 7**40 % m):
        gamma = from_ints([unit * int(v) % m for v in small])
        allowed = Target.of(m, [unit * r for r in (0, 2, 5)])
        weight, row_allows = small_row(gamma, allowed)
        assert abs(weight).max() == 3
        for x in rng.integers(0, 2, (50, 50)).astype(object):
            assert (x @ gamma in allowed) == (x @ weight in row_allows)
