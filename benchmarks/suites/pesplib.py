"""All of PESPlib, 60 s each, beside the listed records. It keeps those that it beats in records/.

Each run has the machine to itself. The peers run only if `--solvers` names them, or `peers`.
"""

from argparse import Namespace
from functools import partial
from statistics import geometric_mean

from families import timetables
from race import Case, race, report
from race.tables import row, table
from suites.timetables import PEERS, ours


def _named(name):
    return name, timetables.public(name)


def _ours(named, clock):
    if (result := ours(named[1], clock)).x is not None:
        timetables.keep(*named, result.x)
    return result


def _peer(solve, named, clock):
    return solve(named[1], clock)


def _over(value, record):
    return "none" if value is None else f"{value / record - 1:+.2%}"


def _share(bound, listed):
    return None if bound is None or listed is None else f"{bound / listed:.0%}"


def run(options):
    if not timetables.DATA.is_dir():
        print("pesplib: skipped, since the public files are absent")
        return
    listed = timetables.listed()
    cases = [
        Case(name, partial(_named, name), known=("open", known["best"], known["bound"]))
        for name, known in listed.items()
    ]
    solvers = {"ours": _ours} | {name: partial(_peer, solve) for name, solve in PEERS.items()}
    options = Namespace(**vars(options) | {"jobs": 1, "solvers": options.solvers or ["ours"]})
    field = race("pesplib", cases, options, solvers, seconds=60)
    _show(field)
    report.conclude(field)


def _show(field):
    headings = "listed", "ours", "over it", "bound", "of the listed", "seconds", "MB", "kept"
    table("PESPlib, beside second-hand copies of its records", "instance", *headings)
    ratios = []
    for entry in field.measured("ours"):
        (_, best, bound), mine, time = entry.known, entry.ours, timetables.kept(entry.name)
        kept = None if time is None else f"{timetables.public(entry.name).value(time):,}"
        found = f"{mine.objective or 0:,}", _over(mine.objective, best)
        proved = f"{mine.bound or 0:,}", _share(mine.bound, bound)
        name = entry.name.removeprefix("pesplib_")
        row(name, f"{best:,}", *found, *proved, f"{mine.seconds:.0f}", mine.memory, kept)
        ratios += [mine.objective / best] if mine.objective else []
    if ratios:
        mean, worst = _over(geometric_mean(ratios), 1), _over(max(ratios), 1)
        print(f"\n{len(ratios)} timetables: {mean} in the geometric mean, and {worst} at worst.")
    if raced := [entry for entry in field if entry.peers]:
        table("Over the listed record, and share of the listed bound", "instance", *field.solvers)
        for entry in raced:
            (_, best, bound), runs = entry.known, map(entry.runs.get, field.solvers)
            cells = (
                run and f"{_over(run.objective, best)}, {_share(run.bound, bound) or '-'}"
                for run in runs
            )
            row(entry.name.removeprefix("pesplib_"), *cells)
