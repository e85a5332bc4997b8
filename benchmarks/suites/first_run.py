"""Each command on the examples with an empty cache, beside importing numba and igraph."""

import os
import shutil
import subprocess
import sys
import tempfile
import zlib
from functools import partial
from pathlib import Path

from race import Case, race, report

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
COMMANDS = [
    "flow containers.min -m 3 -r 1 --gamma cost",
    "flow containers.min -m 20 -r 0 --gamma @by-sea.txt",
    "flow containers.min -m 3 -r 1 --gamma cost --method determinant --seed 0",
    "flow routes.csv --supplies supplies.csv --gamma sea -m 20 -r all",
    "flow lanes.csv --supplies supplies.csv --multiple-of load",
    "flow lanes.csv --supplies supplies.csv --congruence sea 0,18,19 20 --congruence rail 0,7 8",
    "verify lanes.csv plan.json",
    "cut support.csv -m 2 -r 1",
    "cut routes.csv -m 3 -r all",
    "decompose shifts.lp",
    "solve shifts.lp -m 3 -r all",
]
_PLAN = "flow lanes.csv --supplies supplies.csv --multiple-of load -o plan.json"


def _python(arguments, folder, **settings):
    environment = os.environ | {"CCTUGRAPH_KERNELS": "auto"} | settings
    return subprocess.check_output([sys.executable, *arguments], cwd=folder, env=environment)


def _command(command, clock, way="auto", cached=False):
    """The output's checksum stands for the objective, so all ways must print the same."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        if "plan.json" in command:
            _python(["-m", "cctugraph", *_PLAN.split()], folder)
        settings = {"CCTUGRAPH_KERNELS": way} | ({} if cached else {"NUMBA_CACHE_DIR": folder})
        with clock:
            output = _python(["-m", "cctugraph", *command.split()], folder, **settings)
    return "optimal", zlib.crc32(output)


def _import(command, clock):
    with clock:
        _python(["-c", "import numba, igraph"], None)
    return ("feasible",)


def run(options):
    solvers = {
        "ours-compiled": partial(_command, way="compiled", cached=True),
        "ours-full-cache": partial(_command, cached=True),
        "ours": _command,
        "import": _import,
    }
    cases = [Case(command, partial(str, command)) for command in COMMANDS]
    field = race("first-run", cases, options, solvers, seconds=300, close=True)
    report.by_solver("The first run, on an empty cache", field)
    field.check()
