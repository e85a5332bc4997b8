"""Shortest cycles: code distances beside Stim, and holes beside Dijkstra on the double cover."""

from functools import cache, partial

import numpy as np

import cctugraph

from families import cycles
from race import Case, race, report

_surface_code = cache(cycles.surface_code)


def _code(distance, costs):
    """With "distinct", no two log-likelihoods are equal, as on a calibrated device."""
    model, problem = _surface_code(distance)
    drift = np.random.default_rng(0).uniform(0.9, 1.1, len(problem.cost))
    cost = {"unit": np.ones(len(drift), int), "float": problem.cost}.get(costs)
    return model, problem._replace(cost=problem.cost * drift if cost is None else cost)


def _holes(side, count, relabel=False):
    problem = cycles.holes(side, count)
    return None, cycles.relabelled(problem) if relabel else problem


def _ours(instance, clock):
    graph, gamma, cost = instance[1]
    with clock:
        return cctugraph.shortest_cycle(
            graph, gamma=gamma, modulus=[2] * len(gamma), cost=cost, time_limit=clock.limit
        )


def _stim(instance, clock):
    """It takes no costs, so with them its time is only a yardstick."""
    model, problem = instance
    with clock:
        length = len(model.shortest_graphlike_error())
    return ("optimal", length) if (problem.cost == 1).all() else ("feasible",)


def _double_cover(instance, clock):
    with clock:
        return "optimal", float(cycles.by_double_cover(instance[1]))


def run(options):
    cases = [
        Case(f"surface code, d = {d}, {costs} costs", partial(_code, d, costs))
        for d in (5, 11, 25, 41)
        for costs in ("unit", "float", "distinct")
    ]
    cases += [
        Case(name, partial(_holes, *arguments), without=("stim",))
        for name, *arguments in (
            ("24 holes in a 60 x 60 grid", 60, 24),
            ("100 holes in a 200 x 200 grid", 200, 100),
            ("2 holes in a 40 x 40 grid, gamma on half of the edges", 40, 2, True),
        )
    ]
    solvers = {"ours": _ours, "stim": _stim, "double-cover": _double_cover}
    field = race("cycles", cases, options, solvers, seconds=30, close=True)
    report.by_solver("The shortest cycle whose gamma is not 0", field)
    report.conclude(field)
