"""Data on vertices and edges, as callers in Python give it."""

import contextlib
import math
import types
from collections import defaultdict
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from cctugraph import (
    AnyBut,
    AnyOf,
    InputError,
    InputWarning,
    exact_length_circulation,
    min_cost_circulation,
    min_cost_flow,
    min_cost_potential,
    min_cut,
    min_tree_cuts,
    minimize_submodular,
    solve,
)

pytestmark = pytest.mark.filterwarnings("error::cctugraph.InputWarning")

SUPPLY = {"c": -7, "a": 7}


def as_igraph(graph):
    converted = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    assert converted.ecount() == graph.number_of_edges()
    return converted


@pytest.fixture(params=[lambda graph: graph, as_igraph], ids=["networkx", "igraph"])
def build(request):
    def call(*edges, kind=nx.DiGraph, **vertex_data):
        graph = kind(list(edges))
        for name, values in vertex_data.items():
            nx.set_node_attributes(graph, values, name)
        return request.param(graph)

    return call


@pytest.fixture
def routes(build):
    return build(
        ("a", "b", {"cost": 1, "sea": 1}),
        ("b", "c", {"cost": 1}),
        ("a", "c", {"cost": 5, "rail": 1}),
    )


@pytest.mark.parametrize(
    "labelled", [dict, types.MappingProxyType, pd.Series, lambda d: pd.Series(d, dtype="Int64")]
)
def test_labels_decide_and_not_the_order(labelled, routes):
    cost = labelled({("b", "c"): 2, ("a", "c"): 9, ("a", "b"): 1})
    capacity = labelled({("b", "c"): 4})
    result = min_cost_flow(routes, supply=labelled(SUPPLY), cost=cost, capacity=capacity)
    assert result.by_name() == {("a", "b"): 4, ("b", "c"): 4, ("a", "c"): 3}
    assert result.objective == 39
    demand = labelled({"b": 0, "c": 7, "a": -7})
    assert min_cost_flow(routes, demand=demand).objective == 14
    side = min_cut(routes, gamma=labelled({"b": 1}), modulus=2, residue=1, source="a", target="c")
    assert side.sets[0] == {"a", "b"}


def test_a_series_without_labels_is_a_sequence(routes):
    rows = pd.Series([7, 0, -7], index=[8, 3, 5])
    cost = pd.Series([1, 9, 2], index=[2, 0, 1])
    assert min_cost_flow(routes, supply=rows, cost=cost).objective == 21
    assert min_cost_flow(nx.DiGraph([(1, 2)]), supply=pd.Series([3, -3]), cost=2).objective == 6
    backward, supply = nx.DiGraph([(1, 0)]), pd.Series([-3, 3])
    with pytest.warns(InputWarning, match="supply: the Series' default index .*to_dict"):
        assert min_cost_flow(backward, supply=supply, cost=2).objective == 6
    assert min_cost_flow(backward, supply=supply.to_dict(), cost=2).objective == 6
    assert min_cost_flow(backward, supply=0 * supply, cost=2).objective == 0
    unnamed = igraph.Graph([(0, 1)], directed=True)
    assert min_cost_flow(unnamed, supply=pd.Series({1: -3, 0: 3}), cost=2).objective == 6
    with pytest.warns(InputWarning, match="read in order"):
        assert min_cost_flow(unnamed, supply=pd.Series({"s": 3, "t": -3}), cost=2).objective == 6


def test_labels_of_parallel_and_undirected_edges(build):
    graph = build(("a", "c"), ("a", "c"), kind=nx.MultiDiGraph)
    result = min_cost_flow(graph, supply=SUPPLY, cost={("a", "c", 1): 2, ("a", "c", 0): 3})
    assert result.by_name() == {("a", "c", 0): 0, ("a", "c", 1): 7}
    assert min_cost_flow(graph, supply=SUPPLY, lower=result.by_name(), cost=[0, 1]).objective == 7
    with pytest.raises(InputError, match=r"several edges; use \(tail, head, key\)"):
        min_cost_flow(graph, cost={("a", "c"): 2})
    path = build(("a", "b"), ("b", "c"), kind=nx.Graph)
    assert min_cut(path, capacity={("c", "b"): 4, ("b", "c"): 4}).objective == 4
    assert min_cut(path, capacity=defaultdict(lambda: 2, {("c", "b"): 4})).objective == 2
    with pytest.raises(InputError, match="twice"):
        min_cut(path, capacity={("c", "b"): 4, ("b", "c"): 5})


