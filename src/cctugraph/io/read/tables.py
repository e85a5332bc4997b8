"""Delimited text: its rows and columns, tables of vertex data, and lists of numbers."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.attributes import likely_for, squeezed
from .fields import Column, is_number
from .graphfile import SEVERAL, Columns, Positions, key, lookups, plain_number
from .text import Source

Row = tuple[int, list[str]]

_NAMES = ("vertex", "node", "name", "id", "label", "variable", "column")
_FIRST_HEADINGS = ("v1", "from", "source")
_INDEX_NAMES = re.compile(
    r"|unnamed\d+|level\d|x|(row|edge|arc|link)?(id|index|idx|no|nr|number|names?)|row|edge|arc"
)
_COMMENT = re.compile(r"[ \t]*[#%](\s|$)")


@dataclass
class Table:
    """The rows that are not blank, without padding, and without columns that are all blank."""

    source: Source
    rows: list[Row]
    delimiter: str
    decimal: str | None
    remark: Row | None = None  # the comment just above the rows, which may name the columns

    @classmethod
    def read(cls, source: Source, decimal: str | None = None) -> "Table":
        hint = re.match(r'"?sep=(.)"?\n', source.text, re.IGNORECASE)
        delimiter = (
            hint[1]
            if hint and hint[1] in ",;\t| "
            else max("\t;,| ", key=lambda d: _score(source, d))
        )
        rows = [row for row in _split(source, delimiter) if not (hint and row[0] == 1)]
        if not rows:
            raise source.error(1, "the file is empty")
        indent = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in rows)
        if indent:
            rows = [(line, cells[indent:]) for line, cells in rows]
        return cls(source, rows, delimiter, decimal, _remark_above(source, rows[0][0], delimiter))

    @property
    def quotes_names(self) -> bool:
        return self.source.text.lstrip().startswith('"')

    def has_row_names(self, header: list[str], body: list[Row]) -> bool:
        """Whether the header lacks a field for the names of the rows, as R's write.table does."""
        if not body or any(len(cells) != len(header) + 1 for _, cells in body):
            return False
        first, second = ([cells[k] for _, cells in body] for k in (0, 1))
        if self.quotes_names:
            return len(set(first)) == len(first) and any(cells[-1] for _, cells in body)
        if len(header) > 2 and squeezed(header[0]) in _FIRST_HEADINGS:
            return len(set(first)) == len(first) and all(map(str.isdecimal, first))
        clear = counts_rows(header) or not any(map(is_number, second))
        return clear and counts_rows(first) and len(header) > 1 + is_number(header[0])

    def with_row_names(self, header: list[str], body: list[Row]) -> list[str]:
        return ["", *header] if self.has_row_names(header, body) else header

    def first_full_row(self) -> int:
        """Rows above the first that is as wide as most, or holds only numbers, are a title."""
        sample = self.rows[:1000][::-1]
        width = Counter(filled_width(cells) for _, cells in sample).most_common(1)[0][0]
        return next(
            i
            for i, (_, cells) in enumerate(self.rows)
            if filled_width(cells) >= width or _only_numbers(cells)
        )

    def columns(self, header: Sequence[str], body: list[Row]) -> list[Column]:
        width = filled_width(header)
        if width < len(header) and body and all(any(cells[width : width + 1]) for _, cells in body):
            width += 1  # a last column without a name
        for line, cells in body:
            if len(cells) < width or any(cells[width:]):
                raise self.source.error(line, f"the row has {len(cells)} fields, not {width}")
        lines, mark = (
            [line for line, _ in body],
            self.decimal or ("," if self.delimiter == ";" else "."),
        )
        return [
            Column(
                self.source, name, [cells[k] for _, cells in body], lines, mark, bool(self.decimal)
            )
            for k, name in enumerate(header[:width])
        ]

    def keyed(self, columns: list[Column], line: int) -> Columns:
        named = [column for column in columns if column.name]
        for name, count in Counter(column.name for column in named).items():
            if count > 1:
                raise self.source.error(line, f"the header has two columns named {name!r}")
        return Columns(named)


