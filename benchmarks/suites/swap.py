"""`milp` in place of SciPy's: everyday models, timetables, and public models of fixed charges.

Both ask for a gap of 0. `milp` uses two cores, so the runs go one at a time.
"""

import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import scipy.optimize

import cctugraph

from families import everyday, mps, public, timetables
from race import Case, race, report, seeded

_STATUSES = "optimal", "limit", "infeasible", "unbounded", "error"
_BEHIND, _SLACK, _WORSE = 1.5, 0.2, 0.01  # times SciPy's time, plus seconds; a share of its value


def _from_pulp(name, build, **fixed):
    def family(size, seed):
        return everyday.arrays(build(size, seed, **fixed))

    family.__name__ = name
    return family


def _from_timetable(name, form):
    def family(count, seed):
        model = form(timetables.lines(count, seed=seed))
        rows, bounds = (model.A, model.row_lo, model.row_hi), (model.lo, model.hi)
        return {"c": model.c, "integrality": 1, "bounds": bounds, "constraints": rows}

    family.__name__ = name
    return family


SIZES = {
    _from_pulp("freight", everyday.freight): (60, 100),
    _from_pulp("full_trucks", everyday.freight, full=True): (60, 100),
    _from_pulp("with_budget", everyday.freight, budget=True): (60, 100),
    _from_pulp("two_goods", everyday.freight, goods=2): (60, 100),
    _from_pulp("lots", everyday.lots): (24, 52),
    _from_pulp("packs", everyday.packs): (100, 1000),
    _from_pulp("rounding", everyday.rounding): (20, 60),
    _from_timetable("times", timetables.Timetable.model): (4, 6),
    _from_timetable("cycles", timetables.Timetable.cycle_model): (4, 6),
}


def _run(milp, model, clock):
    with clock:
        answer = milp(**model, options={"time_limit": clock.limit, "mip_rel_gap": 0})
    return _fields(answer)


def _fields(answer):
    exact = (result := answer.get("result")) is not None and result.method != "milp"
    return _STATUSES[answer.status], answer.fun, answer.mip_dual_bound, "exact" if exact else ""


SOLVERS = {"ours": partial(_run, cctugraph.milp), "highs": partial(_run, scipy.optimize.milp)}


_FIRST_CALL = """
import importlib, pickle, sys, time
milp, (model, options) = importlib.import_module(sys.argv[1]).milp, pickle.load(sys.stdin.buffer)
start = time.perf_counter()
answer = milp(**model, options=options)
pickle.dump((time.perf_counter() - start, answer), sys.stdout.buffer)
"""


def _first_call(module, model, clock):
    """In a new process, after the imports."""
    request = pickle.dumps((model, {"time_limit": clock.limit, "mip_rel_gap": 0}))
    reply = subprocess.check_output([sys.executable, "-c", _FIRST_CALL, module], input=request)
    clock.seconds, answer = pickle.loads(reply[reply.index(b"\x80") :])  # HiGHS may print
    return _fields(answer)


FIRST = {"ours": partial(_first_call, "cctugraph"), "highs": partial(_first_call, "scipy.optimize")}


def _is_behind(entry):
    ours, theirs = entry.ours, entry.runs["highs"]
    own, other = (np.inf if run.objective is None else run.objective for run in (ours, theirs))
    return ours.seconds > _BEHIND * theirs.seconds + _SLACK or own > other + _WORSE * abs(other)


def _summary(field):
    entries = field.measured(*SOLVERS)
    exact = sum(entry.ours.proved and entry.ours.note == "exact" for entry in entries)
    behind = ", ".join(entry.name for entry in entries if _is_behind(entry)) or "none"
    print(f"\nProved exactly: {exact} of {len(entries)}. Speed-up: {report.speed_up(entries)}.")
    print(f"Over {_BEHIND} times SciPy's time plus {_SLACK} s, or {_WORSE:.0%} worse: {behind}.")


def run(options):
    options.jobs = 1
    _compare("swap", "a warm process", SOLVERS, options)
    _compare("swap-first", "the first call", FIRST, options)


def _compare(suite, title, solvers, options):
    rows = [(family, size) for family, sizes in SIZES.items() for size in sizes]
    field = race(suite, seeded(rows, options, 2), options, solvers, close=True)
    report.by_row(f"Everyday models and timetables: {title}", field)
    _summary(field)
    report.conclude(field)

    public.require()
    names = sorted(path.name.removesuffix(".mps.xz") for path in public.DATA.glob("*.mps.xz"))
    cases = [Case(name, partial(mps.model, name), known=public.known(name)) for name in names]
    field = race(f"{suite}-public", cases, options, solvers, close=True)
    report.gaps(f"Public models: {title}", field)
    _summary(field)
    report.conclude(field)
