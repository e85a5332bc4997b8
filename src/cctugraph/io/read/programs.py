"""MPS and LP files as integer programs."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...core import numbers
from ...core.matrices import Matrix
from ...core.numbers import Array, Exact, Limits
from ...groups.congruence import ANY_RESIDUE
from ...program.problem import Program
from .models.draft import Draft, Value
from .models.lp import read_lp
from .models.lp_tokens import OBJECTIVE
from .models.mps import read_mps
from .text import Source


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


def read_program_file(source: Source) -> ProgramFile:
    """All variables are integers, so rows are scaled to integers and bounds rounded inward."""
    draft = read_mps(source) if _is_mps(source.text) else read_lp(source)
    draft.pass_on_doubts()
    rows, n = list(draft.limits), len(draft.columns)
    matrix, factor = _integer_rows(draft)
    factors = [factor[row] for row in rows] + [1] * n
    lows = [low for low, _ in draft.limits.values()] + [draft.lower.get(j, 0) for j in range(n)]
    highs = [high for _, high in draft.limits.values()]
    highs += [draft.upper.get(j, math.inf) for j in range(n)]
    lower, raised = _inward(lows, factors, -1)
    upper, lowered = _inward(highs, factors, 1)
    cost, scale = numbers.rationals(_row(draft, draft.objective), str)
    continuous = np.ones(n, bool)
    continuous[list(draft.integer)] = False
    constraints = matrix.take(np.array(rows, np.int64), np.arange(n))
    gamma = np.zeros(n, np.int64)
    return ProgramFile(
        Program(constraints, lower, upper, draft.sense * cost, gamma, ANY_RESIDUE),
        scale,
        draft.sense,
        0 if draft.objective is None else draft.constants.get(draft.objective, 0),
        [draft.rows[row] for row in rows],
        list(draft.columns),
        continuous,
        raised | lowered,
        draft,
    )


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


def _inward(bounds: list[Value], factors: list[int], side: int) -> tuple[Limits, Array]:
    """The scaled bounds as integers, and the mask of those that were not."""
    scaled = [0 if isinstance(v, float) else v * f for v, f in zip(bounds, factors, strict=True)]
    values = numbers.from_ints([side * math.floor(side * v) for v in scaled])
    finite = np.array([not isinstance(v, float) for v in bounds], bool)
    return Limits(values, finite), np.array([v.denominator != 1 for v in scaled], bool)
