"""A problem from a file, and the options that define it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.budget import Budget
from ..core.check import Checkable
from ..core.congruence import Target
from ..core.errors import Interrupted
from ..core.graphs import PlainGraph
from ..core.numbers import Exact, ratio
from ..core.result import Result


@dataclass
class Options:
    """All that defines a problem, but for its file and its congruence. Saved results hold these.

    The two side files are kept as text, so that a saved result needs only the main file.
    """

    command: str
    gamma: str = "1"
    gamma_text: str | None = None
    vertices: str | None = None
    vertices_text: str | None = None
    cost: str | None = None
    capacity: str | None = None
    lower: str | None = None
    supply: str | None = None
    source: str | None = None
    target: str | None = None
    directed: bool | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Task:
    """The file's objective is ``sense * objective + offset``; the model always minimises."""

    model: Callable[[Target], Checkable]
    run: Callable[[Target, str, Budget], Result]
    names: Sequence[Any]
    graph: PlainGraph | None = None
    sense: int = 1
    offset: Exact = 0

    def solve(self, *, modulus: int, residue: Any, method: str, **limits: Any) -> Result:
        try:
            return self._reported(self.run(Target.read(modulus, residue), method, Budget(**limits)))
        except Interrupted as stop:
            raise Interrupted(self._reported(stop.result)) from None

    def in_file_terms(self, value: Exact | None) -> Exact | None:
        return None if value is None else ratio(self.sense * value + self.offset, 1)

    def _reported(self, result: Result) -> Result:
        objective, bound = self.in_file_terms(result.objective), self.in_file_terms(result.bound)
        return replace(result, objective=objective, bound=bound)
