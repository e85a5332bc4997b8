import igraph
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cctugraph.network.digraph import blocks


@given(st.integers(1, 30), st.integers(0, 45), st.integers(0, 999))
def test_blocks_are_igraphs(n, count, seed):
    rng = np.random.default_rng(seed)
    tail = rng.integers(n, size=count)
    head = (
        np.clip(tail + rng.integers(-4, 5, count), 0, n - 1) if seed % 2 else rng.permutation(tail)
    )
    label, edges = blocks(n, tail, head), [*zip(tail.tolist(), head.tolist(), strict=True)]
    expected = [[a] for a, (u, v) in enumerate(edges) if u == v]
    for part in map(set, igraph.Graph(n, edges).simplify().biconnected_components()):
        expected.append([a for a, (u, v) in enumerate(edges) if u != v and {u, v} <= part])
    assert sorted(np.flatnonzero(label == k).tolist() for k in set(label)) == sorted(expected)
