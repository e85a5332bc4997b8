"""The structure theorems: decomposition into elementary vectors, proximity, flat directions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.budget import Budget
from ...core.check import Rejected
from ...core.errors import InputError
from ...core.numbers import Array, Limits, compact, dot, from_ints, times
from ...groups.allowed import Modulus, Residue
from ...groups.congruence import ANY_RESIDUE
from ...tu.violator import tree_or_error
from ..problem import Program, divide_rows, read_program, read_vector
from ..search.tableau import Tableau
from .shortening import shorten


@dataclass(frozen=True, eq=False)
class FlatDirection:
    """Either `row` and its `width` over the polyhedron, or a solution `x`, or neither."""

    row: int | None = None
    width: int | None = None
    x: Array | None = None


def elementary_decomposition(A: Any, b: Any, x0: Any, y: Any) -> list[tuple[int, Array]]:
    """Write ``y - x0`` as at most n (multiplier, vector) pairs, for two solutions of A x <= b.

    Each vector has product -1, 0 or 1 with every row that keeps `A` totally unimodular. Any
    smaller multipliers also lead from `x0` to a solution.
    """
    program = _read(A, b)
    return _elementary(program, _point(program, x0, "x0"), _point(program, y, "y"))


def nearby_solution(
    A: Any,
    b: Any,
    x0: Any,
    y: Any,
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
) -> Array:
    """From a solution `y` with the residue, one within m - |R| of `x0` in every entry and row.

    `x0` need only satisfy A x <= b. Under any cost for which it is optimal, the result costs no
    more than `y`. Several moduli multiply to m.
    """
    program = _read(A, b, gamma=gamma, modulus=modulus, residue=residue)
    start = _point(replace(program, target=ANY_RESIDUE), x0, "x0")
    return _nearby(program, start, _point(program, y, "y"))


def flat_direction(
    A: Any, b: Any, *, gamma: Any = None, modulus: Modulus = None, residue: Residue = None
) -> FlatDirection:
    """A row of `A` along which the polyhedron is at most m - |R| - 1 wide, or else a solution.

    The result has neither if the polyhedron is empty, or if gamma alone misses the residues.
    A row's width is measured after it is divided by its gcd. Several moduli multiply to m.
    """
    program = _read(A, b, gamma=gamma, modulus=modulus, residue=residue)
    matrix, target = program.matrix, program.target
    tableau = Tableau(program, Budget())
    if target.restricted(program.gamma) is None or not tableau.repair():
        return FlatDirection()
    start, deep = tableau.x, {}
    for row in np.unique(matrix.row).tolist():
        most = tableau.extreme(row, 1)
        assert most is not None
        weights = np.zeros(matrix.size, np.int64)
        weights[row] = 1
        ray = tableau.minimise(weights)
        if ray is None and most - tableau.value[row] < target.missing:
            return FlatDirection(row, most - int(tableau.value[row]))
        away = 0 if ray is None else times(ray[matrix.rows :], target.missing)
        deep[row] = compact(tableau.x + away)  # at least m - |R| below the row's bound

    # Start with no rows. Proximity to a deep point brings in one more, and keeps the others.
    need = target.minus(program.residue(start))
    steps = need.combination(program.gamma)
    x = compact(start + from_ints(steps))
    for row, point in deep.items():
        if dot(matrix.row_vector(row), x) > program.upper.values[row]:
            free = Limits.absent(row + matrix.columns)
            earlier = matrix.take(np.arange(row), np.arange(matrix.columns))
            x = _nearby(replace(program, matrix=earlier, lower=free, upper=free), point, x)
    program.model().value(x)
    return FlatDirection(x=x)


def _read(A: Any, b: Any, **congruence: Any) -> Program:
    program = divide_rows(read_program(A, b, **congruence)[0])[0]
    tree_or_error(program.matrix, Budget())
    return program


def _point(program: Program, data: Any, name: str) -> Array:
    x = read_vector(data, program.matrix.columns, name, "column")
    try:
        program.model().value(x)
    except Rejected as error:
        raise InputError(f"{name} is not a solution: {error}") from None
    return x


def _elementary(program: Program, start: Array, end: Array) -> list[tuple[int, Array]]:
    circuits = Tableau(program, Budget()).circuits(program.lines(compact(end - start)))
    return [(count, circuit[program.matrix.rows :]) for count, circuit in circuits]


def _nearby(program: Program, start: Array, end: Array) -> Array:
    terms, need = _elementary(program, start, end), program.target.minus(program.residue(start))
    counts = shorten([count for count, _ in terms], [program.residue(v) for _, v in terms], need)
    for count, (_, vector) in zip(counts, terms, strict=True):
        start = compact(start + times(vector, count))
    return start
