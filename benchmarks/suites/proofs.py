"""How many answers get a proof, how large it is, and how exact SCIP compares.

A case counts if it is solved in 2 s. It is covered if its proof takes at most 20 times the solve
plus 5 s, and checks in 60 s. SCIP runs if `scip` with the exact mode is on the PATH.
"""

import random
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import cctugraph
from cctugraph.core.budget import Budget
from cctugraph.proof import api

from families import public, sweep, timetables, trucks
from harness import prepare
from race.tables import row, share, show, table
from suites import programs

_TRUCKS = trucks.echelons, trucks.full_loads, trucks.backbone, trucks.batches
_LANES = 20, 40, 80, 100, 250


def cases(options):
    """The kind, the name, and what makes the instance."""
    found = []
    for seed in range(options.seed, options.seed + (options.count or 300)):
        label = sweep.draw(seed)[0]
        found.append((f"sweep {label.split()[0]}s", f"{seed}", lambda s=seed: sweep.draw(s)[1]))
    for c in public.listed():
        if c.m > 1:
            found.append(
                (f"public {public.kind(c.file)}", f"{c[:4]}", partial(public.case, *c[:4]))
            )
    for family in _TRUCKS:
        found += [("trucks", f"{family.__name__} {n}", partial(family, n)) for n in _LANES]
    for family, *sizes in programs.SUMS + programs.LARGE_MODULI:
        found.append(("programs", f"{family.__name__} {sizes}", partial(family, *sizes, 0)))
    for n in (4, 6, 8):
        found += [("timetables", f"{n} {k}", partial(timetables.lines, n, seed=k)) for k in (0, 1)]
    found = [case for case in found if re.search(options.only, f"{case[0]} {case[1]}")]
    return random.Random(options.seed).sample(found, min(options.sample or len(found), len(found)))


def _solver(kind, instance):
    if kind == "trucks":
        return partial(cctugraph.min_cost_flow, **instance.arguments())
    if kind == "timetables":
        return partial(cctugraph.periodic_timetable, **instance.arguments())
    return prepare(instance)


def _timed(function, *arguments, **options):
    start = time.monotonic()
    return function(*arguments, **options), time.monotonic() - start


def _unproved(solve, seconds):
    """The result, the model that the prover would get, and the time."""
    with mock.patch.object(api, "with_proof", side_effect=lambda result, *_: result) as hook:
        result, solving = _timed(solve, time_limit=seconds, rng=0, prove=True)
    return result, hook.call_args.args[1], solving


def _stopped():
    table("Stopped after 4 s, and 2 s to prove", "instance", "solution", "bound", "proved bound")
    for family in _TRUCKS:
        result, model, _ = _unproved(_solver("trucks", family(1000)), 4)
        with mock.patch.object(api, "warn"):
            proved = api.with_proof(result, model, Budget(0))
        bound = proved.proof and proved.proof.check() and proved.bound
        row(f"{family.__name__} 1000", result.objective, result.bound, bound)


def measure(solve):
    """None if the case does not count; else the times and the proof's size, or () without one."""
    result, model, solving = _unproved(solve, 2)
    if result.status == "limit":
        return None
    allowed = Budget(20 * solving + 5)
    with mock.patch.object(api, "warn"):
        proved, proving = _timed(api.with_proof, result, model, allowed)
    if proved.proof is None or time.monotonic() > allowed.deadline:
        return ()
    checking = _timed(proved.proof.check)[1]
    return (solving + proving, checking, len(proved.proof.to_bytes())) if checking < 60 else ()


def exact_scip(model, seconds):
    """Its own time to solve with a certificate; None if it does not finish."""

    def terms(columns, values):
        return "\n".join(f" {int(a):+d} x{j}" for j, a in zip(columns, values, strict=True))

    A, n, lines = model.A, len(model.c), []
    for i, sides in enumerate(zip(model.row_lo, model.row_hi, strict=True)):
        form = terms(*(part[A.indptr[i] : A.indptr[i + 1]] for part in (A.indices, A.data)))
        signs = ("=",) if sides[0] == sides[1] else (">=", "<=")
        ends = zip(signs, sides, strict=False)
        lines += [f"{form} {sign} {int(side)}" for sign, side in ends if form and np.isfinite(side)]
    lines.append(f"{terms(range(n + 1), [*model.gamma, -model.m])} = {model.r}")
    bounds = [f" {model.lo[j]} <= x{j} <= {model.hi[j]}" for j in range(n)]
    text = [
        "min",
        terms(range(n), model.c),
        "st",
        *(f" r{i}: {line}" for i, line in enumerate(lines)),
    ]
    text += ["bounds", *bounds, f" x{n} free", "general", *(f" x{j}" for j in range(n + 1)), "end"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.lp").write_text("\n".join(text) + "\n")
        commands = (
            "set exact enable TRUE set certificate filename a.vipr set presolving emphasis off "
            "set separating emphasis off set conflict enable FALSE set timing clocktype 1 "
            f"set limits time {seconds} read a.lp optimize quit"
        )
        out = subprocess.run(["scip", "-c", commands], cwd=folder, capture_output=True, text=True)
        if "problem is solved" not in out.stdout:
            return None
        return float(re.search(r"Solving Time \(sec\) *: *([0-9.]+)", out.stdout)[1])


def run(options):
    # The solvers' own limits then count processor time too.
    with mock.patch("time.monotonic", time.process_time if options.processor else time.monotonic):
        _run(options)
        if re.search(options.only, "stopped"):
            _stopped()


def _run(options):
    found, raced = defaultdict(list), []
    for kind, name, make in cases(options):
        if (record := measure(_solver(kind, instance := make()))) is None:
            continue
        found[kind].append(record)
        if not record:
            print(f"no proof: {kind} {name}", flush=True)
        if kind.startswith("sweep") and shutil.which("scip"):
            raced.append((record, exact_scip(instance.model(), options.seconds or 5)))
    table("Proofs", "cases", "covered", "solve and proof", "check", "gzipped size")
    for kind, records in sorted(found.items()):
        columns = zip(zip(*filter(None, records), strict=True), (show, show, _size), strict=False)
        cells = [f"{word(statistics.median(v))}, at most {word(max(v))}" for v, word in columns]
        row(kind, share(sum(map(bool, records)), len(records)), *cells)
    if raced:
        both = [(ours[0], theirs) for ours, theirs in raced if ours and theirs is not None]
        table("Beside exact SCIP", "cases", "we prove", "it proves", "time on both: ours", "its")
        counts = sum(bool(o) for o, _ in raced), sum(t is not None for _, t in raced)
        row(len(raced), *counts, *(show(sum(column)) for column in zip(*both, strict=True)))


def _size(count):
    return f"{count / 1000:,.1f} kB"
