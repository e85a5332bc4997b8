"""A program with bounds on its rows and columns alike, and its normalisation."""

from collections.abc import Iterator, Sized
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core import numbers
from ..core.check import LinearModel
from ..core.errors import InputError, require_memory
from ..core.linear_maps import Entries
from ..core.matrices import Matrix
from ..core.numbers import Array, Limits, compact, fit, magnitude
from ..groups.allowed import Modulus, Residue, is_collection, read_congruence
from ..groups.congruence import Target
from ..groups.products import Listed, listed, product_of

_BYTES_PER_LISTED = 1000


@dataclass(frozen=True)
class Program:
    """min cost.x with gamma.x in target, and each line between `lower` and `upper`.

    The value of a row is its product with x, and that of a column is its variable.
    """

    matrix: Matrix
    lower: Limits
    upper: Limits
    cost: Array
    gamma: Array
    target: Target
    multiple_of: Array | None = None  # of each variable; only a network's solver takes these

    @classmethod
    def boxed(
        cls, matrix: Matrix, lower: Array, upper: Array, gamma: Array, target: Target
    ) -> "Program":
        cost = np.zeros(matrix.columns, np.int64)
        return cls(matrix, Limits.of(lower), Limits.of(upper), cost, gamma, target)

    def lines(self, x: Array) -> Array:
        return np.concatenate((self.matrix.apply(x), x))

    def residue(self, x: Array) -> int:
        """The code of gamma.x."""
        return self.target.group.dot(self.gamma, x)

    def on_lines(self, weights: Array) -> Array:
        """Weights on the columns, with 0 on the rows."""
        return np.concatenate((np.zeros(self.matrix.rows, np.int64), weights))

    def with_rows(self, matrix: Matrix, limits: Limits) -> "Program":
        """On a matrix with more rows at the bottom. `limits` bound those on both sides."""
        rows, columns = slice(self.matrix.rows), slice(self.matrix.rows, None)
        lower, upper = (
            Limits.join(own.take(rows), limits, own.take(columns))
            for own in (self.lower, self.upper)
        )
        return replace(self, matrix=matrix, lower=lower, upper=upper)

    def without_cost(self) -> "Program":
        return replace(self, cost=np.zeros(len(self.cost), np.int64))

    def without_multiples(self) -> "Program":
        """With one more congruence for each variable that must be a multiple."""
        if self.multiple_of is None:
            return self
        given, columns = self.target, np.flatnonzero(self.multiple_of > 1)
        work = f"a group for the multiples of {len(columns):,} variables"
        require_memory(
            len(columns) * (len(self.cost) + len(columns) ** 2), work, 'use method="milp"'
        )
        parts = [Target.of(step, [0]) for step in self.multiple_of[columns].tolist()]
        rows = [1 * (np.arange(len(self.cost)) == j) for j in columns]
        if given.missing:
            parts, rows = [*given.factors(), *parts], given.group.decode(self.gamma) + rows
        target = product_of(parts)
        if given.missing and isinstance(given, Listed):  # the new digits come last, and are 0
            target = listed(target.group, map(given.group.code, listed_digits(given)))
        return replace(self, gamma=target.group.encode(rows), target=target, multiple_of=None)

    def around(self, x: Array) -> "Program":
        """In terms of the move from x, which proximity confines to a box."""
        values, radius = self.lines(x), self.target.reach
        return replace(
            self,
            lower=Limits.of(self.lower.minus(values).clip(radius, -1)),
            upper=Limits.of(self.upper.minus(values).clip(radius, 1)),
            target=self.target.minus(self.residue(x)),
        )

    def boxed_in(self) -> bool:
        return bool((self.lower.finite & self.upper.finite)[self.matrix.rows :].all())

    def crossed(self) -> Array:
        """The mask of the lines whose lower bound is above their upper one."""
        both = self.lower.finite & self.upper.finite
        return both & (self.lower.values > self.upper.values)

    def model(self, scale: int = 1) -> LinearModel:
        rows, columns = slice(self.matrix.rows), slice(self.matrix.rows, None)
        return LinearModel(
            Entries(*self.matrix),
            self.lower.take(rows),
            self.upper.take(rows),
            self.lower.take(columns),
            self.upper.take(columns),
            self.cost,
            scale,
            self.gamma,
            self.target,
        )


