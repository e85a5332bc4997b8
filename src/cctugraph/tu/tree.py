"""Seymour's tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array, magnitude
from .classification import CORE, NETWORK, Block, NotRegular, classify, separate
from .network import Digraphs
from .reduction import Reduction, reduce, restore
from .sums import add, as_sum, crossing_pivot


@dataclass(frozen=True)
class NetworkRepresentation:
    """Two igraph digraphs on one vertex set: row i is edge i of `tree`, column j edge j of `graph`.

    ``A[i, j]`` is 1 or -1 as the tree path from j's tail to its head runs along or against i.
    """

    tree: Any
    graph: Any


def represent(digraphs: Digraphs) -> NetworkRepresentation:
    import igraph

    n = len(digraphs.tree) + 1
    return NetworkRepresentation(
        *(igraph.Graph(n, zip(*arcs.T.tolist(), strict=True), directed=True) for arcs in digraphs)
    )


@dataclass(eq=False, repr=False)
class Decomposition:
    """A node of Seymour's tree.

    `kind` is "network", "transposed-network" or "core" at a leaf, and "reduction", "pivot",
    "1-sum", "2-sum" or "3-sum" above. `rows` and `columns` give the parent's index of each row
    and column, or -1 for a marker. A pivot node has the position of its entry in `pivot`.
    """

    _entries: Matrix
    _sparse: bool
    rows: Array
    columns: Array
    kind: str = ""
    children: tuple["Decomposition", ...] = ()
    pivot: tuple[int, int] | None = None
    _digraphs: Digraphs | None = None
    _reduction: Reduction | None = None
    _needs: list[int] = field(default_factory=list)  # the parent's lines behind the markers

    @property
    def shape(self) -> tuple[int, int]:
        return self._entries.rows, self._entries.columns

    @property
    def matrix(self) -> Any:
        """A NumPy array, or a SciPy sparse array if the input was sparse."""
        return self._entries.sparse() if self._sparse else self._entries.dense()

    @property
    def representation(self) -> NetworkRepresentation | None:
        """Of a network leaf, or of the transpose of a transposed-network leaf."""
        return None if self._digraphs is None else represent(self._digraphs)

    def walk(self) -> Iterator[tuple[int, "Decomposition"]]:
        """(depth, node) for all nodes, parents first."""
        stack = [(0, self)]
        while stack:
            depth, node = stack.pop()
            yield depth, node
            stack += [(depth + 1, child) for child in reversed(node.children)]

    def compose(self) -> Any:
        """Rebuild the matrix from the leaves' graphs and cores alone."""
        built: list[Matrix] = []
        for _, node in reversed(list(self.walk())):
            built.append(node._compose([built.pop() for _ in node.children]))
        return built[0].sparse() if self._sparse else built[0].dense()

    def _compose(self, parts: list[Matrix]) -> Matrix:
        if self._digraphs is not None:
            return self._digraphs.matrix() if self.kind == NETWORK else self._digraphs.matrix().T
        if self._reduction is not None:
            return restore(parts[0], self._reduction, self.shape[0])
        if self.pivot is not None:  # a second pivot restores all but the signs of its two lines
            back, (i, j) = parts[0].pivoted(*self.pivot), self.pivot
            return back._replace(
                value=back.value * (1 - 2 * ((back.row == i) != (back.column == j)))
            )
        if not parts:
            return self._entries
        whole = add(int(self.kind[0]), *parts)
        rows = np.concatenate([child.rows[child.rows >= 0] for child in self.children])
        columns = np.concatenate([child.columns[child.columns >= 0] for child in self.children])
        return whole._replace(row=rows[whole.row], column=columns[whole.column])

    def __repr__(self) -> str:
        return f"Decomposition({self._title()}, {len(self.children)} children)"

    def __str__(self) -> str:
        return "\n".join("  " * depth + node._title() for depth, node in self.walk())

    def _title(self) -> str:
        return f"{self.kind} {self.shape[0]} x {self.shape[1]}"


