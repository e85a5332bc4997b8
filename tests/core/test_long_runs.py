"""Limits, interrupts, workers and installations. The waits here guard against hangs, not speed."""

import itertools
import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import igraph
import pytest
from distributed import Client, LocalCluster

import cctugraph
from cctugraph.core.budget import OutOfTime
from cctugraph.kernels.jit import Kernel

import endless
import families
from families import tu
from families.hard import subset_sum
from harness import matrix_arguments, prepare
from oracles import EXAMPLES

COMMAND = [sys.executable, "-m", "cctugraph"]


@pytest.mark.parametrize("engine", endless.ENGINES)
def test_every_engine_stops_at_the_limit_and_at_ctrl_c(engine):
    solve, reports = endless.ENGINES[engine](), []
    result = solve(time_limit=0.5, progress=reports.append)
    assert result.status == "limit" and reports[0].stage
    assert result.objective is None or result.bound <= result.objective

    def interrupt(progress):
        if progress.elapsed > 0.3:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(progress=interrupt)
    assert caught.value.result.status == "limit"
    for thread in threading.enumerate():
        if thread.name == "cctugraph":
            thread.join(30)
            assert not thread.is_alive()


def test_a_stopped_run_keeps_its_solution_and_bound():
    solve = prepare(families.flow_bottleneck(30))
    optimum, kept = solve().objective, []

    class Clock(cctugraph.core.budget.Budget):
        left = 0

        def check(self):
            self.left -= 1
            if self.left < 0:
                raise cctugraph.core.budget.OutOfTime

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cctugraph.flow.api.Budget", Clock)
        for Clock.left in (1, 3, 10, 30, 100):
            result = solve(method="determinant", rng=0)
            assert result.bound <= optimum <= (result.objective or optimum)
            kept.append(result.status == "limit" and result.x is not None)
    assert any(kept)


@pytest.mark.parametrize("stop", ["time limit", "Ctrl-C"])
def test_a_run_stops_while_a_kernel_compiles(stop, monkeypatch):
    solve, release, compiled = prepare(families.flow_random(20)), threading.Event(), []
    optimum, simplex = solve().objective, cctugraph.network.simplex

    def compile_slowly(signature):
        if stop == "Ctrl-C":
            os.kill(os.getpid(), signal.SIGINT)
        release.wait(60)
        compiled.append(signature)

    with monkeypatch.context() as patch:
        for kernel in (k for k in vars(simplex).values() if isinstance(k, Kernel)):
            patch.setattr(kernel, "_has_code", False)
            patch.setattr(kernel.compiled, "compile", compile_slowly)
        try:
            result = solve(time_limit=1 if stop == "time limit" else None)
        except KeyboardInterrupt as caught:
            result = caught.result
        assert result.status == "limit" and not compiled and cctugraph.kernels.jit.is_compiling()
        release.set()
        while cctugraph.kernels.jit.is_compiling():
            time.sleep(0.01)
    assert compiled and solve().objective == optimum


def _over_a_sum():
    model = tu.program(tu.scramble(tu.three_sums(2, 40, 1), 1), seed=1, twists=2)
    return partial(cctugraph.solve, **matrix_arguments(model))


@pytest.mark.parametrize(
    "make",
    [
        lambda: prepare(families.flow_twisted(40)),
        lambda: prepare(families.pit(400)),
        lambda: prepare(families.clusters(60)),
        _over_a_sum,
    ],
)
def test_a_stop_at_any_kernel_leaves_a_sound_result(make, monkeypatch):
    """Any call of a kernel may be its first, where the clock can run out."""
    solve, call = make(), Kernel.__call__
    optimum = solve().objective
    assert optimum is not None

    def stopping(kernel, *args):
        if next(countdown) == 0:
            raise OutOfTime
        return call(kernel, *args)

    monkeypatch.setattr(Kernel, "__call__", stopping)
    for calls in range(60):
        countdown = itertools.count(calls, -1)
        result = solve()
        assert result.status == "limit" or (calls and result.objective == optimum)
        assert result.bound is None or result.bound <= optimum
        assert result.objective is None or result.objective >= optimum


def ring_boundary(members):
    return sum((v in members) != ((v + 1) % 7 in members) for v in range(7))


enumerate_sets = partial(
    cctugraph.minimize_submodular,
    n=7,
    modulus=3,
    residue=2,
    implications=[(0, 3)],
    method="enumeration",
)


def test_workers_minimise_a_submodular_function():
    threads = set()

    def local(members):
        threads.add(threading.current_thread().name)
        return ring_boundary(members)

    expected = enumerate_sets(local).to_dict()
    assert expected["objective"] == 2 and len(threads) == 1
    with ThreadPoolExecutor(2) as pool:
        assert enumerate_sets(local, executor=pool).to_dict() == expected and len(threads) > 1
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # it cannot pickle this function
        assert enumerate_sets(local, executor=pool).to_dict() == expected


