"""Perfect matchings as the monomials of the Pfaffian of a Tutte matrix."""

import numpy as np

from ...algebra import monomials
from ...algebra.monomials import Choice, Shape
from ...algebra.pencil import Terms
from ...core.budget import Budget
from ...core.numbers import Array, fit, magnitude, total
from ...groups.congruence import ANY_RESIDUE


def matching_shape(n: int, tail: Array, head: Array, length: Array) -> Shape:
    """Its number of coefficients is a low estimate."""
    top = np.zeros(n, length.dtype)
    np.maximum.at(top, np.concatenate((tail, head)), np.abs(np.tile(length, 2)))
    return Shape(n, len(tail), 1, ANY_RESIDUE.group, max(magnitude(top), total(top) // 4))


def find_matching(
    n: int, tail: Array, head: Array, length: Array, choose: Choice, budget: Budget, prove: bool
) -> Array | None:
    """The 0/1 vector of a perfect matching whose length is the one that `choose` picks."""
    edges = np.flatnonzero(tail != head)
    ends = np.concatenate((tail[edges], head[edges]))
    if n % 2 or len(np.unique(ends)) < n:
        return None
    monomials.require_room(*matching_shape(n, tail[edges], head[edges], length[edges]))
    ones = np.ones(len(edges), np.int64)
    columns = tail[edges], ones, head[edges], ones, 0 * ones, length[edges]
    terms = Terms(n, True, ANY_RESIDUE.group, np.stack(fit(0, *columns), axis=1))
    monomial = monomials.find_monomial(terms, choose, budget, prove)
    if monomial is None:
        return None

    def complete(held: Array) -> bool:
        covered = len(np.unique(terms.table[held][:, [0, 2]]))
        return covered == n == 2 * len(held) and terms.table[held, 5].sum() == monomial[1]

    x = np.zeros(len(tail), np.int64)
    x[edges[monomials.witness(terms, monomial, complete, budget)]] = 1
    return x
