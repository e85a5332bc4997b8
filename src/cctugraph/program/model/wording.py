"""What was found in a model, and why one does not fit, in the caller's names."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import NotTotallyUnimodularError
from ...core.matrices import Matrix
from ...tu.violator import describe
from ..solver import ADVICE
from .form import Finding

_MOST_FINDINGS = 8


class Names(NamedTuple):
    rows: Sequence[Any]
    columns: Sequence[Any]

    def found(self, findings: Sequence[Finding]) -> tuple[str, ...]:
        lines = [self._finding(finding) for finding in findings[:_MOST_FINDINGS]]
        more = len(findings) - len(lines)
        return (*lines, f"{more:,} more such rows and columns") if more else tuple(lines)

    def _finding(self, finding: Finding) -> str:
        row, column, modulus = finding.row, self.columns[finding.column], finding.modulus
        if finding.words:
            return finding.words.format(row=self.rows[row or 0], column=column, modulus=modulus)
        if row is None:
            return f"column {column} counts batches, so it stands for a multiple of {modulus}"
        if modulus == 1:
            return f"row {self.rows[row]} defines column {column}"
        return (
            f"row {self.rows[row]} is a congruence modulo {modulus}, with quotient column {column}"
        )

    def refusal(
        self, rows: Sequence[int], columns: Sequence[int], reason: str = ""
    ) -> NotTotallyUnimodularError:
        where = describe([self.rows[i] for i in rows], [self.columns[j] for j in columns])
        return NotTotallyUnimodularError(where + reason + ADVICE, rows, columns)

    def large_entry(
        self, matrix: Matrix, rows: Sequence[int], columns: Sequence[int], reason: str
    ) -> NotTotallyUnimodularError:
        """A refusal that names an entry over 1, if it can in these rows and columns."""
        large = matrix.only(np.abs(matrix.value) > 1)
        k = int((2 * np.isin(large.row, rows) + np.isin(large.column, columns)).argmax())
        return self.refusal([int(large.row[k])], [int(large.column[k])], reason)

    def line(self, line: int) -> str:
        """Lines are the rows, and then the bounds of the columns."""
        if line < len(self.rows):
            return f"row {self.rows[line]}"
        return f"the bounds of column {self.columns[line - len(self.rows)]}"

    def listed(self, rows: Sequence[int]) -> str:
        more = ", ..." if len(rows) > _MOST_FINDINGS else ""
        names = ", ".join(str(self.rows[i]) for i in rows[:_MOST_FINDINGS]) + more
        return f"row {names}" if len(rows) == 1 else f"rows {names}"
