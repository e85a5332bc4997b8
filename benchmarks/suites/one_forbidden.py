"""The growth of method="decomposition" with costs over 3-sums, beside the search."""

from functools import partial

import cctugraph

from .programs import sums
from harness import forbid_the_relaxation, matrix_arguments
from race import race, report, seeded


def _solve(method, model, clock):
    arguments = forbid_the_relaxation(matrix_arguments(model))
    with clock:
        return cctugraph.solve(**arguments, method=method, time_limit=clock.limit)


def _recognise(model, clock):
    with clock:
        cctugraph.decompose(model.A)
    return ("feasible",)


def run(options):
    solvers = {
        "ours": partial(_solve, "decomposition"),
        "ours-search": partial(_solve, "search"),
        "ours-recognition": _recognise,
    }
    rows = [(sums, n, m) for m in (2, 20) for n in (100, 200, 400, 800)]
    field = race("one-forbidden", seeded(rows, options, 5), options, solvers)
    report.by_row("The decomposition with costs: the relaxation's residue is forbidden", field)
    report.conclude(field)
