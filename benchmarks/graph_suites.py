"""Flows, potentials and cuts."""

from collections import Counter
from statistics import geometric_mean, median

import numpy as np

import families as f
import hard_families as hard
import tied_families as tied
from harness import prepare
from measure import PEER_SECONDS, SEEDS, apart, best_peer, row, show, table, timed, times

SPEEDUPS = []  # name, ratio, whether it is only a lower bound


def label(family, *arguments):
    return f"`{family.__name__}({', '.join(map(str, arguments))})`"


def against_peers(title, cases, seeds=SEEDS):
    table(title, "instance", "cctugraph", "relaxation", "best peer", "speed-up", "worst seed")
    means = []
    for family, *arguments in cases:
        ours, relaxed, theirs, winners = [], [], [], Counter()
        for seed in seeds:
            instance = family(*arguments, seed=seed)
            solve = prepare(instance)
            result, seconds = timed(solve)
            assert result.status in ("optimal", "infeasible")
            ours.append(seconds)
            relaxed.append(timed(lambda solve=solve: solve(modulus=1))[1])
            winner, seconds = best_peer(instance.model(), result)
            theirs.append(seconds)
            winners[winner] += 1
        ratios, over = np.divide(theirs, ours), "> " * (None in winners)
        peer = f"over {PEER_SECONDS} s"
        if median(theirs) < PEER_SECONDS:
            usual = next(name for name, _ in winners.most_common() if name)
            peer = f"{show(median(theirs))} ({usual})"
        means.append(geometric_mean(ratios))
        SPEEDUPS.append((label(family, *arguments).strip("`"), means[-1], bool(over)))
        row(
            label(family, *arguments),
            show(median(ours)),
            show(median(relaxed)),
            peer,
            over + times(means[-1]),
            times(min(ratios)),
        )
    print(f"\nGeometric mean: at least {times(geometric_mean(means))}.")


def flows():
    against_peers(
        "Flows",
        [
            (f.flow_random, 2000),
            (f.flow_random, 2000, 7, 3),
            (f.flow_twisted, 2000),
            (f.flow_hidden, 2000),
            (f.flow_bottleneck, 1000),
            (f.flow_blocked, 1000),
            (f.assignment, 4000),
        ],
    )
    against_peers("Hard flows", [(f.assignment, 10000), (f.flow_random, 2000, 101, 50)])


def cuts():
    against_peers(
        "Potentials and cuts",
        [
            (f.schedule, 2000),
            (f.schedule, 2000, 7, 3),
            (f.pit, 10000),
            (f.pit, 10000, 7, 3),
            (f.clusters, 600),
            (f.clusters, 600, 5, 2),
        ],
    )


def ties():
    against_peers(
        "Ties",
        [
            (tied.unit_grid, 2500),
            (tied.unit_cycle, 2000),
            (tied.triangles, 3000),
            (tied.free_schedule, 2000),
            (tied.locked_pairs, 4000),
            (tied.gadgets, 24),
        ],
        seeds=SEEDS[:1],
    )
    table("The handover", "instance", "search alone", "auto", "decided by")
    for n in (12, 16, 20, 40):
        solve = prepare(tied.gadgets(n))
        alone, slow = timed(lambda solve=solve: solve(method="search", time_limit=20), 1)
        result, seconds = timed(solve, 2)
        row(
            label(tied.gadgets, n),
            "over 20 s" if alone.status == "limit" else show(slow),
            show(seconds),
            result.method,
        )


def stalls():
    table("Where the searches are slow", "instance", "cctugraph", "best peer")
    for family, *arguments in (
        (f.flow_random, 200, 100_003, 5),
        (hard.hop_count, 1000, 100, 1),
        (hard.hop_count, 1000, 100, 3),
        (hard.sized_cut, 1000, 12),
        (hard.sized_cut, 1000, 20),
    ):
        instance = family(*arguments)
        solve = prepare(instance)
        solve(time_limit=1)
        result, seconds = timed(lambda solve=solve: solve(time_limit=PEER_SECONDS), 1)
        winner, theirs = best_peer(instance.model(), result)
        over = f"over {PEER_SECONDS} s"
        row(
            label(family, *arguments),
            f"{over}: {result.objective}, bound {result.bound}"
            if result.status == "limit"
            else show(seconds),
            f"{show(theirs)} ({winner})" if winner else over,
        )


def plain():
    import pylmcf
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    def or_tools(flow):
        solver = SimpleMinCostFlow()
        solver.add_arcs_with_capacity_and_unit_cost(flow.tail, flow.head, flow.capacity, flow.cost)
        solver.set_nodes_supplies(np.arange(flow.n), flow.supply)
        solver.solve()
        return solver.optimal_cost()

    def lemon(flow):
        order = np.lexsort((flow.head, flow.tail))
        graph = pylmcf.Graph(flow.n, flow.tail[order], flow.head[order])
        graph.set_node_supply(flow.supply)
        graph.set_edge_costs(flow.cost[order])
        graph.set_edge_capacities(flow.capacity[order])
        graph.solve()
        return graph.total_cost()

    table("Without a congruence", "instance", "cctugraph", "of OR-Tools' time", "of LEMON's time")
    for family, n in ((f.flow_random, 2000), (f.flow_random, 20000), (f.assignment, 10000)):
        taken = []
        for seed in SEEDS:
            flow = family(n, seed=seed)
            solve = prepare(flow)
            runs = [
                timed(lambda s=solve: s(modulus=1).objective),
                *(timed(lambda p=p, w=flow: p(w)) for p in (or_tools, lemon)),
            ]
            assert len({value for value, _ in runs}) == 1
            taken.append([seconds for _, seconds in runs])
        ours, *theirs = np.transpose(taken)
        row(
            label(family, n),
            show(median(ours)),
            *(f"{geometric_mean(ours / t):.2f}" for t in theirs),
        )


def _solve_once(family, n, seed):
    prepare(family(600))()
    return timed(prepare(family(n, seed=seed)), 1 if n > 100_000 else 3)[1]


def growth():
    table("Growth", "instance", "time", "against the row above", "peak memory")
    for family, sizes in (
        (f.flow_random, (2000, 20_000, 125_000, 200_000)),
        (f.schedule, (200, 2000, 20_000)),
        (f.pit, (1000, 10_000, 100_000)),
        (f.clusters, (600, 6000, 60_000)),
    ):
        before = None
        for n in sizes:
            runs = [
                apart(_solve_once, family, n, seed) for seed in SEEDS[: 1 if n > 100_000 else 3]
            ]
            seconds = median(seconds for seconds, _ in runs)
            row(
                label(family, n),
                show(seconds),
                f"{seconds / before:.1f}" if before else "",
                f"{max(peak for _, peak in runs)} MB",
            )
            before = seconds
