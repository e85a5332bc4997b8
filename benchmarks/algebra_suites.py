"""The algebraic engines."""

import time

import igraph
import numpy as np

import cctugraph
from cctugraph.algebra import elimination, field

import families as f
from graph_suites import label
from harness import prepare
from measure import PEER_SECONDS, apart, row, show, table, timed


def kernel():
    import flint
    import galois

    p = galois.prev_prime(field.PRIME_LIMITS[0])
    table(
        f"The determinant modulo {p:,}",
        "order",
        "cctugraph",
        "of python-flint's time",
        "of galois' time",
    )
    for n in (100, 500, 2000):
        A = np.random.default_rng(n).integers(0, p, (n, n))
        ours, theirs, reference = (
            elimination.centred(A[None], p),
            flint.nmod_mat(A.tolist(), p),
            galois.GF(p)(A),
        )
        go = np.zeros(1, np.uint8)
        runs = [
            timed(
                lambda a=ours, go=go: elimination.determinants(a.copy(), float(p), go)[0] % p,
                3 + 3000 // n,
            ),
            timed(theirs.det, 3 + 3000 // n),
            timed(lambda a=reference: np.linalg.det(a), 2),
        ]
        assert len({int(value) for value, _ in runs}) == 1
        row(n, show(runs[0][1]), *(f"{runs[0][1] / seconds:.2g}" for _, seconds in runs[1:]))


def _by_method(family, n, method):
    """The seconds, or why there are none."""
    prepare(f.flow_bottleneck(5, top_cost=2))(method=method)
    solve = prepare(family(n))
    try:
        result, seconds = timed(lambda: solve(method=method, time_limit=60, rng=0), 1)
    except cctugraph.TooLargeError:
        return "refused"
    if result.status == "limit":
        return "over 60 s"
    assert method == "search" or result.objective == solve().objective
    return seconds


def engines():
    table("The determinant alone", "instance", "time", "peak memory")
    for family, n in ((f.flow_blocked, 300), (f.flow_bottleneck, 60)):
        seconds, peak = apart(_by_method, family, n, "determinant")
        row(label(family, n), show(seconds), f"{peak} MB")
    table(
        "The largest size solved in a minute, in steps of 30%",
        "method",
        "instance",
        "time",
        "peak memory",
        "the next size",
    )
    for family, method, n in (
        (f.flow_blocked, "exact-length", 130),
        (f.flow_blocked, "determinant", 3000),
        (f.flow_blocked, "search", 1_500_000),
        (f.flow_bottleneck, "exact-length", 20),
        (f.flow_bottleneck, "determinant", 120),
        (f.flow_bottleneck, "search", 1_000_000),
    ):
        solved = "none", "", ""
        while isinstance((run := apart(_by_method, family, n, method))[0], float):
            solved = label(family, n), show(run[0]), f"{run[1]} MB"
            n = int(float(f"{1.3 * n:.2g}"))
        row(method, *solved, run[0])


def _cp_sat_matching(graph, length, target):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in length]
    for edges in graph.get_inclist():
        model.add_exactly_one(x[e] for e in edges)
    model.add(cp_model.LinearExpr.weighted_sum(x, length) == target)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = PEER_SECONDS, 8
    start = time.perf_counter()
    status = {cp_model.OPTIMAL: "feasible", cp_model.INFEASIBLE: "infeasible"}.get(
        solver.solve(model)
    )
    return status, time.perf_counter() - start


def matching():
    table(
        "Exact matching on 200 vertices, with lengths 0 and 1",
        "graph",
        "answer",
        "cctugraph",
        "CP-SAT",
    )
    rng = np.random.default_rng(0)
    for density, hidden in ((0.05, False), (0.5, False), (0.05, True), (0.5, True)):
        edges = np.argwhere(np.triu(rng.random((200, 200)) < density, 1))
        length = rng.integers(0, 2, len(edges))
        if hidden:  # the long edges are a cut, so every perfect matching has an even number
            length = (edges < 100).sum(axis=1) % 2
        graph = igraph.Graph(200, edges.tolist())
        result, seconds = timed(
            lambda g=graph, v=length: cctugraph.exact_matching(g, length=v, target=37), 2
        )
        status, theirs = _cp_sat_matching(graph, length.tolist(), 37)
        assert status in (None, result.status)
        name = f"{len(edges):,} edges, {'parity obstacle' if hidden else 'random lengths'}"
        row(
            name, result.status, show(seconds), show(theirs) if status else f"over {PEER_SECONDS} s"
        )
