"""LEMON and OR-Tools on a problem without a congruence.

The time runs from arrays to the optimal value. Restating the problem in the peer's terms is free.
"""

import numpy as np

from families import Flow, Potential


def _as_flow(problem):
    """A flow, and the sign that turns its cost into the objective. A potential has a dual flow."""
    if isinstance(problem, Flow):
        return problem, 1
    every, root = np.arange(problem.n), np.full(problem.n, problem.n)
    tail, head = np.r_[problem.tail, every, root], np.r_[problem.head, root, every]
    capacity = np.full(len(tail), np.abs(problem.cost).sum())
    cost, supply = np.r_[problem.bound, problem.hi, -problem.lo], -problem.cost
    return Flow(
        problem.n + 1, tail, head, capacity, cost, np.r_[supply, -supply.sum()], None, 0, 1
    ), -1


def _as_max_flow(problem):
    """Arcs, source and sink, and the objective as a function of the flow's value."""
    tail, head = problem.tail, problem.head
    if isinstance(problem, Flow):  # its last arc returns from the sink
        return (tail[:-1], head[:-1], problem.capacity[:-1]), head[-1], tail[-1], lambda v: -v
    if not isinstance(problem, Potential):
        return (tail, head, problem.capacity), problem.source, problem.target, lambda v: v
    cost, source, sink = problem.cost, problem.n, problem.n + 1  # a closure
    gain, loss = np.flatnonzero(cost < 0), np.flatnonzero(cost > 0)
    total = -int(cost[gain].sum())
    arcs = (
        np.r_[tail, np.full(len(gain), source), loss],
        np.r_[head, gain, np.full(len(loss), sink)],
        np.r_[np.full(len(tail), total + 1), -cost[gain], cost[loss]],
    )
    return arcs, source, sink, lambda v: v - total


def mincost(problem, clock):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    flow, sign = _as_flow(problem)
    with clock:
        solver = SimpleMinCostFlow()
        solver.add_arcs_with_capacity_and_unit_cost(flow.tail, flow.head, flow.capacity, flow.cost)
        solver.set_nodes_supplies(np.arange(flow.n), flow.supply)
        if (status := solver.solve()) != solver.OPTIMAL:
            raise RuntimeError(status)
        return "optimal", sign * solver.optimal_cost()


def lemon(problem, clock):
    """pylmcf takes sorted arcs and no negative cost, so such an arc is filled and reversed."""
    import pylmcf

    flow, sign = _as_flow(problem)
    full, supply = flow.cost < 0, flow.supply.copy()
    np.subtract.at(supply, flow.tail[full], flow.capacity[full])
    np.add.at(supply, flow.head[full], flow.capacity[full])
    paid = int(flow.cost[full] @ flow.capacity[full])
    tail, head = np.where(full, (flow.head, flow.tail), (flow.tail, flow.head))
    order = np.lexsort((head, tail))
    tail, head, cost, capacity = (a[order] for a in (tail, head, np.abs(flow.cost), flow.capacity))
    with clock:
        graph = pylmcf.Graph(flow.n, tail, head)
        graph.set_node_supply(supply)
        graph.set_edge_costs(cost)
        graph.set_edge_capacities(capacity)
        graph.solve()
        return "optimal", sign * (int(graph.total_cost()) + paid)


def maxflow(problem, clock):
    """For a maximum flow, an s-t cut or a closure."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    arcs, source, sink, objective = _as_max_flow(problem)
    with clock:
        solver = SimpleMaxFlow()
        solver.add_arcs_with_capacity(*arcs)
        if (status := solver.solve(source, sink)) != solver.OPTIMAL:
            raise RuntimeError(status)
        return "optimal", objective(solver.optimal_flow())


PEERS = {"lemon": lemon, "mincost": mincost, "maxflow": maxflow}
