"""The check of solutions and certificates against the caller's input.

It shares no arithmetic with the engines. They call it only to test what HiGHS or another reading of
a model hands them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from .budget import Budget
from .errors import Interrupted
from .linear_maps import LinearMap
from .numbers import Array, Exact, Limits, compact, dot, from_ints, modulo, ratio, times
from .result import Certificate, Outcome, Result, Status

if TYPE_CHECKING:
    from ..groups.congruence import Target


class Rejected(Exception):
    """A claim does not hold. The message says where."""


class Checkable(Protocol):
    @property
    def scale(self) -> int: ...

    def value(self, x: Array) -> Exact:
        """The objective of a solution. Raises `Rejected` if `x` is none."""


class Trucks(NamedTuple):
    """A variable x also costs ``fare * ceil(x / load)``. With a load of 0 it has no trucks.

    Fares are at least 0, and a variable with a fare is never negative. So duals stay a bound.
    """

    load: Array
    fare: Array

    def needed(self, x: Array) -> Array:
        return compact(np.where((self.load > 0) & (x > 0), -(-x // np.maximum(self.load, 1)), 0))


@dataclass(frozen=True)
class LinearModel:
    """min cost.x / scale with row_lower <= A x <= row_upper, lower <= x <= upper, gamma.x in R."""

    matrix: LinearMap
    row_lower: Limits
    row_upper: Limits
    lower: Limits
    upper: Limits
    cost: Array
    scale: int
    gamma: Array
    target: "Target"
    row_noun: str = "row"
    column_noun: str = "variable"
    multiple_of: Array | None = None  # each variable is a multiple of its entry
    trucks: Trucks | None = None

    def value(self, x: Array) -> Exact:
        self._require_within(x, homogeneous=False)
        self._require_multiples(x)
        group = self.target.group
        if (code := group.dot(self.gamma, x)) not in self.target:
            residue, modulus = (
                (code, group.order) if group.cyclic else (group.digits(code), group.moduli)
            )
            raise Rejected(f"gamma.x is {residue} modulo {modulus}, not as required")
        return ratio(self._cost_of(x), self.scale)

    def _cost_of(self, x: Array) -> int:
        fares = 0 if self.trucks is None else dot(self.trucks.fare, self.trucks.needed(x))
        return dot(self.cost, x) + fares

    def check_ray(self, ray: Array) -> None:
        self._require_within(ray, homogeneous=True)
        self._require_multiples(ray)
        if self.target.group.dot(self.gamma, ray) or self._cost_of(ray) >= 0:
            raise Rejected("the ray changes the residue or does not lower the cost")

    def check_certificate(self, certificate: Certificate) -> None:
        y = certificate.multipliers
        _require_length(y, len(self.row_lower.values), "the certificate")
        if certificate.kind == "duals":
            if certificate.scale < 1:
                raise Rejected("the duals have no positive scale")
            cost = self.cost if certificate.scale == 1 else times(self.cost, certificate.scale)
            value = self._least(cost, times(y, self.scale))[0]
            if certificate.bound != ratio(value, self.scale * certificate.scale):
                raise Rejected("the duals prove another bound than they claim")
        elif certificate.kind == "labels":
            self._check_labels(certificate, *self._least(0 * self.cost, y))
        elif self._least(0 * self.cost, y)[0] <= 0:
            raise Rejected(f"the {certificate.kind} certificate shows no contradiction")

    def _least(self, cost: Array, y: Array) -> tuple[int, Array]:
        """Weak duality: cost.x = y.(A x) + reduced.x, and each term is least at a bound."""
        reduced = compact(cost - self.matrix.by_column(y))
        value = 0
        for weight, lower, upper in self._with_limits(y, reduced):
            for limits, leaning in ((lower, weight > 0), (upper, weight < 0)):
                if (leaning & ~limits.finite).any():
                    raise Rejected("the certificate leans on a bound that does not exist")
                if len(used := np.flatnonzero(leaning & (limits.values != 0))):
                    value += dot(weight[used], limits.values[used])
        return value, reduced

    def _check_labels(self, certificate: Certificate, slack: int, reduced: Array) -> None:
        """gamma.x = labels.(A x) + twist.x. The lines that can vary move it within a subgroup."""
        labels, divisor, group = certificate.labels, certificate.divisor, self.target.group
        if labels is None or labels.shape[1:] != (() if group.cyclic else (len(group.moduli),)):
            raise Rejected("the labels need one number for each congruence")
        if group.cyclic and (divisor is None or divisor < 1 or group.order % divisor):
            raise Rejected("the labels lack a divisor of the modulus")
        _require_length(labels, len(certificate.multipliers), "the labels")
        if slack != 0:
            raise Rejected("the multipliers do not hold any variable at a bound")
        rows = [labels] if group.cyclic else list(labels.T)
        twist = group.subtract(self.gamma, group.encode([*map(self.matrix.by_column, rows)]))
        residue, free = 0, []
        pairs = self._with_limits(certificate.multipliers, reduced)
        for factor, (weight, lower, upper) in zip((group.encode(rows), twist), pairs, strict=True):
            fixed = (weight != 0) | (lower.finite & upper.finite & (lower.values == upper.values))
            free.append(factor[~fixed])
            held = np.where(weight < 0, upper.values, lower.values)
            residue = group.plus(residue, group.dot(factor, held))
        steps = np.concatenate(free)
        if group.cyclic and divisor is not None:
            if modulo(steps, divisor).any():
                raise Rejected("gamma differs from the labels where the solution can vary")
            steps = from_ints([divisor])
        if self.target.minus(residue).restricted(steps) is not None:
            raise Rejected("the labels do not rule out the residue")

    def _require_multiples(self, x: Array) -> None:
        if self.multiple_of is not None and (wrong := x % self.multiple_of != 0).any():
            i = int(wrong.argmax())
            raise Rejected(
                f"{self.column_noun} {i} (counted from 0) is {x[i]}, "
                f"not a multiple of {self.multiple_of[i]}"
            )

    def _with_limits(self, rows: Array, columns: Array) -> list[tuple[Array, Limits, Limits]]:
        return [(rows, self.row_lower, self.row_upper), (columns, self.lower, self.upper)]

    def _require_within(self, x: Array, homogeneous: bool) -> None:
        _require_length(x, len(self.cost), "the ray" if homogeneous else "x")
        pairs = self._with_limits(self.matrix.by_row(x), x)
        for noun, (values, lower, upper) in zip(
            (self.row_noun, self.column_noun), pairs, strict=True
        ):
            low, high = (0, 0) if homogeneous else (lower.values, upper.values)
            broken = (lower.finite & (values < low)) | (upper.finite & (values > high))
            if broken.any():
                i = int(broken.argmax())
                raise Rejected(f"{noun} {i} (counted from 0) is out of bounds at {values[i]}")


def _require_length(values: Array, size: int, name: str) -> None:
    if len(values) != size:
        raise Rejected(f"{name} has {len(values)} entries where the problem has {size}")


def check(
    model: Checkable, x: Array | None, ray: Array | None, certificate: Certificate | None
) -> Exact | None:
    """Check whatever is given, and return the objective of `x`."""
    if isinstance(model, LinearModel):
        if ray is not None:
            model.check_ray(ray)
        if certificate is not None:
            model.check_certificate(certificate)
    elif ray is not None or certificate is not None:
        raise Rejected("this kind of problem has no ray and no certificate")
    return None if x is None else model.value(x)


def trucks_needed(model: Checkable, x: Array | None) -> Array | None:
    if x is None or not isinstance(model, LinearModel) or model.trucks is None:
        return None
    return model.trucks.needed(x)


def package(
    model: Checkable,
    outcome: Outcome,
    budget: Budget,
    names: Sequence[Any] = (),
    *,
    has_objective: bool = True,
    chain: bool = False,
    rows: Sequence[Any] = (),
    prove: bool = False,
) -> Result:
    """Check an engine's outcome and turn it into the caller's result.

    `names` are those of the variables, and `rows` those of a program's rows.
    """
    status, certificate = outcome.status, outcome.certificate
    x = None if outcome.x is None else compact(outcome.x).copy()
    ray = compact(outcome.ray) if outcome.ray is not None and x is not None else None
    if certificate is not None and certificate.kind == "duals":
        assert certificate.bound is not None
        certificate = replace(
            certificate, scale=model.scale, bound=ratio(certificate.bound, model.scale)
        )
        if status == Status.INFEASIBLE or not has_objective:
            certificate = None
    try:
        objective = check(model, x, ray, certificate)
    except Rejected as error:
        raise RuntimeError(f"bug in cctugraph: its own check failed: {error}") from error
    if status == Status.LIMIT and x is not None and (ray is not None or not has_objective):
        status = Status.OPTIMAL if ray is None else Status.UNBOUNDED  # any solution decides
    bound = None
    if not has_objective or status == Status.UNBOUNDED:
        objective = None
        status = Status.FEASIBLE if status == Status.OPTIMAL else status
    elif status == Status.OPTIMAL:
        bound = objective
    elif status == Status.LIMIT and outcome.bound is not None and outcome.ray is None:
        bound = ratio(outcome.bound, model.scale)
        if objective is not None and bound > objective:
            raise RuntimeError(f"bug in cctugraph: its bound {bound} is above its own solution")
    error_probability = (
        0.0 if status in (Status.FEASIBLE, Status.UNBOUNDED) else budget.error_probability
    )

    def reason() -> str:
        from ..proof.reasons import explain

        return explain(model, certificate, names, rows)

    result = Result(
        status,
        x,
        objective,
        bound,
        ray,
        outcome.method,
        error_probability,
        certificate,
        trucks=trucks_needed(model, x),
        _loads=model.trucks.load if isinstance(model, LinearModel) and model.trucks else None,
        _reason=reason if status == Status.INFEASIBLE else None,
        _names=names,
        _chain=chain,
        _start=outcome.start,
    )
    if budget.interrupted:
        raise Interrupted(result)
    if prove:
        from ..proof.api import with_proof  # solving alone does not pay for the import

        return with_proof(result, model, budget)
    return result
