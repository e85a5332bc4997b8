"""Groups and their subsets, against plain sets of tuples."""

import itertools
import math

import numpy as np
import pytest

from cctugraph import AnyBut, AnyOf, InputError
from cctugraph.core.numbers import from_ints
from cctugraph.groups import arithmetic, congruence, products
from cctugraph.groups.allowed import read_congruence, read_target
from cctugraph.groups.congruence import Target
from cctugraph.groups.group import Group
from cctugraph.groups.smith import smith

from counting import CountingBudget
from oracles import some_group


def closure(group, codes):
    members = {0}
    while len(grown := members | {group.plus(a, b) for a in members for b in codes}) > len(members):
        members = grown
    return members


@pytest.mark.parametrize("most_listed", [2**16, 0])
def test_targets_match_their_sets(most_listed, monkeypatch):
    monkeypatch.setattr(products, "_MOST_LISTED", most_listed)
    monkeypatch.setattr(products, "_MOST_PROGRESSIONS", most_listed or 1)
    for seed in range(700):
        rng = np.random.default_rng(seed)
        moduli, residue, tuples = some_group(rng)
        target = read_target(moduli, residue)
        group, everything = target.group, range(target.group.order)
        codes = {group.code(digits) for digits in tuples}
        assert set(target) == set(np.flatnonzero(target.mask())) == codes
        assert target.missing == group.order - len(codes)
        goal, (a, b) = target.goal(np.int64), rng.integers(0, group.order, 2).tolist()
        assert {c for c in everything if arithmetic.allows(goal, c)} == codes
        assert arithmetic.add(goal.moduli, a, b) == group.plus(a, b)
        assert arithmetic.negate(goal.moduli, a) == group.plus(0, a, -1)
        assert arithmetic.multiply(goal.moduli, a, b) == group.plus(0, a, b)
        assert set(target.minus(a)) == {group.plus(c, a, -1) for c in codes}
        assert set(target.negated()) == {group.plus(0, c, -1) for c in codes}
        assert [set(f) for f in target.factors()] == [set(d) for d in zip(*tuples, strict=True)]
        hits = (t for t in everything if group.plus(0, a, t) in codes)
        assert target.first_multiple(a) == next(hits, None)
        if (both := target.union(target.minus(a))) is not None:
            assert set(both) == codes | set(target.minus(a))

        gamma = group.times(rng.integers(0, group.order, rng.integers(4)), int(rng.integers(1, 4)))
        members, smaller = closure(group, gamma.tolist()), target.restricted(gamma)
        assert group.span(gamma).order == len(members)
        if smaller is None or most_listed:
            assert (smaller is None) == members.isdisjoint(codes)
        for x in rng.integers(-9, 9, (20 if smaller else 0, len(gamma))):
            assert (smaller[1].group.dot(smaller[0], x) in smaller[1]) == (
                group.dot(gamma, x) in codes
            )
        if (quotient := target.without(gamma)) is not None:
            reached = {group.plus(c, h) for c in codes for h in members}
            images = quotient[0](np.arange(group.order))
            assert {c for c in everything if images[c] in quotient[1]} == reached
            if 0 in reached:
                assert group.dot(gamma, from_ints(target.combination(gamma))) in codes


def test_the_smith_form_is_an_isomorphism():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        k, exponent = rng.integers(1, 4), int(rng.choice([4, 6, 8, 9]))
        relations = rng.integers(-9, 9, (k, rng.integers(4))) * rng.integers(1, 4)
        orders, forward = smith(relations, exponent)
        whole, wrap = Group((exponent,) * k), np.array(orders, int)[:, None]
        assert math.prod(orders) * len(closure(whole, whole.encode(relations))) == whole.order
        assert not (forward @ relations % wrap).any()
        if orders:
            image = Group(tuple(orders))
            assert len(closure(image, image.encode(forward))) == image.order
        assert all(b % a == 0 for a, b in itertools.pairwise(orders))


@pytest.mark.parametrize(
    "moduli, steps", [((7,), 6), ((2, 3), 5), ((2, 2, 4), 5), ((4, 6), 12), ((2, 2, 2, 2, 6), 24)]
)
def test_the_davenport_bound(moduli, steps):
    """In the last group the sum of the orders, 9, is known to be too small."""
    assert Group(moduli).longest_zero_free == steps


