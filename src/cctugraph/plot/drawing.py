"""The layout of a graph, with its edges, vertices and legend."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import igraph
import numpy as np
from matplotlib.patches import FancyArrowPatch, Patch

from ..core.errors import InputError
from ..core.graphs import Data, GraphView
from ..core.numbers import Array
from .canvas import GREY, axes, name_label

_MOST_VERTICES, _MOST_EDGES, _MOST_LABELS = 120, 500, 45
_WITH_POSITIONS = 4  # times as much stays readable
_LETTER, _LINE = 0.048, 0.11  # the room that a label takes on the canvas of 4 by 3


class Drawing:
    """The whole graph if it is small; else the edges in `focus` and a few of their neighbours."""

    def __init__(self, view: GraphView, focus: Array, ax: Any, positions: Data = None) -> None:
        self.view, self.ax = view, axes(ax, (8, 6))
        self.edges, self.vertices = list(range(len(view.tail))), list(range(view.n))
        scope = 1 if positions is None else _WITH_POSITIONS
        if view.n > scope * _MOST_VERTICES or len(view.tail) > scope * _MOST_EDGES:
            core = np.flatnonzero(focus)[: scope * _MOST_VERTICES]
            near = np.isin(view.tail, view.tail[core]) & ~focus
            extra = np.flatnonzero(near)
            extra = extra[np.unique(view.tail[extra], return_index=True)[1]][
                : max(0, _MOST_LABELS - len(core))
            ]
            self.edges = core.tolist() + extra.tolist()
            self.vertices = np.unique([view.tail[self.edges], view.head[self.edges]]).tolist()
        self.edges.sort(key=lambda e: bool(focus[e]))
        self.roomy = len(self.vertices) <= _MOST_LABELS and len(self.edges) <= 2 * _MOST_LABELS
        self.marked = {*view.tail[focus].tolist(), *view.head[focus].tolist()}
        index = {v: k for k, v in enumerate(self.vertices)}
        if positions is None:
            ends = [(index[view.tail[e]], index[view.head[e]]) for e in self.edges]
            points = np.array(igraph.Graph(len(index), ends).layout_kamada_kawai().coords)
        else:
            points = _read_positions(view, positions)[self.vertices]
        points = points if index else np.zeros((1, 2))
        stretch = (4, 3) / np.maximum(np.ptp(points, axis=0), 1e-9)
        points = points - (points.min(axis=0) + points.max(axis=0)) / 2
        points = (2, 1.5) + points * (stretch if positions is None else stretch.min())
        self._labels: list[tuple[float, str, str, list[Array]]] = []
        self._taken = np.zeros((0, 4))  # the middle and the size of each label so far
        self.point = dict(zip(self.vertices, points, strict=False))
        self._pairs = Counter(self._pair(e) for e in self.edges)
        self._drawn: Counter[tuple[int, int]] = Counter()

    def _pair(self, e: int) -> tuple[int, int]:
        ends = int(self.view.tail[e]), int(self.view.head[e])
        return min(ends), max(ends)

    def edge(self, e: int, colour: str, width: float, label: str, dashed: bool = False) -> None:
        pair, tail, head = (
            self._pair(e),
            self.point[self.view.tail[e]],
            self.point[self.view.head[e]],
        )
        self._drawn[pair] += 1
        bend = 0.3 * (self._drawn[pair] - (self._pairs[pair] + 1) / 2)
        bend *= 1 if self.view.tail[e] == pair[0] else -1
        shrink = (
            min(9 + len(name_label(self.view.names[self.view.head[e]])) * 1.5, 25)
            if self.roomy
            else 4
        )
        if pair[0] == pair[1]:
            tail, head, bend, shrink = (
                np.add(tail, (-0.06, 0.08)),
                np.add(head, (0.06, 0.08)),
                -2.5 * self._drawn[pair],
                0,
            )
        self.ax.add_patch(
            FancyArrowPatch(
                tail,
                head,
                connectionstyle=f"arc3,rad={bend}",
                arrowstyle="-|>" if self.view.directed else "-",
                mutation_scale=11 if self.roomy else 7,
                color=colour,
                linewidth=width,
                linestyle=(0, (2.5, 1)) if dashed else "-",
                shrinkA=shrink,
                shrinkB=shrink,
            )
        )
        if label:
            aside = bend * (head - tail)[::-1] * (1, -1)
            spots = [tail + t * (head - tail) + 2 * t * (1 - t) * aside for t in (0.5, 0.35, 0.65)]
            self._labels.append((width, label, colour, spots))

    def _claim(self, spot: Array, text: str, always: bool = False) -> bool:
        """Take the room for a label, if it is free."""
        box = np.array([*spot, _LETTER * (len(text) + 1), _LINE])
        apart = np.abs(self._taken[:, :2] - box[:2]) >= (self._taken[:, 2:] + box[2:]) / 2
        if fits := always or bool(apart.any(axis=1).all()):
            self._taken = np.vstack((self._taken, box))
        return fits

    def finish(self, fill: list[Any], title: str, legend: dict[str, Any]) -> Any:
        for v in self.vertices:
            named = self.roomy or (v in self.marked and len(self.marked) <= _MOST_LABELS)
            self._claim(self.point[v], name_label(self.view.names[v]) * named, always=True)
            if named:
                box = {"boxstyle": "round,pad=0.3", "facecolor": fill[v], "edgecolor": GREY}
                name = name_label(self.view.names[v])
                self.ax.text(
                    *self.point[v],
                    name,
                    ha="center",
                    va="center",
                    fontsize=8 if self.roomy else 7,
                    bbox=box,
                    parse_math=False,
                    zorder=4,
                )
            else:
                self.ax.scatter(
                    *self.point[v], s=36, color=fill[v], edgecolors=GREY, linewidths=0.6, zorder=3
                )
        paper = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
        for _, label, colour, spots in sorted(self._labels, key=lambda each: -each[0]):
            if (spot := next((s for s in spots if self._claim(s, label)), None)) is not None:
                style = {"color": colour, "fontsize": 8 if self.roomy else 7, "bbox": paper}
                self.ax.text(*spot, label, ha="center", va="center", **style)
        if len(self.edges) < len(self.view.tail):
            title += f" ({len(self.edges):,} of {len(self.view.tail):,} edges shown)"
        handles = [
            Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5) for colour in legend.values()
        ]
        self.ax.legend(
            handles,
            legend,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=4,
            frameon=False,
            fontsize=8,
        )
        self.ax.set(xlim=(-0.3, 4.3), ylim=(-0.25, 3.35), title=title, aspect="equal")
        self.ax.set_axis_off()
        return self.ax


def _read_positions(view: GraphView, positions: Data) -> Array:
    if isinstance(positions, str | Mapping):
        positions = view.vertices.values(positions, "positions")
    points = list(positions)
    if len(points) != view.n:
        raise InputError(f"positions has {len(points)} points for {view.n} vertices")
    for v, point in enumerate(points):
        try:
            x, y = points[v] = tuple(map(float, point))
        except (TypeError, ValueError):
            x = y = np.nan
        if not np.isfinite((x, y)).all():
            raise InputError(f"{view.vertices.place('position')(v)} {point!r} is not a pair (x, y)")
    return np.array(points).reshape(-1, 2)