def test_potentials_and_tree_cuts_take_labels(build):
    jobs = build(("dig", "pour"))
    result = min_cost_potential(
        jobs, bound={("dig", "pour"): -2}, cost={"pour": 1}, lower={"dig": 3}
    )
    assert result.by_name() == {"dig": 3, "pour": 5}
    pair = ("dig", "pour")
    assert min_tree_cuts(jobs, [pair], bound={pair: 4}, cost=-1).objective == -4


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"supply": {"z": 0}}, "supply: the graph has no vertex 'z'"),
        ({"supply": pd.Series({"a": 1, "b": 0, "z": -1})}, "no vertex 'z'"),
        ({"supply": pd.Series({"A": 1, "B": 0, "C": -1})}, "no vertex 'A'"),
        ({"supply": pd.Series([1, 0, -1], index=["a", "a", "c"])}, "'a' is given twice"),
        ({"capacity": {("c", "a"): 1}}, r"no edge \('c', 'a'\)"),
        ({"capacity": {("a", "b", 1): 1}}, "no edge"),
        ({"capacity": pd.Series({"a": 1, "b": 1, "c": 1})}, "no edge 'a'"),
        ({"cost": {("a", "b"): 1}}, r"\(a -> c\): cost is missing"),
        ({"cost": "sea"}, "cost is missing"),
        ({"supply": SUPPLY, "demand": SUPPLY}, "not both"),
        ({"cost": pd.Series(pd.to_timedelta([1, 2, 3], "h"))}, "not a finite number"),
        ({"capacity": [np.timedelta64(1, "ns")] * 3}, "not a finite number"),
        ({"lower": np.array([1, 2, 3], "datetime64[ns]")}, "not a finite number"),
        ({"capacity": [1, math.nan, 1]}, "capacity nan"),
        ({"gamma": "sea"}, "needs a modulus"),
        ({"modulus": 2, "residue": 0}, "needs a gamma"),
        ({"modulus": 2, "gamma": 1}, "needs a residue"),
        ({"gamma": ["sea"], "modulus": [2, 3], "residue": [0, 0]}, "length 1 .* length 2"),
        ({"gamma": ["sea", "rail"], "modulus": [2, 3], "residue": [0]}, "length 1 .* length 2"),
        ({"gamma": ["sea", [1, 2]], "modulus": [2, 3], "residue": [0, 0]}, "gamma 1 has 2 values"),
        ({"gamma": ["sea", None], "modulus": [2, 3], "residue": [0, 0]}, "gamma 1 is None"),
        ({"multiple_of": [2, 2]}, "multiple_of has 2 values for 3 edges"),
        ({"multiple_of": {("a", "b"): 0}}, r"\(a -> b\): multiple_of 0 is below 1"),
    ],
)
def test_bad_data_is_named(arguments, message, routes):
    with pytest.raises(InputError, match=message):
        min_cost_flow(routes, **arguments)


def test_a_mapping_is_never_read_as_its_keys():
    with pytest.raises(InputError, match="c must be a number or a sequence"):
        solve([[1, 1]], [1], c=types.MappingProxyType({0: 5, 1: 7}))


def test_items_without_a_value(build, routes):
    assert min_cost_flow(routes, supply=SUPPLY, gamma="sea", modulus=3, residue=0).objective == 17
    graph = build(("s", "a"), ("a", "t", {"capacity": 7, "lower": 1}), supply={"s": 2, "t": -2})
    assert min_cut(graph, source="s", target="t", capacity="capacity").objective == 7
    warns = pytest.warns(InputWarning, match="never cut. Pass capacity='capacity'")
    with warns if isinstance(graph, nx.Graph) else contextlib.nullcontext():
        assert min_cut(graph, source="s", target="t").objective == 7
    for named in ({}, {name: name for name in ("capacity", "lower", "supply")}):
        assert min_cost_flow(graph, cost=1, **named).objective == 4
    huge = pd.Series([2**53 + 1, None], dtype="Int64")
    assert min_cut(graph, capacity=huge, source="s", target="t").objective == 2**53 + 1
    masked = np.ma.array([1, 5], mask=[True, False])
    assert min_cut(graph, capacity=masked, source="s", target="t").objective == 5
    assert min_cut(graph, capacity=[2**53 + 1, 0.5]).objective == 0
    assert min_cut(graph, capacity=[2**53 + 1, 1e17], source="s", target="t").objective == 2**53 + 1
    assert min_cut(graph, capacity=[None, 0.1], source="s", target="t").objective == Fraction(1, 10)


