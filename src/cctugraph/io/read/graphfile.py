"""A graph as a file gives it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.graphs import PlainGraph
from .fields import Column
from .text import Source

SEVERAL = -1  # stands for the position of a name that several items have
WHOLE = re.compile(r"(-?[0-9]+)(\.0+)?")


def composed(name: str) -> str:
    """An accent is the same whether it is typed as one character or as two."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def plain_number(name: str) -> str:
    """pandas writes 2 as 2.0 in a column that once had a gap."""
    return whole[1] if "." in name and (whole := WHOLE.fullmatch(name)) else name


class Positions:
    """Finds an item by its name in one spelling. If `loose`, 2 and 2.0 are the same."""

    def __init__(self, names: Sequence[Any], loose: bool) -> None:
        self._loose, self._found = loose, dict[str, int]()
        for i, name in enumerate(map(self._key, map(str, names))):
            self._found[name] = SEVERAL if name in self._found else i
        self._found.pop("", None)

    def _key(self, name: str) -> str:
        return composed(plain_number(name) if self._loose else name)

    def find(self, name: str) -> int | None:
        return self._found.get(self._key(name))


def lookups(spellings: Sequence[Sequence[Any]]) -> Iterator[Positions]:
    """The ways in which an option or a second file may name the items, likeliest first."""
    return (Positions(names, loose) for loose in (False, True) for names in spellings)


def key(name: str) -> str:
    """A name without its case and spacing."""
    return " ".join(name.replace("_", " ").casefold().split())


class Columns:
    """The attributes of the edges, or of the vertices. `aliases` are further names for them."""

    def __init__(self, columns: Iterable[Column] = ()) -> None:
        self._by_name = {column.name: column for column in columns}
        self.aliases: dict[str, Column] = {}

    def __iter__(self) -> Iterator[Column]:
        return iter(self._by_name.values())

    def __len__(self) -> int:
        return len(self._by_name)

    def add(self, column: Column) -> None:
        self._by_name[column.name] = column

    def override(self, others: "Columns") -> None:
        keys = {key(column.name) for column in others}
        kept = {name: each for name, each in self._by_name.items() if key(name) not in keys}
        self._by_name = kept | others._by_name

    def alike(self, name: str) -> list[Column]:
        return [column for column in self if key(column.name) == key(name)]

    def find(self, name: str) -> Column | None:
        """The column of this very name; else the only one that differs in case or spacing."""
        if name in self._by_name:
            return self._by_name[name]
        found = self.alike(name)
        if len(found) > 1:
            options = " or ".join(repr(column.name) for column in found)
            raise found[0].source.error(None, f"{name!r} may mean {options}; give the exact name")
        return found[0] if found else self.aliases.get(key(name))

    def absence(self, name: str, flag: str) -> str:
        known = ", ".join(self._by_name) or "none"
        return f"no attribute or column {name!r} for {flag}; there are: {known}"


@dataclass
class GraphFile:
    """`kind` is the DIMACS problem; "table" for an edge list; or else "graph"."""

    source: Source
    graph: PlainGraph
    kind: str = "graph"
    edges: Columns = field(default_factory=Columns)
    vertices: Columns = field(default_factory=Columns)
    ends: dict[str, int] = field(default_factory=dict)  # "s" and "t" of a DIMACS max file
    lone: Column | None = None  # the one unnamed value of each edge, which a cut takes as capacity
    sparse: bool = False  # whether an item simply omits an attribute that it does not have
    directions: Column | None = None  # what the edges say of themselves, where the format has that

    @property
    def spellings(self) -> list[Sequence[Any]]:
        """The names of the vertices; and then their labels and ids."""
        others = (each for name in ("name", "label", "id") for each in self.vertices.alike(name))
        return [self.graph.names, *(each.cells for each in others)]

    def vertex(self, text: str, flag: str) -> Any:
        """The name of the vertex with this name; or else with this label or id."""
        for positions in lookups(self.spellings):
            if (i := positions.find(text)) == SEVERAL:
                raise self.source.error(None, f"{flag} {text!r} fits several vertices; give the id")
            if i is not None:
                return self.graph.names[i]
        raise self.source.error(None, f"{flag} {text!r} is not a vertex of the graph")


Record = tuple[int | None, dict[str, str]]  # a line, and the attributes given there


def from_records(
    source: Source,
    directed: bool,
    nodes: list[Record],
    edges: list[Record],
    name_keys: tuple[str, ...],
) -> GraphFile:
    """Nodes have an "id", edges a "source" and a "target". A name replaces the id if all differ."""
    source.require_size(None, max(len(nodes), len(edges)), "vertices or edges")
    index: dict[str, int] = {}
    for line, node in nodes:
        if "id" not in node or node["id"] in index:
            raise source.error(
                line, f"node {node['id']} appears twice" if "id" in node else "a node has no id"
            )
        index[node["id"]] = len(index)
    ends = []
    for line, edge in edges:
        for end in ("source", "target"):
            if edge.get(end) not in index:
                raise source.error(line, f"the {end} of an edge, {edge.get(end)!r}, is not a node")
            ends.append(index[edge.pop(end)])
    names = list(index)
    for name_key in reversed(name_keys):
        labels = [node.get(name_key, "") for _, node in nodes]
        names = labels if all(labels) and len(set(labels)) == len(labels) else names
    tail, head = np.array(ends, np.int64).reshape(-1, 2).T.copy()
    graph = PlainGraph(names, tail, head, directed)
    columns = Columns(columns_of(source, edges)), Columns(columns_of(source, nodes))
    return GraphFile(source, graph, "graph", *columns, sparse=True)


def columns_of(source: Source, records: list[Record]) -> list[Column]:
    lines = [line for line, _ in records]
    names = dict.fromkeys(name for _, record in records for name in record)
    return [Column(source, name, _Cells(records, name), lines) for name in names]


class _Cells(Sequence[str]):
    """Looks cells up on demand: a file may have many attributes, each on few items."""

    def __init__(self, records: list[Record], name: str) -> None:
        self._records, self._name = records, name

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, i: Any) -> Any:
        return self._records[i][1].get(self._name, "").strip()
