"""Which attribute of a graph file fills which role, and what is left unread."""

import math
from typing import Any

from ..core.attributes import is_demand, likely_for
from .read.fields import Column, number
from .read.graphfile import Columns, GraphFile
from .read.tables import counts_rows, is_index

_UNLIMITED = ("capacity", "lower", "upper")
_MOST_INSPECTED = 50  # a file may have very many attributes, each on few items


class Roles:
    """Reads the data that a command needs from the edges, or from the vertices, of a file."""

    def __init__(self, file: GraphFile, columns: Columns) -> None:
        self._file, self._columns = file, columns
        self._used: list[Column] = []
        self._unfilled: dict[str, str] = {}  # for each role without data, what stands in

    def find(self, role: str, given: str | None) -> Column | None:
        """The column that the option names, or the one named as the role. None for a number."""
        source, flag = self._file.source, "--" + role.replace("_", "-")
        column = self._columns.find(role if given is None else given)
        if given is not None and number(given) is not None:
            if column is None or given in ("0", "1"):
                return None
            source.note(f"{flag} {given} is read as the column of that name, not as a number")
        if column is None and given is not None:
            raise source.error(None, self._columns.absence(given, flag))
        if column is not None:
            self._used.append(column)
            for twin in self._columns.alike(role) if given is None else ():
                if twin is not column:
                    source.note(f"the {role} is {column.name!r}; for {twin.name!r}, give {flag}")
        return column

    def read(
        self, role: str, given: str | None, default: Any, blank: Any = None, whole: bool = True
    ) -> Any:
        """A list of values, or one for all. `blank` is that of an empty cell; None refuses it."""
        column = self.find(role, given)
        if column is not None:
            return column.read(whole, blank, unlimited=role in _UNLIMITED)
        if given is not None:
            return number(given)
        shown = "unlimited" if default in (None, math.inf) else default
        self._unfilled[role] = f"Every {role} is {shown}"
        return default

    def note_unread(self, essential: tuple[str, ...] = (), counting: bool = False) -> None:
        """Name the numbers that could fill a role that has none.

        An `essential` role is pointed out even without any. `counting` says that a congruence
        has the default gamma.
        """
        source = self._file.source
        unread = [each for each in self._columns if each not in self._used]
        names = [column.name for column in unread[:_MOST_INSPECTED] if _is_data(column)]
        for role, instead in self._unfilled.items():
            likely = likely_for(role, (each.name for each in unread), in_cut=role == "capacity")
            if role == "supply" and (demand := next(filter(is_demand, likely), None)):
                source.note(f"{demand!r} is not read. {instead}; --supply=-{demand} negates it")
            elif role in essential or likely or (names and role != "lower"):
                source.note(f"{self._columns.absence(role, f'--{role}')}. {instead}")
        if "supply" not in self._unfilled and (demand := next(filter(is_demand, names), None)):
            source.note(f"{demand!r} is not read; a vertex that takes flow has a negative supply")
        if counting and names:
            source.note(f"gamma is 1 throughout; --gamma could name: {', '.join(names)}")


def _is_data(column: Column) -> bool:
    if column.name == "id" or not column.numeric:
        return False
    return not (is_index(column) and (counts_rows(column.cells) or "id" in column.name.lower()))
