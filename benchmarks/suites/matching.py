"""Exact matching on 200 vertices with lengths 0 and 1, beside CP-SAT."""

import igraph
import numpy as np

import cctugraph

from race import race, report, seeded

_TARGET = 37


def random_lengths(density, seed):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((200, 200)) < density, 1))
    return igraph.Graph(200, edges.tolist()), rng.integers(0, 2, len(edges)).tolist()


def parity_obstacle(density, seed):
    """The long edges are a cut, so every perfect matching has an even number."""
    graph, _ = random_lengths(density, seed)
    return graph, [int((u < 100) != (v < 100)) for u, v in graph.get_edgelist()]


def _ours(instance, clock):
    graph, length = instance
    with clock:
        result = cctugraph.exact_matching(
            graph, length=length, target=_TARGET, time_limit=clock.limit
        )
    return (result.status,)


def _cpsat(instance, clock):
    from ortools.sat.python import cp_model

    (graph, length), model, solver = instance, cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in length]
    for edges in graph.get_inclist():
        model.add_exactly_one(x[e] for e in edges)
    model.add(cp_model.LinearExpr.weighted_sum(x, length) == _TARGET)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = clock.limit, 8
    with clock:
        code = solver.solve(model)
    return ({cp_model.OPTIMAL: "feasible", cp_model.INFEASIBLE: "infeasible"}.get(code, "limit"),)


def run(options):
    rows = [(family, p) for family in (random_lengths, parity_obstacle) for p in (0.05, 0.5)]
    field = race("matching", seeded(rows, options, 1), options, {"ours": _ours, "cpsat": _cpsat})
    report.by_row("Exact matching", field)
    report.conclude(field)
