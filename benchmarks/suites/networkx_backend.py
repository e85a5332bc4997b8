"""The NetworkX backend beside NetworkX's own simplex, on the public flows."""

from functools import partial

from families import public
from race import Case, race, report


def _solve(backend, flow, clock):
    """The whole call is timed, from a NetworkX graph to the flow dict."""
    import networkx

    ends = list(zip(flow.tail.tolist(), flow.head.tolist(), strict=True))
    graph = networkx.DiGraph() if len(set(ends)) == len(ends) else networkx.MultiDiGraph()
    graph.add_nodes_from((v, {"demand": -supply}) for v, supply in enumerate(flow.supply.tolist()))
    graph.add_edges_from(
        (*pair, {"capacity": capacity, "weight": cost})
        for pair, capacity, cost in zip(
            ends, flow.capacity.tolist(), flow.cost.tolist(), strict=True
        )
    )
    with clock:
        return "optimal", networkx.network_simplex(graph, backend=backend)[0]


def run(options):
    public.require()
    names = [name for name in public.READERS if public.kind(name) == "flows"]
    cases = [Case(name, partial(public.load, name), name) for name in names]
    solvers = {"ours": partial(_solve, "cctugraph"), "NetworkX": partial(_solve, "networkx")}
    field = race("networkx-backend", cases, options, solvers, seconds=15)
    report.by_row("`networkx.network_simplex`", field)
    report.conclude(field)
