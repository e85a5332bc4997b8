"""A model as its file writes it. Both readers fill one in."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from ....core.numbers import Exact, ratio
from ..text import Source

Value = Exact | float  # a float is an infinity

_INFINITE = 10**20  # writers put 1e20 or 1e30 for an absent bound
_MOST_DIGITS = 1000
_MOST_NAMED = 5
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?0*[0-9]{1,3})?")
_INFINITY = re.compile(r"[+-]?(inf|infinity|\u221e)")


class Misread(Exception):
    """What is wrong with the text at hand. The reader adds the line, unless it is given."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def unsupported(what: str) -> Misread:
    return Misread(f"{what} are not supported; the model must be linear, with one objective")


def shown(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def parse_number(token: str) -> Value | None:
    if len(token) > _MOST_DIGITS:
        return None
    token = token.lower().replace("d", "e").replace("\u2212", "-")  # Fortran writes 1D3
    if _DECIMAL.fullmatch(token):
        numerator, denominator = Decimal(token).as_integer_ratio()
        return numerator if denominator == 1 else ratio(numerator, denominator)
    if _INFINITY.fullmatch(token):
        return -math.inf if token[0] == "-" else math.inf
    return None


class Coefficients(dict[str, Exact]):
    """The finite number behind a token. Files repeat few numbers, so each is parsed once."""

    def __missing__(self, token: str) -> Exact:
        value = parse_number(token)
        if value is None or isinstance(value, float):
            raise Misread(f"{shown(token)} is not a{'' if value is None else ' finite'} number")
        self[token] = value
        return value

    def or_infinity(self, token: str) -> Value:
        if token not in self and isinstance(value := parse_number(token), float):
            return value
        return self[token]


@dataclass
class Draft:
    """`rows` include the objective and the free rows, which are those not in `limits`."""

    source: Source
    sense: int | None = None  # 1 to minimise and -1 to maximise, if the file says
    drops_sense: bool = False  # whether its writer is known to leave that out
    objective: int | None = None
    rows: list[str] = field(default_factory=list)
    limits: dict[int, tuple[Value, Value]] = field(default_factory=dict)
    constants: dict[int, Exact] = field(default_factory=dict)  # of the rows without limits
    columns: dict[str, int] = field(default_factory=dict)
    lower: dict[int, Value] = field(default_factory=dict)  # 0 where the file gives none
    upper: dict[int, Value] = field(default_factory=dict)  # infinite where it gives none
    integer: set[int] = field(default_factory=set)
    entry_row: list[int] = field(default_factory=list)
    entry_column: list[int] = field(default_factory=list)
    entry_value: list[Exact] = field(default_factory=list)
    _negative: dict[int, int] = field(default_factory=dict)  # the line of each such upper bound
    _replaced: dict[int, int] = field(default_factory=dict)  # the line of a second bound
    _doubts: dict[str, tuple[int, list[str]]] = field(default_factory=dict)

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def declared(self, name: str, line: int) -> int:
        """The column of a name that has a bound or a type. A new one may be a typing error."""
        if name not in self.columns:
            self.doubt(line, "in no row and not in the objective, yet read as a variable", name)
        return self.column(name)

    def bound(self, value: Value, side: int, line: int) -> Value:
        """A lower (`side` -1) or upper (1) bound, with a huge one as an infinity."""
        if -_INFINITE < value < _INFINITE:
            return value
        if value * side < 0:
            raise Misread("a bound of 1e20 or more is infinite, and this one is on the wrong side")
        if side * value < 1e300 and not f"{float(side * value):.9e}".startswith("1.000000000"):
            self.doubt(line, "a bound of 1e20 or more is read as infinite", f"{float(value):g}")
        return side * math.inf

    def set_bounds(self, column: int, low: Value | None, high: Value | None, line: int) -> None:
        """None leaves a side as it is."""
        for side, bounds, value in ((-1, self.lower, low), (1, self.upper, high)):
            if value is not None:
                value = self.bound(value, side, line)
                if bounds.get(column, value) != value:
                    self._replaced.setdefault(column, line)
                bounds[column] = value
                if side == 1 and value < 0:
                    self._negative[column] = line

    def doubt(self, line: int, message: str, name: str) -> None:
        """Something to tell the user, once for all the names that it applies to."""
        self._doubts.setdefault(message, (line, []))[1].append(name)

    def doubt_bounds(self) -> None:
        """Solvers differ on these."""
        names = list(self.columns)
        for column, line in self._replaced.items():
            self.doubt(line, "a bound replaces an earlier one", names[column])
        for column, line in self._negative.items():
            if column not in self.lower and self.upper[column] < 0:
                message = "the upper bound is negative, and the lower bound stays at its default, 0"
                self.doubt(line, message, names[column])

    def pass_on_doubts(self) -> None:
        for message, (line, names) in self._doubts.items():
            self.source.note(f"line {line}: {message}: {listed(list(dict.fromkeys(names)))}")


def first_reading(source: Source, readers: Iterable[Any]) -> Draft:
    """That of the first reader that gets through; or the error of the one that came farthest."""
    failures = []
    for reader in readers:
        try:
            return reader.read()
        except Misread as reason:
            failures.append((reader.reached, source.error(reason.line or reader.line, str(reason))))
    raise max(failures, key=lambda failure: failure[0])[1]
