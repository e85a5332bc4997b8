"""Flow, cut and cycle problems from a graph file and the options of a command."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.attributes import is_demand
from ..core.budget import Budget
from ..core.check import Checkable, Trucks, package
from ..core.errors import InputError, require_method
from ..core.graphs import EdgeNames, GraphView, Items
from ..core.numbers import Array, Limits, compact
from ..core.result import Result
from ..flow.api import flow_outcome, read_network
from ..flow.problem import Network
from ..groups.congruence import ANY_RESIDUE, Target
from ..groups.group import Group
from ..trucks.solver import METHODS
from .graph_data import Roles
from .read.fields import Column, number
from .read.graph_formats import read_graph_file
from .read.graphfile import GraphFile, key
from .read.tables import Table, read_named_data, read_weights
from .read.text import Source
from .tasks import Congruence, Options, Task


def read_graph(source: Source, options: Options) -> GraphFile:
    flow = options.command == "flow"
    file = read_graph_file(source, options.directed, options.header, options.decimal, arcs=flow)
    if options.vertices_text is not None:
        side = Source(str(options.vertices), options.vertices_text, source.notes)
        lone = "supply" if flow else "gamma"
        columns = read_named_data(Table.read(side, options.decimal), file.spellings, "vertex", lone)
        name = (options.supply or lone).removeprefix("-")
        if flow and columns.find(name) is None:
            advice = "".join(
                f". --supply=-{c.name} negates that" for c in columns if is_demand(c.name)
            )
            raise side.error(None, columns.absence(name, "--supply") + advice)
        file.vertices.override(columns)
    return file


def _gamma(file: GraphFile, options: Options, roles: Roles, items: Items) -> Array:
    """The codes of all the congruences; on the arcs, or on the vertices of a cut."""
    on_arcs = options.command != "cut"

    def weights(one: Congruence) -> Any:
        if one.gamma_text is not None:
            side = Source(one.gamma[1:], one.gamma_text, file.source.notes)
            names = [range(items.size)] if on_arcs else file.spellings
            return read_weights(side, options.decimal, names, "arc" if on_arcs else "vertex")
        name = options.cost if key(one.gamma) == "cost" and options.cost else one.gamma
        column = roles.find("gamma", name)
        if column is not None and not file.sparse:
            for cell, line in zip(column.cells, column.lines, strict=True):
                if cell == "" and line is not None:
                    column.source.note(f"{column.name} is empty on line {line}, and counts as 0")
                    break
        return number(name) if column is None else column.read(whole=True, blank=0)

    return options.codes(lambda one: items.integers(weights(one), "gamma"))


def _counts_items(options: Options) -> bool:
    return [each.gamma for each in options.congruences if each.modulus > 1] == ["1"]


def _require_ordered(column: Column | None, lower: Any, upper: Any) -> None:
    if column is not None:
        lows = lower if isinstance(lower, list) else [lower] * len(column.lines)
        for line, low, high in zip(column.lines, lows, upper, strict=False):
            if high < low or math.inf in (low, -high):
                raise column.source.error(line, f"capacity {high} is below the lower bound {low}")


def _require_applicable(file: GraphFile, options: Options) -> None:
    """In these DIMACS problems the file fixes what the option would set."""
    if file.kind == "max" and options.fare is not None:
        raise file.source.error(None, "--fare does not apply to a maximum flow (p max)")
    flag = "--supplies" if options.vertices_text is not None else None
    flag = "--supply" if options.supply not in (None, "0") else flag
    as_gamma = any(key(each.gamma) == "cost" for each in options.congruences)
    if file.kind == "max" and options.cost is not None and not as_gamma:
        flag = "--cost"
    if file.kind == "asn" and options.supply == "0":
        flag = "--supply"
    if flag and file.kind in ("max", "asn") and options.supply != "supply":
        problem = "a maximum flow" if file.kind == "max" else "an assignment"
        raise file.source.error(None, f"{flag} does not apply to {problem} (p {file.kind})")


def _supplies(file: GraphFile, vertices: Roles, given: str | None) -> Any:
    """A minus before a name reads demands."""
    name = given
    if given and number(given) is None and file.vertices.find(given) is None:
        name = given.removeprefix("-")
    supply = vertices.read("supply", name, 0, blank=0)
    if name != given:
        return [-amount for amount in supply]
    if given and is_demand(given):
        file.source.note(
            f"{given!r} is read as supply, which flows out; --supply=-{given} negates it"
        )
    return supply


def _sizes(arcs: Roles, role: str, given: str | None, blank: int | None) -> Any:
    """Multiples or loads, which no default column gives."""
    if (column := None if given is None else arcs.find(role, given)) is None:
        return None if given is None else number(given)
    sizes = column.read(whole=True, blank=1)
    for size, line in zip(sizes, column.lines, strict=True):
        if size < 1:
            advice = "1 leaves the flow free" if blank else "leave it empty for a plain arc"
            raise column.source.error(line, f"{column.name} {size} is below 1; {advice}")
    return [blank if cell == "" else size for size, cell in zip(sizes, column.cells, strict=True)]


def _fares(arcs: Roles, options: Options, loads: Any, lower: Any) -> Any:
    if options.fare is None:
        return None
    if options.load is None:
        raise InputError("--fare needs --load: how much one truck carries")
    if (column := arcs.find("fare", options.fare)) is None:
        return number(options.fare)
    fares = column.read(whole=False, blank=0)
    loads, lower = (
        each if isinstance(each, list) else [each] * len(fares) for each in (loads, lower)
    )
    for fare, load, low, cell, line in zip(
        fares, loads, lower, column.cells, column.lines, strict=True
    ):
        if fare < 0:
            raise column.source.error(line, f"{column.name} {cell} is negative")
        if fare and load is not None and low < 0:
            raise column.source.error(line, f"an arc with a fare cannot run backwards, to {low}")
    if idle := [
        line
        for *pair, line in zip(fares, loads, column.lines, strict=True)
        if pair[0] and not pair[1]
    ]:
        column.source.note(f"an arc with a fare and no load, as on line {idle[0]}, is plain")
    return fares


def _read_network(file: GraphFile, options: Options, view: GraphView) -> Network:
    if not view.directed:
        raise file.source.error(
            None, "the graph is undirected; --directed reads each edge as one arc"
        )
    _require_applicable(file, options)
    arcs, vertices = Roles(file, file.edges), Roles(file, file.vertices)
    cost = arcs.read("cost", options.cost, 0, whole=False)
    capacity = arcs.read("capacity", options.capacity, 1 if file.kind == "asn" else None, math.inf)
    lower = arcs.read("lower", options.lower, 0, blank=0)
    _require_ordered(arcs.find("capacity", options.capacity), lower, capacity)
    supply = _supplies(file, vertices, options.supply)
    steps = _sizes(arcs, "multiple_of", options.multiple_of, 1)
    loads = _sizes(arcs, "load", options.load, None)
    trucks = loads, _fares(arcs, options, loads, lower)
    if options.fare is None and (options.load is not None or file.edges.find("fare") is not None):
        file.source.note("no truck costs anything; give both --load and --fare to price them")
    gamma = _gamma(file, options, arcs, view.edges)
    if file.kind not in ("min", "asn", "max"):
        arcs.note_unread(("cost",), _counts_items(options))
        vertices.note_unread(("supply",))
    elif options.vertices_text is not None:
        vertices.note_unread()
    return read_network(
        view, gamma, ANY_RESIDUE, cost, capacity, lower, supply, None, steps, *trucks
    )


def flow_task(file: GraphFile, options: Options) -> Task:
    view = GraphView(file.graph)
    network = _read_network(file, options, view)
    floor = ceiling = Limits.of(network.supply)
    anchor = view.n
    if file.kind == "asn":  # a vertex without an n line takes at most one unit
        floor = Limits.of(2 * network.supply - 1)
    elif file.kind == "max":
        s, anchor = file.ends["s"], file.ends["t"]
        network = replace(
            network, cost=(view.head == s).astype(np.int64) - (view.tail == s), scale=1
        )
        floor = Limits(network.supply, np.arange(view.n) != anchor)
        ceiling = Limits(network.supply, np.arange(view.n) != s)

    def model(target: Target) -> Checkable:
        return replace(network.model(), row_lower=floor, row_upper=ceiling, target=target)

    def anchored(values: Array) -> Array:
        return compact(values - values[anchor])[: view.n]

    def run(target: Target, method: str, budget: Budget) -> Result:
        require_method(method, *METHODS)
        closed = replace(_balanced(network, file, anchor), target=target)
        outcome = flow_outcome(closed, method, budget)
        for name in ("x", "ray", "start"):
            if (values := getattr(outcome, name)) is not None:
                setattr(outcome, name, values[: len(view.tail)])
        if (proof := outcome.certificate) is not None and file.kind in ("asn", "max"):
            labels = None if proof.labels is None else anchored(proof.labels)
            outcome.certificate = replace(
                proof, multipliers=anchored(proof.multipliers), labels=labels
            )
        return package(model(target), outcome, budget, EdgeNames(view))

    return Task(model, run, EdgeNames(view), file.graph, -1 if file.kind == "max" else 1)


def _balanced(network: Network, file: GraphFile, anchor: int) -> Network:
    """Close an assignment by arcs to one more vertex, and a maximum flow by a way back."""
    if file.kind == "asn":
        tail = np.flatnonzero(network.supply == 0)
        head, room = np.full(len(tail), anchor), Limits.of(np.ones(len(tail), np.int64))
        network = replace(network, supply=np.append(network.supply, -network.supply.sum()))
    elif file.kind == "max":
        tail, head, room = np.array([anchor]), np.array([file.ends["s"]]), Limits.absent(1)
    else:
        return network
    zeros, loads = np.zeros(len(tail), np.int64), network.multiple_of
    if network.trucks is not None:
        network = replace(network, trucks=Trucks(*(np.append(a, zeros) for a in network.trucks)))
    return replace(
        network,
        tail=np.append(network.tail, tail),
        head=np.append(network.head, head),
        lower=Limits.join(network.lower, Limits.of(zeros)),
        upper=Limits.join(network.upper, room),
        cost=np.append(network.cost, zeros),
        gamma=np.append(network.gamma, zeros),
        multiple_of=None if loads is None else np.append(loads, zeros + 1),
    )


def cycle_task(file: GraphFile, options: Options) -> Task:
    """With --no-directed, the order of an edge's ends is the direction that gamma counts by."""
    from ..cycles.api import read_cycle, solve_read_cycle

    graph = file.graph
    if not graph.directed and options.directed is None and max(options.moduli) > 2:
        raise file.source.error(
            None,
            f"the graph is undirected, but modulo {max(options.moduli)} direction matters. Say "
            "--directed, or --no-directed to let a cycle run against an edge for minus its gamma",
        )
    view, edges = GraphView(replace(graph, directed=True)), Roles(file, file.edges)
    cost = edges.read("cost", options.cost, 1, whole=False)
    if (column := edges.find("cost", options.cost)) is not None:
        for value, cell, line in zip(cost, column.cells, column.lines, strict=True):
            if value < 0:
                raise column.source.error(line, f"{column.name} {cell} is negative")
    gamma = _gamma(file, options, edges, view.edges)
    edges.note_unread(counting=_counts_items(options))
    plain = read_cycle(view, 0, 1, cost, graph.directed)
    problem, names = (
        replace(plain, gamma=gamma, group=Group(tuple(options.moduli))),
        EdgeNames(view),
    )
    return Task(
        lambda _: problem,
        lambda _, __, budget: solve_read_cycle(problem, budget, names),
        names,
        graph,
    )


