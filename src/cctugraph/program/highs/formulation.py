"""A program and its congruences as a model for HiGHS, with small entries only.

HiGHS takes a value within its tolerance for an integer. An entry near 10**9 turns that tolerance
into whole units, and it then cuts off true solutions. So a row with large entries is written digit
by digit, with carries, as in long addition.
"""

import math
from typing import Any

import numpy as np

from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, magnitude, signed
from ...groups.congruence import Residues
from ...groups.products import Listed
from ..problem import Program

LARGEST_NUMBER = 10**15
_LARGEST_ENTRY = 2**13  # a row with a larger one is split
_BASE = 2**7

Row = dict[int, int]
End = int | float  # a float only if it is infinite


def fits_doubles(program: Program) -> bool:
    numbers = program.cost, program.lower.values, program.upper.values, program.matrix.value
    return max(*map(magnitude, numbers), *program.target.group.moduli) <= LARGEST_NUMBER


class Formulation:
    """The program's variables come first."""

    def __init__(self, program: Program) -> None:
        matrix, rows = program.matrix, program.matrix.rows
        lower, upper = _ends(program.lower, -math.inf), _ends(program.upper, math.inf)
        self._cost = program.cost
        self._lower, self._upper = lower[rows:], upper[rows:]
        self._row_lower, self._row_upper = lower[:rows], upper[:rows]
        self._added: list[tuple[int, int, int]] = []
        self.is_split = False

        large = np.isin(matrix.row, matrix.row[np.abs(matrix.value) > _LARGEST_ENTRY])
        self._plain, large_rows = matrix.only(~large), dict[int, Row]()
        for i, j, value in zip(*(part.tolist() for part in matrix.only(large)[2:]), strict=True):
            large_rows.setdefault(i, {})[j] = value
        for i, row in large_rows.items():
            self._row(row, lower[i], upper[i])
            self._row_lower[i], self._row_upper[i] = -math.inf, math.inf
        self._congruences(program)

    def model(self) -> dict[str, Any]:
        added = np.array(self._added, np.int64).reshape(-1, 3).T
        parts = (np.concatenate(pair) for pair in zip(self._plain[2:], added, strict=True))
        whole = Matrix(len(self._row_lower), len(self._lower), *parts)
        order = np.argsort(whole.column, kind="stable")
        start = np.searchsorted(whole.column[order], np.arange(whole.columns + 1))
        return {
            "cost": np.pad(self._cost.astype(float), (0, whole.columns - len(self._cost))),
            "lower": np.array(self._lower, float),
            "upper": np.array(self._upper, float),
            "row_lower": np.array(self._row_lower, float),
            "row_upper": np.array(self._row_upper, float),
            "columns": (start.tolist(), whole.row[order].tolist(), whole.value[order] * 1.0),
            "options": {
                "output_flag": False,
                "mip_rel_gap": 0.0,
                # Presolve would substitute the carries, and so bring the large entries back.
                "presolve": "off" if self.is_split else "choose",
            },
        }

    def _congruences(self, program: Program) -> None:
        target, group = program.target, program.target.group
        pairs = zip(group.decode(program.gamma), group.moduli, strict=True)
        rows = [_sparse(compact(signed(digits, modulus))) for digits, modulus in pairs]
        if not isinstance(target, Listed):
            for row, allowed in zip(rows, target.factors(), strict=True):
                self._one_of_spans(row, allowed)
            return
        tuples = [group.digits(code) for code in sorted(target.codes)]
        (self._none_of if target.others else self._one_of)(rows, group.moduli, tuples)

    def _one_of_spans(self, row: Row, allowed: Residues) -> None:
        """The residue is the start of a span, plus at most that span's width."""
        spans, modulus = allowed.spans, allowed.modulus
        if not allowed.missing:
            return
        extra = self._column(0, max(stop - start - 1 for start, stop in spans))
        if len(spans) == 1:
            self._congruent(row | {extra: -1}, spans[0][0], modulus)
            return
        picks = dict(zip(self._picks(len(spans)), spans, strict=True))
        self._row({p: stop - start - 1 for p, (start, stop) in picks.items()} | {extra: -1}, 0)
        starts = {pick: -start for pick, (start, _) in picks.items()}
        self._congruent(row | starts | {extra: -1}, 0, modulus)

    def _one_of(self, rows: list[Row], moduli: tuple[int, ...], tuples: list[Any]) -> None:
        picks = dict(zip(self._picks(len(tuples)), tuples, strict=True))
        for d, (row, modulus) in enumerate(zip(rows, moduli, strict=True)):
            self._congruent(row | {pick: -digits[d] for pick, digits in picks.items()}, 0, modulus)

    def _none_of(self, rows: list[Row], moduli: tuple[int, ...], tuples: list[Any]) -> None:
        """For each forbidden tuple, some digit lies a positive distance above that tuple's."""
        distance = {}
        for d, digit in sorted({pair for digits in tuples for pair in enumerate(digits)}):
            distance[d, digit] = self._column(0, moduli[d] - 1)
            self._congruent(rows[d] | {distance[d, digit]: -1}, digit, moduli[d])
        for digits in tuples:
            self._row({distance[pair]: 1 for pair in enumerate(digits)}, 1)

    def _picks(self, count: int) -> list[int]:
        picks = [self._column(0, 1) for _ in range(count)]
        self._row(dict.fromkeys(picks, 1), 1, 1)
        return picks

    def _congruent(self, row: Row, residue: int, modulus: int) -> None:
        self._row(row | {self._quotient(row, residue, modulus): -modulus}, residue, residue)

    def _quotient(self, row: Row, constant: int, divisor: int) -> int:
        """A column with the range of ``(row - constant) / divisor``."""
        ends = [sorted((v * self._lower[j], v * self._upper[j])) for j, v in row.items() if v]
        low, high = (sum(pair[side] for pair in ends) - constant for side in (0, 1))
        return self._column(
            low // divisor if low > -math.inf else low,
            -(-high // divisor) if high < math.inf else high,
        )

    def _column(self, lower: End, upper: End) -> int:
        self._lower.append(lower)
        self._upper.append(upper)
        return len(self._lower) - 1

    def _row(self, row: Row, lower: End, upper: End = math.inf) -> None:
        """While the entries are large, split off their last digits, whose sum leaves a carry.

        An inequality needs no slack of its full size: each place gets a remainder of one digit.
        """
        if max(map(abs, row.values()), default=0) <= _LARGEST_ENTRY:
            self._added += [(len(self._row_lower), j, v) for j, v in row.items() if v]
            self._row_lower.append(lower)
            self._row_upper.append(upper)
            return
        self.is_split = True
        if lower == upper:
            self._long_addition(row, int(lower), exact=True)
            return
        if lower > -math.inf:
            self._long_addition(row, int(lower), exact=False)
        if upper < math.inf:
            self._long_addition({j: -v for j, v in row.items()}, -int(upper), exact=False)

    def _long_addition(self, row: Row, side: int, exact: bool) -> None:
        """``row == side`` if `exact`, or else ``row >= side``."""
        while max(map(abs, row.values())) > _BASE:
            last = {j: (v + _BASE // 2) % _BASE - _BASE // 2 for j, v in row.items()}
            side, digit = divmod(side, _BASE)
            carry = self._quotient(last, digit, _BASE)
            self._row(last | {carry: -_BASE}, digit, digit if exact else digit + _BASE - 1)
            row = {j: (v - last[j]) // _BASE for j, v in row.items()} | {carry: 1}
        self._row(row, side, side if exact else math.inf)


def _ends(limits: Limits, absent: float) -> list[End]:
    pairs = zip(limits.values.tolist(), limits.finite.tolist(), strict=True)
    return [value if finite else absent for value, finite in pairs]


def _sparse(values: Array) -> Row:
    used = np.flatnonzero(values)
    return dict(zip(used.tolist(), values[used].tolist(), strict=True))
