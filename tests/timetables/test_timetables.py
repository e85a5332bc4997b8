"""Periodic timetables, and each engine alone, against enumeration."""

import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from multiprocessing import get_context

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from cctugraph import InputError, InputWarning, Interrupted, periodic_timetable
from cctugraph.core.budget import Budget
from cctugraph.core.result import Outcome
from cctugraph.rounding.tree import Tree
from cctugraph.search.best import Best
from cctugraph.timetables.annealing import Landscape, anneal
from cctugraph.timetables.ascent import ascend
from cctugraph.timetables.cycle_model import CycleModel
from cctugraph.timetables.fusion import fused, rated, settled
from cctugraph.timetables.network import Network
from cctugraph.timetables.offsets import search_offsets
from cctugraph.timetables.population import Population
from cctugraph.timetables.propagation import find_timetable
from cctugraph.timetables.reduction import Contradiction, Reduction
from cctugraph.timetables.separation import Separator


def graph_of(n, arcs):
    graph = igraph.Graph(n, [arc[:2] for arc in arcs], directed=True)
    for k, name in enumerate(("lower", "upper", "cost"), 2):
        graph.es[name] = [arc[k] for arc in arcs]
    return graph


def network_of(n, arcs, period):
    tail, head, lower, upper, cost = np.array(arcs, np.int64).reshape(-1, 5).T
    return Network.of(n, tail, head, lower, upper - lower, cost, period)


def slacks(network):
    """Those of every valid timetable that has event 0 at time 0."""
    x = np.array([*itertools.product([0], *[range(network.period)] * (network.n - 1))])
    slack = (x[:, network.head] - x[:, network.tail] - network.offset) % network.period
    return slack[(slack <= network.span).all(axis=1)]


def optimum(network):
    return min((slacks(network) @ network.cost).tolist(), default=None)


@st.composite
def problems(draw):
    n, period = draw(st.integers(1, 6)), draw(st.integers(1, 6))
    event, bound, cost = st.integers(0, n - 1), st.integers(-8, 8), st.integers(-2, 2)
    arcs = draw(st.lists(st.tuples(event, event, bound, st.integers(0, 7), cost), max_size=11))
    return n, [(u, v, low, low + span, c) for u, v, low, span, c in arcs], period


