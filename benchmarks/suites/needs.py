"""The families that each need one part of the flow or potential search. Compare with --against."""

from families import needs
from harness import ours
from race import race, report, seeded

ROWS = [
    (needs.few_cycles, 4),
    (needs.even_steps, 100),
    (needs.far_smoothing, 10_000),
    (needs.timetable, 200),  # seed 4 is the one that needs the gap bound and the layers
    (needs.dense_congruences, 60),  # it ends at the limit, and should hold a solution
]


def run(options):
    field = race("needs", seeded(ROWS, options, 5), options, {"ours": ours}, seconds=5, close=True)
    if not field.measured("baseline"):
        report.by_row("Families that need one part", field)
    report.conclude(field)