def test_a_huge_group_needs_no_table():
    target = read_target([20] * 50, [[0, 7]] * 50)
    gamma = target.group.encode(np.eye(50, 60, dtype=np.int64))
    assert target.restricted(gamma)[1] == target and target.reach < 3000
    assert target.minus(target.group.total(gamma)).first_multiple(target.group.total(gamma)) == 6
    assert read_target([10**9] * 3, AnyBut([(0, 0, 0)])).reach == 1


@pytest.mark.parametrize(
    "gamma, modulus, residue, message",
    [
        ([[1]], [2, 3], [0, 0], "gamma has length 1 and modulus has length 2"),
        ([[1], [1]], [2, 3], [0], "residue has length 1"),
        ([[1], [1]], [2, 3], 0, "residue must be a sequence"),
        ("sea", [2, 3], [0, 0], "gamma must be a sequence"),
        (1, [2, 3], AnyOf([(0, 1, 2)]), r"AnyOf: \(0, 1, 2\) has length 3"),
        (1, [2, 3], AnyOf([1]), "AnyOf: 1 has length 1"),
        (1, 2, AnyBut([0, 1]), "allows nothing"),
        (1, [2, 0], [0, 0], "at least 1"),
        (1, 2, None, "needs a residue"),
        (None, 2, 1, "needs a gamma"),
        (None, None, 1, "needs a modulus"),
        (1, None, None, "needs a modulus"),
    ],
)
def test_congruences_that_do_not_add_up(gamma, modulus, residue, message):
    with pytest.raises(InputError, match=message):
        read_congruence(gamma, modulus, residue, lambda data, _: np.atleast_1d(data))


def test_a_product_gives_its_first_values_without_listing_its_parts():
    target = read_target([10**18, 10**18, 3], [range(5, 10**17), range(7, 10**17), [0, 2]])
    first = [target.group.digits(code) for code in itertools.islice(target, 3)]
    assert first == [(5, 7, 0), (5, 7, 2), (5, 8, 0)]


@pytest.mark.parametrize("few", [0, 99])
@pytest.mark.parametrize("scale", [1, 2**70])
def test_residues_match_their_sets(scale, few, monkeypatch):
    """With a scale, each residue of the plain set stands for a span of that length."""
    monkeypatch.setattr(congruence, "_FEW_SPANS", few)
    for seed in range(400):
        rng = np.random.default_rng(seed)
        m, a, b = int(rng.choice([1, 2, 6, 12, 200])), *rng.integers(-30, 30, 2).tolist()
        starts = rng.integers(-30, 30, rng.integers(4)).tolist()
        spans = [(start, start + int(rng.integers(-1, 7))) for start in starts]
        codes = {value % m for span in spans for value in range(*span)}

        def blown_up(values, m=m):
            return Target.of_spans(m * scale, [(v * scale, (v + 1) * scale) for v in values])

        target = Target.of_spans(m * scale, [(p * scale, q * scale) for p, q in spans])
        assert target == blown_up(codes) and target.size == len(codes) * scale
        assert {c for c in range(m) if c * scale in target} == codes
        assert target.minus(a * scale) == blown_up(c - a for c in codes)
        either = target.minus(a * scale).union(target.minus(b * scale))
        assert either == blown_up(c - v for c in codes for v in (a, b))
        assert target.negated().minus(1) == blown_up(-c - 1 for c in codes)
        assert target.complement() == blown_up(set(range(m)) - codes)
        assert set(target.divided(scale)) == codes
        hits = (t for t in range(m) if t * a % m in codes)
        assert target.first_multiple(a * scale) == next(hits, None)
        if codes and scale == 1:
            assert target.at_or_above(a) == next(v for v in range(a, a + m) if v % m in codes)
            assert target.at_or_below(a) == next(v for v in range(a, a - m, -1) if v % m in codes)
            assert set(target.over(b)) == {
                t for t in range(m // math.gcd(b, m)) if t * b % m in codes
            }


@pytest.mark.parametrize(
    "given", [range(1, 50, 2), range(40, -7, -6), range(3, 10**30, 10**20 + 4)]
)
def test_a_range_with_a_step(given):
    assert set(read_target(24, given)) == {value % 24 for value in given[:24]}


def test_many_congruences_look_at_the_clock():
    group = Group((2,) * 200)
    gamma = group.encode(np.random.default_rng(0).integers(0, 2, (200, 150)))
    with (budget := CountingBudget(20)).guard():
        group.span(gamma)
    assert budget.looks < 0
    span, code = group.span(gamma), group.total(gamma[::3])
    amounts = span.amounts(code)
    assert span.order == 2**150
    assert group.dot(from_ints(list(amounts)), from_ints(list(amounts.values()))) == code
