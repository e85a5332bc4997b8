"""Tables with a row for each edge. Whatever the reader has to guess, it says in a note."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.graphs import PlainGraph
from .edge_headers import Header, end_columns, find_header
from .fields import Column, is_number
from .graphfile import WHOLE, GraphFile, composed, plain_number
from .tables import Row, Table, filled_width
from .text import Source

FORMATS = "Graphs are read from DIMACS, METIS, GML, GraphML and edge lists"


def read_edge_list(source: Source, decimal: str | None, header: bool | None) -> GraphFile:
    """`header` says whether the first full row is one; None finds out."""
    table = _without_remarks(Table.read(source, decimal))
    found = find_header(table, header)
    body = table.rows[found.start :]
    if not found.certain:
        _require_edge_list(table, found, body)
    names = table.with_row_names(found.names, body)
    columns = table.columns(names, body)
    (first, second), rest = end_columns(source, found, columns)
    for line, *pair in zip(first.lines, first.cells, second.cells, strict=True):
        if not all(pair):
            raise source.error(line, "an end of the edge is missing")
        if found.written and pair == [first.name, second.name]:
            raise source.error(line, "the header appears a second time")
    if header is None and not found.written:
        _note_doubts(table, body, first, second)
    graph = graph_of(source, first.cells, second.cells)
    file = GraphFile(source, graph, "table", table.keyed(rest, found.line))
    if not found.written:
        file.edges.aliases = {
            f"column{k + 1}": each for k, each in enumerate(columns) if each not in (first, second)
        }
        if len(rest) == 1 and rest[0].name.lower() != "cost":
            file.lone = rest[0]
    return file


def graph_of(source: Source, tails: Sequence[str], heads: Sequence[str]) -> PlainGraph:
    """Undirected, with the vertices in the order in which they appear."""
    flat = [name for pair in zip(tails, heads, strict=True) for name in pair]
    spellings = list(dict.fromkeys(flat))
    same = _same_numbers(source, spellings)
    index: dict[str, tuple[int, str]] = {}
    number = {
        text: index.setdefault(composed(name), (len(index), name))[0]
        for text, name in zip(spellings, same, strict=True)
    }
    tail, head = np.array([number[text] for text in flat], np.int64).reshape(-1, 2).T.copy()
    names = [name for _, name in index.values()]
    _note_lookalikes(source, names)
    return PlainGraph(names, tail, head, False)


def _same_numbers(source: Source, names: list[str]) -> list[str]:
    given = set(names)
    twins = [name for name in names if name != plain_number(name) in given]
    if not twins:
        return names
    pair = f"{twins[0].partition('.')[0]!r} and {twins[0]!r}"
    if not all(map(WHOLE.fullmatch, names)):
        source.note(f"{pair} look alike, but are two vertices")
        return names
    source.note(f"all names are whole numbers, so {pair} are read as one vertex")
    return [name.partition(".")[0] for name in names]


def _note_lookalikes(source: Source, names: list[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        other = first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name and len(name) > 1:
            source.note(f"{other!r} and {name!r} look alike, but are two vertices")
            return
    for name in {"NA", "NaN", "nan", "NULL", "None", "#N/A", "<NA>"}.intersection(names):
        source.note(f"{name!r} is read as the name of a vertex, not as a missing value")


def _without_remarks(table: Table) -> Table:
    """Settle the rows that start with # or % and no space: comments, a header, or names."""
    marked = [row for row in table.rows if row[1][0][:1] in ("#", "%")]
    plain = [row for row in table.rows if row[1][0][:1] not in ("#", "%")]
    if not marked or not plain:
        return table
    width = Counter(len(cells) for _, cells in plain).most_common(1)[0][0]
    fitting = [row for row in marked if len(row[1]) == width]
    if any(cell[:1] in ("#", "%") for _, cells in table.rows for cell in cells[1:2]):
        return table  # such names also stand at the other end
    if fitting and fitting[0][0] < plain[0][0] and not any(map(is_number, fitting[0][1])):
        line, cells = fitting.pop(0)
        if table.delimiter == " ":
            table = replace(table, remark=(line, [cells[0][1:], *cells[1:]]))
        else:
            plain.insert(0, (line, cells))
    if fitting and table.delimiter in " \t":
        line, cells = fitting[0]
        table.source.note(f"line {line} starts with {cells[0]!r}, and is skipped as a comment")
    elif fitting:
        line, cells = fitting[0]
        table.source.note(f"line {line} is read as an edge at {cells[0]!r}, not as a comment")
        plain = sorted(plain + fitting)
    return replace(table, rows=plain)


