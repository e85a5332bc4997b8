"""A model on its way to a TU program. Rows and columns keep their numbers throughout."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, sum_by, times
from ...groups.congruence import Residues, Target
from ...groups.products import Listed, listed, product_of
from ..problem import Program, listed_digits

_MOST_SPREAD = 4096


class Linear(NamedTuple):
    """In the form's variables z, the model's linear function is ``(weights.z + shift) / scale``."""

    weights: Array
    scale: int = 1
    shift: int = 0

    def over(self, columns: Array, divisors: Array) -> tuple["Linear", Array]:
        """Scaled so that each divisor divides its column's weight; and these quotients."""
        own = self.weights[columns]
        factor = math.lcm(*set((np.abs(divisors) // np.gcd(own, divisors)).tolist()))
        scaled = Linear(times(self.weights, factor), self.scale * factor, self.shift * factor)
        return scaled, compact(scaled.weights[columns] // divisors)


class Digit(NamedTuple):
    """One congruence: `linear` is in `allowed`. Its values are integers on all solutions."""

    linear: Linear
    allowed: Residues

    @property
    def modulus(self) -> int:
        return self.allowed.modulus * self.linear.scale

    def image(self, value: int) -> int:
        return value * self.linear.scale - self.linear.shift

    def on_weights(self) -> Residues:
        """A span of many values is not spread out: no solution lies between their images."""
        if self.linear.scale > 1 and self.allowed.size <= _MOST_SPREAD:
            return Target.of(self.modulus, map(self.image, self.allowed))
        spans = [(self.image(a), self.image(b - 1) + 1) for a, b in self.allowed.spans]
        return Target.of_spans(self.modulus, spans)


class Finding(NamedTuple):
    """`column` is the quotient of `row` by `modulus`; or, with no row, counts such batches.

    Any other finding has its own `words`, with these three as fields.
    """

    row: int | None
    column: int
    modulus: int
    words: str = ""


Back = Callable[[Array, bool], Array]  # undoes a step on a solution, or, if true, on a ray


@dataclass(frozen=True)
class Form:
    """Of `program`, only the matrix and the bounds are current. The digits of its target, the
    caller's, come first in `digits`.
    """

    program: Program
    cost: Linear
    digits: tuple[Digit, ...]
    multiple_of: Array
    dropped: Array  # the mask of the rows that no longer say anything
    postponed: Array  # the mask of the rows that hold a quotient's bounds, and are left out for now
    steps: tuple[Back, ...] = ()
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, program: Program) -> "Form":
        target, none = program.target, np.zeros(program.matrix.rows, bool)
        rows = map(Linear, target.group.decode(program.gamma))
        digits = tuple(map(Digit, rows, target.factors()))
        return cls(
            program, Linear(program.cost), digits, np.ones(len(program.cost), int), none, none
        )

    def changed(self, change: Callable[[Linear], Linear]) -> "Form":
        """With the cost and each congruence in new variables."""
        digits = tuple(digit._replace(linear=change(digit.linear)) for digit in self.digits)
        return replace(self, cost=change(self.cost), digits=digits)

    def back(self, z: Array, is_ray: bool) -> Array:
        for step in reversed(self.steps):
            z = step(z, is_ray)
        return z

    def model_bound(self, bound: int) -> int:
        return -(-(bound + self.cost.shift) // self.cost.scale)

    @property
    def active(self) -> Array:
        return np.flatnonzero(~self.dropped & ~self.postponed)

    def broken(self, z: Array, is_ray: bool) -> Array:
        """The mask of the postponed rows that z does not meet."""
        matrix, lower, upper = self.program.matrix, self.program.lower, self.program.upper
        rows = slice(matrix.rows)
        values = matrix.only(self.postponed[matrix.row]).apply(z)
        low, high = (0, 0) if is_ray else (lower.values[rows], upper.values[rows])
        outside = (lower.finite[rows] & (values < low)) | (upper.finite[rows] & (values > high))
        return outside & self.postponed

    def on_active_rows(self) -> Program:
        program, rows, columns = self.program, self.active, np.arange(len(self.multiple_of))
        lines = np.concatenate((rows, program.matrix.rows + columns))
        lower, upper = program.lower.take(lines), program.upper.take(lines)
        return replace(program, matrix=program.matrix.take(rows, columns), lower=lower, upper=upper)

    def with_target(self) -> Program:
        """The active rows, with all congruences as one target."""
        gamma, target = self._congruence()
        return replace(
            self.on_active_rows(),
            cost=self.cost.weights,
            gamma=gamma,
            target=target,
            multiple_of=self.multiple_of if (self.multiple_of > 1).any() else None,
        )

    def to_solve(self) -> Program:
        """A lone multiple is a single congruence, which has the most engines."""
        whole, multiples = self.with_target(), np.count_nonzero(self.multiple_of > 1)
        return whole.without_multiples() if multiples == 1 and not whole.target.missing else whole

    def _congruence(self) -> tuple[Array, Target]:
        given, digits = self.program.target, list(self.digits)
        if not isinstance(given, Listed):
            digits = [digit for digit in digits if digit.allowed.missing] or digits[:1]
        target = product_of([digit.on_weights() for digit in digits])
        if isinstance(given, Listed):
            rest = [0] * (len(digits) - len(given.group.moduli))  # a found congruence allows 0
            values = (map(Digit.image, digits, (*each, *rest)) for each in listed_digits(given))
            target = listed(target.group, map(target.group.code, values))
        return target.group.encode([digit.linear.weights for digit in digits]), target


def with_values(values: Array, places: Array, new: Array) -> Array:
    """A copy with new values at these places, wide enough for them."""
    values = values.astype(np.result_type(values, new))
    values[places] = new
    return compact(values)


def with_limits(limits: Limits, lines: Array, new: Limits) -> Limits:
    finite = limits.finite.copy()
    finite[lines] = new.finite
    return Limits(with_values(limits.values, lines, np.where(new.finite, new.values, 0)), finite)


def scaled_limits(lower: Limits, upper: Limits, factor: Array) -> tuple[Limits, Limits]:
    """The bounds of each value times its factor, which may be negative."""
    low, high = (
        Limits(
            times(np.where(factor > 0, same.values, other.values), factor),
            np.where(factor > 0, same.finite, other.finite),
        )
        for same, other in ((lower, upper), (upper, lower))
    )
    return low, high


def terms(program: Program, part: Matrix) -> tuple[Limits, Limits]:
    """The bounds of each entry times its variable."""
    lines = program.matrix.rows + part.column
    return scaled_limits(program.lower.take(lines), program.upper.take(lines), part.value)


def row_ranges(program: Program, part: Matrix) -> tuple[Limits, Limits]:
    """The bounds that the variables' own give each row's sum of these entries."""
    ranges = []
    for end in terms(program, part):
        finite = np.bincount(part.row[~end.finite], minlength=part.rows) == 0
        ranges.append(Limits(sum_by(part.row, end.values, part.rows) * finite, finite))
    return ranges[0], ranges[1]
