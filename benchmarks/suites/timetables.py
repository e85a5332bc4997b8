"""Timetables that can be proved, beside HiGHS, SCIP and CP-SAT on the two usual models."""

from functools import partial

import cctugraph

import peers
from families import timetables
from race import Case, race, report, seeded


def ours(instance, clock):
    arguments = instance.arguments()
    with clock:
        return cctugraph.periodic_timetable(**arguments, time_limit=clock.limit, rng=0)


def _peer(solve, model, instance, clock):
    return solve(getattr(instance, model)(), clock.limit, clock)


PEERS = {
    f"{solve.__name__}-{name}": partial(_peer, solve, model)
    for solve in (peers.highs, peers.scip, peers.cpsat)
    for name, model in (("cycles", "cycle_model"), ("times", "model"))
}


def run(options):
    rows = [(timetables.lines, count) for count in (4, 5, 6, 7, 8, 10)]
    rows += [
        (timetables.in_seconds, 6),
        (timetables.tight, 60, 6, 20),
        (timetables.tight, 200, 4, 10),
    ]
    cases = list(seeded(rows, options, 1))
    if timetables.DATA.is_dir():
        toy = partial(timetables.public, "lintim_timetabling-ip")
        cases.append(Case("LinTim's toy", toy, known=("optimal", 1030)))
    field = race("timetables", cases, options, {"ours": ours} | PEERS)
    report.by_solver("Periodic timetables, to the proof", field)
    report.conclude(field)
