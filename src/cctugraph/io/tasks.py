"""A problem from a file, and the options that define it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.budget import Budget
from ..core.check import Checkable
from ..core.errors import Interrupted
from ..core.graphs import PlainGraph
from ..core.numbers import Array, Exact, ratio
from ..core.result import Result
from ..groups.allowed import read_target
from ..groups.congruence import Target
from ..groups.group import Group


@dataclass(frozen=True)
class Congruence:
    """One congruence as the user states it. The default holds for every x."""

    gamma: str = "1"
    modulus: int = 1
    residue: tuple[int, ...] | None = (0,)  # None asks for a result for each
    gamma_text: str | None = None  # of the file that ``@FILE`` names


@dataclass
class Options:
    """All that defines a problem, but for its file. Saved results hold these.

    Side files are kept as text, so that a saved result needs only the main file.
    """

    command: str
    congruences: tuple[Congruence, ...] = (Congruence(),)  # never empty
    multiple_of: str | None = None
    load: str | None = None
    fare: str | None = None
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
    maximize: bool | None = None
    period: int | None = None
    upper: str | None = None

    @property
    def moduli(self) -> list[int]:
        return [congruence.modulus for congruence in self.congruences]

    @property
    def varied(self) -> list[int]:
        """The moduli of the congruences that ask for a result for each residue."""
        return [each.modulus for each in self.congruences if each.residue is None]

    def codes(self, read: Callable[[Congruence], Array]) -> Array:
        """Gamma in the group of all the congruences. `read` gives the integers of one."""
        rows = [read(congruence) for congruence in self.congruences]
        return rows[0] if len(rows) == 1 else Group(tuple(self.moduli)).encode(rows)

    def allowed(self, chosen: int | Sequence[int | range] = ()) -> Target:
        """The allowed values, with the `chosen` residues for the varied congruences."""
        rest = iter([chosen] if isinstance(chosen, int) else chosen)
        residues = [each.residue or next(rest) for each in self.congruences]
        return read_target(self.moduli, residues)


@dataclass
class Task:
    """The file's objective is ``sense * objective + offset``; the model always minimises."""

    model: Callable[[Target], Checkable]
    run: Callable[[Target, str, Budget], Result]
    names: Sequence[Any]
    graph: PlainGraph | None = None
    sense: int = 1
    offset: Exact = 0
    caveats: Sequence[str] = ()  # on the status of its runs so far

    def solve(self, target: Target, method: str, prove: bool = False, **limits: Any) -> Result:
        try:
            result = self.run(target, method, budget := Budget(**limits))
            if prove:
                from ..proof.api import with_proof

                result = with_proof(result, self.model(target), budget, self.sense, self.offset)
            return self._reported(result)
        except Interrupted as stop:
            raise Interrupted(self._reported(stop.result)) from None

    def in_file_terms(self, value: Exact | None) -> Exact | None:
        return None if value is None else ratio(self.sense * value + self.offset, 1)

    def _reported(self, result: Result) -> Result:
        objective, bound = self.in_file_terms(result.objective), self.in_file_terms(result.bound)
        return replace(result, objective=objective, bound=bound)
