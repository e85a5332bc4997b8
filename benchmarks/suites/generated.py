"""Generated flows, potentials and cuts with one congruence, beside the general solvers."""

import families as f
from families import hard, tied
from harness import ours
from peers import GENERAL
from race import race, report, seeded

ORDINARY = [
    (f.flow_random, 2000),
    (f.flow_random, 2000, 7, 3),
    (f.flow_random, 2000, 101, 50),
    (f.flow_twisted, 2000),
    (f.flow_hidden, 2000),
    (f.flow_bottleneck, 1000),
    (f.flow_blocked, 1000),
    (f.assignment, 4000),
    (f.assignment, 10000),
    (f.schedule, 2000),
    (f.schedule, 2000, 7, 3),
    (f.pit, 10000),
    (f.pit, 10000, 7, 3),
    (f.clusters, 600),
    (f.clusters, 600, 5, 2),
]
TIED = [
    (tied.unit_grid, 2500),
    (tied.unit_cycle, 2000),
    (tied.triangles, 3000),
    (tied.free_schedule, 2000),
    (tied.locked_pairs, 4000),
    (tied.gadgets, 24),
]
HARD = [
    (f.flow_random, 200, 100_003, 5),
    (hard.hop_count, 1000, 100),
    (hard.sized_cut, 1000, 12),
    (hard.sized_cut, 1000, 20),
]
ROWS = [*ORDINARY, *TIED, *HARD]


def run(options):
    field = race("generated", seeded(ROWS, options, 3), options, {"ours": ours, **GENERAL}, "best")
    report.by_row("Generated families", field)
    report.conclude(field)
