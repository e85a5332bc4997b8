import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import (
    InputError,
    elementary_decomposition,
    flat_direction,
    is_totally_unimodular,
    nearby_solution,
    solve,
)
from cctugraph.groups.congruence import Target, first_within
from cctugraph.groups.group import Group
from cctugraph.groups.products import listed
from cctugraph.program.paper.shortening import shorten

from families import tu
from oracles import all_points, random_program, seeds, some_group, some_residues

generators = st.sampled_from(
    [
        lambda seed: tu.network(5, 6, seed),
        lambda seed: tu.conetwork(7, 5, seed),
        lambda seed: tu.r10_blown_up(6, seed),
        lambda seed: tu.R12,
    ]
)


def two_points(generator, seed, spread):
    rng = np.random.default_rng(seed)
    A = tu.scramble(generator(seed), seed).astype(object)
    x0, y = rng.integers(-9, 10, (2, A.shape[1])).astype(object) * spread + rng.integers(
        0, 9, (2, A.shape[1])
    )
    return rng, A, np.maximum(A @ x0, A @ y), x0, y


@given(generators, seeds, st.sampled_from([1, 10**25]))
def test_elementary_decomposition(generator, seed, spread):
    rng, A, b, x0, y = two_points(generator, seed, spread)
    terms = elementary_decomposition(A, b, x0, y)
    assert len(terms) <= A.shape[1] and all(count > 0 for count, _ in terms)
    assert (x0 + sum(count * v.astype(object) for count, v in terms) == y).all()
    for _ in range(5):
        part = sum(count * int(rng.integers(0, 4)) // 3 * v.astype(object) for count, v in terms)
        assert (A @ (x0 + part) <= b).all()
    for row in [*A, *np.eye(len(y), dtype=int), *rng.integers(-1, 2, (5, len(y)))]:
        if any(abs(row @ v) > 1 for _, v in terms):
            assert not is_totally_unimodular(np.vstack([A, row]))


@given(generators, seeds, st.sampled_from([2, 3, 6, 12, 10**9 + 7, 2**70]), st.integers(1, 12))
def test_proximity(generator, seed, m, missing):
    rng, A, b, x0, y = two_points(generator, seed, m)
    gamma = rng.integers(0, min(m, 2**62), len(y)).astype(object)
    missing = m - 1 if missing >= min(m, 11) else missing
    residues = range(gamma @ y, gamma @ y + m - missing)
    x = nearby_solution(A, b, x0, y, gamma=gamma, modulus=m, residue=residues).astype(object)
    assert (gamma @ x - residues.start) % m < m - missing
    assert max(abs(x - x0)) <= missing and max(abs(A @ (x - x0))) <= missing
    assert (A @ x <= b).all() and (A @ (x0 + y - x) <= b).all()
    c = -((A @ x0 == b) * rng.integers(0, 3, len(A))) @ A  # x0 is optimal for this cost
    assert c @ x <= c @ y


@settings(max_examples=300)
@given(generators, seeds, st.sampled_from([2, 3, 4, 5]))
def test_flat_direction(generator, seed, m):
    rng = np.random.default_rng(seed)
    program = random_program(rng, tu.scramble(generator(seed), seed), m, narrow=0.1)
    if seed % 2:
        program["b"] += 2
        program["upper"] = program["lower"] + 3
    eye, gamma, residues = (
        np.eye(len(program["gamma"]), dtype=int),
        program["gamma"],
        some_residues(rng, m),
    )
    A, b = np.r_[program["A"], eye, -eye], np.r_[program["b"], program["upper"], -program["lower"]]
    found = flat_direction(A, b, gamma=gamma, modulus=m, residue=residues)
    if found.row is not None:
        assert A[found.row].any() and found.x is None
        assert found.width == np.ptp(all_points(program) @ A[found.row]) <= m - len(residues) - 1
    elif found.x is not None:
        assert (A @ found.x <= b).all() and gamma @ found.x % m in np.mod(residues, m)
    else:
        assert all(r % np.gcd.reduce([m, *gamma]) for r in residues)


@pytest.mark.parametrize("m", range(2, 8))
def test_the_papers_tight_family(m):
    for size in range(1, m):
        rule = {"gamma": [1], "modulus": m, "residue": range(m - size, m)}
        assert solve([[1], [-1]], [m - size - 1, 0], **rule).status == "infeasible"
        assert flat_direction([[1], [-1]], [m - size - 1, 0], **rule).width == m - size - 1
        assert flat_direction([[1], [-1]], [m - size, 0], **rule).x.tolist() == [m - size]


@settings(max_examples=80)
@given(generators, seeds)
def test_the_structure_theorems_in_a_group(generator, seed):
    rng, A, b, x0, y = two_points(generator, seed, 5)
    moduli, residue, tuples = some_group(rng)
    rows, missing = rng.integers(0, 9, (len(moduli), len(y))), np.prod(moduli) - len(tuples)
    rule = {"gamma": rows, "modulus": moduli, "residue": residue}
    found = flat_direction(A, b, **rule)
    if found.x is None:
        assert found.width < missing if found.row is not None else solve(A, b, **rule).x is None
        return
    x = nearby_solution(A, b, x0, found.x, **rule)
    for point in (found.x, x):
        assert (A @ point <= b).all() and tuple(rows @ point % moduli) in tuples
    assert max(abs(x - x0)) <= missing and max(abs(A @ (x - x0))) <= missing


def test_flat_direction_at_the_edges():
    for A, b, gamma in (([[1], [-1]], [0, -1], 1), ([[1]], [0], 2)):
        found = flat_direction(A, b, gamma=gamma, modulus=4, residue=1)
        assert (found.row, found.width, found.x) == (None, None, None)
    m = 2**61 - 1
    x = flat_direction([[1, -1], [-1, 0]], [0, -5], gamma=[3, 7], modulus=m, residue=1).x.tolist()
    assert 5 <= x[0] <= x[1] and (3 * x[0] + 7 * x[1]) % m == 1


def test_points_are_checked():
    with pytest.raises(InputError, match="y is not a solution: row 0"):
        elementary_decomposition([[1]], [0], [0], [1])
    with pytest.raises(InputError, match=r"y is not a solution: gamma"):
        nearby_solution([[1]], [9], [0], [2], gamma=1, modulus=2, residue=1)


@settings(max_examples=500)
@given(
    st.integers(1, 40),
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 39)), max_size=7),
    st.sets(st.integers(0, 39), max_size=3),
)
def test_shortening(m, terms, others):
    counts, residues = [t[0] for t in terms], [t[1] % m for t in terms]
    target = Target.of(m, [sum(map(int.__mul__, counts, residues)), *others])
    kept = shorten(counts, residues, target)
    assert (
        all(0 <= k <= c for k, c in zip(kept, counts, strict=True)) and sum(kept) <= target.missing
    )
    assert sum(map(int.__mul__, kept, residues)) in target


@given(
    st.sampled_from([(2, 2), (4, 6), (3, 3, 3), (12, 8)]),
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 95)), max_size=9),
)
def test_shortening_in_a_group(moduli, terms):
    group = Group(moduli)
    counts, steps = [t[0] for t in terms], [t[1] % group.order for t in terms]
    goal = group.dot(np.array(steps, int), np.array(counts, int))
    kept, sums = shorten(counts, steps, listed(group, [goal])), [0]
    for k, count, step in zip(kept, counts, steps, strict=True):
        assert 0 <= k <= count
        sums += [group.plus(sums[-1], step, t + 1) for t in range(k)]
    assert sums[-1] == goal and len(set(sums)) == len(sums)


@given(st.integers(1, 60), st.integers(-99, 99), st.integers(-99, 99), st.integers(0, 9))
def test_first_within(m, step, start, most):
    expected = next((t for t in range(m) if (start + t * step) % m <= most), None)
    assert first_within(step, start, m, most) == expected
