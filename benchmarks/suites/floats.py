"""Costs with all of a double's digits, beside the same costs rounded to six decimals."""

from dataclasses import replace
from functools import partial

import numpy as np

import families as f
from .programs import sums
from families import groups, hard
from harness import ours
from race import race, report, seeded

ROWS = [
    (f.flow_random, 2000, 101, 50),
    (f.flow_random, 20_000),
    (f.flow_random, 200, 100_003, 5),
    (f.assignment, 4000),
    (groups.lanes, 2000, 12, 20),
    (groups.torus, 900, 2, 2),
    (f.schedule, 2000, 7, 3),
    (f.schedule, 20_000),
    (f.pit, 10_000, 7, 3),
    (f.clusters, 6000, 5, 2),
    (hard.sized_cut, 1000, 12),
    (sums, 300, 20),
]


def _solve(instance, clock, decimals=None):
    name = next(name for name in ("c", "cost", "capacity") if hasattr(instance, name))
    cost = getattr(instance, name)
    cost = cost * np.random.default_rng(0).uniform(0.8, 1.2, len(cost))
    cost = cost if decimals is None else cost.round(decimals)
    result = ours(replace(instance, **{name: cost}), clock)
    if decimals is None:
        return result
    return ("limit" if result.status == "limit" else "rounded",)  # it has another optimum


def run(options):
    solvers = {"ours": _solve, "ours-six-decimals": partial(_solve, decimals=6)}
    field = race("floats", seeded(ROWS, options, 1), options, solvers, close=True)
    report.by_solver("Floats", field, ratio=_ratio)
    report.conclude(field)


def _ratio(entry):
    short = entry.runs.get("ours-six-decimals")
    return short and f"{entry.ours.time / short.time:.1f}"
