"""Strictly Delta-modular integer programs, and their equivalence with congruences."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.budget import Budget, Progress
from ..core.check import package
from ..core.errors import InputError, NotTotallyUnimodularError, require_method
from ..core.matrices import Matrix
from ..core.numbers import Array, compact, from_ints, modulo, ratio
from ..core.result import Outcome, Result
from ..groups.allowed import Modulus, Residue
from ..groups.congruence import ANY_RESIDUE, Target
from ..groups.group import Group
from ..groups.products import product_of
from .problem import read_program
from .solver import METHODS, solve_program


def solve_modular(
    A: Any,
    b: Any,
    *,
    c: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Minimise ``c @ x`` over the integer x with A x <= b, if n x n minors are 0 or +-Delta.

    `A` has full column rank n, and Delta is any one number. For a basis B among its rows, A B^-1 is
    totally unimodular, and y = B x comes from an integer x exactly if y is 0 in a group of order
    Delta. `method` is that of `solve`; "decomposition" optimises for Delta = 2.
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, *METHODS)
    given, scale = read_program(A, b, c=c)
    outcome, inverse, delta = Outcome(method), np.zeros((0, 0), object), 1
    with budget.guard():
        basis, delta, image, inverse = _change_basis(given.matrix, budget)
        if (wrong := (image != 0) & (np.abs(image) != delta)).any():
            raise _other_minor(basis, delta, *(k[:1].tolist() for k in np.nonzero(wrong)))
        gamma, target = _integrality(inverse, delta, budget)
        program = replace(
            given,
            matrix=Matrix.read(image // delta),
            cost=compact(given.cost.astype(object) @ inverse),
            gamma=gamma,
            target=target,
        )
        try:
            solve_program(program, method, outcome, budget)
        except NotTotallyUnimodularError as error:
            raise _other_minor(basis, delta, error.rows, error.columns) from None
    if outcome.x is not None:
        outcome.x = inverse @ outcome.x.astype(object) // delta
    if outcome.ray is not None:
        outcome.ray = inverse @ outcome.ray.astype(object) // delta
    outcome.bound = None if outcome.bound is None else -(-outcome.bound // delta)
    outcome.certificate = None
    return package(given.model(scale), outcome, budget, has_objective=c is not None, prove=prove)


def to_modular(
    A: Any,
    b: Any,
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
    c: Any = None,
) -> tuple[Array, Array, Array | None]:
    """The same problem as (A, b, c), with one more variable and two rows for each congruence.

    The rows say ``gamma @ x - modulus * z == residue``, so each congruence has one residue. If `A`
    is totally unimodular with full column rank, the new matrix is strictly Delta-modular, and
    Delta is the product of the moduli.
    """
    program, scale = read_program(A, b, gamma=gamma, modulus=modulus, residue=residue, c=c)
    group, n = program.target.group, program.matrix.columns
    if program.target.size != 1:
        raise InputError(
            f"to_modular needs one residue for each modulus, not {program.target.size} choices"
        )
    rows = np.flatnonzero(program.upper.finite)
    moduli = () if modulus is None else group.moduli
    matrix = np.zeros((len(rows) + 2 * len(moduli), n + len(moduli)), object)
    matrix[: len(rows), :n] = program.matrix.take(rows, np.arange(n)).dense(object)
    bounds = program.upper.values[rows].tolist()
    weights = [program.gamma] if group.cyclic else group.decode(program.gamma)
    residues = group.digits(next(iter(program.target)))
    for k, m in enumerate(moduli):
        equation = matrix[len(bounds)]
        equation[:n], equation[n + k] = weights[k].tolist(), -m
        matrix[len(bounds) + 1] = -equation
        bounds += [residues[k], -residues[k]]
    costs = np.array([ratio(v, scale) for v in program.cost.tolist()] + [0] * len(moduli), object)
    return (
        compact(matrix),
        from_ints(bounds),
        None if c is None else compact(costs) if scale == 1 else costs,
    )


def _integrality(inverse: Array, delta: int, budget: Budget) -> tuple[Array, Target]:
    """The congruences that make ``inverse @ y`` a multiple of `delta`, with the fewest moduli.

    Each row is one, and together they map onto a group of order `delta`. A row that tells more
    at least doubles the image, so few are needed. The Smith normal form gives its moduli.
    """
    kept: list[Array] = []
    gamma, group = np.zeros(len(inverse), np.int64), ANY_RESIDUE.group
    for row in sorted(modulo(inverse, delta), key=np.count_nonzero, reverse=True):
        if group.order == delta:
            break
        budget.check()
        together = Group((delta,) * (len(kept) + 1))
        codes = together.encode([*kept, row])
        if (image := together.span(codes)).order > group.order:
            kept.append(row)
            gamma, group = image.recode(codes)[0], image.own
    return gamma, product_of([Target.of(m, [0]) for m in group.moduli])


def _change_basis(matrix: Matrix, budget: Budget) -> tuple[list[int], int, Array, Array]:
    """Rows B, Delta = |det B|, Delta A B^-1 and Delta B^-1, by fraction-free column operations."""
    n = matrix.columns
    work = np.vstack((matrix.dense(object), np.eye(n, dtype=np.int64).astype(object)))
    basis, previous = [], 1
    for j in range(n):
        budget.check()
        candidates = np.flatnonzero(work[: matrix.rows, j])
        if not len(candidates):
            raise InputError(
                f"A must have full column rank, but column {j} depends on those before it"
            )
        i = int(candidates[0])
        column, pivot = work[:, j].copy(), work[i, j]
        changed = np.arange(n) if pivot != previous else np.flatnonzero(work[i])
        work[:, changed] = (
            work[:, changed] * pivot - np.outer(column, work[i, changed])
        ) // previous
        work[:, j], previous = column, pivot
        basis.append(i)
    work *= 1 if previous > 0 else -1
    return basis, abs(previous), work[: matrix.rows], work[matrix.rows :]


def _other_minor(basis: list[int], delta: int, rows: list[int], columns: list[int]) -> InputError:
    other = sorted([i for j, i in enumerate(basis) if j not in columns] + rows)
    return InputError(
        f"A is not strictly modular: rows {sorted(basis)} have determinant +-{delta}, "
        f"and rows {other} have one that is neither that nor 0"
    )
