"""GML and GraphML. igraph's readers turn integers into doubles and name no line, hence these."""

import html
import re
from typing import Any
from xml.parsers import expat

from .fields import Column
from .graphfile import GraphFile, Record, columns_of, from_records
from .text import Source

_GML_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|\n|[\[\]]|[^\s\[\]"]+')
_GML_START = re.compile(
    r'#[^\n]*|"[^"]*"|(?<!\S)(graph\s*\[)(?=\s*(?:[#\]]|\w+\s*\[|\w+\s+[^\s=]|\w*\s*\Z))',
    re.IGNORECASE,
)
_XML_START = re.compile(r"\s*<(\?xml|!|(\w+:)?(graphml|gexf)|\w+[^<>]*>\s*<)")
_OTHER_XML = {"gexf": "GEXF", "graph": "XGMML", "gxl": "GXL"}


def _gml_start(source: Source, at: int = 0) -> int | None:
    """Just past the bracket that opens the graph. Comments and strings may mention one."""
    found = (match.end() for match in _GML_START.finditer(source.text, at) if match[1])
    return next(found, None) if "[" in source.text else None


def is_gml(source: Source) -> bool:
    start = _gml_start(source)
    return start is not None and not re.search(r"^[^#\"\n]*\{", source.text[:start], re.MULTILINE)


def is_xml(source: Source) -> bool:
    return bool(_XML_START.match(source.text))


def read_gml(source: Source) -> GraphFile:
    start = _gml_start(source)
    assert start is not None
    line, name = source.line_at(start), None
    top: dict[str, str] = {}
    stack, records = [top], dict[str, list[Record]](node=[], edge=[])
    for match in _GML_TOKEN.finditer(source.text, start):
        token, here = match[0], line
        line += token.count("\n")
        if token == "\n" or token[0] == "#":
            continue
        if name is None and token == "]":
            stack.pop()
            if not stack:
                if _gml_start(source, match.end()) is not None:
                    source.note(f"only the first graph is read, which ends on line {here}")
                return _gml_graph(source, top, records)
        elif (name is None and token[0] in '["') or token == "]":
            raise source.error(
                here, f"expected a {'key' if name is None else 'value'}, not {token[:20]!r}"
            )
        elif name is None:
            name = token
        elif token == "[":
            stack.append({})
            if len(stack) == 2 and name.lower() in records:
                records[name.lower()].append((here, stack[-1]))
            name = None
        else:
            value = _unescape(token[1:-1]) if token[0] == '"' else token
            # A repeated key is a list, which must not pass for one of its numbers.
            before = stack[-1].get(name, value)
            stack[-1][name], name = value if before == value else f"{before[:40]}; {value}", None
    raise source.error(source.last_line, "the file ends inside the graph: a ] is missing")


def _gml_graph(source: Source, top: dict[str, str], records: dict[str, list[Record]]) -> GraphFile:
    """Keys keep their case. One that GML defines may be in another, if it has no namesake."""
    for tables, keys in (
        ([top], ["directed"]),
        ([node for _, node in records["node"]], ["id", "label", "name"]),
        ([edge for _, edge in records["edge"]], ["source", "target"]),
    ):
        used = {name for table in tables for name in table}
        for name in sorted(used):
            if name.lower() in keys and name.lower() not in used:
                for table in filter(lambda table: name in table, tables):
                    table.setdefault(name.lower(), table.pop(name))
    directed = top.get("directed", "0").lower() in ("1", "true")
    return from_records(source, directed, records["node"], records["edge"], ("label", "name"))


def _unescape(text: str) -> str:
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), text)


def read_graphml(source: Source) -> GraphFile:
    reader = _GraphML(source)
    try:
        reader.parser.Parse(source.text.lstrip().encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        message = f"broken or cut-off XML ({expat.ErrorString(error.code)})"
        raise source.error(reader.skipped + error.lineno, message) from None
    if reader.directed is None:
        raise source.error(source.last_line, "no graph element")
    for kind, records in reader.records.items():
        for _, record in records:
            for declared in reader.keys.values():
                if "default" in declared and declared.get("for", "all") in (kind, "all"):
                    record.setdefault(declared["attr.name"], declared["default"])
    file = from_records(
        source, reader.directed, reader.records["node"], reader.records["edge"], ("name", "label")
    )
    for kind, columns in (("node", file.vertices), ("edge", file.edges)):
        drawn = [(line, reader.drawn.get(id(record), {})) for line, record in reader.records[kind]]
        for column in columns_of(source, drawn) if not columns.alike("label") else ():
            columns.add(column)
    if any(reader.directions):
        lines = [line for line, _ in reader.records["edge"]]
        file.directions = Column(source, "directed", reader.directions, lines)
    return file


class _GraphML:
    def __init__(self, source: Source) -> None:
        self.source, self.skipped = (
            source,
            source.line_at(len(source.text) - len(source.text.lstrip())) - 1,
        )
        self.keys: dict[str, dict[str, str]] = {}
        self.records: dict[str, list[Record]] = {"node": [], "edge": []}
        self.drawn: dict[int, dict[str, str]] = {}  # yEd's label, by the id() of its record
        self.directed: bool | None = None
        self.directions: list[str] = []  # of each edge that states its own
        self._open: list[tuple[str, dict[str, str], list[str]]] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = lambda text: self._open[-1][2].append(text)
        self.parser.EntityDeclHandler = lambda *_: self._refuse("entity declarations are not read")

    def _refuse(self, message: str) -> Any:
        raise self.source.error(self.skipped + self.parser.CurrentLineNumber, message)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open and tag != "graphml":
            kind = _OTHER_XML.get(tag.lower(), f"XML with the root <{tag[:20]}>")
            self._refuse(f"unknown format: {kind} is not read; save the graph as GraphML")
        if tag == "hyperedge" or (tag == "graph" and self.directed is not None):
            self._refuse("hyperedges, nested graphs and second graphs are not read")
        if tag == "graph":
            default = attributes.get("edgedefault")
            if default not in ("directed", "undirected", None):
                self._refuse(f"edgedefault is {default!r}, not directed or undirected")
            if default is None:
                self.source.note("the graph has no edgedefault, and is read as directed")
            self.directed = default != "undirected"
        elif tag == "key":
            attributes.setdefault("attr.name", attributes.get("id", ""))
            self.keys[attributes.get("id", "")] = attributes
        elif tag in self.records:
            own = attributes.pop("directed", "").strip()
            self.directions += [own] if tag == "edge" else []
            self.records[tag].append((self.skipped + self.parser.CurrentLineNumber, attributes))
        self._open.append((tag, attributes, []))

    def _end(self, name: str) -> None:
        tag, attributes, text = self._open.pop()
        outer, record, _ = self._open[-1] if self._open else ("", {}, [])
        if tag == "default" and outer == "key":
            record["default"] = "".join(text)
        elif tag == "data" and outer in self.records:
            if attributes.get("key") not in self.keys:
                self._refuse(f"data refers to the unknown key {attributes.get('key')!r}")
            if "yfiles.type" not in (declared := self.keys[attributes["key"]]):
                record.setdefault(declared["attr.name"], "".join(text))
        elif tag in ("NodeLabel", "EdgeLabel") and (label := " ".join("".join(text).split())):
            for owner in [each for kind, each, _ in self._open if kind in self.records][-1:]:
                self.drawn.setdefault(id(owner), {"label": label})