def shared_work():
    """Evaluation points, enumeration pairs and residues."""
    grid = igraph.Graph.Lattice([7, 7], circular=False)
    gamma = [(-1) ** v for v in range(49)]
    calls = [
        partial(prepare(families.flow_bottleneck(25)), method="determinant", rng=1),
        partial(
            cctugraph.exact_matching,
            igraph.Graph.Full(14),
            length=list(range(91)),
            target=300,
            rng=1,
        ),
        partial(cctugraph.min_cut, grid, gamma=gamma, modulus=4, residue=2, method="enumeration"),
        partial(enumerate_sets, ring_boundary),
    ]

    def results(executor):
        every = cctugraph.each_residue(cctugraph.min_cut, grid, modulus=4, rng=1, executor=executor)
        return [
            r.to_dict() for r in (*(call(executor=executor) for call in calls), *every.values())
        ]

    return results


def test_results_do_not_depend_on_the_workers():
    results = shared_work()
    expected = results(None)
    for pool in (
        ThreadPoolExecutor(1),
        ThreadPoolExecutor(3),
        ProcessPoolExecutor(2, get_context("spawn")),
    ):
        with pool:
            assert results(pool) == expected


def test_a_dask_cluster_that_loses_a_worker():
    results = shared_work()
    expected = results(None)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        executor = client.get_executor()
        assert results(executor) == expected
        victims = list(client.run(os.getpid).values())[:1]

        def kill(progress):
            if progress.stage == "evaluation" and progress.fraction < 1 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        solve = prepare(families.flow_bottleneck(60))
        result = solve(method="determinant", executor=executor, progress=kill, time_limit=120)
        assert not victims and (result.status, result.objective) == ("optimal", solve().objective)


def test_calls_from_several_threads():
    calls = [
        prepare(family(size, seed=seed))
        for family, size in (
            (families.flow_twisted, 300),
            (families.pit, 900),
            (families.clusters, 120),
        )
        for seed in range(4)
    ]
    calls += [partial(prepare(families.flow_blocked(30)), method="determinant", rng=0)] * 3
    milp = partial(
        cctugraph.solve, [[2, 3]], c=[-3, -4], lower=0, gamma=1, modulus=2, residue=1, method="milp"
    )
    calls += [partial(milp, b=[b]) for b in range(5, 9)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda call: call().to_dict(), calls)) == [
            call().to_dict() for call in calls
        ]


def test_the_bar_on_a_terminal_and_ctrl_c(tmp_path):
    hard = subset_sum(80)
    arcs = zip(hard.tail, hard.head, hard.cost, hard.weight, strict=True)
    (tmp_path / "hard.csv").write_text(
        "tail,head,cost,g\n" + "".join("{},{},{},{}\n".format(*arc) for arc in arcs)
    )
    command = [
        *COMMAND,
        "flow",
        tmp_path / "hard.csv",
        "-m",
        str(hard.m),
        "-r",
        str(hard.r),
        "--gamma",
        "g",
        "--capacity",
        "1",
        "--method",
        "search",
        "--json",
    ]
    quiet = subprocess.run([*command, "--time-limit", "1"], capture_output=True, timeout=200)
    assert quiet.returncode == 3 and b"\r" not in quiet.stderr
    reader, terminal = pty.openpty()
    with subprocess.Popen(
        [*command, "--time-limit", "100"], stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"] search") < 3:
            shown += os.read(reader, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=30)[0])
    os.close(reader)
    assert process.returncode == 130 and result["status"] == "limit" and result["bound"] is not None


def test_an_installation_with_nowhere_to_write(tmp_path):
    """Files stand where the cache folders would be, which stops even the superuser."""
    package = tmp_path / "cctugraph"
    shutil.copytree(
        Path(cctugraph.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in (package, *filter(Path.is_dir, package.iterdir())):
        (folder / "__pycache__").touch()
    blocked = str(package / "py.typed" / "cache")
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "HOME": blocked,
        "XDG_CACHE_HOME": blocked,
        "NUMBA_CACHE_DIR": blocked,
    }
    done = subprocess.run(
        [*COMMAND, "flow", EXAMPLES / "containers.min"],
        env=environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert "objective: 527" in done.stdout and not done.stderr
    assert _compile_one_kernel(environment) == (0, b"")


def _compile_one_kernel(environment, **options):
    script = (
        "import numpy\n"
        "from cctugraph.network.digraph import group\n"
        "group(numpy.arange(3), 3)\n"
        "assert group.signatures\n"
    )
    environment = environment | {"CCTUGRAPH_KERNELS": "compiled"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script], env=environment, capture_output=True, **options
    )
    return done.returncode, done.stderr


def test_a_cache_with_no_room(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert _compile_one_kernel(environment, preexec_fn=cap) == (0, b"")
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_huge_header_is_refused_under_a_memory_cap():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))

    done = subprocess.run(
        [*COMMAND, "flow", "-"],
        input=b"p min 100000000000 5\n",
        capture_output=True,
        preexec_fn=cap,
        timeout=60,
    )
    assert done.returncode == 2 and b"standard input, line 1" in done.stderr


def test_imports_are_lazy():
    script = (
        "import sys, cctugraph\n"
        "assert not {'numba', 'numpy', 'igraph'} & set(sys.modules)\n"
        "from cctugraph import *\n"
        "assert not {'galois', 'highspy', 'networkx'} & set(sys.modules)\n"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
