"""igraph and NetworkX graphs as flat arrays, with their data read exactly."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from . import numbers
from .attributes import is_demand, likely_for
from .errors import InputError, warn
from .igraph_ends import igraph_ends
from .labelled import EdgeLabels, Labels, VertexLabels, in_order, is_series
from .numbers import Array, Limits, Place

Graph = Any  # an igraph.Graph or any NetworkX graph
Data = Any  # an attribute's name, a sequence in graph order, values by label, or one for all


class Default(str):
    """An attribute name that the caller did not choose, so the graph may lack it."""


COST, CAPACITY, LOWER = Default("cost"), Default("capacity"), Default("lower")
SUPPLY, BOUND = Default("supply"), Default("bound")


@dataclass
class PlainGraph:
    """What the file readers make. It spares the command line the import of igraph."""

    names: Sequence[Any]
    tail: Array
    head: Array
    directed: bool


class EdgeNames(Sequence[tuple[Any, ...]]):
    """(tail, head) for each edge; (tail, head, key) if the graph has parallel edges or keys."""

    def __init__(self, view: "GraphView") -> None:
        self._ends, self._names = (view.tail, view.head), view.names
        self._keys, self._directed = view.keys, view.directed

    def __len__(self) -> int:
        return len(self._ends[0])

    def __getitem__(self, i: Any) -> Any:
        if self._keys is None:
            ends = self._ends if self._directed else np.sort(self._ends, axis=0)
            code = ends[0] * len(self._names) + ends[1]
            order = np.argsort(code, kind="stable")
            keys = np.empty(len(self), np.int64)
            keys[order] = np.arange(len(self)) - np.searchsorted(code[order], code[order])
            self._keys = keys.tolist() if keys.any() else []
        pair = tuple(self._names[int(end[i])] for end in self._ends)
        return (*pair, self._keys[i]) if self._keys else pair


class GraphView:
    """Vertices 0..n-1 in graph order, and the ends of each edge in graph order."""

    def __init__(self, graph: Graph, name: str = "graph") -> None:
        self._graph = graph
        self.keys: list[Any] | None = None
        self.names: Sequence[Any]
        self._tables: tuple[list[Any], list[Any]] = [], []  # NetworkX's, of vertices and of edges
        self._is_igraph = hasattr(graph, "get_edgelist")
        if isinstance(graph, PlainGraph):
            self.names, self.n = graph.names, len(graph.names)
            self._start(graph.tail, graph.head, graph.directed)
            return
        if self._is_igraph:
            self.n = graph.vcount()
            named = "name" in graph.vs.attributes()
            self.names = graph.vs["name"] if named else range(self.n)
            tail, head = igraph_ends(graph)
        elif hasattr(graph, "is_multigraph"):
            self.names = list(graph)
            self.n = len(self.names)
            tail, head = self._read_networkx(graph)
        else:
            kind = type(graph).__name__
            raise InputError(f"{name} must be an igraph or NetworkX graph, not a {kind}")
        self._start(tail, head, bool(graph.is_directed()))

    def _read_networkx(self, graph: Graph) -> tuple[Array, Array]:
        """The ends of the edges; this also keeps their keys and all the attributes."""
        index = {vertex: i for i, vertex in enumerate(self.names)}
        if graph.is_multigraph():
            edges = [*iter(graph.edges(keys=True, data=True))]
            tails, heads, self.keys, tables = ([edge[k] for edge in edges] for k in range(4))
        elif not graph.is_directed():
            edges = [*iter(graph.edges(data=True))]
            tails, heads, tables = ([edge[k] for edge in edges] for k in range(3))
        else:  # the same order, several times as fast
            tails, heads, tables = [], [], []
            for vertex, successors in graph.adjacency():
                tails += [vertex] * len(successors)
                heads += successors
                tables += successors.values()
        self._tables = list(graph.nodes.values()), tables
        tail, head = (np.fromiter(map(index.__getitem__, end), np.int64) for end in (tails, heads))
        return tail, head

    def _start(self, tail: Array, head: Array, directed: bool) -> None:
        self.tail, self.head, self.directed = tail, head, directed
        self.vertex_labels = VertexLabels(self.names, by_index=self._is_igraph)
        self.edges, self.vertices = Items(self, on_edges=True), Items(self, on_edges=False)

    def require_directed(self, problem: str) -> None:
        if not self.directed and len(self.tail):
            raise InputError(f"{problem} needs a directed graph; this one is undirected")

    def index(self, vertex: Any, role: str) -> int:
        """The vertex with this name. In an igraph graph an integer is an index."""
        if self._is_igraph and isinstance(vertex, int | np.integer):
            if 0 <= vertex < self.n:
                return int(vertex)
        elif self._is_igraph and hasattr(vertex, "graph"):
            return int(vertex.index)
        else:
            if not hasattr(self, "_index"):
                self._index = {name: i for i, name in reversed(list(enumerate(self.names)))}
            if getattr(vertex, "__hash__", None) and vertex in self._index:
                return self._index[vertex]
        raise InputError(f"{role} {vertex!r} is not a vertex of the graph")

    def attribute(self, name: str, on_edges: bool) -> list[Any] | None:
        """The values, with None where an item lacks one. None if no item has it."""
        if name not in self.attribute_names(on_edges):
            return None
        if self._is_igraph:
            return (self._graph.es if on_edges else self._graph.vs)[name]
        return [table.get(name) for table in self._tables[on_edges]]

    def first_edge_without(self, name: str) -> int | None:
        """In a NetworkX graph. An edge that holds None has the attribute."""
        return next((i for i, table in enumerate(self._tables[1]) if name not in table), None)

    def attribute_names(self, on_edges: bool) -> list[Any]:
        if self._is_igraph:
            return (self._graph.es if on_edges else self._graph.vs).attributes()
        return self._names_in_tables[on_edges]

    @cached_property
    def _names_in_tables(self) -> list[list[Any]]:
        return [list(dict.fromkeys(itertools.chain.from_iterable(each))) for each in self._tables]


class Items:
    """Reads data on the edges, or on the vertices, of a graph."""

    def __init__(self, view: GraphView, on_edges: bool) -> None:
        self._view, self._on_edges = view, on_edges
        self.size = len(view.tail) if on_edges else view.n
        self._named: set[str] = set()

    @cached_property
    def labels(self) -> Labels:
        view = self._view
        if self._on_edges:
            return EdgeLabels(view.vertex_labels, (view.tail, view.head), view.directed, view.keys)
        return view.vertex_labels

    def place(self, role: str) -> Place:
        view = self._view

        def name(i: int) -> str:
            if not self._on_edges:
                return f"vertex {view.names[i]}: {role}"
            noun, link = ("arc", "->") if view.directed else ("edge", "--")
            tail, head = view.names[int(view.tail[i])], view.names[int(view.head[i])]
            return f"{noun} {i} ({tail} {link} {head}): {role}"

        return name

    def expect(self, *data: Data) -> None:
        """These arguments will be read too, so an attribute that they name is not overlooked."""
        self._named.update(name for name in data if isinstance(name, str))

    def warn_of_unread(self, role: str, instead: str, in_cut: bool = False) -> None:
        """For a `role` that no attribute fills: point out one that probably should."""
        names = self._view.attribute_names(self._on_edges)
        for name in likely_for(role, (n for n in names if n not in self._named), in_cut):
            argument = "demand" if role == "supply" and is_demand(name) else role
            warn(
                f"the {self.labels.plural} have an attribute {name!r} that is not read, so "
                f"{instead}. Pass {argument}={name!r} to use it"
            )

    def values(self, data: Data, role: str) -> Any:
        """One value an item, None for an item without one. A named attribute must exist."""
        if not isinstance(data, str):
            return in_order(data, self.labels, role)
        self.expect(data)
        values = self._view.attribute(str(data), self._on_edges)
        if values is None and self.size:
            known = ", ".join(map(repr, self._view.attribute_names(self._on_edges)))
            raise InputError(
                f"{role}: the {self.labels.plural} have no attribute {str(data)!r}"
                + (f"; they have {known}" if known else "")
            )
        return values or []

    def or_default(self, data: Data, role: str, default: Any, in_cut: bool = False) -> Data:
        """`data`; or `default`, if it is a `Default` attribute that the graph lacks."""
        if not isinstance(data, Default):
            return data
        if data in self._view.attribute_names(self._on_edges):
            if in_cut and (i := self._view.first_edge_without(data)) is not None:
                warn(
                    f"{self.place(role)(i)} is missing, so such an edge is never cut. Pass "
                    f"{role}={str(data)!r} to confirm that, or give each edge a {role}"
                )
            return data
        shown = "unlimited" if default is None else default
        self.warn_of_unread(role, f"every {role} is {shown}", in_cut)
        return default

    def filled(self, data: Data, role: str, gap: Any) -> Any:
        """Like `values`, with `gap` for an item without one.

        pandas, and igraph's readers, mark such an item with NaN. So may a failed computation.
        """
        values = numbers.packed(self.values(data, role))
        labelled = isinstance(data, str | Mapping) or is_series(data)
        if isinstance(values, np.ndarray) and values.dtype.kind != "O":
            if not (labelled and values.dtype.kind == "f" and np.isnan(values).any()):
                return values
        kinds = set(map(type, values))
        if labelled and not kinds <= {int, type(None)} and any(map(_is_nan, values)):
            place = self.place(role)([*map(_is_nan, values)].index(True))
            warn(f"{place} is NaN; such a value counts as {'unlimited' if gap is None else gap}")
            values = [None if _is_nan(value) else value for value in values]
        absent = {kind for kind in kinds if kind.__name__ == "NAType"} | {type(None)}
        return [gap if type(value) in absent else value for value in values]

    def integers(self, data: Data, role: str) -> Array:
        """For data that every item must have."""
        return numbers.integers(self.values(data, role), self.place(role))

    def amounts(self, data: Data, role: str) -> Array:
        """Integers, with 0 for an item without a value."""
        if data is None and role.startswith("gamma"):
            raise InputError(f"{role} is None; each congruence needs its gamma")
        given = self.filled(self.or_default(data, role, 0), role, 0)
        return numbers.integers(given, self.place(role))

    def costs(self, data: Data) -> tuple[Array, int]:
        """A cost that the caller names or lists must be there, unless a vertex is left out."""
        given = self.or_default(0 if data is None else data, "cost", 0)
        values = numbers.packed(self.values(given, "cost"))
        sparse = not self._on_edges and (isinstance(given, Mapping) or is_series(given))
        if isinstance(values, list) and (isinstance(given, Default) or sparse):
            values = [0 if value is None else value for value in values]
        return numbers.rationals(values, self.place("cost"))

    def limits(self, data: Data, role: str, sign: int, gap: int | None = None) -> Limits:
        """Upper (`sign` 1) or lower (-1) bounds. `gap` is that of an item without a value."""
        given = self.or_default(data, role, gap)
        if given is None and gap is None:
            return Limits.absent(self.size)
        return numbers.limits(self.filled(given, role, gap), self.place(role), sign)

    def require_ordered(self, lower: Limits, upper: Limits, role: str) -> None:
        crossed = np.flatnonzero(lower.finite & upper.finite & (lower.values > upper.values))
        if len(crossed):
            i = int(crossed[0])
            raise InputError(
                f"{self.place(role)(i)} {upper.values[i]} is below "
                f"the lower bound {lower.values[i]}"
            )


def _is_nan(value: Any) -> bool:
    return isinstance(value, float | np.floating) and value != value


def digraph(n: int, tail: Array, head: Array, **attributes: Array) -> Graph:
    import igraph  # the command line can mostly spare it

    lists = {name: values.tolist() for name, values in attributes.items()}
    return igraph.Graph(n, np.stack((tail, head), 1).tolist(), directed=True, edge_attrs=lists)