def cut_task(file: GraphFile, options: Options) -> Task:
    from ..cuts.api import read_cut, solve_read_cut

    view = GraphView(file.graph)
    edges, vertices = Roles(file, file.edges), Roles(file, file.vertices)
    name = options.capacity or (file.lone.name if file.lone else None)
    capacity = edges.read("capacity", name, 1, math.inf if file.sparse else None, whole=False)
    column = edges.find("capacity", name)
    _require_ordered(column, 0, capacity)
    if column is not None and file.sparse and "" in column.cells:
        line = column.lines[column.cells.index("")]
        file.source.note(f"the edge on line {line} has no {column.name}, so it is never cut")
    ends = [view.names[file.ends[letter]] if file.ends else None for letter in "st"]
    for k, (given, flag) in enumerate(((options.source, "--source"), (options.target, "--target"))):
        ends[k] = ends[k] if given is None else file.vertex(given, flag)
    gamma = _gamma(file, options, vertices, view.vertices)
    edges.note_unread()
    vertices.note_unread(counting=_counts_items(options) and file.kind not in ("min", "asn"))
    problem = read_cut(view, gamma, ANY_RESIDUE, capacity, *ends)

    def run(target: Target, method: str, budget: Budget) -> Result:
        return solve_read_cut(replace(problem, target=target), method, budget, view.names)

    return Task(lambda target: replace(problem, target=target), run, view.names, file.graph)
