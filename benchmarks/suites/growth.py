"""Time and memory as the graph grows."""

import families as f
from harness import ours
from race import race, report, seeded

SIZES = {
    f.flow_random: (2000, 20_000, 125_000),
    f.schedule: (200, 2000, 20_000),
    f.pit: (1000, 10_000, 100_000),
    f.clusters: (600, 6000, 60_000),
}


def run(options):
    cases = seeded([(family, n) for family in SIZES for n in SIZES[family]], options, 1)
    field = race("growth", cases, options, {"ours": ours}, seconds=60, close=True, fresh=True)
    report.by_solver("Growth", field, peak_memory=lambda entry: f"{entry.ours.memory} MB")
    report.conclude(field)