def read_named_data(
    table: Table, spellings: Sequence[Sequence[Any]], noun: str, value: str
) -> Columns:
    """Columns of data for the named items, in their order. `value` names a lone, unnamed one.

    The table keeps to one of the `spellings` of the items' names: the first that fits.
    """
    names, (line, columns) = spellings[0], _named_columns(table, noun, value)
    tried = []
    for index in lookups(spellings):
        labels, notes = _column_of_names(columns, index, noun)
        found = [index.find(cell) for cell in labels.cells]
        tried.append((found.count(None), index, labels, notes, found))
        if None not in found:
            break
    _, index, labels, notes, found = min(tried, key=lambda each: each[0])
    first = tried[0][1]
    if any(first.find(cell) not in (None, i) for cell, i in zip(labels.cells, found, strict=True)):
        notes.append(f"not all are names, so each {noun} is read as a label or an id")
    if index.find(labels.name) is not None and labels.name != noun:
        notes.append(f"line {line} is read as a header, though {labels.name!r} is a {noun}")
    if not found:
        notes.append(f"the table lists no {noun}")
    for note in notes:
        table.source.note(note)
    columns = [each for each in columns if each is not labels and each.name]
    if len(columns) == 1 and columns[0].name in ("0", "x"):  # an unnamed Series, or R vector
        columns[0].name = value
    places: dict[int, int] = {}
    for k, i in enumerate(found):
        if i is None or i == SEVERAL or places.setdefault(i, k) != k:
            problem = {None: "does not exist", SEVERAL: "is ambiguous"}.get(i, "is listed twice")
            raise table.source.error(labels.lines[k], f"{noun} {labels.cells[k]!r} {problem}")
    for column in columns:
        column.cells = [column.cells[places[i]] if i in places else "" for i in range(len(names))]
        column.lines = [column.lines[places[i]] if i in places else None for i in range(len(names))]
    return table.keyed(columns, line)


def _named_columns(table: Table, noun: str, value: str) -> tuple[int, list[Column]]:
    """The line of the header, or of the first row if there is none; and the columns."""
    known = (
        i
        for i, (_, cells) in enumerate(table.rows[:50])
        if (filled_width(cells) > 1 and key(cells[0]) in _NAMES)
        or (i == 0 and table.has_row_names(cells, table.rows[1:]))
    )
    at = next(known, table.first_full_row())
    line, header = table.rows[at]
    header = table.with_row_names(header, table.rows[at + 1 :])
    if filled_width(header) < 2:
        raise table.source.error(line, f"expected a column of {noun} names, and one of values")
    bare = bool(header[0]) and is_number(header[filled_width(header) - 1])
    if any(is_number(cells[-1]) and len(cells) > 1 for _, cells in table.rows[:at]):
        table.source.note(f"the rows above line {line} are taken as a title")
    return line, table.columns([noun, value] if bare else header, table.rows[at + (not bare) :])


def _column_of_names(
    columns: list[Column], index: Positions, noun: str
) -> tuple[Column, list[str]]:
    """One with a name such as "vertex"; else the first after any index, or else that index.

    The notes on that choice come with it.
    """
    plain = [each for each in columns if not _is_surely_data(each.name)] or columns[:1]
    skipped = len(list(itertools.takewhile(is_index, plain[:-1]))) if len(columns) > 2 else 0
    named = [each for each in columns if key(each.name) in _NAMES]
    candidates = named or [plain[skipped], *plain[:skipped]]
    fitting = [
        each
        for each in candidates + plain
        if all(index.find(cell) is not None for cell in each.cells)
        and len(set(each.cells)) == len(each.cells)
        and (each in candidates or len(each.cells) > 1)
    ]
    if not fitting or fitting[0] not in candidates:
        return candidates[0], []
    chosen = fitting[0]
    reading = f"column {chosen.name or 1!r} is read as the {noun} names"
    if rival := next((each for each in fitting if each.cells != chosen.cells), None):
        return chosen, [f"{reading}; another fits too, {rival.name or 1!r}"]
    if not named and chosen is not candidates[0] and chosen.numeric:
        return chosen, [f"{reading}, since {candidates[0].name!r} holds something else"]
    return chosen, []


def _is_surely_data(name: str) -> bool:
    return len(name) > 1 and any(likely_for(role, [name]) for role in ("supply", "cost", "gamma"))