def _require_edge_list(table: Table, header: Header, body: list[Row]) -> None:
    """Without known column names, only its shape says that the file is an edge list at all."""
    width, widths = filled_width(header.names), {len(cells) for _, cells in body}
    if width < 2:
        raise _unknown(table, header.line)
    ragged = any(len(cells) < width or any(cells[width + 1 :]) for _, cells in body)
    if len(widths) > 1 and (table.delimiter == " " or (ragged and len(widths) > 2)):
        line, cells = next((row for row in body if len(row[1]) != width), body[0])
        if len(widths) == 2 and min(widths) > 1 and max(widths) < 7 and line != header.line:
            problem = f"the row has {len(cells)} fields, not {width}, so the format is unknown"
            raise table.source.error(line, f"{problem}. {FORMATS}")
        raise _unknown(table, line)
    labels = [cells[0] for _, cells in body]
    if header.written and len(body) > 1 and labels in (header.names, header.names[1:]):
        raise _unknown(table, header.line, " It looks like an adjacency matrix.")
    if table.delimiter == " " and not header.written and width == 2:
        _require_no_lgl(table)
    mark = re.search(r"^#[ \t]*$", table.source.text, re.MULTILINE)
    if mark and table.delimiter == " ":
        line = table.source.line_at(mark.start())
        ids, titles = (
            {cells[k] for at, cells in table.rows if at < line and cells[k:]} for k in (0, 1)
        )
        later = {name for at, cells in table.rows if at > line for name in cells[:2]}
        if later and later <= ids and not titles <= ids:
            raise _unknown(table, line, " It looks like the Trivial Graph Format.")


def _require_no_lgl(table: Table) -> None:
    """igraph's LGL has a line "# VERTEX" above the neighbours of each vertex, and their weights."""
    groups = re.findall(r"^# (\S+)\n(\S+)", table.source.text, re.MULTILINE)
    if len(groups) < 2 or not table.source.text.startswith(f"# {groups[0][0]}\n"):
        return
    if any(vertex == neighbour for vertex, neighbour in groups):
        return
    if {vertex for vertex, _ in groups} & {cells[0] for _, cells in table.rows}:
        raise _unknown(table, 1, " It looks like LGL.")
    table.source.note("each row is read as an edge, though this looks like LGL, which is not read")


def _unknown(table: Table, line: int, detail: str = "") -> InputError:
    return table.source.error(line, f"unknown format.{detail} {FORMATS}")


def _note_doubts(table: Table, body: list[Row], first: Column, second: Column) -> None:
    """Other things that a table without a header could be."""
    (line, top), others = body[0], {*first.cells[1:], *second.cells[1:]}
    apart = not any(is_number(each.cells[0]) or each.cells[0] in others for each in (first, second))
    counting = len(top) > 2 and top == [str(k) for k in range(len(top))]
    if len(body) == len(top) > 2 and all(
        cells[k] in ("0", "0.0") for k, (_, cells) in enumerate(body)
    ):
        table.source.note("each row is read as an edge, though this looks like an adjacency matrix")
    elif _states_sizes(top, len(body) - 1, others):
        table.source.note(f"line {line} is read as an edge, though it may state the graph's size")
    elif (apart and len(body) > 2) or (counting and table.delimiter == ","):
        table.source.note(f"line {line} is read as an edge; if it is a header, say --header")


def _states_sizes(top: list[str], edges: int, names: set[str]) -> bool:
    """As in "VERTICES EDGES", or "ROWS COLUMNS ENTRIES"."""
    if edges < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in (*top, *names)):
        return False
    sizes, largest = list(map(int, top)), max(map(int, names))
    counts = sizes[1] == edges or sizes[1:] == [sizes[0], edges]
    return counts and sizes[0] >= max(largest, len(names))