def listed_digits(target: Target) -> Iterator[tuple[int, ...]]:
    """Each allowed value, for a set that is no product and must be joined with a congruence."""
    require_memory(target.size * _BYTES_PER_LISTED, "listing the residues", 'use method="milp"')
    return map(target.group.digits, target)


def read_vector(data: Any, size: int, name: str, item: str) -> Array:
    given = numbers.spread(data, size, name, f"{item}s")
    return numbers.integers(given, lambda i: f"{item} {i}: {name}")


def read_program(
    A: Any,
    b: Any,
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
    c: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    lower: Any = None,
    upper: Any = None,
) -> tuple[Program, int]:
    """The rows of `A`, then those of `A_eq`; and the denominator of the costs."""
    for matrix, side, name in ((A, b, "A"), (A_eq, b_eq, "A_eq")):
        if (matrix is None) != (side is None) and np.size(side if matrix is None else matrix):
            raise InputError(f"{name} and {name.replace('A', 'b')} must be given together")
    given = [Matrix.read([] if M is None else M, name) for M, name in ((A, "A"), (A_eq, "A_eq"))]
    widths = {M.columns for M in given if M.rows or M.columns}
    if len(widths) > 1:
        raise InputError(f"A has {given[0].columns} columns, and A_eq has {given[1].columns}")
    n = widths.pop() if widths else _width(gamma, is_collection(modulus), c, lower, upper)
    first, second = (M._replace(columns=n) for M in given)

    def bounds(data: Any, size: int, name: str, item: str, sign: int) -> Limits:
        values = numbers.spread(data, size, name, f"{item}s")
        return numbers.limits(values, lambda i: f"{item} {i}: {name}", sign)

    equal = Limits.of(read_vector(b_eq, second.rows, "b_eq", "row"))
    costs = numbers.spread(0 if c is None else c, n, "c", "columns")
    cost, scale = numbers.rationals(costs, lambda j: f"column {j}: c")
    return Program(
        Matrix.blocks([[first], [second]]),
        Limits.join(Limits.absent(first.rows), equal, bounds(lower, n, "lower", "column", -1)),
        Limits.join(
            bounds(b, first.rows, "b", "row", 1), equal, bounds(upper, n, "upper", "column", 1)
        ),
        cost,
        *read_congruence(
            gamma, modulus, residue, lambda data, role: read_vector(data, n, role, "column")
        ),
    ), scale


def _width(gamma: Any, several: bool, *vectors: Any) -> int:
    """The number of variables of a program without a matrix."""
    if several and len(getattr(gamma, "shape", ())) == 2:
        return int(gamma.shape[1])
    rows = list(gamma) if several and is_collection(gamma) else [gamma]
    sized: list[Any] = [v for v in (*rows, *vectors) if isinstance(v, Sized)]
    return next((len(v) for v in sized if np.ndim(v)), 0)