def test_nan_in_an_attribute_is_a_gap_with_a_warning(build):
    graph = build(("s", "a", {"capacity": math.nan}), ("a", "t", {"capacity": 7.0}))
    with pytest.warns(InputWarning, match=r"\(s -> a\): capacity is NaN"):
        assert min_cut(graph, source="s", target="t").objective == 7


def test_likely_attributes_that_are_not_read(build):
    graph = build(
        ("mill", "port", {"weight": 1, "cap": 4}),
        ("port", "shop", {"weight": 2, "cap": 9}),
        ("mill", "shop", {"weight": 10, "cap": 9}),
        demand={"mill": -5, "shop": 5},
    )
    with pytest.warns(InputWarning) as seen:
        assert min_cost_flow(graph).objective == 0
    advice = [str(warning.message).split("Pass ")[1].split()[0] for warning in seen]
    assert advice == ["cost='weight'", "capacity='cap'", "demand='demand'"]
    assert {warning.filename for warning in seen} == {__file__}
    assert min_cost_flow(graph, cost="weight", capacity="cap", demand="demand").objective == 22
    assert min_cost_circulation(graph, capacity="weight").objective == 0  # it is read, elsewhere
    assert min_cost_flow(graph, cost=0, capacity=None, supply=0).objective == 0
    with pytest.warns(InputWarning, match="capacity='(weight|cap)'"):
        min_cut(graph)
    with pytest.warns(InputWarning, match="capacity='cap'"):
        exact_length_circulation(graph, length="weight", target=0)
    with pytest.warns(InputWarning, match="upper='upper'"):
        min_cost_potential(build((0, 1), upper={0: 3}), bound=1)


def test_no_congruence_in_any_solver(routes):
    assert min_cost_flow(routes, supply=SUPPLY).objective == 14
    assert min_cost_circulation(routes).objective == 0
    assert min_cut(routes, source="a", target="c").objective == 2
    assert min_cost_potential(routes, bound=-1, cost=1, lower=0).objective == 3
    assert minimize_submodular(lambda s: -len(s), 3).objective == -3
    assert solve([[1, 1]], [4], c=[-1, -2], lower=0).objective == -8


@pytest.mark.parametrize(
    "gamma",
    [
        ["sea", "rail"],
        [{("a", "b"): 1}, [0, 1, 0]],
        np.array([[1, 0, 0], [0, 1, 0]]),
        csr_array([[1, 0, 0], [0, 1, 0]]),
    ],
)
def test_several_congruences(gamma, routes):
    def by_sea(residue):
        rule = {"gamma": gamma, "modulus": [3, 2], "residue": residue}
        return min_cost_flow(routes, supply=SUPPLY, **rule).by_name()["a", "b"]

    assert (by_sea([0, 0]), by_sea([[0, 2], 0]), by_sea(AnyOf([(1, 1), (2, 1)]))) == (3, 5, 4)
    assert by_sea(AnyBut([(1, 0), (0, 1)])) == 5


def test_multiples(routes):
    assert min_cost_flow(routes, supply=SUPPLY, multiple_of={("b", "c"): 4}).objective == 23
    rule = {"gamma": "rail", "modulus": 2, "residue": 0}
    assert min_cost_flow(routes, supply=SUPPLY, multiple_of=[3, None, 1], **rule).objective == 26


def test_an_index_that_is_another_vertex_by_name_gets_a_warning():
    path = igraph.Graph([(0, 1), (1, 2), (2, 3)], directed=True, edge_attrs={"cost": [1, 2, 4]})
    path.vs["name"] = list("1234")
    assert min_cost_flow(path, supply={"1": 1, "3": -1}).objective == 3
    assert min_cost_flow(path, supply={0: 1, 2: -1}).objective == 3
    assert min_cut(path, source=0, target=3).objective == 1
    with pytest.warns(InputWarning, match="supply: 1 is read as an index"):
        assert min_cost_flow(path, supply={1: 1, 3: -1}).objective == 6
    with pytest.warns(InputWarning, match="capacity: 1 is read as an index"):
        min_cost_flow(path, capacity={(1, 2): 5})
    with pytest.warns(InputWarning, match="target: 1 is read as an index"):
        min_cut(path, source=1, target=3)
