"""Solve a model as a TU program with congruences, through the first reading that fits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.budget import Budget
from ...core.check import Rejected
from ...core.errors import InputError, NotTotallyUnimodularError
from ...core.matrices import Matrix
from ...core.numbers import Array, magnitude, times
from ...core.result import Certificate, Outcome, Status
from ...tu.tree import Decomposition, grow
from ..problem import Program, divide_rows, tidy
from ..solver import solve_program
from .batches import NoBatches, in_units, knapsack_rows
from .form import Finding, Form
from .readings import readings
from .wording import Names

_MOST_RANKS = 4


@dataclass
class Congruences:
    """`findings` are those of the reading that is being solved.

    If the caller `has_fallback`, it refuses what a general solver with cutting planes does better.
    """

    program: Program
    names: Names
    has_fallback: bool = False
    findings: tuple[Finding, ...] = field(default=(), init=False)
    _broke_bounds: bool = field(default=False, init=False)

    def solve(self, method: str, outcome: Outcome, budget: Budget) -> None:
        refusal = None
        if method == "milp" or magnitude(divide_rows(self.program)[0].matrix.value) <= 1:
            try:
                return solve_program(self.program, method, outcome, budget)
            except NotTotallyUnimodularError as error:
                refusal = self.names.refusal(error.rows, error.columns)
        plain = refusal is not None
        budget.stage("congruences")
        for form in self._readings(budget):
            budget.check()
            if plain and not form.findings:
                continue
            try:
                return self._solve_reading(form, method, outcome, budget)
            except NotTotallyUnimodularError as error:
                refusal = refusal or error
        assert refusal is not None
        raise refusal

    def fits(self, budget: Budget) -> bool:
        """Whether some reading is totally unimodular, and no knapsack. It is not solved."""
        for form in readings(self.program, 0, budget):
            with suppress(NoBatches):
                matrix = tidy((units := in_units(form)).on_active_rows()).program.matrix
                if not len(knapsack_rows(units)) and isinstance(
                    grow(matrix, budget), Decomposition
                ):
                    return True
        return False

    def _readings(self, budget: Budget) -> Iterator[Form]:
        """Another column as the quotient can help only where a quotient's bounds were broken."""
        for rank in range(_MOST_RANKS):
            self._broke_bounds = False
            yield from readings(self.program, rank, budget)
            if not self._broke_bounds:
                return

    def _solve_reading(self, form: Form, method: str, outcome: Outcome, budget: Budget) -> None:
        """Solve without the postponed rows. Take back those that the answer breaks, and repeat."""
        needed = np.zeros(len(form.postponed), bool)
        while True:
            try:
                broken = self._solve_once(form, method, outcome, budget)
            except NoBatches as misfit:
                raise self._refusal(needed, [misfit.row], [misfit.column]) from None
            except NotTotallyUnimodularError as error:
                rows = form.active[error.rows].tolist()
                raise self._refusal(needed, rows, error.columns, form) from None
            if not broken.any():
                return
            budget.events["quotient bounds"] += 1
            self._broke_bounds = True
            needed |= broken
            form = replace(form, postponed=form.postponed & ~broken)

    def _solve_once(self, form: Form, method: str, outcome: Outcome, budget: Budget) -> Array:
        """Returns the mask of the broken rows. What holds in spite of them goes to the outcome."""
        units, inner = in_units(form), Outcome(method)
        if self.has_fallback and len(rows := knapsack_rows(units)):
            raise InputError(f"there is a knapsack in {self.names.listed(rows.tolist())}")
        self.findings = form.findings + units.findings
        broken = np.zeros(len(form.postponed), bool)
        try:
            solve_program(units.to_solve(), method, inner, budget)
        finally:
            outcome.method, vectors = inner.method, []
            for z, is_ray in ((inner.x, False), (inner.ray, True)):
                if z is not None:
                    z = units.back(z, is_ray)
                    broken |= (own := form.broken(z, is_ray))
                    z = None if own.any() else form.back(z, is_ray)
                vectors.append(z)
            outcome.x, outcome.ray = vectors
            group = self.program.target.group  # the reading drops a congruence that allows all
            if outcome.ray is not None and group.dot(self.program.gamma, outcome.ray):
                outcome.ray = times(outcome.ray, group.exponent)
            if inner.bound is not None and inner.ray is None:
                outcome.bound = units.model_bound(inner.bound)
            if not broken.any():
                outcome.status = inner.status
                outcome.certificate = self._certificate(units, inner)
            if inner.status == Status.INFEASIBLE:
                broken[:], outcome.status = False, Status.INFEASIBLE
        return broken

    def _certificate(self, form: Form, inner: Outcome) -> Certificate | None:
        """The reading's certificate, if it holds as it stands for the model's rows and costs."""
        if (proof := inner.certificate) is None:
            return None
        multipliers = np.zeros(self.program.matrix.rows, proof.multipliers.dtype)
        multipliers[form.active] = proof.multipliers
        proof = replace(proof, multipliers=multipliers)
        try:
            self.program.model().check_certificate(proof)
        except Rejected:
            return None
        return proof

    def _refusal(
        self, needed: Array, rows: list[int], columns: list[int], form: Form | None = None
    ) -> NotTotallyUnimodularError:
        """`rows` and `columns` are at fault in `form`; or, without one, allow no batch sizes."""
        matrix = divide_rows(self.program)[0].matrix
        if magnitude(matrix.value) <= 1:  # the caller has the plain refusal
            return self.names.refusal(rows, columns)
        if needed.any():
            rows = np.flatnonzero(needed).tolist()
            reason = (
                f"; as a congruence, {self.names.listed(rows)} would fit, but the answer then "
                "breaks the bounds of the quotient"
            )
        elif form is None:
            reason = "; no quotient column or batch size accounts for it"
        elif _is_as_written(matrix.take(rows, columns), form.program.matrix.take(rows, columns)):
            return self.names.refusal(rows, columns)
        else:
            reason = (
                "; with quotients and batch sizes taken out, there is still such a submatrix in "
                + self.names.listed(rows)
            )
        return self.names.large_entry(matrix, rows, columns, reason)


def _is_as_written(written: Matrix, read: Matrix) -> bool:
    if magnitude(written.value) > 1 or len(written.value) != len(read.value):
        return False
    both = map(np.concatenate, zip(written[2:], (*read[2:4], -read.value), strict=True))
    return not len(Matrix.summed(written.rows, written.columns, *both).value)