@dataclass(frozen=True)
class Recognised(Block):
    """What the solvers know of a totally unimodular matrix. The `kind` of a sum is None."""

    tree: Decomposition

    @classmethod
    def of(cls, tree: Decomposition) -> "Recognised":
        top = tree if tree._reduction is None else tree.children[0]
        kind = None if top.children else top.kind
        reduction = (tree._reduction or reduce(tree._entries)) if kind == CORE else None
        return cls(kind, tree._digraphs, reduction, tree)


def grow(matrix: Matrix, budget: Budget, sparse: bool = False) -> Decomposition | Array:
    """The tree; or, if there is none, the mask of the lines most likely to be at fault."""
    root = Decomposition(matrix, sparse, np.arange(matrix.rows), np.arange(matrix.columns))
    parents: dict[Decomposition, Decomposition] = {}
    stack = [root]
    while stack:
        top = node = stack.pop()
        try:
            block = classify(node._entries, budget)
            if block.digraphs is None:
                assert block.reduction is not None
                if len(block.reduction.steps):
                    node._reduction = reduction = block.reduction
                    node = _only_child(
                        node, "reduction", reduction.core, reduction.rows, reduction.columns
                    )
                    parents[node] = top
            if block.kind is not None:
                node.kind, node._digraphs = block.kind, block.digraphs
                continue
            # A summand of a 3-sum has no lesser split, once its parallel lines are stripped.
            side = separate(node._entries, budget, top in parents and parents[top].kind == "3-sum")
            if (pivot := crossing_pivot(node._entries, side)) is not None:
                node.pivot, (rows, columns) = pivot, node.shape
                lines = [pivot[0], rows + pivot[1]]
                side[lines] = ~side[lines]
                pivoted = node._entries.pivoted(*pivot)
                child = _only_child(node, "pivot", pivoted, np.arange(rows), np.arange(columns))
                child._needs, parents[child], node = lines, node, child
                if magnitude(pivoted.value) > 1:
                    raise NotRegular
            _split(node, side)
        except NotRegular:
            return _suspects(node, parents)
        parents.update(dict.fromkeys(node.children, node))
        stack += sorted(node.children, key=lambda child: -child._entries.size)
    return root


def _only_child(
    node: Decomposition, kind: str, matrix: Matrix, rows: Array, columns: Array
) -> Decomposition:
    node.kind, node.children = kind, (Decomposition(matrix, node._sparse, rows, columns),)
    return node.children[0]


def _split(node: Decomposition, side: Array) -> None:
    parts = as_sum(node._entries, side)
    children = []
    for k, summand in enumerate(parts.summands()):
        maps = []
        for own, size in ((parts.rows[k], summand.rows), (parts.columns[k], summand.columns)):
            markers = np.full(size - len(own), -1)
            maps.append(np.concatenate((markers, own) if k else (own, markers)))
        children.append(Decomposition(summand, node._sparse, maps[0], maps[1], _needs=parts.links))
    node.kind, node.children = f"{parts.order}-sum", tuple(children)


def _suspects(node: Decomposition, parents: dict[Decomposition, Decomposition]) -> Array:
    """Follow the lines of a failed node up to the root. A 3-sum's markers may need more lines."""
    matrix = node._entries
    mask = np.ones(matrix.size, bool)
    if magnitude(matrix.value) > 1:
        k = int(np.abs(matrix.value).argmax())
        mask = np.isin(np.arange(matrix.size), (matrix.row[k], matrix.rows + matrix.column[k]))
    while node in parents:
        parent = parents[node]
        shifted = np.where(node.columns < 0, -1, parent.shape[0] + node.columns)
        lines = np.concatenate((node.rows, shifted))[mask]
        mask = np.zeros(parent._entries.size, bool)
        mask[lines[lines >= 0]] = True
        if parent.pivot is not None or (lines < 0).any():
            mask[node._needs] = True
        node = parent
    return mask
