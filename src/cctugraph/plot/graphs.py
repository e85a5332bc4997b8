"""Pictures of a flow and of a cut."""

import math
from typing import Any

import matplotlib
import numpy as np

from ..core.errors import InputError
from ..core.graphs import Data, Graph, GraphView
from ..core.numbers import Array
from ..core.result import Result
from ..flow.api import read_loads, read_multiples
from .canvas import BLUE, GREY, ORANGE, PALE, number_label
from .drawing import Drawing


def plot_flow(
    graph: Graph,
    result: Result,
    *,
    multiple_of: Data = None,
    load: Data = None,
    positions: Data = None,
    ax: Any = None,
) -> Any:
    """A flow, with wider arcs for more of it, and labels where they fit.

    A result with trucks shows which lanes send one that is not full; `load` is needed only for a
    result that was solved without. Any other shows the cycles that turn the cheapest flow of all
    into one with the residues. With `multiple_of`, as in `min_cost_flow`, an arc that carries whole
    loads shows them, as in "2 x 20". Of a large graph, only a part is drawn.

    `positions` gives each vertex a point (x, y): as a sequence, a mapping, an attribute's name or
    an igraph layout.
    """
    view = GraphView(graph)
    x = _solution(result, len(view.tail), "arcs").astype(object)
    steps = read_multiples(view.edges, multiple_of)
    steps = np.ones(len(x), np.int64) if steps is None else steps
    loads = result._loads if load is None else read_loads(view.edges, load)
    change = x - (x if result._start is None or loads is not None else result._start)
    if loads is None:
        focus, aim = (
            (change != 0) | ((steps > 1) & (x != 0)),
            "whole loads" if (steps > 1).any() else "the residue",
        )
        rising, falling, titles = (
            change > 0,
            change < 0,
            [f"raised for {aim}", f"lowered for {aim}", "flow"],
        )
    else:
        focus, steps = x != 0, np.where(loads > 0, loads, steps)
        falling = (loads > 0) & (x % steps != 0)
        rising, titles = (
            (loads > 0) & focus & ~falling,
            ["full trucks", "a part-full truck", "no trucks"],
        )
    drawing = Drawing(view, focus if focus.any() else x != 0, ax, positions)
    most = max(np.abs(x).max(initial=0), 1)
    for e in drawing.edges:
        colour = BLUE if rising[e] else ORANGE if falling[e] else GREY if x[e] else PALE
        label = _flow_label(x[e], change[e], int(steps[e]), loads is not None)
        width = 0.9 + 3.6 * math.sqrt(abs(x[e]) / most) if x[e] or change[e] else 0.5
        shown = focus[e] or (x[e] and drawing.roomy)
        drawing.edge(
            e, colour, width, label if shown else "", dashed=loads is not None and falling[e]
        )
    legend = dict(zip([*titles, "unused"], (BLUE, ORANGE, GREY, PALE), strict=True))
    return drawing.finish(["white"] * view.n, f"Flow, {_verdict(result)}", legend)


def _flow_label(amount: int, change: int, load: int, in_trucks: bool) -> str:
    label = number_label(amount)
    if amount and load > 1 and amount % load == 0:
        label = f"{number_label(amount // load)} x {number_label(load)}"
    elif in_trucks and amount > 0 and load > 1:
        label += f" of {number_label(amount + -amount % load)}"
    return f"{label} ({'+' * (change > 0)}{number_label(change)})" if change else label


def plot_cut(graph: Graph, result: Result, *, ax: Any = None) -> Any:
    """A cut, or a chain of cuts: a vertex is darker the more sets hold it."""
    view = GraphView(graph)
    x = _solution(result, view.n, "vertices")
    crossing = x[view.tail] > x[view.head] if view.directed else x[view.tail] != x[view.head]
    drawing = Drawing(view, crossing, ax)
    for e in drawing.edges:
        drawing.edge(e, ORANGE if crossing[e] else PALE, 2.2 if crossing[e] else 0.8, "")
    levels = sorted(set(x.tolist()))
    shade = {
        v: matplotlib.colormaps["Blues"](0.55 * k / max(len(levels) - 1, 1))
        for k, v in enumerate(levels)
    }
    kind, titles = "Cut", ["outside", "inside"]
    if levels != [0, 1]:
        kind, titles = (
            "Chain of cuts",
            [f"in {number_label(v)} set{'s' * (v != 1)}" for v in levels[:6]],
        )
    legend = {"cut": ORANGE} | dict(zip(titles, shade.values(), strict=False))
    return drawing.finish([shade[v] for v in x.tolist()], f"{kind}, {_verdict(result)}", legend)


def _solution(result: Result, size: int, items: str) -> Array:
    if result.x is None or len(result.x) != size:
        raise InputError(f"the result has no solution on the {size} {items} of this graph")
    return result.x


def _verdict(result: Result) -> str:
    return f"{result.status}" + (
        "" if result.objective is None else f": {number_label(result.objective)}"
    )
