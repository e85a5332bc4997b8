"""MPS files, in the free and the fixed format."""

import math
import re
from collections.abc import Callable

import numpy as np

from ..text import Source
from .draft import (
    Coefficients,
    Draft,
    Misread,
    Value,
    first_reading,
    parse_number,
    shown,
    unsupported,
)

_SENSES = {"MIN": 1, "MAX": -1}
_SENSE = re.compile(r"(MIN|MAX)(IMI[SZ]E|IMUM)?", re.IGNORECASE)
_SENSE_COMMENT = re.compile(r"\*\s*SENSE\s*:\s*(MIN|MAX)", re.IGNORECASE)  # PuLP's
_BY_GLPK = re.compile(r"^\* Format: +(Free|Fixed) MPS$|^ N +R0000000$", re.MULTILINE)
_BY_CBC = re.compile(r"^ N +OBJROW *$", re.MULTILINE)
_OF_OBJECTIVE = ("OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME")
_OF_ROWS = ("ROWS", "LAZYCONS", "USERCUTS")
_REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear objectives",
    "SCENARIOS": "scenarios",
}
_SECTIONS = {"NAME", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_SECTIONS |= {*_OF_OBJECTIVE, *_OF_ROWS, *_REFUSED}

# Whether each type with a value sets the lower and the upper bound; and what the others set.
_VALUED = {"LO": (1, 0), "LI": (1, 0), "UP": (0, 1), "UI": (0, 1), "FX": (1, 1)}
_BARE = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0, 1)}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72))
_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (47, 49))


def read_mps(source: Source) -> Draft:
    """Fields are split at spaces. Where that fails, they may stand in fixed columns."""
    return first_reading(source, (_Reader(source, fixed) for fixed in (False, True)))


