"""MPS and LP files as integer programs."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...core import numbers
from ...core.matrices import Matrix
from ...core.numbers import Array, Exact, Limits
from ...groups.congruence import ANY_RESIDUE
from ...program.model.continuous import continuous_lines
from ...program.problem import Program
from .models.draft import Draft, Value, listed
from .models.lp import read_lp
from .models.lp_tokens import OBJECTIVE
from .models.mps import read_mps
from .text import Source

# Floating point's noise in a bound: absolute, relative, and at most, once its row is integral.
_NOISE, _RELATIVE_NOISE, _MOST_NOISE = Fraction(1, 10**9), Fraction(1, 10**15), Fraction(1, 10**6)


def _line_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"^[^\S\n]*+(?:{words})[^\S\n]*+$", re.MULTILINE | re.IGNORECASE)


_ROWS, _ENDATA = _line_of("ROWS"), _line_of("ENDATA")
_END = _line_of(r"End[^\S\n]*+(\\.*)?")
_OBJECTIVE = re.compile("^" + OBJECTIVE.pattern, re.MULTILINE | re.IGNORECASE)


@dataclass
class ProgramFile:
    """The file's objective is ``sense * cost.x / scale + offset``. gamma is still 0.

    `rows` names the program's rows. `written` also has the objective and the free rows.
    """

    program: Program
    scale: int
    sense: int
    offset: Exact
    rows: list[str]
    columns: list[str]
    continuous: Array  # the mask of the columns that the file does not declare as integers
    rounded: Array  # the mask of the lines with a bound that was rounded
    written: Draft

    def written_row(self, row: int | None) -> list[Exact]:
        """The coefficients of a row of `written`, unscaled."""
        return _row(self.written, row)

    def lines_named(self, lines: Iterable[int]) -> str:
        """Lines are the rows, and then the bounds of the columns."""
        rows, columns = self.rows, self.columns
        return listed(
            [
                f"row {rows[i]}" if i < len(rows) else f"the bounds of {columns[i - len(rows)]}"
                for i in lines
            ]
        )


def is_program(source: Source) -> bool:
    text = source.text
    return bool(_ROWS.search(text) or (_OBJECTIVE.search(text) and re.search("[<>=:]", text)))


def _is_mps(text: str) -> bool:
    """An LP file may list a variable called rows, and an MPS file may have a line MAX."""
    if not (rows := _ROWS.search(text)):
        return False
    if not _OBJECTIVE.search(text, 0, rows.start()):
        return True
    return bool(_ENDATA.search(text, rows.end())) or not _END.search(text, rows.end())


def read_program_file(source: Source, maximize: bool | None = None) -> ProgramFile:
    """All variables are integers, so rows are scaled to integers and bounds rounded inward.

    `maximize` overrides the file's sense.
    """
    draft = read_mps(source) if _is_mps(source.text) else read_lp(source)
    draft.pass_on_doubts()
    if maximize is not None:
        draft.sense = -1 if maximize else 1
    sense = draft.sense or 1
    rows, n = list(draft.limits), len(draft.columns)
    matrix, factor = _integer_rows(draft)
    factors = [factor[row] for row in rows] + [1] * n
    lows = [low for low, _ in draft.limits.values()] + [draft.lower.get(j, 0) for j in range(n)]
    highs = [high for _, high in draft.limits.values()]
    highs += [draft.upper.get(j, math.inf) for j in range(n)]
    cost, scale = numbers.rationals(_row(draft, draft.objective), str)
    continuous = np.ones(n, bool)
    continuous[list(draft.integer)] = False
    constraints = matrix.take(np.array(rows, np.int64), np.arange(n))
    inexact = continuous_lines(constraints, continuous)
    lower, raised, noisy_lows = _inward(lows, factors, -1, inexact)
    upper, lowered, noisy_highs = _inward(highs, factors, 1, inexact)
    file = ProgramFile(
        Program(constraints, lower, upper, sense * cost, np.zeros(n, np.int64), ANY_RESIDUE),
        scale,
        sense,
        0 if draft.objective is None else draft.constants.get(draft.objective, 0),
        [draft.rows[row] for row in rows],
        list(draft.columns),
        continuous,
        raised | lowered,
        draft,
    )
    noisy = sorted({*noisy_lows, *noisy_highs})
    for as_integer, reading in (
        (True, "as that integer, since it bounds continuous variables"),
        (False, "exactly, so that it rules that integer out"),
    ):
        if names := file.lines_named(i for i in noisy if inexact[i] == as_integer):
            source.note(f"a number within rounding noise of an integer is read {reading}: {names}")
    return file


def _row(draft: Draft, row: int | None) -> list[Exact]:
    values: list[Exact] = [0] * len(draft.columns)
    for i, j, value in zip(draft.entry_row, draft.entry_column, draft.entry_value, strict=True):
        if i == row:
            values[j] = value
    return values


def _integer_rows(draft: Draft) -> tuple[Matrix, list[int]]:
    """Each row times the least factor that makes it integral; and these factors."""
    factor, values = [1] * len(draft.rows), draft.entry_value
    fractional = [k for k, value in enumerate(values) if type(value) is not int]
    for k in fractional:
        factor[draft.entry_row[k]] = math.lcm(factor[draft.entry_row[k]], values[k].denominator)
    if fractional:
        pairs = zip(draft.entry_row, values, strict=True)
        values = [v.numerator * (factor[i] // v.denominator) for i, v in pairs]
    row, column = np.array(draft.entry_row, np.int64), np.array(draft.entry_column, np.int64)
    shape = len(draft.rows), len(draft.columns)
    return Matrix.summed(*shape, row, column, numbers.from_ints(values)), factor


def _inward(
    bounds: list[Value], factors: list[int], side: int, inexact: Array
) -> tuple[Limits, Array, list[int]]:
    """The scaled bounds as integers; the mask of those that were not; and the lines with noise.

    Noise is dropped on the `inexact` lines. On others it counts only if it cuts an integer off.
    """
    scaled: list[Any] = [
        0 if isinstance(v, float) else v * f for v, f in zip(bounds, factors, strict=True)
    ]
    noisy = []
    for i, value in enumerate(scaled):
        if value.denominator != 1 and abs(gap := round(value) - value) < _MOST_NOISE:
            if abs(gap) < max(_NOISE * factors[i], _RELATIVE_NOISE * abs(value)):
                noisy += [i] if inexact[i] or side * gap > 0 else []
                scaled[i] += gap if inexact[i] else 0
    values = numbers.from_ints([side * math.floor(side * v) for v in scaled])
    finite = np.array([not isinstance(v, float) for v in bounds], bool)
    return Limits(values, finite), np.array([v.denominator != 1 for v in scaled], bool), noisy
