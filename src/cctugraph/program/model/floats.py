"""A model in floating point as an exact integer program, where that is the same problem."""

from typing import Any

import numpy as np

from ...core import numbers
from ...core.budget import Budget
from ...core.errors import InputError
from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, times
from ...groups.congruence import ANY_RESIDUE
from ..problem import Program
from .continuous import fractional_lines, has_integral_vertices

_INFINITE = 1e20
_PRECISION = 10**6  # general solvers let a bound be broken by one over this
_MOST_DECIMALS, _LARGEST_NOISY = 6, 1e7
_NOISE, _FLAT = 1e-15, 1e-12  # relative errors: of one cost, and of their sum along a ray


def exact_program(
    c: Array, A: Any, lower: Array, upper: Array, continuous: Array, budget: Budget
) -> tuple[Program, int]:
    """`lower` and `upper` bound the rows of the sparse `A`, then the variables.

    Also returns the denominator of the costs. Raises `InputError` where a general solver would
    rightly give another answer.
    """
    A = A.tocoo()
    if not (np.abs(A.data) < 1e15).all() or (np.round(A.data, 6) != A.data).any():
        raise InputError("a coefficient has too many digits to be meant exactly")
    if not (
        (lower < _INFINITE).all() and (upper > -_INFINITE).all() and (abs(c) < _INFINITE).all()
    ):
        raise InputError("a bound or a cost is out of range")
    values, unit = numbers.rationals(A.data, str)
    matrix = Matrix(A.shape[0], len(c), A.row.astype(np.int64), A.col.astype(np.int64), values)
    matrix = matrix.only(values != 0)
    step = np.zeros(matrix.size, values.dtype)  # a line's values are the multiples of step / unit
    np.gcd.at(step, matrix.row, matrix.value)
    step[step == 0] = unit
    common = np.gcd(step, unit)
    (low, raised), (high, lowered) = (
        _inward(bounds, way, step, unit, unit // common)
        for bounds, way in ((lower, -1), (upper, 1))
    )
    matrix = matrix._replace(value=compact(matrix.value // common[matrix.row]))
    cost, scale = numbers.rationals(_without_noise(c), str)
    program = Program(matrix, low, high, cost, np.zeros(len(c), np.int64), ANY_RESIDUE)
    if continuous.any() and (
        fractional_lines(program, continuous, raised | lowered).any()
        or not has_integral_vertices(program, continuous, budget)
    ):
        raise InputError("its continuous variables may need values that are not integers")
    return program, scale


def _without_noise(costs: Array) -> Array:
    """3.3000000000000003 is what floating point makes of 3 * 1.1, and stands for 3.3."""
    short = np.round(costs, _MOST_DECIMALS)
    noisy = (np.abs(short - costs) <= _NOISE * np.abs(costs)) & (np.abs(costs) < _LARGEST_NOISY)
    return np.where(noisy, short, costs)


def require_clear_ray(costs: Array, ray: Array) -> None:
    """Three costs of 1/3 do not add up to 1, but a model that gains only so is not unbounded."""
    step = (ray / numbers.magnitude(ray)).astype(float)
    if -(costs @ step) <= _FLAT * (np.abs(costs) @ np.abs(step)):
        raise InputError("it is unbounded only by the rounding of its costs")


def _inward(bounds: Array, way: int, step: Array, unit: int, factor: Array) -> tuple[Limits, Array]:
    """The bounds times their factors, rounded inward; and the mask of those that moved."""
    finite = np.abs(bounds) < _INFINITE
    values, denominator = numbers.rationals(np.where(finite, way * bounds, 0.0), str)
    spacing = times(step, denominator)
    excess = compact(spacing - times(values, unit) % spacing)  # of the first value outside
    if (finite & (excess <= denominator * unit // _PRECISION)).any():
        raise InputError("a bound is within a solver's tolerance of a value that it rules out")
    scaled = times(values, factor)
    (scaled,) = numbers.fit(max(denominator, numbers.magnitude(scaled)), scaled)
    return Limits(compact(way * (scaled // denominator)), finite), scaled % denominator != 0