class _Reader:
    def __init__(self, source: Source, fixed: bool) -> None:
        self.draft, self.fixed, self.numbers = Draft(source), fixed, Coefficients()
        self.line = self.reached = 0
        self.section = ""
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.sides: dict[str, dict[int, tuple[Value, int]]] = {"RHS": {}, "RANGES": {}}
        self.first_set: dict[str, str] = {}  # by section
        self.current_set = self.current_column = ""
        self.between_markers = False
        self.marked: dict[int, int] = {}  # the line of each column between integer markers
        self.by_glpk = bool(_BY_GLPK.search(source.text, 0, 1000))
        self.draft.drops_sense = self.by_glpk or bool(_BY_CBC.search(source.text, 0, 1000))
        self.entry_line: list[int] = []
        self.stated_sense: int | None = None
        self.objective: tuple[str, int] | None = None

    def read(self) -> Draft:
        try:
            self._read_lines()
        finally:
            self.reached = self.line
        if self.section != "ENDATA":
            self.line = self.draft.source.last_line
            raise Misread("no ENDATA line: the file is cut off")
        self._require_distinct_entries()
        self._choose_objective()
        self._limit_rows()
        self._default_bounds()
        return self.draft

    def _read_lines(self) -> None:
        handle: Callable[[list[str]], None] = self._outside
        for line, text in self.draft.source.lines():
            self.line, words = line, text.split()
            if not words:
                continue
            if text[0] == "*" or words[0] == "*":
                if not self.rows and (sense := _SENSE_COMMENT.match(text.lstrip())):
                    self.draft.sense = _SENSES[sense[1].upper()]
            elif (len(words) < 3 or not self.rows or text[0] != " ") and self._opens(words, text):
                handle = self._open(words)
            elif self.fixed and self.section in (*_OF_ROWS, "COLUMNS", "RHS", "RANGES", "BOUNDS"):
                handle(self._fixed_fields(text, words))
            else:
                handle(self._without_comment(words) if "$" in text else words)

    def _opens(self, words: list[str], text: str) -> bool:
        """Whether the line starts a section. A row or a column may have a section's name."""
        word, indented = words[0].upper().rstrip(":"), text[0].isspace()
        if word not in _SECTIONS:
            return False
        if self.section == "ENDATA":
            return word in _REFUSED
        if self.section == "OBJNAME" and self.objective is None and indented:
            return False
        if word == "NAME":
            return self.section in ("", *_OF_OBJECTIVE)
        if len(words) == 1 or (word == "OBJNAME" and not self.rows):
            return True
        if word == "LAZYCONS" and self.section in _OF_ROWS:  # Gurobi adds a level
            return True
        if word == "CSECTION":
            return not indented and words[1] not in self.rows
        named = len(words) == 2 and parse_number(words[1]) is None
        return named and (word in _OF_OBJECTIVE or (bool(self.section) and not indented))

    def _open(self, words: list[str]) -> Callable[[list[str]], None]:
        self.section, self.current_set = words[0].upper().rstrip(":"), ""
        if self.section in _OF_OBJECTIVE:
            handle = self._objective_name if self.section == "OBJNAME" else self._sense
            if words[1:]:
                handle(words[1:])
            return handle
        if self.section in _REFUSED:
            return self._refuse
        if self.section in _OF_ROWS:
            return self._row
        if self.section in self.sides:
            return self._side
        return {"COLUMNS": self._entries, "BOUNDS": self._bound}.get(self.section, self._outside)

    def _fixed_fields(self, text: str, words: list[str]) -> list[str]:
        if "'MARKER'" in words:
            return ["", *words[words.index("'MARKER'") :]]
        for start in (14, 39):
            text = text[:start] if text[start : start + 1] == "$" else text
        if "\t" in text or any(text[start:stop].strip() for start, stop in _GAPS):
            raise Misread("other lines need the fixed format, and this one is not in its columns")
        kind, name, *rest = (text[start:stop].strip() for start, stop in _FIELDS)
        name = name or (self.current_column if self.section == "COLUMNS" else "")
        return [field for field in (kind, name, *rest) if field]

    def _without_comment(self, words: list[str]) -> list[str]:
        """A dollar sign starts a comment, unless it starts a name."""
        for i, word in enumerate(words[2:], 2):
            is_name = word in self.rows or word in self.draft.columns
            if word[0] == "$" and not is_name and (self.section, i) != ("BOUNDS", 2):
                return words[:i]
        return words

    def _outside(self, words: list[str]) -> None:
        if self.section == "NAME" and _SENSE.fullmatch(words[0]):
            self._sense(words)
        elif self.section == "NAME" and len(words) > 1:
            raise Misread(f"expected ROWS, not {shown(' '.join(words))}")
        else:
            self.draft.doubt(self.line, "text outside the sections is skipped", shown(words[0]))

    def _refuse(self, words: list[str]) -> None:
        raise unsupported(f"{self.section}: {_REFUSED[self.section]}")

    def _sense(self, words: list[str]) -> None:
        if len(words) != 1 or not (sense := _SENSE.fullmatch(words[0])):
            raise Misread(f"the sense must be MIN or MAX, not {shown(' '.join(words))}")
        if self.stated_sense not in (None, _SENSES[sense[1].upper()]):
            raise Misread("the file says both MIN and MAX")
        self.stated_sense = _SENSES[sense[1].upper()]

    def _objective_name(self, words: list[str]) -> None:
        if self.objective is not None:
            raise Misread("OBJNAME names a second row")
        self.objective = " ".join(words), self.line

    def _row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6 and parse_number(words[2]) is not None:
            raise unsupported("several objectives")
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._expected("N, L, G or E, and a row's name", words)
        if words[1] in self.rows:
            raise Misread(f"there is already a row {shown(words[1])}")
        self.rows[words[1]] = len(self.kinds)
        self.kinds.append(kind)
        self.draft.rows.append(words[1])

    def _entries(self, words: list[str]) -> None:
        draft, count = self.draft, len(words)
        if count > 2 and words[1] not in self.rows and self._marker(words):
            return
        if count != 3 and count != 5:
            raise self._expected("a column, then one or two pairs of a row and a number", words)
        if words[0] != self.current_column:
            self.current_column = words[0]
            if self.between_markers:
                self.marked[draft.column(words[0])] = self.line
        column = draft.column(words[0])
        for i in range(1, count, 2):
            draft.entry_row.append(self._row_number(words[i]))
            draft.entry_column.append(column)
            draft.entry_value.append(self.numbers[words[i + 1]])
            self.entry_line.append(self.line)

    def _marker(self, words: list[str]) -> bool:
        if words[-2].strip("'\"").upper() != "MARKER":
            return False
        kind = words[-1].strip("'\"").upper()
        if kind.startswith("SOS"):
            raise unsupported(_REFUSED["SOS"])
        if kind not in ("INTORG", "INTEND"):
            raise Misread(f"a marker is 'INTORG' or 'INTEND', not {shown(words[-1])}")
        self.between_markers = kind == "INTORG"
        return True

    def _row_number(self, name: str) -> int:
        try:
            return self.rows[name]
        except KeyError:
            raise Misread(f"ROWS has no row {shown(name)}") from None

    def _side(self, words: list[str]) -> None:
        if not 2 <= len(words) <= 5:
            raise self._expected("a name, then one or two pairs of a row and a number", words)
        named = len(words) % 2
        pairs = [
            (self._row_number(row), self.numbers.or_infinity(value))
            for row, value in zip(words[named::2], words[named + 1 :: 2], strict=True)
        ]
        if not self._in_first_set(words[0] if named else ""):
            return
        for row, value in pairs:
            if self.sides[self.section].setdefault(row, (value, self.line))[0] != value:
                raise Misread(f"row {shown(self.draft.rows[row])} is twice in {self.section}")

    def _in_first_set(self, name: str) -> bool:
        """A file may hold several named sets of sides, ranges or bounds. The first one counts."""
        self.current_set = name or self.current_set
        if not self.current_set:
            return True
        first = self.first_set.setdefault(self.section, self.current_set)
        if first != self.current_set:
            message = f"only the first set in {self.section} is read, {first}; skipped"
            self.draft.doubt(self.line, message, self.current_set)
        return first == self.current_set

    def _bound(self, words: list[str]) -> None:
        draft, kind = self.draft, words[0].upper()
        name, column_name, sides = self._bound_fields(kind, words)
        if not self._in_first_set(name):
            return
        column = draft.declared(column_name, self.line)
        if kind in ("LI", "UI", "BV"):
            draft.integer.add(column)
        draft.set_bounds(column, sides[0], sides[1], self.line)

    def _bound_fields(self, kind: str, words: list[str]) -> tuple[str, str, list[Value | None]]:
        """The set's name, which may be absent; the column's; and the bounds."""
        if kind in ("SC", "SI"):
            raise unsupported("semi-continuous variables")
        if kind in _VALUED and 3 <= len(words) <= 4:
            value = self.numbers.or_infinity(words[-1])
            sides = [value if is_set else None for is_set in _VALUED[kind]]
            return words[1] if len(words) == 4 else "", words[-2], sides
        if kind not in _BARE or not 2 <= len(words) <= 4:
            types = ", ".join([*_VALUED, *_BARE])
            raise self._expected(f"a type ({types}), a name, a column and a number", words)
        names = words[1:]
        if len(names) == 3 or [name in self.draft.columns for name in names] == [True, False]:
            self.numbers.or_infinity(names.pop())  # some writers put a value that means nothing
        return names[0] if len(names) == 2 else "", names[-1], list(_BARE[kind])

    def _expected(self, what: str, words: list[str]) -> Misread:
        if len(words) == 1:
            return Misread(f"{shown(words[0])} is not a section of an MPS file")
        return Misread(f"expected {what}, not {shown(' '.join(words))}")

    def _require_distinct_entries(self) -> None:
        """Solvers add such entries up, or keep one of them, so the file has no sure meaning."""
        draft = self.draft
        place = np.array(draft.entry_column, np.int64) * len(self.kinds)
        place += np.array(draft.entry_row, np.int64)
        order = np.argsort(place, kind="stable")
        if len(repeats := order[1:][np.diff(place[order]) == 0]):
            k = int(repeats.min())
            self.line = self.entry_line[k]
            column, row = list(draft.columns)[draft.entry_column[k]], draft.rows[draft.entry_row[k]]
            raise Misread(f"column {shown(column)} has a second entry in row {shown(row)}")

    def _choose_objective(self) -> None:
        draft = self.draft
        draft.sense = self.stated_sense or draft.sense
        if self.objective is None:
            draft.objective = self.kinds.index("N") if "N" in self.kinds else None
            return
        name, self.line = self.objective
        draft.objective = self._row_number(name)
        if self.kinds[draft.objective] != "N":
            raise Misread(f"OBJNAME names {shown(name)}, which is not a row of type N")

    def _limit_rows(self) -> None:
        draft = self.draft
        for row, kind in enumerate(self.kinds):
            side, self.line = self.sides["RHS"].get(row, (0, self.line))
            width, self.line = self.sides["RANGES"].get(row, (None, self.line))
            if kind != "N":
                low, high = _interval(kind, side, width)
                draft.limits[row] = draft.bound(low, -1, self.line), draft.bound(high, 1, self.line)
                continue
            name = draft.rows[row]
            if width is not None:
                draft.doubt(self.line, "a range on a row of type N is skipped", name)
            if not isinstance(side, float):
                draft.constants[row] = -side
                if side and row == draft.objective and self.by_glpk:
                    message = (
                        f"the objective's constant is read as {-side}, but GLPK, which wrote this "
                        "file, means the opposite sign; for its objective, add"
                    )
                    draft.doubt(self.line, message, str(2 * side))
            elif row == draft.objective:
                raise Misread("the objective's constant is infinite")

    def _default_bounds(self) -> None:
        draft, names = self.draft, list(self.draft.columns)
        draft.doubt_bounds()
        draft.integer.update(self.marked)
        for column, line in self.marked.items():
            if column not in draft.lower and column not in draft.upper:
                draft.upper[column] = 1
                message = "between integer markers and without bounds, so read as 0 or 1"
                draft.doubt(line, message, names[column])


def _interval(kind: str, side: Value, width: Value | None) -> tuple[Value, Value]:
    """A range reaches away from the side; for an equation, in the direction of its sign."""
    if width is None:
        width = 0 if kind == "E" else math.inf
    down = kind == "L" or (kind == "E" and width < 0)
    if isinstance(side, float) or isinstance(width, float):
        return (-math.inf, side) if down else (side, math.inf)
    width = max(width, -width)
    return (side - width, side) if down else (side, side + width)