def knotty(seed, n=5, m=11, period=7):
    """Connected, without loops or negative costs, and too tight for a timetable now and then."""
    rng = np.random.default_rng(seed)
    tail = np.r_[1:n, rng.integers(0, n, m - n + 1)]
    head = np.r_[0 : n - 1, (tail[n - 1 :] + rng.integers(1, n, m - n + 1)) % n]
    span = rng.integers(period // 5, period + period // 3, m)
    return Network.of(
        n, tail, head, rng.integers(0, period, m), span, rng.integers(0, 9, m), period
    )


def planted(n, m, period, width, seed=0):
    rng = np.random.default_rng(seed)
    x, tail = rng.integers(0, period, n), rng.integers(0, n, m)
    head = (tail + rng.integers(1, n, m)) % n
    lower = x[head] - x[tail] - rng.integers(0, width + 1, m)
    return graph_of(n, np.c_[tail, head, lower, lower + width, rng.integers(1, 9, m)].tolist()), x


def value(graph, x, period):
    total = 0
    for arc in graph.es:
        slack = (int(x[arc.target]) - int(x[arc.source]) - arc["lower"]) % period
        assert slack <= arc["upper"] - arc["lower"]
        total += arc["cost"] * slack
    return total


@pytest.mark.usefixtures("proofs")
@settings(max_examples=120, phases=[Phase.generate])
@given(problems())
def test_matches_enumeration(problem):
    n, arcs, period = problem
    expected = optimum(network_of(*problem))
    result = periodic_timetable(graph := graph_of(n, arcs), period=period, rng=0)
    assert result.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        assert result.objective == result.bound == value(graph, result.x, period) == expected


@pytest.mark.parametrize("unit", [1, 2, 3])
def test_reductions_keep_the_optimum_of_chains(unit):
    for seed in range(60):
        rng, period = np.random.default_rng(seed), 6
        ends = [(v, (v + 1) % 6)[:: rng.choice([1, -1])] for v in range(6)] + [(0, 3)] * (seed % 3)
        data = unit * rng.integers(0, 6, len(ends)), unit * rng.integers(0, 3, len(ends))
        network = Network.of(6, *np.array(ends).T, *data, rng.integers(-1, 2, len(ends)), period)
        try:
            reduction = Reduction(network)
        except Contradiction:
            assert optimum(network) is None
            continue
        small = reduction.network
        least = optimum(small) if small.n else 0
        assert optimum(network) == (None if least is None else least + reduction.constant)
        for slack in slacks(small)[:3] if small.n else ():
            x = reduction.lift(small.times(slack))
            assert network.value(x) == small.cost @ slack + reduction.constant
            assert small.value(reduction.project(x)) == small.cost @ slack


def branch_and_cut(network, best, budget):
    problem = CycleModel(
        network, Separator(network, np.random.default_rng(0), budget), best, budget
    )
    return Tree(problem.model(), problem, best, budget).steps()


@pytest.mark.parametrize("engine", [search_offsets, branch_and_cut])
def test_each_exact_search_alone(engine):
    answers = []
    for seed in range(30):
        network, outcome = knotty(seed, m=9), Outcome("search")
        best = Best(outcome, int(network.cost @ network.span))
        list(engine(network, best, Budget()))
        answers.append(None if outcome.x is None else network.value(outcome.x))
        assert best.proven and answers[-1] == optimum(network)
    assert None in answers and any(answers)


@pytest.mark.parametrize(("n", "m", "period"), [(6, 16, 6), (3, 7, 61), (3, 7, 62), (3, 7, 130)])
def test_propagation_decides(n, m, period):
    answers = set()
    for seed in range(40):
        network = knotty(seed, n, m, period)
        try:
            *_, x = find_timetable(network, np.zeros(n, np.int64), Budget())
        except Contradiction:
            x = None
        assert (x is None) == (optimum(network) is None)
        assert x is None or network.value(x) is not None
        answers.add(x is None)
    assert answers == {True, False}


def test_rows_cut_off_the_point_and_no_timetable():
    count = 0
    for seed in range(30):
        network, rng = knotty(seed), np.random.default_rng(seed)
        point = network.span * rng.choice([0, 0, 0.1, 0.6, 1], len(network.span))
        rows = Separator(network, rng, Budget()).rows(point, hard=True)
        assert (rows.shortfall(point) > 0).all()
        assert all((rows.shortfall(slack) <= 0).all() for slack in slacks(network))
        count += len(rows.side)
    assert count > 100


@pytest.mark.parametrize(("n", "m", "period"), [(5, 9, 7), (3, 5, 60), (3, 5, 211)])
def test_annealing_alone_finds_the_optimum(n, m, period):
    for seed in range(15):
        network = knotty(seed, n, m, period)
        land, x = Landscape(network), np.zeros(n, np.int64)
        rng = np.random.default_rng(0)
        runs = (anneal(land, x, 3.0, 1.0, 100, rng, Budget()) for _ in range(6))
        found = {network.value(settled(land, rated(network, y), Budget()).x) for y in runs}
        assert min(found - {None}, default=None) == optimum(network)


def test_the_first_order_bound_holds_and_comes_near():
    bounds, optima = [], []
    for seed in range(25):
        network, budget = knotty(seed), Budget()
        if (least := optimum(network)) is not None:
            network = replace(network, cost=network.cost.astype(object) * 10 ** (seed % 2 * 30))
            best = Best(Outcome("search"), 10**40)
            list(
                ascend(network, Separator(network, np.random.default_rng(0), budget), best, budget)
            )
            bounds.append(Fraction(best.bound, 10 ** (seed % 2 * 30)))
            optima.append(least)
            assert bounds[-1] <= least
    assert sum(bounds) > 0.8 * sum(optima)


def test_fusion_is_never_worse_and_is_best_where_nothing_wraps():
    for seed in range(40):
        network, rng = knotty(seed, period=60), np.random.default_rng(seed)
        x, other = rng.integers(0, 60, (2, 5))
        mixed = fused(network, network.cost * 1.0, x, other, Budget())
        prices = [
            np.where(s > network.span, 10**6, s * network.cost)
            for s in map(network.slack, (mixed, x))
        ]
        assert prices[0].sum() <= prices[1].sum()
        offset = (x[network.head] - x[network.tail] - rng.integers(10, 40, 11)) % 60
        network = replace(network, offset=offset, span=np.full(11, 40))
        other = (x + rng.integers(-5, 6, 5)) % 60
        mixes = (np.array(mix) for mix in itertools.product(*zip(x, other, strict=True)))
        least = min(rated(network, mix).key() for mix in mixes)
        assert network.value(fused(network, network.cost * 1.0, x, other, Budget())) == least[1]


@pytest.mark.parametrize("period", [3600, 86_400_007, 10**12 + 39, 10**30 + 57])
@pytest.mark.parametrize("price", [Fraction(1, 3), 10**70])
def test_any_period_and_any_cost(period, price):
    """Four trains on one track keep apart, and each pair pays for the gap from first to second."""
    gap = period // 7 + 1
    arcs = [(u, v, gap, period - gap, price) for u, v in itertools.combinations(range(4), 2)]
    result = periodic_timetable(graph_of(4, arcs), period=period, rng=0)
    assert (result.status, result.objective) == ("optimal", (2 * gap + 2 * gap) * price)


def test_too_many_trains_for_one_track():
    arcs = [(u, v, 13, 47, 0) for u, v in itertools.combinations(range(5), 2)]
    assert periodic_timetable(graph_of(5, arcs), period=60).status == "infeasible"
    assert periodic_timetable(graph_of(5, arcs), period=60, lower=12, upper=48).objective == 0


@pytest.mark.parametrize(("n", "period"), [(900, 60), (100, 3600)])
def test_a_tight_network_gets_a_timetable(n, period):
    graph, _ = planted(n, 5 * n // 2, period, period // 6)
    result = periodic_timetable(graph, period=period, cost=0, rng=0, time_limit=100)
    assert result.status == "optimal" and value(graph, result.x, period) >= 0


def test_a_start_is_never_made_worse():
    graph, x = planted(60, 200, 60, 45)
    assert periodic_timetable(graph, period=60, start=x + 600, time_limit=0).x.tolist() == list(x)

    def enough(report):
        if report.fraction:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        periodic_timetable(graph, period=60, start=x, rng=0, progress=enough)
    first = stop.value.result
    assert 0 < first.bound < first.objective == value(graph, first.x, 60) < value(graph, x, 60)
    again = periodic_timetable(graph, period=60, start=first, time_limit=0.05)
    assert again.objective <= first.objective


def test_an_endless_search_says_so(monkeypatch):
    monkeypatch.setattr("cctugraph.timetables.solver._ADVICE_AFTER", 0)
    with warnings.catch_warnings(), pytest.raises(InputWarning, match="Ctrl-C, which keeps"):
        warnings.simplefilter("error")
        periodic_timetable(planted(60, 200, 60, 59)[0], period=60)


def test_components_add_up():
    networks = [each for each in map(knotty, range(12)) if optimum(each) is not None]
    arcs = [
        (5 * k + u, 5 * k + v, low, low + span, cost)
        for k, each in enumerate(networks)
        for u, v, low, span, cost in np.c_[
            each.tail, each.head, each.offset, each.span, each.cost
        ].tolist()
    ]
    result = periodic_timetable(graph_of(5 * len(networks), arcs), period=7)
    assert len(networks) > 2 and result.objective == sum(map(optimum, networks))


def test_an_invalid_start_is_repaired_with_a_warning():
    graph = graph_of(2, [(0, 1, 5, 6, 1)])
    with pytest.warns(InputWarning, match=r"arc 0 \(0 -> 1\) takes 9, over its upper bound 6"):
        assert periodic_timetable(graph, period=10, start=[0, 9]).objective == 0


@pytest.mark.usefixtures("proofs")
def test_a_seed_fixes_the_result_on_any_executor():
    graph, _ = planted(9, 18, 60, 50)
    alone = periodic_timetable(graph, period=60, rng=3)
    with ThreadPoolExecutor(5) as pool:
        shared = periodic_timetable(graph, period=60, rng=3, executor=pool)
    assert alone.status == "optimal" and alone.x.tolist() == shared.x.tolist()


def test_runs_in_another_process_give_the_same_timetable():
    found = []
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn")):
        population = Population(knotty(1, 6, 9, 60), np.zeros(6, np.int64), 5)
        with pool:
            population.evolve(10**6, pool, Budget())
        found.append(population.best.x.tolist())
    assert found[0] == found[1] != [0] * 6


def test_names_and_missing_data():
    graph = nx.MultiDiGraph()
    graph.add_edge("out", "back", lower=25, upper=30, cost=0.5)
    graph.add_edge("back", "out", lower=28, cost=2)
    graph.add_node("alone")
    result = periodic_timetable(graph, period=60, start={"out": 0, "back": 25, "alone": 3})
    times = result.by_name()
    assert result.objective == Fraction(13, 2) and (times["back"] - times["out"]) % 60 == 30
    assert periodic_timetable(nx.DiGraph(), period=5).objective == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 0}, "period must be at least 1"),
        ({"period": 7.5}, "period 7.5 is not an integer"),
        ({"period": 9, "upper": 4}, r"arc 0 \(0 -> 1\): upper 4 is below the lower bound 5"),
        ({"period": 9, "lower": 0.5}, r"arc 0 \(0 -> 1\): lower 0.5 is not an integer"),
        ({"period": 9, "start": [1]}, "start has 1 values for 2"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        periodic_timetable(graph_of(2, [(0, 1, 5, 6, 1)]), **options)
