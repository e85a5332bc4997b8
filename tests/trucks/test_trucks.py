"""Flows in trucks, against enumeration, the flow search and HiGHS."""

import itertools
from fractions import Fraction

import highspy
import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import InputError, InputWarning, TooLargeError, min_cost_circulation, min_cost_flow
from cctugraph.trucks import parts, plans, solver

import peers
from families.trucks import FAMILIES
from oracles import incidence

SEEDS = st.integers(0, 2**32)


def draw(seed, vertices=4, arcs=6, width=5, unlimited=0.0, congruence=0.25):
    """Arguments with a planted flow, mostly. Ties are common."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, vertices + 1), rng.integers(1, arcs + 1)
    graph = igraph.Graph(n, rng.integers(0, n, (m, 2)).tolist(), directed=True)
    sizes = rng.choice([1, 2, 3, 4, 6, 9], rng.integers(1, 4))
    load = np.where(rng.random(m) < 0.7, rng.choice(sizes, m), 0)
    step = np.where(rng.random(m) < rng.choice([0, 0.4]), rng.choice([2, *sizes], m), 1)
    lower = np.where(rng.random(m) < 0.7, 0, rng.integers(np.where(load, 0, -3), 3))
    upper = lower + rng.integers(0, width + 1, m)
    x = rng.integers(lower, upper + 1)
    x = np.clip(x // step * step, lower, upper)
    free = (rng.random((2, m)) < unlimited) & [load == 0, load >= 0]
    data = {
        "graph": graph,
        "supply": incidence(graph) @ x,
        "cost": rng.integers(-2 * rng.integers(2), 4, m),
        "lower": np.where(free[0], -np.inf, lower),
        "capacity": np.where(free[1], np.inf, upper),
        "load": [int(k) or None for k in load],
        "fare": [Fraction(int(k), 1 + seed % 2) for k in rng.integers(0, 12, m)],
        "multiple_of": step,
    }
    if rng.random() < congruence:
        data |= {"gamma": rng.integers(0, 3, m), "modulus": int(rng.integers(2, 5)), "residue": 1}
    return data


def trucks_of(data, x):
    return [-(-int(k) // load) if load else 0 for k, load in zip(x, data["load"], strict=True)]


def solutions(data):
    ranges = zip(data["lower"].astype(int), data["capacity"].astype(int) + 1, strict=True)
    flows = np.array(list(itertools.product(*itertools.starmap(range, ranges))))
    kept = (flows @ incidence(data["graph"]).T == data["supply"]).all(axis=1)
    kept &= (flows % data["multiple_of"] == 0).all(axis=1)
    if "gamma" in data:
        kept &= flows @ data["gamma"] % data["modulus"] == 1
    return {
        tuple(x): int(x @ data["cost"]) + np.dot(data["fare"], trucks_of(data, x))
        for x in flows[kept]
    }


@pytest.fixture
def no_guesses(monkeypatch):
    """Small networks would be solved before the tree has branched."""
    monkeypatch.setattr(plans.Plans, "guess", lambda *_: None)
    monkeypatch.setattr(plans.Plans, "scale_slopes", lambda *_: None)


@pytest.mark.usefixtures("proofs")
@given(seed=SEEDS)
def test_every_method_matches_enumeration(seed):
    costs = solutions(data := draw(seed))
    for method in ("auto", "rounding", "search"):
        result = min_cost_flow(**data, method=method)
        assert result.status == ("optimal" if costs else "infeasible")
        if costs:
            assert result.objective == costs[tuple(result.x)] == min(costs.values())
            assert result.trucks.tolist() == trucks_of(data, result.x)


def matching_the_search(method, count):
    for seed in range(count):
        data = draw(seed, 6, 13, 14, unlimited=0.2 * (seed % 2))
        ours, other = (min_cost_flow(**data, method=name) for name in (method, "search"))
        assert (ours.status, ours.objective) == (other.status, other.objective), seed
        yield ours


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("rows", [True, False])
def test_the_tree_alone_matches_the_search(rows, no_guesses, monkeypatch, events):
    if not rows:
        monkeypatch.setattr(plans.CutSets, "_moduli", lambda *_: [])
    statuses = {ours.status for ours in matching_the_search("rounding", 80)}
    assert statuses == {"optimal", "infeasible", "unbounded"}
    assert events["rounding node"] and events["rounding split"]


@pytest.mark.usefixtures("proofs")
@settings(max_examples=60)
@given(seed=SEEDS)
def test_tables_match_the_branch_and_cut(seed):
    rng, edges, n = np.random.default_rng(seed), [(0, 1), (0, 1)], 2
    for _ in range(rng.integers(1, 9)):
        u, v = edges.pop(rng.integers(len(edges)))
        edges, n = (
            ([*edges, (u, n), (n, v)], n + 1) if rng.random() < 0.5 else (edges + [(u, v)] * 2, n)
        )
    graph = igraph.Graph(n, [pair[:: rng.choice((1, -1))] for pair in edges], directed=True)
    m, load = len(edges), rng.choice([1, 3, 5], len(edges))
    step = np.where(rng.random(m) < 0.3, rng.choice([2, 3], m), 1)
    x = rng.integers(1, 9, m) * step
    data = {"supply": incidence(graph) @ x, "cost": rng.integers(-3, 5, m), "multiple_of": step}
    data |= {"capacity": x + rng.integers(1, 30, m), "load": load, "fare": rng.integers(1, 20, m)}
    ours, other = (min_cost_flow(graph, **data, method=name) for name in ("auto", "rounding"))
    assert ours.status == "optimal" and ours.objective == other.objective


def test_lot_sizing_is_solved_by_tables():
    rng, weeks = np.random.default_rng(0), 60
    need, fare = rng.integers(0, 30, weeks), rng.integers(40, 90, weeks)
    stock = np.arange(need.sum() + 1)
    least = np.where(stock == 0, 0, np.inf)
    for t in range(weeks):  # from each stock to each stock
        made = stock + need[t] - stock[:, None]
        least = np.where(made >= 0, least[:, None] - -made // 24 * fare[t], np.inf).min(0) + stock
    edges = [(weeks, t) for t in range(weeks)] + [(t, t + 1) for t in range(weeks - 1)]
    result = min_cost_flow(
        igraph.Graph(edges, directed=True),
        supply=[*-need, need.sum()],
        cost=[0] * weeks + [1] * (weeks - 1),
        load=[24] * weeks + [None] * (weeks - 1),
        fare=[*fare, *[0] * (weeks - 1)],
    )
    assert (result.status, result.objective, result.method) == ("optimal", least[0], "tables")


@pytest.mark.parametrize("family", FAMILIES.values())
def test_medium_networks_match_highs(family, monkeypatch):
    monkeypatch.setattr(parts, "_WAIT", 0)  # so that neighbourhoods are solved too
    for seed, load in enumerate((7, 20)):
        network = family(36, load, seed)
        network.load[network.load.nonzero()[0][:: 3 + 99 * seed]] += 4
        result = min_cost_flow(**network.arguments())
        assert (result.status, result.objective) == peers.highs(network.model(), 60)[:2]


@pytest.mark.usefixtures("proofs")
def test_independent_parts_add_up():
    pieces = [FAMILIES["backbone"](35, seed=seed).arguments() for seed in range(3)]
    whole = {"graph": igraph.disjoint_union([piece["graph"] for piece in pieces])}
    for name in ("supply", "cost", "load", "fare"):
        whole[name] = [value for piece in pieces for value in piece[name]]
    assert min_cost_flow(**whole).objective == sum(min_cost_flow(**p).objective for p in pieces)


def test_many_multiples_take_the_branch_and_cut_and_few_the_search():
    for lanes, method in ((100, "rounding"), (8, "search")):
        data = FAMILIES["echelons"](100).arguments()
        steps = [load if arc < lanes else 1 for arc, load in enumerate(data.pop("load"))]
        data |= {"cost": data["cost"] + data.pop("fare") // 20, "multiple_of": steps}
        assert min_cost_flow(**data).method == method


@pytest.mark.usefixtures("proofs")
def test_the_search_and_the_tree_take_turns(monkeypatch):
    monkeypatch.setattr(solver, "_FIRST_TURN", 10**4)
    monkeypatch.setattr(solver, "_FEW_LANES", 0)
    methods = {ours.method for ours in matching_the_search("auto", 40)}
    assert {"search", "rounding"} <= methods


def test_a_stopped_run_holds_a_plan_and_a_bound(monkeypatch):
    def stop(self):
        self._budget.deadline = 0
        yield

    monkeypatch.setattr(plans.Plans, "prove", stop)
    for family in FAMILIES.values():
        result = min_cost_flow(**family(100).arguments())
        assert result.status == "limit" and 0.5 * result.objective < result.bound < result.objective


@pytest.mark.parametrize("size", [10**9 + 7, 10**25 + 1])
def test_numbers_of_any_size(size):
    data = FAMILIES["backbone"](30).arguments()
    plain = min_cost_flow(**data).objective
    dear = data | {"cost": size, "fare": [size * int(fare) for fare in data["fare"]]}
    assert min_cost_flow(**dear).objective == size * plain
    dear["fare"][0] += 1
    assert size * plain <= min_cost_flow(**dear).objective < size * plain + 99
    pair = igraph.Graph([(0, 1), (0, 1)], directed=True)
    wide = {
        "supply": [7 * size + 1, -7 * size - 1],
        "cost": [0, 9],
        "load": [size, None],
        "fare": 99,
    }
    assert min_cost_flow(pair, **wide).objective == 7 * 99 + 9
    with pytest.raises(TooLargeError, match="give capacities"):
        min_cost_flow(pair, **wide, method="rounding")


def test_the_fare_of_a_single_unit_counts_at_the_leaves():
    loops = igraph.Graph([(1, 1), (0, 0), (0, 0), (0, 0)], directed=True)
    data = {"capacity": [1, 3, 1, 1], "load": [2, 2, 10, 1], "fare": [5, 0, 4, 3]}
    rule = {"gamma": [1, 2, 2, 2], "modulus": 3, "residue": 2}
    assert min_cost_flow(loops, cost=[1, 3, 1, 3], **data, **rule).objective == 3


def test_long_floats_that_tie(events):
    grid, supply = igraph.Graph.Lattice([4, 4], circular=False).as_directed(), [25, *[0] * 14, -25]
    result = min_cost_flow(grid, supply=supply, cost=1 / 3, load=10, fare=10 / 3)
    assert result.objective == 6 * (25 * Fraction(str(1 / 3)) + 3 * Fraction(str(10 / 3)))
    assert events["rounding node"] < 500


def test_the_callers_highs_may_set_its_threads_afterwards():
    assert min_cost_flow(**FAMILIES["backbone"](40).arguments()).method == "rounding"
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 3)
    theirs.addVariable(lb=1, ub=4)
    assert theirs.run() == highspy.HighsStatus.kOk
    theirs.resetGlobalScheduler(True)


def test_fares_can_bound_a_paying_cycle():
    ring = igraph.Graph([(0, 1), (1, 0)], directed=True)
    data = {"cost": [-1, 0], "load": [3, None]}
    assert min_cost_circulation(ring, **data, fare=3).objective == 0
    assert min_cost_circulation(ring, **data, fare=2.99).status == "unbounded"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"load": [4, 0]}, r"arc 1 \(a -> b\): load 0 is not positive"),
        ({"load": [2.5, 4]}, r"arc 0 \(a -> b\): load 2.5 is not an integer"),
        ({"fare": [1, -0.5]}, r"arc 1 \(a -> b\): fare -0.5 is negative"),
        ({"lower": [0, -1]}, r"arc 1 \(a -> b\): fare 1 needs a lower bound of at least 0"),
        ({"lower": [-np.inf, 0]}, r"arc 0 \(a -> b\): fare 1 needs a lower bound"),
        ({"load": None}, "a fare needs a load"),
    ],
)
def test_bad_trucks_name_the_arc(change, message):
    pair = igraph.Graph([(0, 1), (0, 1)], directed=True, vertex_attrs={"name": ["a", "b"]})
    with pytest.raises(InputError, match=message):
        min_cost_flow(pair, **{"load": 4, "fare": 1} | change)


def test_attributes_count_only_when_named():
    graph = nx.DiGraph([("a", "b", {"load": 4, "fare": 2.5, "weight": 1}), ("a", "c"), ("c", "b")])
    nx.set_node_attributes(graph, {"a": -9, "b": 9}, "demand")
    graph["a"]["c"]["weight"] = 2
    data = {"demand": "demand", "cost": [1, 2, 0]}
    assert min_cost_flow(graph, **data).trucks is None
    result = min_cost_flow(graph, **data, load="load", fare="fare")
    assert (result.objective, result.x.tolist(), result.trucks.tolist()) == (
        15,
        [8, 1, 1],
        [2, 0, 0],
    )
    assert nx.min_cost_flow_cost(graph, load="load", fare="fare", backend="cctugraph") == 15
    with pytest.warns(InputWarning, match="no fare"):
        assert min_cost_flow(graph, **data, load="load").trucks.tolist() == [3, 0, 0]
