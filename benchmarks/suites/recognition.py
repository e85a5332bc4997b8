"""Recognition of scrambled totally unimodular matrices, beside CMR if CMR_PYTHON has it."""

import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import cctugraph

from families import tu
from race import race, report, seeded

ROWS = [
    (tu.network, 1000, 1000),
    (tu.two_sums, 40, 1000),
    (tu.three_sums, 12, 300),
    (tu.three_sums, 40, 1000),
]


def _decompose(A, clock):
    with clock:
        cctugraph.decompose(A)
    return ("feasible",)


def _spoiled(A, clock):
    A = tu.spoil(A)
    with clock:
        cctugraph.is_totally_unimodular(A)
    return ("feasible",)


def _cmr(A, clock):
    """CMR times itself, so that its start does not count."""
    command = [os.environ["CMR_PYTHON"], Path(__file__).parents[1] / "cmr_peer.py"]
    output = subprocess.check_output(command, input=json.dumps(A.tolist()), text=True)
    verdict, clock.seconds = json.loads(output)
    return ("feasible" if verdict else "infeasible",)


def run(options):
    cases = [
        replace(case, build=lambda build=case.build: tu.scramble(build(), options.seed))
        for case in seeded(ROWS, options, 3)
    ]
    solvers = {"ours": _decompose, "ours-one-entry-spoiled": _spoiled}
    solvers |= {"CMR": _cmr} if "CMR_PYTHON" in os.environ else {}
    field = race("recognition", cases, options, solvers, seconds=60)
    report.by_row("Recognition", field)
    report.conclude(field)
