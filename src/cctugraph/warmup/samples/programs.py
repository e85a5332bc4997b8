"""Samples for the kernels of programs."""

import numpy as np

from ...program.api import solve
from ...program.paper.structure import elementary_decomposition
from ...tu.api import is_totally_unimodular
from . import Data, congruences, draw, sample

_R12 = np.array(
    [
        [1, 0, 1, 1, 0, 0],
        [0, 1, 1, 1, 0, 0],
        [1, 0, 1, 0, 1, 1],
        [0, -1, 0, -1, 1, 1],
        [1, 0, 1, 0, 1, 0],
        [0, -1, 0, -1, 0, 1],
    ]
)


@sample
def recognition() -> None:
    ring = np.eye(7, dtype=int) + np.roll(np.eye(7, dtype=int), 1, 0)
    for matrix in (_R12, np.abs(_R12), np.tri(5, dtype=int), ring, draw(0, 1, (30, 30))):
        is_totally_unimodular(matrix)


@sample
def programs() -> None:
    for width in (40, 3):
        box: Data = {"A": _R12, "b": draw(width, 2 * width, 6), "lower": 0, "upper": width}
        for congruence in congruences(6):
            solve(**box, c=draw(-9, 3, 6), **congruence)
    for method, residue in (("decomposition", [1]), ("elimination", [1, 2])):
        solve(**box, gamma=draw(0, 2, 6), modulus=3, residue=residue, method=method, rng=0)
    elementary_decomposition(_R12, [9] * 6, [0] * 6, draw(0, 2, 6))


@sample
def programs_with_one_forbidden_value() -> None:
    box: Data = {"b": 1, "lower": 0, "upper": 1, "c": 1, "method": "decomposition"}
    for matrix in (_R12, _R12.T):
        solve(matrix, gamma=1, modulus=2, residue=1, **box)


@sample
def programs_with_a_large_modulus() -> None:
    box: Data = {"A": _R12, "b": draw(40, 80, 6), "lower": 0, "upper": 40}
    for modulus in (60, 100, 1009):
        solve(**box, c=draw(-9, -1, 6), gamma=1, modulus=modulus, residue=5, method="search")
