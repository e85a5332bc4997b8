"""The activities of PESPlib and LinTim, and tables of the times of events."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.graphs import PlainGraph
from .fields import Column, is_number
from .graph_formats import read_graph_file
from .graphfile import SEVERAL, Columns, GraphFile, Positions, key
from .tables import Row, Table, filled_width, is_index_name
from .text import Source

_SIZES = re.compile(r"([0-9]+)\s+([0-9]+)\s+([0-9]+)")
_FIELDS = ("from", "to", "lower", "upper", "cost")
_OTHER_NAMES = {
    "lower": ("lower bound", "lowerbound", "lower-bound", "lb"),
    "upper": ("upper bound", "upperbound", "upper-bound", "ub"),
    "cost": ("weight", "passengers"),
}


def read_activity_file(
    source: Source, directed: bool | None, header: bool | None, decimal: str | None
) -> tuple[GraphFile, int | None]:
    """The activities in one of these formats or in any graph file; and the period, if stated."""
    rows = [
        (line, [cell.strip() for cell in data.removesuffix(";").split(";")])
        for line, text in source.lines()
        if (data := text.partition("#")[0].strip())
    ]
    sizes = _SIZES.fullmatch(rows[0][1][0]) if len(rows) > 1 and len(rows[0][1]) == 1 else None
    body = rows[1:] if sizes else rows
    if header is None and body and _is_activity(source, *body[0]):
        return _read_rows(source, body, sizes, decimal), int(sizes[3]) if sizes else None
    file = read_graph_file(source, directed, header, decimal, arcs=True)
    for role, names in _OTHER_NAMES.items():
        found = [column for column in file.edges if key(column.name) in names]
        if len(found) == 1:
            file.edges.aliases[role] = found[0]
    return file, None


def _is_activity(source: Source, line: int, cells: list[str]) -> bool:
    """Whether the first row has their fields, and no comment above gives those other meanings."""
    if len(cells) != 6 + (len(cells) > 1 and not is_number(cells[1])):
        return False
    above = [text for text in source.text.split("\n", line)[: line - 1] if text.strip()]
    names = above[-1].lstrip("# \t").split(";") if above else []
    if len(names) == len(cells):
        if not (is_index_name(names[0]) or re.search("activit|index", names[0], re.IGNORECASE)):
            return False
    return all(cell.isdecimal() for cell in (cells[0], *cells[-5:-3])) and is_number(cells[-3])


def _read_rows(
    source: Source, rows: list[Row], sizes: re.Match[str] | None, decimal: str | None
) -> GraphFile:
    width, lines = len(rows[0][1]), [line for line, _ in rows]
    source.require_size(None, max(len(rows), int(sizes[2]) if sizes else 0), "activities or events")
    for line, cells in rows:
        if len(cells) != width:
            hint = "; is the file cut off?" if line == lines[-1] and len(cells) < width else ""
            raise source.error(line, f"the row has {len(cells)} fields, not {width}{hint}")
    if sizes and int(sizes[1]) != len(rows):
        hint = "; is the file cut off?" if len(rows) < int(sizes[1]) else ""
        raise source.error(
            lines[-1], f"{len(rows)} activities, where the first line says {sizes[1]}{hint}"
        )
    source.note_if_cut_off(lines[-1])
    if width == 6 and not sizes:
        source.note(f"the columns are read as PESPlib's: index; {'; '.join(_FIELDS)}")
    columns = [
        Column(source, name, [cells[k] for _, cells in rows], lines, decimal or ".")
        for k, name in enumerate(_FIELDS, -5)
    ]
    tail, head = (column.read(whole=True) for column in columns[:2])
    events = sorted({*tail, *head})
    if sizes and len(events) > int(sizes[2]):
        raise source.error(None, f"{len(events)} events, where the first line says {sizes[2]}")
    if sizes and 1 <= events[0] <= events[-1] <= int(sizes[2]):
        events = list(range(1, int(sizes[2]) + 1))
    index = {event: i for i, event in enumerate(events)}
    ends = (np.array([index[event] for event in end], np.int64) for end in (tail, head))
    file = GraphFile(source, PlainGraph(events, next(ends), next(ends), True), "table")
    file.edges = Columns(columns[2:])
    file.edges.aliases = {
        name: column for column in columns[2:] for name in _OTHER_NAMES[column.name]
    }
    if width == 7:
        file.edges.add(Column(source, "type", [cells[1].strip('"') for _, cells in rows], lines))
    return file


def read_times(source: Source, names: Sequence[Any], decimal: str | None) -> list[int]:
    """The time of each event, from rows of an event and its time. Each must have one."""
    rows = Table.read(source, decimal).rows
    rows = rows[not is_number(rows[0][1][filled_width(rows[0][1]) - 1]) :]
    rows = [row for row in rows if not row[1][0].startswith("#") or row[1][0] in names]
    positions = Positions(names, loose=False), Positions(names, loose=True)
    cells: dict[int, Row] = {}
    for line, row in rows:
        if filled_width(row) != 2:
            raise source.error(line, "expected an event and its time")
        found = (each.find(n) for each in positions for n in (row[0], row[0].removeprefix("'")))
        if (i := next((i for i in found if i is not None), None)) is None:
            source.note("times of events that no activity has are left out")
        elif i == SEVERAL or cells.setdefault(i, (line, row))[0] != line:
            raise source.error(line, f"event {row[0]!r} is listed twice")
    if missing := [name for i, name in enumerate(names) if i not in cells]:
        raise source.error(source.last_line, f"event {missing[0]} has no time")
    source.note_if_cut_off(rows[-1][0] if rows else 0)
    ordered = [cells[i] for i in range(len(names))]
    lines, texts = [line for line, _ in ordered], [row[1] for _, row in ordered]
    return Column(source, "time", texts, lines, decimal or ".").read(whole=True)
