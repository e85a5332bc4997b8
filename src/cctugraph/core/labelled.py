"""Data that names its vertices or edges: mappings, and pandas Series."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .errors import InputError, warn
from .numbers import Array, spread

_SEVERAL = -1  # stands for the position of a label that fits more than one item


class VertexLabels:
    """A vertex goes by its name. With `by_index`, as in igraph, also by its index."""

    noun, plural = "vertex", "vertices"

    def __init__(self, names: Sequence[Any], by_index: bool) -> None:
        self.names, self.size, self._by_index = names, len(names), by_index

    @cached_property
    def _positions(self) -> dict[Any, int]:
        positions: dict[Any, int] = {}
        for i, name in enumerate(self.names):
            positions[name] = _SEVERAL if name in positions else i
        return positions

    @cached_property
    def numbered(self) -> bool:
        return any(map(_is_integer, self.names))

    def find(self, label: Any) -> int | None:
        found = self._positions.get(label)
        if found is None and self._by_index and _is_integer(label) and not self.numbered:
            return int(label) if 0 <= label < self.size else None
        return found

    def doubt_indices(self, labels: Iterable[Any], role: str) -> None:
        """Files name their vertices "1", "2" and so on, and the index 1 is then another vertex."""
        if not self._by_index or isinstance(self.names, range) or self.numbered:
            return
        given = [int(label) for label in labels if _is_integer(label)]
        if all(str(i) in self._positions for i in given):
            for i in (i for i in given if 0 <= i < self.size and self._positions[str(i)] != i):
                return warn(
                    f"{role}: {i} is read as an index, of the vertex named {self.names[i]!r}; "
                    f"for the vertex named {str(i)!r}, pass that string"
                )

    def label_the_items(self, index: list[Any], role: str) -> bool:
        """Whether a Series' index holds vertices, and not merely the numbers or names of rows."""
        found = [self.find(label) for label in index]
        if len(index) != self.size:
            return True
        if None not in found:
            if not self.numbered and _is_integer(index[0]) and found != sorted(index):
                warn(f"{role}: the Series' index is read as vertex indices; {_IN_ORDER}")
            return True
        if index == list(range(self.size)):
            return False
        if any(position is not None for position in found):
            return True
        if all(map(_is_integer, index)):
            return self.numbered and not isinstance(self.names, range)
        if isinstance(self.names, range):
            warn(f"{role}: the vertices have no names, so the Series is read in order")
        return not isinstance(self.names, range)


class EdgeLabels:
    """An edge goes by (tail, head) or (tail, head, key). Without `keys`, parallel ones count up."""

    noun = "edge"

    def __init__(
        self,
        vertices: VertexLabels,
        ends: tuple[Array, Array],
        directed: bool = True,
        keys: Sequence[Any] | None = None,
        plural: str = "edges",
    ) -> None:
        self._vertices, self._ends, self._directed, self._keys = vertices, ends, directed, keys
        self.size, self.plural = len(ends[0]), plural

    @cached_property
    def _between(self) -> dict[tuple[Any, ...], list[int]]:
        ends = self._ends if self._directed else np.sort(self._ends, axis=0)
        between = defaultdict(list)
        for i, pair in enumerate(zip(ends[0].tolist(), ends[1].tolist(), strict=True)):
            between[pair].append(i)
        return between

    def find(self, label: Any) -> int | None:
        if not isinstance(label, tuple) or len(label) not in (2, 3):
            return None
        tail, head = self._vertices.find(label[0]), self._vertices.find(label[1])
        if tail is None or head is None:
            return None
        if _SEVERAL in (tail, head):
            return _SEVERAL
        edges = self._between.get((tail, head) if self._directed or tail < head else (head, tail))
        if edges is None or len(label) == 2:
            return None if edges is None else edges[0] if len(edges) == 1 else _SEVERAL
        if self._keys is None:
            return edges[label[2]] if _is_integer(label[2]) and 0 <= label[2] < len(edges) else None
        return next((i for i in edges if self._keys[i] == label[2]), None)

    def doubt_indices(self, labels: Iterable[Any], role: str) -> None:
        self._vertices.doubt_indices((end for label in labels for end in label[:2]), role)

    def label_the_items(self, index: list[Any], role: str) -> bool:
        """Whether a Series' index holds edges, and not merely the numbers or names of rows."""
        if any(isinstance(label, tuple) for label in index):
            return True
        if all(map(_is_integer, index)):
            return False
        if len(index) != self.size or all(self._vertices.find(v) is not None for v in index):
            return True
        warn(f"{role}: the Series' index holds no (tail, head), so it is read in edge order")
        return False


Labels = VertexLabels | EdgeLabels
_IN_ORDER = "pass its .to_numpy() to read it in order"


def is_series(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 1


def in_order(data: Any, labels: Labels, role: str) -> Any:
    """One value for each item, with None for an item that labelled data leaves out."""
    if isinstance(data, Mapping):
        factory = getattr(data, "default_factory", None)
        return _placed(data.items(), labels, role, factory and factory())
    if is_series(data) and labels.size and labels.label_the_items(data.index.tolist(), role):
        index, values = data.index.tolist(), spread(data, len(data), role, labels.plural)
        try:
            placed = _placed(zip(index, values, strict=True), labels, role, None)
        except InputError as error:
            hint = f". To ignore the index, {_IN_ORDER}" if len(data) == labels.size else ""
            raise InputError(f"{error}{hint}") from None
        if index == list(range(labels.size)) != list(map(labels.find, index)):
            if list(map(str, placed)) != list(map(str, values)):  # NaN and NA equal nothing
                warn(
                    f"{role}: the Series' default index is read as the vertices' names, which "
                    "the graph has in another order; pass its .to_dict() to confirm that, or "
                    + _IN_ORDER
                )
        return placed
    return spread(data, labels.size, role, labels.plural)


def _placed(pairs: Iterable[tuple[Any, Any]], labels: Labels, role: str, rest: Any) -> list[Any]:
    values, given = [rest] * labels.size, dict[int, Any]()
    for label, value in pairs:
        i = labels.find(label)
        if i is None:
            raise InputError(f"{role}: the graph has no {labels.noun} {label!r}")
        if i == _SEVERAL:
            advice = "; use (tail, head, key)" if labels.noun == "edge" else ""
            raise InputError(f"{role}: {label!r} fits several {labels.plural}{advice}")
        # An undirected edge may be listed from both ends, with one value.
        if i in given and (given[i] == label or values[i] != value):
            raise InputError(f"{role}: {labels.noun} {label!r} is given twice")
        values[i], given[i] = value, label
    labels.doubt_indices(given.values(), role)
    return values


def _is_integer(label: Any) -> bool:
    return isinstance(label, int | np.integer)
