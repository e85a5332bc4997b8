"""How the time grows with the number of lanes, and where a general solver overtakes."""

from functools import partial

from families.groups import lanes
from harness import ours, prepare_loads
from peers import GENERAL
from race import race, report, seeded

ROWS = [(lanes, n, k, 20) for n in (200, 2000) for k in (4, 8, 12, 20, 30, 40, 50)]


def run(options):
    solvers = {"ours": ours, "ours-multiple-of": partial(ours, prepared=prepare_loads), **GENERAL}
    field = race("lanes", seeded(ROWS, options, 1), options, solvers, cutoff="best")
    report.by_row("Lanes in whole loads", field)
    if entries := report.compared(field):
        lost = [e.name for e in entries if e.winner and e.winner.time < e.ours.time]
        print(f"\nA peer is quicker on: {'; '.join(lost) or 'none'}.")
    report.conclude(field)
