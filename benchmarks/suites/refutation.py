"""The command `decompose` on public models that are not TU, beside importing and reading alone."""

import subprocess
import sys
from functools import partial

import cctugraph

from families import mps, public
from race import Case, race, report

_READ = "import sys, numba, igraph, highspy; highspy.Highs().readModel(sys.argv[1])"


def _process(arguments, expected, name, clock):
    with clock:
        command = [sys.executable, *arguments, mps.path(name)]
        done = subprocess.run(command, capture_output=True, text=True)
    assert expected in done.stdout + done.stderr, done
    return ("feasible",)


def _call(name, clock):
    A = mps.matrix(name)
    try:
        with clock:
            cctugraph.decompose(A)
    except cctugraph.NotTotallyUnimodularError:
        return ("feasible",)
    raise AssertionError("the matrix is totally unimodular")


def run(options):
    public.require()
    solvers = {
        "ours": partial(_process, ["-m", "cctugraph", "decompose"], "not totally unimodular"),
        "ours-call": _call,
        "imports and HiGHS' reader": partial(_process, ["-c", _READ], ""),
    }
    cases = [Case(name, partial(str, name)) for name in mps.NOT_TU]
    field = race("refutation", cases, options, solvers, seconds=60, close=True)
    report.by_solver("Refuting public models", field)
    field.check()
