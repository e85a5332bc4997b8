"""Graph problems given to `milp` as sparse matrices, with a quotient column for each congruence."""

from dataclasses import replace

import cctugraph

import families as f
from .groups import OPTIMA
from families import groups
from harness import ours
from race import race, report, seeded

ROWS = [
    (f.flow_random, 2000),
    (f.assignment, 4000),
    (f.schedule, 2000),
    (f.pit, 10000),
    *(row for row in OPTIMA if row[0] is not groups.clusters_group),  # a cut's model is not TU
]


def _milp(problem, clock):
    if problem.weight.ndim == 1:
        problem = replace(problem, weight=problem.weight[None], r=[problem.r], m=[problem.m])
    model = groups.as_milp(problem)
    given = {"constraints": (model.A, model.row_lo, model.row_hi), "bounds": (model.lo, model.hi)}
    options = {"time_limit": clock.limit}
    with clock:
        return cctugraph.milp(model.c, integrality=1, **given, options=options).result


def run(options):
    field = race("models", seeded(ROWS, options, 3), options, {"ours": ours, "ours-milp": _milp})
    report.by_row("Models with quotient columns", field)
    report.conclude(field)