def read_weights(
    source: Source, decimal: str | None, spellings: Sequence[Sequence[Any]], noun: str
) -> list[int]:
    """One integer for each item in order; or rows of a name and its integer, the rest being 0."""
    names, table = spellings[0], Table.read(source, decimal)
    rows = list(itertools.dropwhile(lambda row: not _only_numbers(row[1]), table.rows))
    if rows and not rows[0][1][0] and rows[0][1][1:] == ["0"]:  # pandas' header for no name
        rows.pop(0)
    cells = [(line, cell) for line, row in rows for cell in row if cell]
    width = {filled_width(row) for _, row in table.rows[-2:]}
    first = [row[0] for _, row in rows]
    indexed = width == {2} and len(rows) == len(names) > 1 and counts_rows(first)
    if indexed and (noun == "arc" or set(first) != {plain_number(str(name)) for name in names}):
        if noun != "arc":
            source.note(f"the first column is read as an index, and the values in {noun} order")
        cells = [(line, row[1] if row[1:] else "") for line, row in rows]
    elif noun != "arc" and (
        (width == {2} and (len(cells) != len(names) or len(table.rows) > 1))
        or (width == {3} and not table.rows[0][1][0])
    ):
        if len(cells) == len(names) and len(rows) == len(table.rows):
            source.note(f"each row is read as a {noun} and its value, not as two values")
        for column in read_named_data(table, spellings, noun, "gamma"):
            return column.read(True, 0)
    if len(cells) != len(names):
        raise source.error(
            source.last_line, f"{len(cells)} numbers, where one for each {noun} makes {len(names)}"
        )
    lines = [line for line, _ in cells]
    return Column(source, "gamma", [cell for _, cell in cells], lines).read(True)


def _only_numbers(cells: list[str]) -> bool:
    return all(map(is_number, filter(None, cells)))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    start = int(len(cells) > 0 and cells[0] == "1")
    return all(cell == str(k) for k, cell in enumerate(cells, start))


def is_index_name(name: str) -> bool:
    return bool(_INDEX_NAMES.fullmatch(squeezed(name))) or name == "...1"


def is_index(column: Column) -> bool:
    """Whether the column only numbers or names the rows, as an index of pandas or R does."""
    cells, name = column.cells, squeezed(column.name)
    if not is_index_name(column.name) or len(set(cells)) < len(cells):
        return False
    return counts_rows(cells) if name == "x" else bool(name) or all(map(is_number, cells))


def filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _split(source: Source, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    line = 0

    def texts() -> Iterator[str]:
        nonlocal line
        for line, text in source.lines():  # noqa: B007
            if text and not _COMMENT.match(text):
                yield (" ".join(text.split()) if delimiter == " " else text) + "\n"

    try:
        for row in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
            cells = [cell.strip() for cell in row]
            if delimiter == " " and "#" in cells[2:]:
                del cells[cells.index("#", 2) :]
            if any(cells) and not _COMMENT.match(cells[0]):
                if strict and row[-1].endswith("\n") and not source.text.rstrip().endswith('"'):
                    raise source.error(line, "the file ends inside a quoted field")
                yield line, cells
    except csv.Error as error:
        if strict:
            raise source.error(line, str(error)) from None


def _remark_above(source: Source, line: int, delimiter: str) -> Row | None:
    """The last line of text above `line`, as cells, if that is a comment."""
    above = [each for each in itertools.islice(source.lines(), line - 1) if each[1].strip()]
    if not above or above[-1][1].lstrip()[0] not in "#%":
        return None
    at, text = above[-1][0], above[-1][1].strip()
    cells = text[1:].split(None if delimiter == " " else delimiter)
    return at, [cell.strip() or "#" for cell in cells]


def _score(source: Source, delimiter: str) -> float:
    """How many of the first rows this delimiter cuts into equally many fields."""
    widths = Counter(
        len(cells) for _, cells in itertools.islice(_split(source, delimiter, False), 200)
    )
    agreeing = max((count for width, count in widths.items() if width > 1), default=0)
    return agreeing * {" ": 0.5, ",": 0.75}.get(delimiter, 1)  # these two also occur inside fields
