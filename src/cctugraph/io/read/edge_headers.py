"""The header of an edge list: which row it is, and which columns hold the ends."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core.attributes import likely_for, squeezed
from .fields import Column, is_number
from .graphfile import key
from .tables import Table, counts_rows, filled_width, is_index
from .text import Source

_PAIRS = [
    pair.split("/")
    for pair in (
        "source/target",
        "tail/head",
        "from/to",
        "src/dst",
        "u/v",
        "origin/destination",
        "source/destination",
        "start/end",
        "node1/node2",
        "vertex1/vertex2",
    )
]
_STEMS = [
    re.compile(rf"(?:node|vertex|id)?(?:{words})(?:node|vertex)?(?:id|name)?")
    for words in (
        "source|src|from|tail|origin|orig|start",
        "target|tgt|dst|dest|destination|to|head|sink|end",
    )
]
_VAGUE = ("u", "start")  # these may as well be a capacity and a time
_ENDS_TOO = ("id", "name", "x", "number")  # an index, or a vertex beside its parent
_MOST_TITLE_ROWS = 50


class Header(NamedTuple):
    line: int
    names: list[str]
    start: int  # the first row of edges
    written: bool = True  # if not, the names come from a comment or are made up
    certain: bool = False  # whether the names say which columns are the ends


def find_header(table: Table, given: bool | None) -> Header:
    """`given` says whether the table has one; None finds out."""
    if given is not False and (at := _row_with_end_names(table, given)) is not None:
        line, cells = table.rows[at]
        if any(filled_width(above) >= filled_width(cells) for _, above in table.rows[:at]):
            table.source.note(f"line {line} is read as the header, and the rows above as a title")
        return Header(line, cells, at + 1, certain=True)
    at = table.first_full_row()
    if at and len(table.rows[at - 1][1]) > 1:
        at -= table.has_row_names(table.rows[at - 1][1], table.rows[at:])
    line, cells = table.rows[at]
    width, remark = filled_width(cells), table.remark
    if given is None and remark and remark[0] < line and _end_pairs(remark[1]):
        if len(remark[1]) == width and not _end_pairs(cells):
            return Header(*remark, at, written=_end_pairs(remark[1])[0] != (0, 1), certain=True)
    if at:
        table.source.note(f"the rows above line {line} are taken as a title")
    if width > 1 and (_looks_like_header(table, at) if given is None else given):
        if given is None:
            table.source.note(f"line {line} is read as a header; if it is an edge, say --no-header")
        return Header(line, cells, at + 1)
    return Header(line, [f"column{k + 1}" for k in range(width)], at, written=False)


def _end_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as ends, likeliest first."""
    plain = [squeezed(name) for name in names]
    pairs = [(plain.index(a), plain.index(b)) for a, b in _PAIRS if a in plain and b in plain]
    tails, heads = ([k for k, name in enumerate(plain) if stem.fullmatch(name)] for stem in _STEMS)
    return list(dict.fromkeys(pairs + list(zip(tails, heads, strict=False))))


def _row_with_end_names(table: Table, given: bool | None) -> int | None:
    """Vertices may be called source and target, or u and v, too. Then other rows name them."""
    for at, (line, cells) in enumerate(table.rows[:_MOST_TITLE_ROWS]):
        if not (pairs := _end_pairs(cells)):
            continue
        (a, b), numbers = pairs[0], any(map(is_number, cells))
        rows = [row for _, row in table.rows if len(row) > max(a, b) and row != cells]
        recur = any(row[k] in (cells[a], cells[b]) for row in rows for k in (a, b))
        below = table.rows[at + 1][1] if at + 1 < len(table.rows) else []
        if given or any(
            is_number(x) and not is_number(y) for x, y in zip(below, cells, strict=False)
        ):
            if not (recur and at and numbers):
                return at
        if recur and (numbers or at):
            return None
        if numbers and (at > table.first_full_row() or not below):
            return None
        if numbers or recur:
            table.source.note(f"line {line} is read as a header; if it is an edge, say --no-header")
        return at
    return None


