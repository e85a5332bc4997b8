"""Which format a graph file has. Only its content decides, unless that fits two."""

import re

from .dimacs import is_dimacs, read_dimacs
from .direction import direction_in_markup, direction_of
from .edge_lists import FORMATS, read_edge_list
from .graphfile import GraphFile
from .markup import is_gml, is_xml, read_gml, read_graphml
from .metis import read_if_metis
from .networkx_lists import is_networkx_list, read_networkx_list
from .text import Source

_HEAD = 2**14  # characters in which another format must show itself
_OTHERS = {
    name: re.compile(pattern, re.MULTILINE)
    for name, pattern in {
        "JSON": r'\A\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*[\[{\]]|\[.*\]\s*\Z)',
        "Graphviz DOT": r'(?i)^[ \t]*(strict[ \t]+)?(di)?graph\b[ \t]*("[^"\n]*"|\w*)\s*\{[^}\']',
        "Pajek": r"(?i)^\*(vertices|network)\b",
        "LEDA": r"^LEDA\.GRAPH",
        "LEMON's LGF": r"^@(nodes|arcs|edges)[ \t]*$",
        "UCINET DL": r"(?i)\A\s*dl\b[\s,]*n[ \t]*=",
        "GDF": r"^(nodedef|edgedef)>",
        "Tulip": r"\A\s*\(tlp\b",
        "SteinLib": r"^(33[Dd]32945|SECTION Graph)",
        "TSPLIB or MineLib": r"^(DIMENSION|EDGE_WEIGHT_TYPE|NBLOCKS)[ \t]*:",
        "graph6": r"\A>>(di|sparse|graph)\w*6<<",
        "Matrix Market, which decompose reads": r"(?i)^[ \t]*%+[ \t]*MatrixMarket",
        "MPS, which solve reads": r"^ROWS[ \t]*$",
        "LP, which solve reads": r"(?i)^[ \t]*(subject to|s\.t\.|(min|max)imi[sz]e)[ \t]*$",
    }.items()
}


def read_graph_file(
    source: Source,
    directed: bool | None,
    header: bool | None,
    decimal: str | None,
    arcs: bool | None,
) -> GraphFile:
    """`directed` overrides the file. `arcs` is the direction of an edge list that states none.

    With None for that, an edge list is directed if it has costs.
    """
    file = _read_structured(source, header)
    if file is None:
        if is_networkx_list(source):
            file = read_networkx_list(source)
        else:
            file = read_edge_list(source, decimal, header)
        if directed is None:
            file.graph.directed = direction_of(file, arcs)
    else:
        if header is not None:
            source.note("this is no edge list, so it has no header to read or skip")
        if directed is None:
            file.graph.directed = direction_in_markup(file, not is_xml(source))
    if directed is not None:
        file.graph.directed = directed
    return file


def _read_structured(source: Source, header: bool | None) -> GraphFile | None:
    if is_xml(source):
        return read_graphml(source)
    if is_gml(source):
        return read_gml(source)
    if is_dimacs(source):
        return read_dimacs(source)
    head = source.text.lstrip()[:_HEAD]
    for name, pattern in _OTHERS.items():
        if pattern.search(head):
            raise source.error(None, f"unknown format: it looks like {name}. {FORMATS}")
    return read_if_metis(source) if header is None else None
