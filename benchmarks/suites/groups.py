"""Several congruences, beside the general solvers with a quotient column for each."""

from families import groups as g
from harness import ours
from peers import GENERAL
from race import race, report, seeded

OPTIMA = {  # with seed 0
    (g.lanes, 2000, 4, 20): 1537011,
    (g.lanes, 2000, 8, 20): 1307862,
    (g.lanes, 2000, 12, 20): 1279828,
    (g.flow_group, 2000, 6, 2): 9912175,
    (g.torus, 2500, 2, 2): 2397,
    (g.teams, 2000, 3, 4): 7207,
    (g.schedule_group, 2000, 2, 3): -132319,
    (g.pit_group, 5000, 2, 3): -5879,
    (g.clusters_group, 600, 2, 2): 61,
}


def run(options):
    cases = seeded(OPTIMA, options, 3, OPTIMA)
    field = race("groups", cases, options, {"ours": ours, **GENERAL}, cutoff="best")
    report.by_row("Several congruences", field)
    report.conclude(field)
