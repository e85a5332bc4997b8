"""Graph files for callers in Python."""

import math
import os
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.errors import InputError, warn
from ..core.graphs import Graph
from ..core.numbers import exact
from .read.activities import read_activity_file
from .read.fields import MISSING, Column, is_number
from .read.graph_formats import read_graph_file
from .read.graphfile import Columns, GraphFile, key
from .read.text import Source, read_text

_ROLES = ("cost", "capacity", "lower", "supply", "bound")
_TEXTS = ("name", "label", "id")
_CODE = re.compile(r"0[0-9]+")  # such as a postcode
_FLAG = re.compile(r"--(no-)?(directed|header)|--(encoding|decimal)( [.,](?=\s|$))?")


def read_graph(
    path: str | os.PathLike[str],
    *,
    directed: bool | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read DIMACS, METIS, GML, GraphML or an edge list as an `igraph.Graph`.

    The file's data become attributes, with exact numbers and None for a missing value. The
    vertex attribute "name" holds text; if the file's own names repeat or yield to labels, they
    are in "given_name". The source and sink of a DIMACS max file are in the graph
    attributes "source" and "target". Each guess of the reader raises an `InputWarning`.

    Parameters
    ----------
    directed
        Overrides the file. An edge list that does not say is directed if it has a column "cost".
    header, decimal, encoding
        Whether an edge list has a header; its decimal mark, "." or ","; the text's encoding.
    """
    return _read(
        path,
        decimal,
        encoding,
        lambda text: _to_igraph(read_graph_file(text, directed, header, decimal, arcs=None)),
    )


def read_activities(
    path: str | os.PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> Graph:
    """Read the activities of PESPlib or LinTim, or any graph file, for `periodic_timetable`.

    The arcs get the attributes "lower", "upper" and "cost". The graph's attribute "period" is the
    one that the file states, or None. All else is as in `read_graph`.
    """

    def read(source: Source) -> Graph:
        file, period = read_activity_file(source, None, None, decimal)
        graph = _to_igraph(file)
        for role in ("lower", "upper", "cost"):
            if (column := file.edges.find(role)) is not None:
                graph.es[role] = graph.es[column.name]
        graph["period"] = period
        return graph

    return _read(path, decimal, encoding, read)


def _read(
    path: Any, decimal: str | None, encoding: str | None, read: Callable[[Source], Graph]
) -> Graph:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be text or a path, not a {type(path).__name__}")
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}')
    try:
        source = read_text(os.fsdecode(path), encoding)
        graph = read(source)
    except InputError as error:
        raise InputError(_with_arguments(str(error))) from None
    for note in dict.fromkeys(source.notes):
        warn(_with_arguments(note))
    return graph


def _with_arguments(message: str) -> str:
    """The readers advise flags; here the advice is an argument."""

    def argument(flag: re.Match[str]) -> str:
        if flag[2]:
            return f"{flag[2]}={not flag[1]}"
        return f"{flag[3]}={repr(flag[4].strip()) if flag[4] else ''}"

    return _FLAG.sub(argument, message)


def _to_igraph(file: GraphFile) -> Graph:
    import igraph

    plain = file.graph
    edges, vertices = _attributes(file.edges), _attributes(file.vertices)
    if file.lone is not None and not plain.directed:
        edges.setdefault("capacity", edges[file.lone.name])
    names = [str(name) for name in plain.names]
    if vertices.get("name", names) != names:
        vertices["given_name"] = vertices["name"]
    vertices["name"] = names
    labels = vertices.get("label", [None])
    if vertices["name"] == vertices.get("id") and all(labels) and len(set(labels)) == len(labels):
        vertices["name"] = labels
    if file.kind == "asn":
        edges["capacity"] = [1] * len(plain.tail)
        vertices["supply"] = [2 * left - 1 for left in vertices["supply"]]
        if sum(vertices["supply"]):
            file.source.note(
                "the two sides differ in size, so the supplies of 1 and -1 do not balance"
            )
    ends = {
        role: vertices["name"][file.ends[role[0]]] for role in ("source", "target") if file.ends
    }
    pairs = np.stack((plain.tail, plain.head), 1).tolist()
    return igraph.Graph(len(plain.names), pairs, bool(plain.directed), ends, vertices, edges)


def _attributes(columns: Columns) -> dict[str, list[Any]]:
    """A column such as "Cost" also goes by the name that the solvers look for."""
    attributes = {column.name: _values(column) for column in columns}
    for role in _ROLES:
        if len(alike := columns.alike(role)) == 1:
            attributes.setdefault(role, attributes[alike[0].name])
    return attributes


def _values(column: Column) -> list[Any]:
    texts = {cell for cell in column.cells if isinstance(cell, str)} - {""}
    numeric = all(is_number(cell) or cell in MISSING for cell in texts)
    if (
        column.name in _TEXTS
        or not numeric
        or (key(column.name) not in _ROLES and any(map(_CODE.fullmatch, texts)))
    ):
        return [cell or None if isinstance(cell, str) else cell for cell in column.cells]
    return [_plain(value) for value in column.read(whole=False, blank=math.nan, unlimited=True)]


def _plain(value: Any) -> Any:
    """igraph's own algorithms take a Fraction for 1, so use a float where that loses nothing."""
    if isinstance(value, Fraction) and abs(value) < 2**53 and exact(float(value)) == value:
        return float(value)
    return None if value != value else value
