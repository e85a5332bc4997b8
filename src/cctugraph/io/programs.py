"""MPS and LP files, by HiGHS; Matrix Market files, by SciPy; and tables of numbers."""

import io
import math
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core import numbers
from ..core.congruence import Target
from ..core.errors import InputError
from ..core.matrices import Matrix
from ..core.numbers import Array, Exact, Limits
from ..program.program import Program
from .fields import is_number, number
from .tables import Table
from .text import Source

_MPS = re.compile(r"^ROWS\s*$", re.MULTILINE | re.IGNORECASE)
_LP = re.compile(r"^\s*(min|max)(imi[sz]e|imum)?(?=\s|$)", re.MULTILINE | re.IGNORECASE)
_LONG_NUMBER = re.compile(r"(?<![\w.])[0-9]+\.?[0-9]*(?:[eE][+-]?[0-9]+)?(?![\w.])")
_BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


@dataclass
class ProgramFile:
    """The file's objective is ``sense * cost.x / scale + offset``. gamma is still 0."""

    program: Program
    scale: int
    sense: int
    offset: Exact
    rows: list[str]
    columns: list[str]


def is_program(source: Source) -> bool:
    return bool(_MPS.search(source.text) or _LP.search(source.text))


def read_program_file(source: Source) -> ProgramFile:
    """All variables are integers, so rows are scaled to integers and bounds rounded inward."""
    lp = _read_with_highs(source)
    rows, columns = list(lp.row_names_), list(lp.col_names_)
    start = np.array(lp.a_matrix_.start_, np.int64)
    row, column = (
        np.array(lp.a_matrix_.index_, np.int64),
        np.repeat(np.arange(len(start) - 1), np.diff(start)),
    )
    value, unit = numbers.rationals(
        np.array(lp.a_matrix_.value_, float), lambda k: f"{source.name}: entry"
    )
    common = np.full(len(rows) + len(columns), unit, object)
    np.gcd.at(common, row, value.astype(object))
    factor = (unit // common).tolist()
    limits = []
    for way, bounds in (
        (-1, [*lp.row_lower_, *lp.col_lower_]),
        (1, [*lp.row_upper_, *lp.col_upper_]),
    ):
        exact = [numbers.exact(bound) for bound in bounds]
        if any(bound == -way * math.inf for bound in bounds):
            raise source.error(None, "a bound of 1e20 or more is on the wrong side")
        rounded = [
            0 if v is None else way * math.floor(way * v * f)
            for v, f in zip(exact, factor, strict=True)
        ]
        limits.append(
            Limits(numbers.from_ints(rounded), np.array([v is not None for v in exact], bool))
        )
    matrix = Matrix.summed(
        len(rows), len(columns), row, column, numbers.compact(value // common[row])
    )
    cost, scale = numbers.rationals(
        np.array(lp.col_cost_, float), lambda j: f"{source.name}: the cost of {columns[j]},"
    )
    sense = -1 if lp.sense_.name == "kMaximize" else 1
    gamma = np.zeros(len(columns), np.int64)
    program = Program(matrix, limits[0], limits[1], sense * cost, gamma, Target.of(1, [0]))
    return ProgramFile(program, scale, sense, numbers.exact(lp.offset_) or 0, rows, columns)


def _read_with_highs(source: Source) -> Any:
    import highspy

    if not is_program(source):
        raise source.error(
            1, "neither MPS (no ROWS section) nor CPLEX LP (no Minimize or Maximize)"
        )
    mps = bool(_MPS.search(source.text))
    ending = "ENDATA" if mps else "End"
    if not re.search(rf"^\s*{ending}\s*$", source.text, re.MULTILINE | re.IGNORECASE):
        raise source.error(
            source.last_line, f"no {ending} line: the file is cut off, or in another dialect"
        )
    _check_numbers(source, mps)
    text = source.text.replace("\u00a0", " ") + "\n"
    if start := re.search(r"^(NAME|OBJSENSE|ROWS)\b" if mps else _LP.pattern, text, re.M | re.I):
        text = text[start.start() :]  # what stands above is a comment or a title
    solver, complaints = highspy.Highs(), []
    solver.setOptionValue("log_to_console", False)
    solver.cbLogging.subscribe(lambda event: complaints.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps" if mps else "model.lp")
        path.write_text(text, "utf-8", "replace")
        status = solver.readModel(str(path))
    serious = [
        " ".join(message.replace(str(path), "").split()[1:])
        for message in complaints
        if message.startswith("ERROR")
        or re.search(r"^WARNING.*(ignor|not defined|same name|duplicate)", message, re.I)
    ]
    if status == highspy.HighsStatus.kError or serious:
        reason = serious[0] if serious else "the syntax is wrong"
        quoted = re.search(r'"([^"]+)"', reason)
        line = (
            source.line_at(source.text.index(quoted[1]))
            if quoted and quoted[1] in source.text
            else None
        )
        raise source.error(
            line, f"HiGHS cannot read this as {'MPS' if mps else 'CPLEX LP'}: {reason}"
        )
    lp = solver.getLp()
    if solver.getHessianNumNz() or any(kind.name.startswith("kSemi") for kind in lp.integrality_):
        raise source.error(None, "quadratic terms and semi-continuous variables are not supported")
    return lp


def _check_numbers(source: Source, mps: bool) -> None:
    """HiGHS reads a bad number in an MPS file as 0, and rounds a long one, both in silence."""
    section = ""
    for line, text in source.lines():
        words = (
            text.split("\\")[0].split() if not mps else [] if text.startswith("*") else text.split()
        )
        if not mps:
            values = _LONG_NUMBER.findall(" ".join(words))
        elif len(words) == 1 and not text[0].isspace():
            section, values = words[0].upper(), []
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in words:
            values = words[-1:] + (
                words[2:3]
                if len(words) == 5 and "RHS" not in section and words[2][0] in "+-.0123456789"
                else []
            )
        else:
            values = (
                words[-1:]
                if section == "BOUNDS"
                and words[:1]
                and words[0].upper() not in _BOUNDS_WITHOUT_VALUE
                else []
            )
        for token in values:
            value = number(token.upper().replace("D", "E"))
            if value is None or "," in token or "/" in token:
                raise source.error(line, f"{token!r} is not a number")
            if isinstance(value, int) and abs(value) < 10**20 and float(value) != value:
                raise source.error(line, f"{token} has more digits than HiGHS' reader keeps")


def read_matrix(source: Source, decimal: str | None) -> tuple[Matrix, Sequence[Any], Sequence[Any]]:
    """A matrix and the names of its rows and columns, which count from 1 if the file has none."""
    if source.text.lstrip().lower().startswith("%%matrixmarket"):
        matrix = _read_market(source)
    elif is_program(source):
        file = read_program_file(source)
        return file.program.matrix, file.rows, file.columns
    else:
        return _read_table(Table.read(source, decimal))
    return matrix, range(1, matrix.rows + 1), range(1, matrix.columns + 1)


def _read_market(source: Source) -> Matrix:
    from scipy.io import mmread

    data = [
        (line, text.split())
        for line, text in source.lines()
        if text.strip() and text.lstrip()[0] != "%"
    ]
    banner = source.text.lstrip().split("\n", 1)[0]
    line, sizes = data[0] if data else (source.last_line, [])
    if not (
        2 <= len(sizes) <= 3
        and all(size.isascii() and size.isdigit() and len(size) < 30 for size in sizes)
    ):
        raise source.error(line, "expected the numbers of rows, columns and entries")
    rows, columns, *listed = map(int, sizes)
    for count, items in (
        (rows, "rows"),
        (columns, "columns"),
        (listed[0] if listed else rows * columns, "entries"),
    ):
        source.require_size(line, count, items)
    for line, words in data[1:]:
        if not all(isinstance(number(word), int) and "," not in word for word in words):
            raise source.error(line, f"{' '.join(words)[:40]!r} is not a row of integers")
    clean = "\n".join(
        [banner, *(" ".join(str(number(word)) for word in words) for _, words in data), ""]
    )
    try:
        return Matrix.read(mmread(io.StringIO(clean)), source.name)
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError, TypeError) as error:
        at = re.match(r"Line (\d+): (.*)", str(error))
        line = (
            data[min(int(at[1]) - 2, len(data) - 1)][0]
            if at and int(at[1]) > 1
            else 1
            if at
            else source.last_line
        )
        raise source.error(line, at[2] if at else str(error)) from None


def _read_table(table: Table) -> tuple[Matrix, Sequence[Any], Sequence[Any]]:
    """Rows without numbers above the first with some are a title, and perhaps the column names."""

    def numeric(cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        return 2 * sum(map(is_number, filled)) >= len(filled) and is_number(filled[-1])

    at = next(
        (
            i
            for i, (_, cells) in enumerate(table.rows)
            if numeric(cells) and i >= table.first_full_row()
        ),
        None,
    )
    if at is None:
        raise table.source.error(
            table.rows[0][0], "not MPS, LP, Matrix Market or a table of numbers"
        )
    body = table.rows[at:]
    columns = table.columns(["entry" if cell else "" for cell in body[0][1]], body)
    rows: Sequence[Any] = range(1, len(body) + 1)
    if not any(map(is_number, columns[0].cells)):
        rows = columns.pop(0).cells
    above = [cell for cell in table.rows[at - 1][1] if cell] if at else []
    named = len(columns) <= len(above) <= len(columns) + (not isinstance(rows, range))
    names = above[-len(columns) :] if named else range(1, len(columns) + 1)
    entries: Array = np.array([column.read(whole=True) for column in columns], object)
    return Matrix.read(entries.T), rows, names
