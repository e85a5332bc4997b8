"""Start-up, workers, and how soon a run stops."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import igraph

import cctugraph

import endless
import families as f
from harness import prepare
from measure import row, show, table, timed

EXAMPLES = Path(__file__).parent.parent / "examples"


def startup():
    table("Start-up", "command", "time", "against the import")
    # igraph imports matplotlib where it can, which would flatter the ratio.
    baseline = [
        sys.executable,
        "-c",
        "import sys; sys.modules['matplotlib'] = None; import numba, igraph",
    ]
    command = [
        sys.executable,
        "-m",
        "cctugraph",
        "flow",
        EXAMPLES / "containers.min",
        "-m",
        "20",
        "-r",
        "0",
        "--gamma",
        f"@{EXAMPLES / 'by-sea.txt'}",
    ]
    with tempfile.TemporaryDirectory() as cache:
        run = partial(
            subprocess.run,
            capture_output=True,
            check=True,
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
        )
        unit = timed(partial(run, baseline), 9)[1]
        row("`import numba, igraph`", show(unit), "1.0")
        for name, repeats in (
            ("`cctugraph flow`, first run", 1),
            ("`cctugraph flow`, later runs", 9),
        ):
            seconds = timed(partial(run, command), repeats)[1]
            row(name, show(seconds), f"{seconds / unit:.1f}")


def _boundary(edges, members):
    return sum((u in members) != (v in members) for u, v in edges)


def workers():
    from distributed import Client, LocalCluster

    table("Two workers against one", "work", "one thread", "two threads", "two Dask processes")
    torus = partial(cctugraph.min_cut, igraph.Graph.Lattice([11, 11]))
    boundary = partial(_boundary, igraph.Graph.Lattice([3, 4]).get_edgelist())
    submodular = partial(cctugraph.minimize_submodular, boundary, 12, modulus=3, residue=2)
    flow = prepare(f.flow_random(10_000))
    calls = {
        "evaluation points": partial(prepare(f.flow_bottleneck(60)), method="determinant", rng=0),
        "enumeration pairs": partial(torus, modulus=5, residue=2, method="enumeration"),
        "pairs, for a Python function": partial(submodular, method="enumeration"),
        "residues": partial(cctugraph.each_residue, flow, modulus=8),
    }
    with (
        ThreadPoolExecutor(1) as one,
        ThreadPoolExecutor(2) as two,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        for name, call in calls.items():
            base, *others = (
                timed(partial(call, executor=pool), 2)[1]
                for pool in (one, two, client.get_executor())
            )
            row(name, show(base), *(f"{base / seconds:.2f} times as fast" for seconds in others))


def stopping():
    table("The delay after a time limit or Ctrl-C, worst of two", "engine", "time limit", "Ctrl-C")
    for name, make in endless.ENGINES.items():
        solve, late, deaf = make(), [], []
        solve(time_limit=3)
        for moment in (0.7, 2.5):
            result, seconds = timed(partial(solve, time_limit=moment), 1)
            if result.status != "limit":
                continue
            late.append(seconds - moment)
            alarm, start = (
                threading.Timer(moment, os.kill, (os.getpid(), signal.SIGINT)),
                time.perf_counter(),
            )
            try:
                alarm.start()
                solve()
                alarm.cancel()
            except KeyboardInterrupt:
                deaf.append(time.perf_counter() - start - moment)
        row(name, show(max(0, *late)), show(max(deaf)))