def _looks_like_header(table: Table, at: int) -> bool:
    line, first = table.rows[at]
    below = [cells for _, cells in table.rows[at + 1 :]]
    if not first[0] and below and below[0][0]:  # over the index of pandas or R
        return True
    recur = any(name in cells[:2] for name in first[:2] for cells in below)
    if any(map(is_number, first)):
        numbered = {is_number(name) for cells in below[:100] for name in cells[:2]}
        if first == [str(k) for k in range(len(first))] and numbered == {False}:
            return not recur  # pandas' names for unnamed columns
        return (
            numbered == {True} and not (recur or any(map(is_number, first[:2]))) and len(below) > 1
        )
    if below and any(map(is_number, below[0])):
        return not (recur and not any(first[2:]))
    if recur:
        return False
    if len(first) > 2 and table.delimiter == " " and len({len(cells) for cells in below}) != 1:
        return False  # prose, which is refused as an unknown format
    raise table.source.error(
        line,
        "cannot tell if this row is a header or an edge; say --header or --no-header, "
        "or name the columns source and target. If this is no edge list, its format is unknown",
    )


def end_columns(
    source: Source, header: Header, columns: list[Column]
) -> tuple[list[Column], list[Column]]:
    """The two ends; and the columns of data, without any index."""
    if header.certain:
        pairs = _end_pairs([column.name for column in columns])
        ends = [columns[k] for k in pairs[0]]
        unused = [column for column in columns[: min(pairs[0])] if not is_index(column)]
        rivals = [pair for pair in pairs if not set(pair) & set(pairs[0])]
        guessed = bool(rivals or (unused[1:] and key(ends[0].name) in _VAGUE))
    elif header.written:
        ends, guessed = _leading_columns(columns), len(columns) > 2
        guessed |= _may_be_data(header, *ends) | _may_be_data(header, *ends[::-1])
    else:
        ends = _leading_unnamed_columns(source, columns)
        return ends, columns[columns.index(ends[1]) + 1 :]
    if guessed:
        source.note(
            f"columns {ends[0].name!r} and {ends[1].name!r} are read as the ends of the edges; "
            "to choose, name the two columns source and target"
        )
    rest = [column for column in columns if column not in ends]
    for k, column in enumerate(columns):
        if (
            not column.name
            and any(column.cells)
            and not (is_index(column) and (k == 0 or counts_rows(column.cells)))
        ):
            column.name = f"column{k + 1}"
    return ends, rest


def _leading_columns(columns: list[Column]) -> list[Column]:
    """The first two that are neither an index nor named as data."""
    left = [
        column
        for column in columns
        if not any(likely_for(role, [column.name]) for role in ("cost", "capacity"))
    ]
    while len(left) > 2 and _precedes_the_ends(*left[:3]):
        left.pop(0)
    return (left if len(left) > 1 else columns)[:2]


def _may_be_data(header: Header, column: Column, other: Column) -> bool:
    """Whether a column that is taken for an end looks like data. If it surely is, this raises."""
    name, beside = squeezed(column.name), squeezed(other.name)
    if not column.numeric or len(name) < 2:
        return False
    as_data = any(
        likely_for(role, [column.name]) for role in ("cost", "capacity", "lower", "supply", "gamma")
    )
    as_end, other_as_end = (any(stem.fullmatch(n) for stem in _STEMS) for n in (name, beside))
    alone = other_as_end or not other.numeric or beside in ("node", "vertex")
    if as_data and (alone or name in ("cost", "capacity", "weight")):
        raise column.source.error(
            header.line,
            f"an edge needs two ends, and column {column.name!r} holds data; "
            "name the columns of the ends source and target",
        )
    return as_data or (other_as_end and not as_end)


def _precedes_the_ends(first: Column, second: Column, third: Column) -> bool:
    if key(first.name) in _ENDS_TOO or not is_index(first):
        is_end = _overlap(first, second) > _overlap(second, third)
        looks_so = is_index(first) or (counts_rows(first.cells) and not second.numeric)
        return looks_so and not is_end and second.numeric == third.numeric
    return True


def _overlap(one: Column, other: Column) -> float:
    """The share of their values that two columns have in common."""
    a, b = set(one.cells), set(other.cells)
    return len(a & b) / max(len(a), len(b), 1)


def _leading_unnamed_columns(source: Source, columns: list[Column]) -> list[Column]:
    """The first two, unless the first counts the rows and the next two hold names."""
    if len(columns) > 2 and len(columns[0].cells) > 1 and counts_rows(columns[0].cells):
        if not (columns[1].numeric or columns[2].numeric):
            source.note("the first column is read as an index, and the next two as the ends")
            return columns[1:3]
        if len(columns) > 3 or 2 * _overlap(*columns[1:3]) >= _overlap(*columns[:2]):
            source.note(
                "the first two columns are read as the ends, though the first may be an index; "
                "to choose, add a header with source and target"
            )
    return columns[:2]
