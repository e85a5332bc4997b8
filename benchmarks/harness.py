"""The product on the benchmark instances."""

from functools import partial

import igraph
import numpy as np

import cctugraph

from families import Cut, Flow, Model, Potential

_KINDS = {  # the data on edges and on vertices, the solver, and its further arguments
    Flow: (("capacity", "cost"), ("supply",), "min_cost_flow", {}),
    Potential: (
        ("bound",),
        ("lo", "hi", "cost"),
        "min_cost_potential",
        {"lower": "lo", "upper": "hi"},
    ),
    Cut: (("capacity",), (), "min_cut", {}),
}


def ours(instance, clock, prepared=None):
    """The solver for a race on any instance that `prepare` takes."""
    solve = (prepared or prepare)(instance)
    with clock:
        return solve(time_limit=clock.limit, rng=0)


def _without_congruence(instance):
    """The solver with all other arguments, and the edges or vertices that gamma is on."""
    kind = next(kind for kind in _KINDS if isinstance(instance, kind))
    on_edges, on_vertices, solver, extra = _KINDS[kind]
    if getattr(instance, "source", None) is not None:
        extra = {"source": instance.source, "target": instance.target}
    edges = np.c_[instance.tail, instance.head].tolist()
    graph = igraph.Graph(instance.n, edges, directed=kind is not Cut or "source" in extra)
    for items, names in ((graph.es, on_edges), (graph.vs, on_vertices)):
        for name in names:
            items[name] = getattr(instance, name).tolist()
    return partial(
        getattr(cctugraph, solver), graph, **extra
    ), graph.es if kind is Flow else graph.vs


def prepare(instance):
    """A function that solves the instance through the public interface, from an igraph graph."""
    if isinstance(instance, Model):
        return partial(cctugraph.solve, **matrix_arguments(instance))
    solve, items = _without_congruence(instance)
    if instance.m == 1:
        return solve
    if instance.weight.ndim == 1:
        gamma, items["weight"] = "weight", instance.weight.tolist()
    else:
        gamma = [f"weight{i}" for i in range(len(instance.weight))]
        for name, weight in zip(gamma, instance.weight, strict=True):
            items[name] = weight.tolist()
    return partial(solve, gamma=gamma, modulus=instance.m, residue=instance.r)


def prepare_loads(lanes):
    """The same for `lanes`, with `multiple_of` in place of the congruences."""
    solve, arcs = _without_congruence(lanes)
    arcs["load"] = np.maximum(lanes.m @ lanes.weight, 1).tolist()
    return partial(solve, multiple_of="load")


def matrix_arguments(model):
    """The arguments of `cctugraph.solve` for a peer's model. The matrices are sparse."""
    equal = model.row_lo == model.row_hi
    bounds = np.asarray(model.row_hi).astype(np.int64)
    return {
        "A": model.A[~equal],
        "b": bounds[~equal],
        "A_eq": model.A[equal],
        "b_eq": bounds[equal],
        "lower": model.lo,
        "upper": model.hi,
        "c": model.c,
        "gamma": model.gamma,
        "modulus": model.m,
        "residue": model.r,
    }


def forbid_the_relaxation(arguments):
    """The same arguments of `solve`, allowing all residues but that of the relaxation's optimum."""
    start = cctugraph.solve(**arguments | dict.fromkeys(("gamma", "modulus", "residue"))).x
    barred = int(arguments["gamma"] @ start) % arguments["modulus"]
    return arguments | {"residue": cctugraph.AnyBut([barred])}
