"""Whether a graph is directed: what its edges or a comment say, and what the command needs."""

import re

import numpy as np

from ...core.attributes import squeezed
from .fields import Column
from .graphfile import GraphFile

_WORDS = {"directed": True, "undirected": False, "mutual": False}
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NAMES = re.compile(r"(is)?((un|bi)?direct(ed|ion|ional)|dir|oneway|twoway|bothways|reversible)")
_COMMENT = re.compile(r"^(?:# ?(directed|undirected) graph|% ?(asym|sym|bip))\b", re.I | re.M)
_FLAGS = "--directed or --no-directed"


def direction_of(file: GraphFile, arcs: bool | None) -> bool:
    """`arcs` is true for a flow, false for a cut, and None where the use is not known."""
    source, stated = file.source, _stated_in_a_column(file)
    if stated is not None:
        column, directed = stated
        if arcs and not directed:
            source.note(
                f"column {column.name!r} calls the edges undirected, but a flow reads each as "
                "one arc, from its first end to its second"
            )
        elif arcs is False and directed:
            source.note(
                f"read as directed, as column {column.name!r} says; --no-directed overrides that"
            )
        return bool(arcs) or directed
    if comment := _COMMENT.search(source.text, 0, 2**12):
        word = (comment[1] or comment[2]).lower()
        directed = word in ("directed", "asym")
        if word == "bip":
            source.note("the graph is bipartite, but a number on both sides is read as one vertex")
        if arcs is not None and arcs != directed:
            source.note(
                f"the comment {comment[0]!r} is not heeded: the edges are read as "
                f"{'arcs' if arcs else 'undirected'}. Say {_FLAGS}"
            )
        return directed if arcs is None else arcs
    if arcs is None and file.edges.alike("cost"):
        source.note(f"read as directed, since it has costs; say {_FLAGS}")
        return True
    if not arcs and _lists_both_ways(file):
        source.note(f"each edge is listed both ways, and so counts twice; say {_FLAGS}")
    return bool(arcs)


def direction_in_markup(file: GraphFile, is_gml: bool) -> bool:
    """Edges may state their own direction. If they all agree, that overrides the graph's.

    GraphML has syntax for it. GML has only a custom, and a GraphML attribute not even that.
    """
    source, default = file.source, file.graph.directed
    for column in [file.directions] if file.directions else file.edges.alike("directed"):
        said = [(_WORDS | _TRUTHS).get(cell.lower(), default) for cell in column.cells]
        if (not default) not in said:
            continue
        line = column.lines[said.index(not default)]
        kind, other = ("directed", "undirected")[:: 1 if default else -1]
        if default not in said and (file.directions or is_gml):
            if is_gml:
                source.note(f"read as {other}, as each edge says; say {_FLAGS}")
            return not default
        if file.directions:
            raise source.error(line, f"mixed graphs are not read; say {_FLAGS} for all edges")
        source.note(
            f"the edge on line {line} calls itself {other}, but is read as {kind}, like the graph; "
            f"say {_FLAGS} for all edges"
        )
    return default


def _stated_in_a_column(file: GraphFile) -> tuple[Column, bool] | None:
    for column in file.edges:
        name = squeezed(column.name)
        words = _WORDS | (_TRUTHS if name in ("directed", "isdirected") else {})
        if not (
            _NAMES.fullmatch(name) or any(str(c).lower() in words for c in column.cells_at_top())
        ):
            continue
        said = [words.get(cell.lower()) for cell in column.cells]
        if None in said:
            file.source.note(
                f"column {column.name!r} is not read, so all edges have the same kind of "
                f"direction; say {_FLAGS}"
            )
        elif len(set(said)) > 1:
            raise file.source.error(
                column.lines[said.index(not said[0])],
                f"column {column.name!r} mixes directed and undirected edges; say {_FLAGS} for all",
            )
        elif said:
            return column, bool(said[0])
    return None


def _lists_both_ways(file: GraphFile) -> bool:
    tail, head, n = file.graph.tail, file.graph.head, len(file.graph.names)
    return bool((tail != head).any()) and np.array_equal(
        np.sort(tail * n + head), np.sort(head * n + tail)
    )
