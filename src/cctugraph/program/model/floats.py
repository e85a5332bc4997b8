"""A model in floating point as an exact integer program, where that is the same problem."""

from typing import Any, NamedTuple

import numpy as np

from ...core import numbers
from ...core.errors import InputError
from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, times
from ...groups.congruence import ANY_RESIDUE
from ..problem import Program
from .continuous import continuous_lines
from .relaxations import are_few
from .wording import Names

_INFINITE = 1e20
_PRECISION = 10**6  # general solvers let a bound be broken by one over this
_MOST_DECIMALS, _LARGEST_NOISY = 6, 1e7
_NOISE, _FLAT = 1e-15, 1e-12  # relative errors: of one cost, and of their sum along a ray


class Doubles(NamedTuple):
    """`lower` and `upper` bound the rows of the sparse `A`, then the variables."""

    c: Array
    A: Any
    lower: Array
    upper: Array
    continuous: Array

    def excess(self, x: Array) -> tuple[Array, Array]:
        """How far each line is beyond its bounds, and the size of its terms."""
        lines, size = (
            np.concatenate(pair) for pair in ((self.A @ x, x), (abs(self.A) @ abs(x), x))
        )
        return np.maximum(self.lower - lines, lines - self.upper), np.abs(size)


class Inexact(NamedTuple):
    """What the integer program leaves out of a model.

    The bounds of the `rounded` lines were no integers. The rows `aside` cannot be read exactly.
    """

    model: Doubles
    rounded: Array
    aside: Array

    def allows(self, x: Array) -> bool:
        """Whether x meets the rows that were set aside, beyond any doubt from rounding."""
        if not self.aside.any():
            return True
        excess, size = self.model.excess(x.astype(float))
        return bool((excess <= -_FLAT * size)[: len(self.aside)][self.aside].all())


def exact_program(model: Doubles, names: Names) -> tuple[Program, int, Inexact]:
    """With the denominator of the costs. Raises `InputError` where a general solver would rightly
    give another answer, even if all variables were integers.
    """
    c, A, lower, upper, continuous = model
    A, rows = A.tocoo(), A.shape[0]
    if not (
        (lower < _INFINITE).all() and (upper > -_INFINITE).all() and (abs(c) < _INFINITE).all()
    ):
        raise InputError("a bound or a cost is out of range")
    long = ~(np.abs(A.data) < 1e15) | (np.round(A.data, _MOST_DECIMALS) != A.data)
    aside = np.bincount(A.row[long], minlength=rows) > 0
    inequality = (lower < upper)[:rows]
    if aside.any() and not (are_few(aside) and inequality[aside].all()):
        k = int(long.argmax())
        place = f"row {names.rows[A.row[k]]}, column {names.columns[A.col[k]]}"
        raise InputError(f"the coefficient in {place} has too many digits to be meant exactly")
    values, unit = numbers.rationals(np.where(aside[A.row], 0.0, A.data), str)
    matrix = Matrix(rows, len(c), A.row.astype(np.int64), A.col.astype(np.int64), values)
    matrix = matrix.only(values != 0)
    loose = continuous_lines(matrix, continuous)
    lower, upper = (_without_residue(bounds, loose) for bounds in (lower, upper))
    lower[:rows][aside], upper[:rows][aside] = -np.inf, np.inf
    step = np.zeros(matrix.size, values.dtype)  # a line's values are the multiples of step / unit
    np.gcd.at(step, matrix.row, matrix.value)
    step[step == 0] = unit
    common = np.gcd(step, unit)
    (low, raised), (high, lowered) = (
        _inward(bounds, way, step, unit, unit // common, names)
        for bounds, way in ((lower, -1), (upper, 1))
    )
    matrix = matrix._replace(value=compact(matrix.value // common[matrix.row]))
    cost, scale = numbers.rationals(_without_noise(c), str)
    program = Program(matrix, low, high, cost, np.zeros(len(c), np.int64), ANY_RESIDUE)
    return program, scale, Inexact(model, raised | lowered, aside)


def _without_residue(bounds: Array, loose: Array) -> Array:
    """Where it bounds continuous variables, 7e-15 is what a subtraction has left of 0."""
    whole = np.rint(np.clip(bounds, -_INFINITE, _INFINITE))
    return np.where(loose & (np.abs(bounds - whole) < _FLAT), whole, bounds)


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


def _inward(
    bounds: Array, way: int, step: Array, unit: int, factor: Array, names: Names
) -> tuple[Limits, Array]:
    """The bounds times their factors, rounded inward; and the mask of those that moved."""
    finite = np.abs(bounds) < _INFINITE
    values, denominator = numbers.rationals(np.where(finite, way * bounds, 0.0), str)
    spacing = times(step, denominator)
    excess = compact(spacing - times(values, unit) % spacing)  # of the first value outside
    if (close := finite & (excess <= denominator * unit // _PRECISION)).any():
        where = names.line(int(close.argmax()))
        raise InputError(f"a value just outside {where} is within a solver's tolerance")
    scaled = times(values, factor)
    (scaled,) = numbers.fit(max(denominator, numbers.magnitude(scaled)), scaled)
    return Limits(compact(way * (scaled // denominator)), finite), scaled % denominator != 0