def divide_rows(program: Program) -> tuple[Program, Array]:
    """Divide each row by its gcd, and round its bounds inward. Also returns the divisors."""
    matrix, divisor = program.matrix, np.zeros(program.matrix.size, program.matrix.value.dtype)
    if magnitude(matrix.value) <= 1:
        return program, divisor + 1
    np.gcd.at(divisor, matrix.row, matrix.value)
    divisor[divisor == 0] = 1
    lower, upper = program.lower, program.upper
    return replace(
        program,
        matrix=matrix._replace(value=compact(matrix.value // divisor[matrix.row])),
        lower=Limits(compact(-(-lower.values // divisor)), lower.finite),
        upper=Limits(compact(upper.values // divisor), upper.finite),
    ), divisor


class Tidy(NamedTuple):
    """A program without unit and repeated rows. Line i of `whole` is ``sign[i] * line[i]``."""

    program: Program
    rows: Array
    whole: Program
    line: Array
    sign: Array

    def multipliers(self, weights: Array) -> Array:
        """Give the weight of each line to one original row that has the bound it leans on."""
        weight = weights[self.line] * self.sign
        tidy_bound = np.where(weights > 0, self.program.lower.values, self.program.upper.values)
        finite = np.where(weight > 0, self.whole.lower.finite, self.whole.upper.finite)
        bound = np.where(weight > 0, self.whole.lower.values, self.whole.upper.values)
        fitting = np.flatnonzero(finite & (bound * self.sign == tidy_bound[self.line]))
        owner = np.full(len(weights), -1)
        owner[self.line[fitting]] = fitting
        rows = self.whole.matrix.rows
        return np.where(owner[self.line[:rows]] == np.arange(rows), weight[:rows], 0)


def tidy(whole: Program) -> Tidy:
    """Unit rows become bounds, and rows that agree up to sign become one. Entries are -1, 0, 1."""
    matrix = whole.matrix
    count = np.bincount(matrix.row, minlength=matrix.rows)
    twin, sign = _twins(matrix, count != 1)
    rows = np.flatnonzero((twin == np.arange(matrix.rows)) & (count != 1))
    line = np.concatenate((np.searchsorted(rows, twin), len(rows) + np.arange(matrix.columns)))
    sign = np.concatenate((sign, np.ones(matrix.columns, np.int64)))
    if len(rows) == matrix.rows:
        return Tidy(whole, rows, whole, line, sign)
    units = matrix.only(count[matrix.row] == 1)
    line[units.row], sign[units.row] = len(rows) + units.column, units.value
    merged = []
    for way, (same, other) in ((-1, (whole.lower, whole.upper)), (1, (whole.upper, whole.lower))):
        finite = np.where(sign > 0, same.finite, other.finite)
        values = way * np.where(sign > 0, same.values, -other.values)[finite]
        least = np.full(len(rows) + matrix.columns, magnitude(values), values.dtype)
        np.minimum.at(least, line[finite], values)
        known = np.bincount(line[finite], minlength=len(least)) > 0
        merged.append(Limits(compact(np.where(known, way * least, 0)), known))
    smaller = matrix.take(rows, np.arange(matrix.columns))
    return Tidy(
        replace(whole, matrix=smaller, lower=merged[0], upper=merged[1]), rows, whole, line, sign
    )


def _twins(matrix: Matrix, wanted: Array) -> tuple[Array, Array]:
    """For each wanted row, the first row that equals it up to sign, and that sign."""
    salt = np.random.default_rng(0).integers(1, 2**62 // (matrix.columns + 1), matrix.columns)
    code = np.zeros(matrix.rows, np.int64)
    np.add.at(code, matrix.row, fit(0, matrix.value)[0] * salt[matrix.column])
    twin, sign = np.arange(matrix.rows), np.ones(matrix.rows, np.int64)
    rows = np.flatnonzero(wanted)
    codes = np.sort(np.abs(code[rows]))
    if not (codes[1:] == codes[:-1]).any():
        return twin, sign
    _, first, inverse = np.unique(np.abs(code[rows]), return_index=True, return_inverse=True)
    twin[rows] = rows[first[inverse]]
    sign[code != code[twin]] = -1
    # The hash may collide. Equal rows add up to a multiple of each entry; others are left alone.
    copies = np.bincount(twin, minlength=matrix.rows)
    repeated = matrix.only(copies[twin[matrix.row]] > 1)
    sums = Matrix.summed(
        matrix.rows,
        matrix.columns,
        twin[repeated.row],
        repeated.column,
        repeated.value * sign[repeated.row],
    )
    count = np.bincount(matrix.row, minlength=matrix.rows)
    whole = np.bincount(sums.row[np.abs(sums.value) == copies[sums.row]], minlength=matrix.rows)
    apart = np.isin(twin, twin[(whole[twin] != count) & (copies[twin] > 1)])
    return np.where(apart, np.arange(matrix.rows), twin), np.where(apart, 1, sign)
