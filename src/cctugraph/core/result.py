"""What a solver returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .numbers import Array, Exact

if TYPE_CHECKING:
    from ..proof.document import Proof

FORMAT_VERSION = 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"


@dataclass(frozen=True, eq=False)
class Certificate:
    """Evidence that can be checked without solving.

    `multipliers` holds one number for each constraint: each vertex of a flow, each edge of a
    potential, each row of a program.

    ``"duals"``
        ``multipliers / scale`` prove that no solution costs less than `bound`.
    ``"cut"``, ``"negative-cycle"``, ``"farkas"``
        The constraints in `support`, so weighted, contradict each other.
    ``"labels"``
        `multipliers` prove that some arcs never leave a bound. On the rest, gamma is the
        difference of `labels` modulo `divisor`, so all flows share one residue, a wrong one.
    """

    kind: str
    multipliers: Array
    scale: int = 1
    bound: Exact | None = None
    labels: Array | None = None
    divisor: int | None = None

    def __post_init__(self) -> None:
        _freeze(self.multipliers, self.labels)

    @property
    def support(self) -> list[int]:
        """The constraints with a multiplier: the vertices of a cut, the edges of a cycle."""
        return np.flatnonzero(self.multipliers).tolist()

    def to_dict(self) -> dict[str, Any]:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {name: _plain(value) for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer of a solver. Its arrays are read-only."""

    status: Status
    x: Array | None = None
    objective: Exact | None = None
    bound: Exact | None = None
    ray: Array | None = None
    method: str = ""
    error_probability: float = 0.0
    certificate: Certificate | None = None
    trucks: Array | None = field(default=None, kw_only=True)
    proof: "Proof | None" = field(default=None, kw_only=True)
    _reason: Callable[[], str] | str | None = field(default=None, kw_only=True)
    _names: Sequence[Any] = field(default=(), kw_only=True)
    _chain: bool = field(default=False, kw_only=True)
    _start: Array | None = field(default=None, kw_only=True)
    _loads: Array | None = field(default=None, kw_only=True)
    _found: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        _freeze(self.x, self.ray, self.trucks)

    @property
    def found(self) -> tuple[str, ...]:
        """For programs: the congruences and batch sizes that were found in the model, in words."""
        return self._found

    @property
    def reason(self) -> str | None:
        """For an infeasible problem: why, in the caller's names. Worked out when first read."""
        if callable(self._reason):
            object.__setattr__(self, "_reason", self._reason())
        return cast(str | None, self._reason)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_reason": self.reason}

    def by_name(self) -> dict[Any, int]:
        """`x` by vertex name, by column, or by edge: (tail, head), with a key if edges repeat."""
        if self.x is None:
            return {}
        return dict(zip(self._keys(len(self.x)), self.x.tolist(), strict=True))

    def _keys(self, size: int) -> list[Any]:
        names = list(self._names)
        return names if len(set(names)) == size else list(range(size))  # igraph's may repeat

    @property
    def sets(self) -> list[frozenset[Any]] | None:
        """For cuts: the chain of sets, largest first, by name. Set i holds the x[v] > i."""
        if self.x is None or not self._chain:
            return None
        chain: list[frozenset[Any]] = []
        names = self._keys(len(self.x))
        for level in np.unique(self.x[self.x > 0]).tolist():
            members = frozenset(names[v] for v in np.flatnonzero(self.x >= level).tolist())
            chain += [members] * (level - len(chain))
        return chain

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. A fraction becomes text, such as ``"3/10"``."""
        public = [item.name for item in fields(self) if not item.kw_only]
        public += ["trucks"] * (self.trucks is not None)
        return {"version": FORMAT_VERSION} | {name: _plain(getattr(self, name)) for name in public}

    def __repr__(self) -> str:
        parts = [f"status={self.status.value!r}"]
        if self.objective is not None:
            parts.append(f"objective={self.objective}")
        if self.bound is not None and self.bound != self.objective:
            parts.append(f"bound={self.bound}")
        if self.x is not None:
            parts.append("x=" + np.array2string(self.x, threshold=12, separator=", "))
        parts.append(f"method={self.method!r}")
        if self.error_probability:
            parts.append(f"error_probability={self.error_probability:.1e}")
        if self._found:
            parts.append(f"found={self._found!r}")
        return f"Result({', '.join(parts)})"


@dataclass
class Outcome:
    """What an engine knows so far, in scaled integer costs. It stays `LIMIT` until decided."""

    method: str
    status: Status = Status.LIMIT
    x: Array | None = None
    bound: int | None = None
    ray: Array | None = None
    certificate: Certificate | None = None
    start: Array | None = None  # the relaxation's flow, for pictures

    def conclude(self) -> None:
        """The engine has finished: `x`, or the lack of one, is the answer."""
        if self.x is None:
            self.status = Status.INFEASIBLE
        else:
            self.status = Status.OPTIMAL if self.ray is None else Status.UNBOUNDED


def _freeze(*arrays: Array | None) -> None:
    for values in arrays:
        if values is not None:
            values.flags.writeable = False


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Certificate):
        return value.to_dict()
    return str(value) if isinstance(value, Fraction | Status) else value
