import igraph
import numpy as np
import pytest

from cctugraph.core import igraph_ends

KNOWN = igraph_ends._KNOWN_VERSIONS


@pytest.mark.parametrize("known", [KNOWN, ("0.0.",)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_ends_are_those_of_the_edge_list(directed, known, monkeypatch):
    monkeypatch.setattr(igraph_ends, "_KNOWN_VERSIONS", known)
    monkeypatch.setattr(igraph_ends, "_layout_is_known", igraph_ends._layout_is_known.__wrapped__)
    copied, copy = [], igraph_ends._copied
    monkeypatch.setattr(igraph_ends, "_copied", lambda g: copied.append(copy(g)) or copied[-1])
    rng = np.random.default_rng(0)
    graph = igraph.Graph(50, rng.integers(0, 50, (900, 2)).tolist(), directed=directed)
    for change in (
        lambda: graph.delete_edges(range(0, 900, 7)),
        lambda: graph.delete_vertices([3, 20]),
        lambda: graph.add_edges([(5, 1), (1, 5), (2, 2)]),
        lambda: graph.reverse_edges([0, 9]),
        lambda: graph.contract_vertices([v // 2 for v in range(48)]),
        lambda: graph.to_undirected("each") if directed else graph.to_directed("arbitrary"),
    ):
        change()
        tail, head = ends = igraph_ends.igraph_ends(graph)
        assert any(ends is quick for quick in copied) == (known is KNOWN), "check igraph's layout"
        assert list(zip(tail.tolist(), head.tolist(), strict=True)) == graph.get_edgelist()
